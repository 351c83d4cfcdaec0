package link

import (
	"cmp"

	"github.com/vigie-pricing/vigie/internal/identity"
	"github.com/vigie-pricing/vigie/schemas"
)

// WaitingPrefix and a plate make the policy id under which a claim waits, uncovered, for its fleet.
const WaitingPrefix = "plate:"

func claimOf(e *schemas.Event) string {
	if e == nil {
		return ""
	}
	return hashed(ofClaim, e.ClaimID+"\x00"+e.Cover)
}

// value takes a version of a valuation that names no policy.
func (l *Linker) value(added identity.Version) {
	subject := ofEvent + added.EventID
	f := l.read(subject)
	before := f.Identity
	if f.Identity = before.Admit(added); f.Identity == before {
		return
	}
	left, joined := claimOf(before.Standing.Live()), claimOf(f.Standing.Live())
	if left != "" && left != joined {
		l.mark(left, memberTable, added.EventID, false)
		l.place(left, nil)
	}
	switch {
	case joined != "":
		l.mark(joined, memberTable, added.EventID, true)
		l.place(joined, &f)
	case f.Rival.Event != nil:
		l.deliver(subject, f, WaitingPrefix+f.Rival.Plate)
	default:
		l.deliver(subject, f, "")
	}
}

// place takes all of a claim's valuations to where the current one belongs. changed is one not stored yet, or nil.
func (l *Linker) place(claim string, changed *filed) {
	var valuations []filed
	current := new(schemas.Event)
	for _, eventID := range l.keys(claim, memberTable) {
		f := l.read(ofEvent + eventID)
		if changed != nil && changed.Standing.EventID == eventID {
			f = *changed
		}
		if l.err != nil {
			return
		}
		// They come in order of event id, the last of the three criteria.
		if valuations = append(valuations, f); cmp.Or(cmp.Compare(f.Standing.Valued, current.Valued), cmp.Compare(f.Standing.RecordedAt, current.RecordedAt)) >= 0 {
			current = f.Standing.Event
		}
	}
	if was := l.get(claim, placeTable, ""); was != current.Plate {
		if l.put(claim, placeTable, "", []byte(current.Plate)); was != "" {
			l.mark(ofPlate+was, memberTable, claim, false)
		}
		if current.Plate != "" {
			l.mark(ofPlate+current.Plate, memberTable, claim, true)
		}
	}
	home := l.insurer(current.Plate, current.Occurred)
	for _, f := range valuations {
		if f.home != home || changed != nil && f.Standing == changed.Standing {
			l.deliver(ofEvent+f.Standing.EventID, f, home)
		}
	}
}

// insurer is the policy that had a plate on risk on a day. Of several it is the one that took it on last,
// as an exit is more often missing than an entry is false; then the least id.
func (l *Linker) insurer(plate string, day schemas.Date) string {
	home, since := WaitingPrefix+plate, schemas.Date(0)
	for _, policyID := range l.keys(ofPlate+plate, holderTable) {
		for _, days := range l.holder(plate, policyID).OnRisk {
			if days.Holds(day) && days.From > since {
				home, since = policyID, days.From
			}
		}
	}
	return home
}
