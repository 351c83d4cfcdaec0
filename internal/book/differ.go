package book

import (
	"cmp"
	"slices"

	"github.com/vigie-pricing/vigie/internal/annuity"
	"github.com/vigie-pricing/vigie/internal/experience"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
	"github.com/vigie-pricing/vigie/state"
)

// revision is one event or tariff, as it bears on one policy.
type revision struct {
	version       int64
	knownAt       schemas.Instant
	cause         schemas.Change
	conflict      *schemas.Conflict
	before, after side
	credibility   map[string]*experience.Set
	// reckoned is all of a policy's experience under new parameters, which change nothing else.
	reckoned experienceDelta
}

// side is a picture and the tariffs to price it under.
type side struct {
	*state.Picture
	tariffs tariff.Set
}

// piece is the part of a span under one tariff.
type piece struct {
	schemas.Period
	span   *state.Span
	tariff tariff.Version
}

// unitChange is how one unit's intervals differ between two sides.
type unitChange struct {
	key string
	// removed are the periods that no longer exist.
	removed []schemas.Period
	// gone are the intervals removed or replaced, as far as they were asked for.
	gone, added []schemas.Interval
}

// differ prices and compares pictures, reusing its memory from unit to unit.
type differ struct {
	policy     policy
	revision   revision
	rater      tariff.Rater
	old, fresh []piece
	change     unitChange
	attributes schemas.Attributes
	prices     []schemas.Price
	claim      schemas.Claim
	writer     writer
	delta      experienceDelta
}

// pair walks two lists in order, giving nil for what one of them lacks.
func pair[T any](before, after []T, compare func(a, b *T) int, each func(before, after *T)) {
	for len(before) > 0 || len(after) > 0 {
		var order int
		switch {
		case len(after) == 0:
			order = -1
		case len(before) == 0:
			order = 1
		default:
			order = compare(&before[0], &after[0])
		}
		var a, b *T
		if order <= 0 {
			a, before = &before[0], before[1:]
		}
		if order >= 0 {
			b, after = &after[0], after[1:]
		}
		each(a, b)
	}
}

// units visits each unit whose intervals differ. Pricing what is gone is wasted
// on most events, so it is done only where wantsGone says so.
func (d *differ) units(r *revision, wantsGone func(unit string, period schemas.Period) bool, visit func(*unitChange)) {
	pair(r.before.Units, r.after.Units, func(a, b *state.Unit) int { return cmp.Compare(a.Key, b.Key) }, func(before, after *state.Unit) {
		c := &d.change
		*c = unitChange{key: cmp.Or(before, after).Key, removed: c.removed[:0], gone: c.gone[:0], added: c.added[:0]}
		d.recycle()
		d.old, d.fresh = cut(d.old[:0], before, r.before.tariffs), cut(d.fresh[:0], after, r.after.tariffs)
		pair(d.old, d.fresh, comparePieces, func(old, fresh *piece) {
			switch {
			case old == nil:
				c.added = append(c.added, d.price(fresh))
			case fresh == nil:
				if c.removed = append(c.removed, old.Period); wantsGone(c.key, old.Period) {
					c.gone = append(c.gone, d.price(old))
				}
			case !samePiece(old, fresh):
				if was, is := d.price(old), d.price(fresh); !sameInterval(&was, &is) {
					c.gone, c.added = append(c.gone, was), append(c.added, is)
				}
			}
		})
		if len(c.removed)+len(c.added) > 0 {
			visit(c)
		}
	})
}

// recycle reuses the memory of all that has been priced so far.
func (d *differ) recycle() { d.attributes, d.prices = d.attributes[:0], d.prices[:0] }

func cut(pieces []piece, unit *state.Unit, tariffs tariff.Set) []piece {
	if unit == nil {
		return pieces
	}
	for i := range unit.Spans {
		span := &unit.Spans[i]
		for from := span.From; from < span.To; {
			version, until := tariffs.On(span.Product, from)
			until = min(until, span.To)
			pieces = append(pieces, piece{schemas.Period{From: from, To: until}, span, version})
			from = until
		}
	}
	return pieces
}

func comparePieces(a, b *piece) int {
	return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(a.To, b.To))
}

func sameProfile(a, b *schemas.Profile) bool {
	return a.Term == b.Term && a.Inception == b.Inception && a.Product == b.Product && a.ClientID == b.ClientID &&
		a.Plate == b.Plate && slices.Equal(a.Attributes, b.Attributes)
}

func sameRisk(a, b *state.Risk) bool {
	return a.Since == b.Since && a.Trail == b.Trail && sameProfile(&a.Profile, &b.Profile) && slices.Equal(a.History, b.History)
}

func samePiece(a, b *piece) bool {
	return a.tariff.Number == b.tariff.Number && a.span.FleetOnly == b.span.FleetOnly &&
		sameRisk(&a.span.Risk, &b.span.Risk) && slices.Equal(a.span.Covers, b.span.Covers)
}

func sameInterval(a, b *schemas.Interval) bool {
	return a.Tariff == b.Tariff && a.FleetOnly == b.FleetOnly && sameProfile(&a.Profile, &b.Profile) && slices.Equal(a.Prices, b.Prices)
}

// profile loads a risk into the rater, and adds the tariff's variables to its attributes.
func (d *differ) profile(risk *state.Risk, t *tariff.Tariff) schemas.Profile {
	d.rater.Load(t, tariff.RiskOf(risk))
	profile, start := risk.Profile, len(d.attributes)
	d.attributes = d.rater.AppendAttributes(d.attributes)
	profile.Attributes = d.attributes[start:]
	return profile
}

func (d *differ) price(p *piece) schemas.Interval {
	interval := schemas.Interval{
		Period: p.Period, Profile: d.profile(&p.span.Risk, p.tariff.Tariff), FleetOnly: p.span.FleetOnly, Declared: p.span.Declared, Tariff: p.tariff.Number,
	}
	start := len(d.prices)
	d.prices = d.rater.AppendPrices(d.prices, p.span.Covers)
	interval.Prices = d.prices[start:]
	tariff.Multiply(interval.Prices, interval.Units())
	return interval
}

// priceOn prices a span under the tariff of one of its days.
func (d *differ) priceOn(span *state.Span, tariffs tariff.Set, day schemas.Date) schemas.Interval {
	version, _ := tariffs.On(span.Product, day)
	return d.price(&piece{span.Period, span, version})
}

// claims visits each claim whose row differs.
func (d *differ) claims(r *revision, visit func(*schemas.Claim)) {
	pair(r.before.Claims, r.after.Claims, compareClaims, func(before, after *state.Claim) {
		d.recycle()
		current := cmp.Or(after, before).Current()
		row := &d.claim
		*row = schemas.Claim{ClaimID: current.ClaimID, Cover: current.Cover, Valuations: row.Valuations[:0]}
		if after == nil {
			visit(row)
			return
		}
		row.Profile, row.Unpriced = d.rateClaim(after, r.after.tariffs)
		if before != nil && before.Standing == after.Standing && slices.Equal(before.Valuations, after.Valuations) && sameAnnuities(before, after, r) {
			if was, unpriced := d.rateClaim(before, r.before.tariffs); unpriced == row.Unpriced && sameProfile(&was, &row.Profile) {
				return
			}
		}
		row.Occurred, row.Reported, row.Standing, row.Details = current.Occurred, current.Reported, after.Standing, current.Attributes
		var standing annuity.Standing
		for i, e := range after.Valuations {
			if i+1 == len(after.Valuations) || after.Valuations[i+1].Valued != e.Valued {
				if standing.Now, standing.Fault = annuityOf(after, e, r.after.tariffs); standing.Award.Amount == 0 {
					standing.Award = standing.Now
				}
				row.Valuations = append(row.Valuations,
					schemas.Valuation{Valued: e.Valued, Closed: e.Closed, Paid: e.Paid, Reserve: e.Reserve + standing.Now.Value, Recovered: e.Recovered})
			}
		}
		if standing.Award.Amount > 0 {
			row.Details = standing.Details(row.Details)
		}
		visit(row)
	})
}

func compareClaims(a, b *state.Claim) int {
	x, y := a.Current(), b.Current()
	return cmp.Or(cmp.Compare(x.ClaimID, y.ClaimID), cmp.Compare(x.Cover, y.Cover))
}

// rateClaim looks at a claim through the tariff of its day. One that fell on no
// held cover, as on a fleet with no plate given, has no price of its own to lack.
func (d *differ) rateClaim(c *state.Claim, tariffs tariff.Set) (profile schemas.Profile, unpriced bool) {
	version, _ := tariffs.On(c.Product, c.Current().Occurred)
	profile = d.profile(&c.Risk, version.Tariff)
	return profile, version.Tariff == nil || c.Standing == schemas.Covered && d.rater.Refuses(c.Current().Cover)
}
