package records

import (
	"errors"
	"testing"

	"github.com/vigie-pricing/vigie/internal/wire"
	"github.com/vigie-pricing/vigie/schemas"
)

// Package schemas tests these codecs against internal.proto.

func TestDecodeEntryRefuses(t *testing.T) {
	for name, c := range map[string]struct {
		record string
		want   error
	}{
		"an empty record":            {"", wire.ErrMalformed},
		"neither event nor number":   {"\x08\x01\x10\x05", wire.ErrMalformed},
		"JSON from a stray producer": {`{"kind": "claim"}`, wire.ErrMalformed},
		"a cut record":               {"\x08\x01\x20\x01\x2a\x05\x08", wire.ErrMalformed},
		"a cut publication":          {"\x08\x01\x20\x01\x2a\x01\x08", wire.ErrMalformed},
		"a newer entry":              {"\x08\x02", schemas.ErrNewerFormat},
		"a newer publication":        {"\x08\x01\x20\x01\x2a\x02\x08\x02", schemas.ErrNewerFormat},
	} {
		if _, err := DecodeEntry(c.record); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v, want %v", name, err, c.want)
		}
	}
}

func TestPricersGetOnlyTheBodiesTheyNeed(t *testing.T) {
	tariff := Control{PublishedAt: 1, Kind: KindTariff, Body: "{}"}
	for published, want := range map[Control]Control{tariff: tariff, {PublishedAt: 1, Kind: KindLayout, Body: "{}"}: {}} {
		entry, err := DecodeEntry(string(AppendControlEntry(nil, 2, 3, published.ForPricers())))
		if err != nil || entry != (Entry{KnownAt: 2, Number: 3, Control: want}) {
			t.Errorf("%s is relayed as %+v, %v", published.Kind, entry, err)
		}
	}
}

func FuzzDecodeEntry(f *testing.F) {
	f.Add(AppendEventEntry(nil, 1, &schemas.Event{Kind: schemas.KindClaim, Type: schemas.TypeVoid, PolicyID: "P", EventID: "1"}))
	f.Add(AppendControlEntry(nil, 1, 2, Control{PublishedAt: 3, Kind: KindTariff, Body: "{}"}))
	f.Fuzz(func(t *testing.T, record []byte) {
		entry, err := DecodeEntry(string(record))
		if err != nil {
			if !errors.Is(err, wire.ErrMalformed) && !errors.Is(err, schemas.ErrNewerFormat) {
				t.Fatalf("unexpected error %v", err)
			}
			return
		}
		again := wire.String(AppendControlEntry(nil, entry.KnownAt, entry.Number, entry.Control), 3, entry.Event)
		again = wire.String(again, 6, entry.Holding)
		if back, err := DecodeEntry(string(again)); err != nil || back != entry {
			t.Fatalf("%+v came back as %+v, %v", entry, back, err)
		}
	})
}
