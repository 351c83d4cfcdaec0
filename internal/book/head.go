package book

import (
	"encoding/binary"
	"fmt"

	"github.com/vigie-pricing/vigie/internal/records"
	"github.com/vigie-pricing/vigie/internal/wire"
	"github.com/vigie-pricing/vigie/schemas"
	"github.com/vigie-pricing/vigie/state"
)

// head is where the book stands.
type head struct {
	knownAt schemas.Instant
	// control is the number of the last publication met.
	control int64
	// settled is that of the last tariff that every policy is restated for.
	settled int64
	// A sweep has restated the policies up to cursor for publications up to target.
	target int64
	cursor string
}

func (b *Book) saveHead() error {
	own, err := b.stores.Open("")
	if err != nil {
		return err
	}
	h := &b.head
	row := wire.Int(wire.Int(wire.Int(nil, 1, h.knownAt), 2, h.control), 3, h.settled)
	own.Put(headTable, "", wire.String(wire.Int(row, 4, h.target), 5, h.cursor))
	return nil
}

func (b *Book) load() error {
	own, err := b.stores.Open("")
	if err != nil {
		return err
	}
	row, err := own.Get(headTable, "")
	if err != nil {
		return err
	}
	r := wire.Read(row)
	for r.Next() {
		switch r.Field {
		case 1:
			b.head.knownAt = schemas.Instant(r.Int())
		case 2:
			b.head.control = r.Int()
		case 3:
			b.head.settled = r.Int()
		case 4:
			b.head.target = r.Int()
		case 5:
			b.head.cursor = r.Text()
		}
	}
	if err := r.Err(); err != nil {
		return fmt.Errorf("%w: the book's head: %w", state.ErrCorrupt, err)
	}
	err = own.Scan(publicationTable, func(key, row string) error {
		entry, err := records.DecodeEntry(row)
		if err != nil || len(key) != 8 {
			return fmt.Errorf("%w: a stored publication: %w", state.ErrCorrupt, err)
		}
		_, err = b.queue(int64(binary.BigEndian.Uint64([]byte(key))), entry)
		return err
	})
	b.dropSettled()
	return err
}

func offsetKey(offset int64) string {
	return string(binary.BigEndian.AppendUint64(nil, uint64(offset)))
}
