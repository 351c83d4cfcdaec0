package book

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/vigie-pricing/vigie/internal/experience"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
	"github.com/vigie-pricing/vigie/state"
)

// rules are what has been published, at one point of the log. They are immutable.
type rules struct {
	tariffs tariff.Set
	// credibility has the products that are rated on experience.
	credibility map[string]*experience.Set
}

func (r rules) withCredibility(set *experience.Set) rules {
	sets := map[string]*experience.Set{}
	maps.Copy(sets, r.credibility)
	if sets[set.Product] = set; set.Years == 0 {
		delete(sets, set.Product)
	}
	return rules{r.tariffs, sets}
}

// experienceDelta is what some changes do to a policy's two sums, by product.
// Most policies have one product, so a list serves.
type experienceDelta []productDelta

type productDelta struct {
	set    *experience.Set
	weight int64
	cost   schemas.Cents
}

func (d *experienceDelta) of(set *experience.Set) *productDelta {
	at := slices.IndexFunc(*d, func(p productDelta) bool { return p.set == set })
	if at < 0 {
		at, *d = len(*d), append(*d, productDelta{set: set})
	}
	return &(*d)[at]
}

func (d *experienceDelta) addUnit(sets map[string]*experience.Set, c *unitChange) {
	for sign, intervals := range c.signed {
		for i := range intervals {
			if set := sets[intervals[i].Product]; set != nil {
				d.of(set).weight += sign * set.Weight(&intervals[i], intervals[i].Period)
			}
		}
	}
}

// addClaims needs no pairing: a claim that has not changed cancels out.
// An unpriced one has no weight to be set against.
func (d *experienceDelta) addClaims(sets map[string]*experience.Set, r *revision, rating *differ) {
	for i, side := range [...]side{r.before, r.after} {
		for j := range side.Claims {
			claim := &side.Claims[j]
			set := sets[claim.Product]
			if set == nil {
				continue
			}
			rating.recycle()
			if _, unpriced := rating.rateClaim(claim, side.tariffs); !unpriced {
				current := claim.Current()
				booked, _ := annuityOf(claim, current, side.tariffs)
				_, capped := set.Cost(current.Cover, current.Occurred, current.Incurred()+booked.Value)
				d.of(set).cost += schemas.Cents(2*i-1) * capped
			}
		}
	}
}

func readExperience(store state.Store, product string) (e schemas.Experience, err error) {
	row, err := store.Get(experienceTable, product)
	if err == nil {
		if err = e.UnmarshalProto(row); err != nil {
			err = fmt.Errorf("%w: a policy's experience: %w", state.ErrCorrupt, err)
		}
	}
	return e, err
}

// apply updates the stored sums, and gives the experiences that changed. With
// afresh the delta is the whole history.
func (d experienceDelta) apply(store state.Store, afresh bool) (changed []schemas.Experience, err error) {
	slices.SortFunc(d, func(a, b productDelta) int { return cmp.Compare(a.set.Product, b.set.Product) })
	for _, delta := range d {
		was, err := readExperience(store, delta.set.Product)
		if err != nil {
			return nil, err
		}
		if !afresh {
			delta.weight, delta.cost = delta.weight+was.WeightMillicents, delta.cost+was.CappedCost
		}
		is, row := schemas.Experience{Product: delta.set.Product}, []byte(nil)
		if delta.set.Years > 0 {
			is = delta.set.Rate(delta.weight, delta.cost)
			row = is.AppendProto(nil)
		}
		if is != was && is.Parameters+was.Parameters != 0 {
			store.Put(experienceTable, is.Product, row)
			changed = append(changed, is)
		}
	}
	return changed, nil
}

// reckon measures a policy's whole history under new parameters.
func (b *Book) reckon(p *policy, next *publication) (experienceDelta, error) {
	delta, set := experienceDelta{{set: next.credibility}}, next.credibility
	if set.Years == 0 {
		return delta, nil
	}
	picture, err := b.folder.Picture(p.Policy, p.store, set.Window().From)
	if err != nil {
		return nil, err
	}
	r, only := &revision{before: side{Picture: new(state.Picture)}, after: side{picture, next.after.tariffs}}, map[string]*experience.Set{set.Product: set}
	b.differ.units(r, everyUnit, func(c *unitChange) { delta.addUnit(only, c) })
	delta.addClaims(only, r, &b.differ)
	return delta, nil
}
