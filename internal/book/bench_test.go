package book_test

import (
	"testing"

	"github.com/vigie-pricing/vigie/internal/book"
	"github.com/vigie-pricing/vigie/internal/simulate"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
)

type discard struct{ bytes int }

func (*discard) Wants(int64) bool               { return true }
func (*discard) Hold([]byte)                    {}
func (d *discard) Emit(_ string, result []byte) { d.bytes += len(result) }

// BenchmarkApply is the pure core on a simulated book, with no Kafka and no disk.
func BenchmarkApply(b *testing.B) {
	simulated, err := simulate.New(simulate.Config{Seed: 1, Policies: 3000, From: schemas.NewDate(2023, 1, 1)})
	if err != nil {
		b.Fatal(err)
	}
	var log []logRecord
	for i, file := range simulate.Tariffs() {
		log = append(log, tariffRecord(int64(i+1), file.Text))
	}
	for event := range simulated.Until(schemas.NewDate(2026, 1, 1).Time()) {
		log = append(log, eventRecord(event))
	}
	var out discard
	var library tariff.Library
	var current *book.Book
	b.ReportAllocs()
	for i := 0; b.Loop(); i++ {
		offset := i % len(log)
		if offset == 0 {
			current, err = book.Open(book.Memory{}, &library)
		}
		if err == nil {
			err = current.Apply(int64(offset), log[offset].key, log[offset].value, &out)
		}
		if _, unsettled := current.Unsettled(); unsettled && err == nil {
			err = current.Sweep(int64(offset+1), 10, &out)
		}
		if err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(out.bytes)/float64(b.N), "result-B/op")
}
