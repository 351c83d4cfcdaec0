package book_test

import (
	"github.com/vigie-pricing/vigie/internal/records"
	"github.com/vigie-pricing/vigie/internal/tariff"
)

// logRecord is a record of policy-events.
type logRecord struct{ key, value string }

func tariffRecord(number int64, text []byte) logRecord {
	control := records.Control{Kind: records.KindTariff, Body: tariff.Source{Text: string(text)}.Encode()}
	return logRecord{value: string(records.AppendControlEntry(nil, 1, number, control))}
}
