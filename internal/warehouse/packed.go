package warehouse

import (
	"context"
	"encoding/binary"
	"fmt"

	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"

	"github.com/vigie-pricing/vigie/schemas"
)

// packed is a row as one string of 64-bit numbers and one of texts. The driver
// reads arrays and maps by reflection, several times slower.
type packed struct {
	numbers, texts string
	// lengths are those of the texts.
	lengths *packed
}

// pack is the columns of a packed row, from lists of whole numbers and of texts.
func pack(numbers, texts []string) string {
	all := "arrayConcat(" + join(texts, ", ", func(list string) string { return "CAST(" + list + " AS Array(String))" }) + ")"
	return fmt.Sprintf("reinterpretAsString(arrayConcat(%s)), reinterpretAsString(arrayMap(text -> toInt64(length(text)), %s)), arrayStringConcat(%[2]s)",
		join(numbers, ", ", func(list string) string { return "CAST(" + list + " AS Array(Int64))" }), all)
}

func (w *Warehouse) eachPacked(ctx context.Context, query string, visit func(*packed) error) error {
	row := packed{lengths: new(packed)}
	// Small blocks of such wide rows stay in the processor's cache.
	return w.each(ctx, query+" SETTINGS max_block_size = 2048", func(rows driver.Rows) error {
		if err := rows.Scan(&row.numbers, &row.lengths.numbers, &row.texts); err != nil {
			return err
		}
		return visit(&row)
	})
}

// number allows for the final zero bytes that ClickHouse trims.
func (p *packed) number() int64 {
	if len(p.numbers) < 8 {
		p.numbers += "\x00\x00\x00\x00\x00\x00\x00\x00"[len(p.numbers):]
	}
	bytes := []byte(p.numbers[:8])
	p.numbers = p.numbers[8:]
	return int64(binary.LittleEndian.Uint64(bytes))
}

var epoch = schemas.NewDate(1970, 1, 1)

func (p *packed) date() schemas.Date { return epoch + schemas.Date(p.number()) }

func (p *packed) text() (text string) {
	length := p.lengths.number()
	text, p.texts = p.texts[:length], p.texts[length:]
	return text
}

// The lists that packed.profile reads.
var (
	profileNumbers = "[toInt32(inception), toInt32(term_from), toInt32(length(attributes))]"
	profileTexts   = []string{"[product, client_id, plate]", "mapKeys(attributes)", "mapValues(attributes)"}
)

// profile gives the term's start, and not its end.
func (p *packed) profile(into *schemas.Profile) {
	into.Inception, into.Term.From, into.Attributes = p.date(), p.date(), resized(into.Attributes, p.number())
	into.Product, into.ClientID, into.Plate = p.text(), p.text(), p.text()
	for i := range into.Attributes {
		into.Attributes[i].Name = p.text()
	}
	for i := range into.Attributes {
		into.Attributes[i].Value = p.text()
	}
}

func resized[List ~[]T, T any](list List, length int64) List {
	return append(list[:0], make(List, length)...)
}
