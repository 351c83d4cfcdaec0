package link

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/vigie-pricing/vigie/internal/identity"
	"github.com/vigie-pricing/vigie/internal/wire"
	"github.com/vigie-pricing/vigie/schemas"
)

// ReferencePolicy is the policy id under which conflicts in reference data are reported.
const ReferencePolicy = "reference data"

// The attributes that say how a vehicle was matched. Each is absent when it was not.
const (
	RegistrationMatch = "registration_match"
	CatalogueMatch    = "catalogue_match"
)

// classes are the attributes that a fallback gives.
var classes = []string{"sra_group", "sra_price_class", "sra_repair_class", "sra_segment"}

// admit gives the live versions before and after; they are equal if nothing changed.
func (l *Linker) admit(subject string, added identity.Version) (was, is *schemas.Event) {
	f := l.read(subject)
	before := f.Identity
	if f.Identity = before.Admit(added); f.Identity != before && f.Rival.Event != nil {
		l.deliver(subject, f, ReferencePolicy)
	} else if f.Identity != before {
		l.deliver(subject, f, "")
	}
	return before.Standing.Live(), f.Standing.Live()
}

func (l *Linker) register(added identity.Version) {
	subject := ofPlate + added.Plate
	if added.Plate == "" {
		subject = ofVIN + added.VIN
	}
	was, is := l.admit(subject, added)
	if was == is {
		return
	}
	changed := []string{subject}
	for _, e := range []*schemas.Event{was, is} {
		if e != nil && e.VIN != "" {
			l.mark(ofVIN+e.VIN, memberTable, subject, e == is)
			changed = append(changed, ofVIN+e.VIN)
		}
	}
	l.notify(changed)
}

// level is a step of the search in the catalogue.
type level struct{ name, subject string }

// fallbacks are those that some attributes allow, the closest first.
func fallbacks(a schemas.Attributes) (levels []level) {
	parts := make([]string, 0, 4)
	for _, name := range []string{"make", "model", "energy", "power_kw"} {
		parts = append(parts, schemas.NormalizePlate(a.Get(name)))
	}
	if !slices.Contains(parts, "") {
		levels = append(levels, level{"model", hashed(ofModel, strings.Join(parts, " "))})
	}
	if genre := schemas.NormalizePlate(a.Get("genre")); genre != "" {
		levels = append(levels, level{"genre", hashed(ofGenre, genre)})
	}
	return levels
}

func (l *Linker) catalogue(added identity.Version) {
	changed := []string{hashed(ofType, added.EventID)}
	was, is := l.admit(changed[0], added)
	if was == is {
		return
	}
	tallies, commonest := map[string]tally{}, map[string]schemas.Attributes{}
	for sign, e := range map[int64]*schemas.Event{-1: was, 1: is} {
		if e == nil {
			continue
		}
		for _, at := range fallbacks(e.Attributes) {
			if tallies[at.subject] == nil {
				tallies[at.subject] = l.tally(at.subject)
				commonest[at.subject] = tallies[at.subject].commonest()
			}
			for _, name := range classes {
				tallies[at.subject][schemas.Attribute{Name: name, Value: e.Attributes.Get(name)}] += sign
			}
		}
	}
	for subject, t := range tallies {
		// A genre may serve millions of vehicles, and few rows change what it gives.
		if l.put(subject, tallyTable, "", t.appendProto(nil)); !slices.Equal(t.commonest(), commonest[subject]) {
			changed = append(changed, subject)
		}
	}
	l.notify(changed)
}

// tally counts the rows of the catalogue by their value of each class.
type tally map[schemas.Attribute]int64

func (l *Linker) tally(subject string) tally {
	t, r := tally{}, wire.Read(l.get(subject, tallyTable, ""))
	for r.Next() {
		texts, numbers := r.Fields()
		t[schemas.Attribute{Name: texts[1], Value: texts[2]}] = numbers[3]
	}
	l.checkRow(r.Err())
	return t
}

// sorted are the values that some row has: by class, the commonest first, and of equals the last as text.
func (t tally) sorted() schemas.Attributes {
	held := slices.DeleteFunc(slices.Collect(maps.Keys(t)), func(a schemas.Attribute) bool { return a.Value == "" || t[a] == 0 })
	slices.SortFunc(held, func(a, b schemas.Attribute) int {
		return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(t[b], t[a]), cmp.Compare(b.Value, a.Value))
	})
	return held
}

func (t tally) commonest() schemas.Attributes {
	return slices.CompactFunc(t.sorted(), func(a, b schemas.Attribute) bool { return a.Name == b.Name })
}

func (t tally) appendProto(b []byte) []byte {
	for _, class := range t.sorted() {
		row, start := wire.Begin(b, 1)
		b = wire.End(wire.Int(wire.String(wire.String(row, 1, class.Name), 2, class.Value), 3, t[class]), start)
	}
	return b
}

// Search gives the reference data that a plate would get, or nil for none. vin and model are what its movements state.
func (l *Linker) Search(plate, vin string, model schemas.Attributes) (*schemas.Event, error) {
	l.err = nil
	found, _ := l.search(plate, vin, model)
	return found, l.err
}

// search also gives the subjects, other than the plate, whose change may change its answer.
func (l *Linker) search(plate, vin string, model schemas.Attributes) (found *schemas.Event, watched []string) {
	var foundVIN string
	var attributes schemas.Attributes
	registration, by := l.read(ofPlate+plate).Standing.Live(), "plate"
	if registration == nil && vin != "" {
		by, watched = "vin", append(watched, ofVIN+vin)
		for _, subject := range l.keys(ofVIN+vin, memberTable) {
			if e := l.read(subject).Standing.Live(); e != nil && (registration == nil || e.RecordedAt >= registration.RecordedAt) {
				registration = e
			}
		}
	}
	if registration != nil {
		foundVIN, attributes = registration.VIN, registration.Attributes.AppendPatched(nil, schemas.Attributes{{Name: RegistrationMatch, Value: by}})
	}
	classes, by, through := l.searchCatalogue(attributes.AppendPatched(nil, model))
	if watched = append(watched, through...); by != "" {
		attributes = classes.AppendPatched(nil, withValues(attributes)).AppendPatched(nil, schemas.Attributes{{Name: CatalogueMatch, Value: by}})
	} else if registration == nil {
		return nil, watched
	}
	return &schemas.Event{Kind: schemas.KindRegistration, Type: schemas.TypeRecord, EventID: plate, Plate: plate, VIN: foundVIN, Attributes: withValues(attributes)}, watched
}

func withValues(a schemas.Attributes) schemas.Attributes {
	return slices.DeleteFunc(a, func(one schemas.Attribute) bool { return one.Value == "" })
}

func (l *Linker) searchCatalogue(vehicle schemas.Attributes) (found schemas.Attributes, by string, watched []string) {
	if code := schemas.NormalizePlate(vehicle.Get("type_code")); code != "" {
		watched = append(watched, hashed(ofType, code))
		if row := l.read(watched[0]).Standing.Live(); row != nil {
			return row.Attributes, "type_code", watched
		}
	}
	for _, at := range fallbacks(vehicle) {
		if watched, found = append(watched, at.subject), l.tally(at.subject).commonest(); len(found) > 0 {
			return found, at.name, watched
		}
	}
	return nil, "", watched
}
