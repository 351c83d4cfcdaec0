package book

import (
	"cmp"
	"maps"
	"slices"

	"github.com/vigie-pricing/vigie/schemas"
)

// Ledger keeps in memory what stands after some results, in any order and with
// repeats, as ClickHouse does on disk. The zero value is empty.
type Ledger struct {
	policies map[string]*ledgerPolicy
}

type ledgerPolicy struct {
	units      map[string]map[schemas.Period]versioned[schemas.Interval]
	claims     map[[2]string]versioned[schemas.Claim]
	experience map[string]versioned[schemas.Experience]
}

// versioned has no value when that version removed it.
type versioned[T any] struct {
	version int64
	value   *T
}

func supersede[K comparable, T any](standing map[K]versioned[T], key K, version int64, value *T) {
	if old, known := standing[key]; !known || version >= old.version {
		standing[key] = versioned[T]{version, value}
	}
}

func values[K comparable, T any](standing map[K]versioned[T], compare func(a, b *T) int) (list []*T) {
	for _, v := range standing {
		if v.value != nil {
			list = append(list, v.value)
		}
	}
	slices.SortFunc(list, compare)
	return list
}

func (l *Ledger) policy(id string) *ledgerPolicy {
	if l.policies == nil {
		l.policies = map[string]*ledgerPolicy{}
	}
	if l.policies[id] == nil {
		l.policies[id] = &ledgerPolicy{map[string]map[schemas.Period]versioned[schemas.Interval]{}, map[[2]string]versioned[schemas.Claim]{}, map[string]versioned[schemas.Experience]{}}
	}
	return l.policies[id]
}

// Add takes in a result, and keeps it.
func (l *Ledger) Add(r *schemas.Result) {
	p := l.policy(r.PolicyID)
	if p.units[r.Unit] == nil {
		p.units[r.Unit] = map[schemas.Period]versioned[schemas.Interval]{}
	}
	for _, period := range r.Removed {
		supersede(p.units[r.Unit], period, r.Version, nil)
	}
	for i := range r.Intervals {
		supersede(p.units[r.Unit], r.Intervals[i].Period, r.Version, &r.Intervals[i])
	}
	if e := r.Experience; e != nil && e.Parameters != 0 {
		supersede(p.experience, e.Product, r.Version, e)
	} else if e != nil {
		supersede(p.experience, e.Product, r.Version, nil)
	}
	if c := r.Claim; c != nil && len(c.Valuations) > 0 {
		supersede(p.claims, [2]string{c.ClaimID, c.Cover}, r.Version, c)
	} else if c != nil {
		supersede(p.claims, [2]string{c.ClaimID, c.Cover}, r.Version, nil)
	}
}

// Units are the keys of a policy's units, in order.
func (l *Ledger) Units(policyID string) []string {
	return slices.Sorted(maps.Keys(l.policy(policyID).units))
}

// Intervals are those of one unit, in order.
func (l *Ledger) Intervals(policyID, unit string) []*schemas.Interval {
	return values(l.policy(policyID).units[unit], func(a, b *schemas.Interval) int { return cmp.Compare(a.From, b.From) })
}

// Claim is one claim, or nil.
func (l *Ledger) Claim(policyID, claimID, cover string) *schemas.Claim {
	return l.policy(policyID).claims[[2]string{claimID, cover}].value
}

// Claims are a policy's, by id and cover.
func (l *Ledger) Claims(policyID string) []*schemas.Claim {
	return values(l.policy(policyID).claims, func(a, b *schemas.Claim) int {
		return cmp.Or(cmp.Compare(a.ClaimID, b.ClaimID), cmp.Compare(a.Cover, b.Cover))
	})
}

// Experience is a policy's under a product, or nil.
func (l *Ledger) Experience(policyID, product string) *schemas.Experience {
	return l.policy(policyID).experience[product].value
}
