package state

import (
	"slices"
	"strings"

	"github.com/vigie-pricing/vigie/schemas"
)

// Place is the attributes that locate a claim or a policyholder.
type Place struct{ Latitude, Longitude, Postcode string }

// PlaceOf reads the attributes latitude, longitude and postcode.
func PlaceOf(a schemas.Attributes) Place {
	return Place{a.Get("latitude"), a.Get("longitude"), a.Get("postcode")}
}

// Loss is where and when one cover of a claim happened.
type Loss struct {
	Place
	Occurred schemas.Date
	Cover    string
}

// PlaceReader tells a [Folder] how prices depend on where claims happen.
type PlaceReader interface {
	ReadsPlaces(product string) bool
	// Regrades reports whether a unit on the days of a span would be rated otherwise with another trail.
	Regrades(span *Span, other Trail) bool
}

// Trail is all of a policy's located claims at one moment. The zero value has none.
type Trail struct {
	// Home is the policyholder's.
	Home   Place
	log    *placeLog
	length int
}

// placeLog only grows, so a trail is a length of it, and a sum is brought from one trail to another in a few steps.
type placeLog struct {
	// owner alone may append: a clone copies the log first.
	owner   *Policy
	entries []placeEntry
	sums    map[any]*placeSum
}

type placeEntry struct {
	Loss
	sign int64
}

type placeSum struct {
	length       int
	total, count int64
}

// Sum adds up a measure over the losses that it accepts. The measure must be the same for the
// same key: the sum is kept under it, so that a fleet's next claim costs one step.
func (t Trail) Sum(key any, measure func(Loss) (amount int64, accepted bool)) (total, count int64) {
	if t.log == nil {
		return 0, 0
	}
	sum := t.log.sums[key]
	if sum == nil {
		sum = new(placeSum)
		t.log.sums[key] = sum
	}
	direction := int64(1)
	if t.length < sum.length {
		direction = -1
	}
	for _, entry := range t.log.entries[min(t.length, sum.length):max(t.length, sum.length)] {
		if amount, accepted := measure(entry.Loss); accepted {
			sum.total, sum.count = sum.total+direction*entry.sign*amount, sum.count+direction*entry.sign
		}
	}
	sum.length = t.length
	return sum.total, sum.count
}

// lossOf is zero for a claim with no valuation, or no place.
func lossOf(c *claim) Loss {
	if e := c.current(); e != nil && PlaceOf(e.Attributes) != (Place{}) {
		return Loss{PlaceOf(e.Attributes), e.Occurred, e.Cover}
	}
	return Loss{}
}

func (l *placeLog) add(loss Loss, sign int64) {
	if loss != (Loss{}) {
		// The log outlives the store's memory.
		for _, text := range []*string{&loss.Latitude, &loss.Longitude, &loss.Postcode, &loss.Cover} {
			*text = strings.Clone(*text)
		}
		l.entries = append(l.entries, placeEntry{loss, sign})
	}
}

// readPlaces gives the painter its trail, if a price needs one.
func (f *Folder) readPlaces(p *Policy) {
	if p.places == nil && f.Places != nil && slices.ContainsFunc(p.products, f.Places.ReadsPlaces) {
		log := &placeLog{owner: p, sums: map[any]*placeSum{}}
		var c claim
		f.view.check(f.view.store.Scan(claimTable, func(key, row string) error {
			err := c.decode(nil, key, row)
			log.add(lossOf(&c), 1)
			return err
		}))
		p.places = log
	}
	if p.places != nil {
		f.painter.trail = Trail{log: p.places, length: len(p.places.entries)}
	}
}

func (p *painter) trailUnder(t *terms) Trail {
	trail := p.trail
	if trail.log != nil {
		trail.Home = PlaceOf(t.Attributes)
	}
	return trail
}

// relocate gives the trail that a valuation leaves, and whether that rates any later day otherwise.
func (f *Folder) relocate(p *Policy, touched [2]*claim, old, added version) (after Trail, regraded bool) {
	if after = f.painter.trail; p.places == nil {
		return after, false
	}
	for i, c := range touched {
		if c == nil || i == 1 && c == touched[0] {
			continue
		}
		trial := claim{key: c.key, valuations: slices.Clone(c.valuations)}
		if trial.revalue(old, added); lossOf(c) == lossOf(&trial) {
			continue
		}
		if p.places.owner != p {
			p.places = &placeLog{owner: p, entries: slices.Clone(p.places.entries), sums: map[any]*placeSum{}}
		}
		p.places.add(lossOf(c), -1)
		p.places.add(lossOf(&trial), 1)
		after = Trail{log: p.places, length: len(p.places.entries)}
	}
	if after != f.painter.trail && f.Places != nil {
		p.inForceWithin(always, f.view.since, func(run schemas.Period, t *terms) {
			span := f.painter.ownSpan(run, t)
			regraded = regraded || f.Places.Regrades(&span, Trail{span.Trail.Home, after.log, after.length})
		})
	}
	return after, regraded
}
