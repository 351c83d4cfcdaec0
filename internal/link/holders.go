package link

import (
	"slices"
	"strings"

	"github.com/vigie-pricing/vigie/internal/records"
	"github.com/vigie-pricing/vigie/internal/wire"
	"github.com/vigie-pricing/vigie/schemas"
)

// holder is one plate of one policy.
type holder struct {
	records.Holding
	encoded string
	// sent is the reference data that the policy has, and watched the subjects that it was found through.
	sent    string
	watched []string
}

func (l *Linker) holder(plate, policyID string) (h holder) {
	r := wire.Read(l.get(ofPlate+plate, holderTable, policyID))
	for r.Next() {
		switch r.Field {
		case 1:
			var err error
			h.Holding, err = records.DecodeHolding(r.Text())
			h.encoded = r.Text()
			r.Check(err)
		case 2:
			h.sent = r.Text()
		case 3:
			h.watched = append(h.watched, r.Text())
		}
	}
	l.checkRow(r.Err())
	return h
}

func (l *Linker) hold(encoded string) {
	holding, err := records.DecodeHolding(encoded)
	l.check(err)
	h := l.holder(holding.Plate, holding.PolicyID)
	if h.encoded != "" && h.Version >= holding.Version {
		return
	}
	h.Holding, h.encoded = holding, encoded
	l.relink(h)
	for _, claim := range l.keys(ofPlate+h.Plate, memberTable) {
		l.place(claim, nil)
	}
}

// relink sends a holder its reference data if that has changed, and stores it.
func (l *Linker) relink(h holder) {
	var found *schemas.Event
	var watched []string
	if h.Moved {
		found, watched = l.search(h.Plate, h.VIN, h.Model)
	}
	var encoded []byte
	if found != nil {
		if encoded = found.AppendProto(nil); string(encoded) != h.sent {
			l.send(h.PolicyID, *found)
		}
	} else if h.sent != "" {
		l.withdraw(h.PolicyID, l.decode(h.sent).Event)
	}
	for _, subject := range slices.Concat(h.watched, watched) {
		if wanted := slices.Contains(watched, subject); wanted != slices.Contains(h.watched, subject) {
			l.mark(subject, watcherTable, h.Plate+"\x00"+h.PolicyID, wanted)
		}
	}
	row := wire.String(wire.String(nil, 1, h.encoded), 2, encoded)
	for _, subject := range watched {
		row = wire.String(row, 3, subject)
	}
	l.put(ofPlate+h.Plate, holderTable, h.PolicyID, row)
}

// notify links again, once each, the holders that depend on some subjects.
func (l *Linker) notify(subjects []string) {
	var keys []string
	for _, subject := range subjects {
		keys = append(keys, l.keys(subject, watcherTable)...)
		if plate, isPlate := strings.CutPrefix(subject, ofPlate); isPlate {
			for _, policyID := range l.keys(subject, holderTable) {
				keys = append(keys, plate+"\x00"+policyID)
			}
		}
	}
	slices.Sort(keys)
	for _, key := range slices.Compact(keys) {
		plate, policyID, _ := strings.Cut(key, "\x00")
		l.relink(l.holder(plate, policyID))
	}
}
