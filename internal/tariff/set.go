package tariff

import (
	"maps"
	"slices"

	"github.com/vigie-pricing/vigie/schemas"
)

// Version is a tariff as published.
type Version struct {
	*Tariff
	// Number orders publications; 0 means no tariff.
	Number int64
}

// Set is the tariffs in force at one point of the log: for each product, its
// versions by date. It is immutable, and the zero value is empty.
type Set struct {
	products map[string][]Version
}

// With is the set after a publication, which replaces any version of the same
// product and date.
func (s Set) With(v Version) Set {
	versions := slices.DeleteFunc(slices.Clone(s.products[v.Product]), func(old Version) bool { return old.ValidFrom == v.ValidFrom })
	versions = append(versions, v)
	slices.SortFunc(versions, func(a, b Version) int { return int(a.ValidFrom - b.ValidFrom) })
	products := map[string][]Version{}
	maps.Copy(products, s.products)
	products[v.Product] = versions
	return Set{products}
}

// On is the version that a product uses on a day, and the day on which another takes over.
func (s Set) On(product string, day schemas.Date) (v Version, until schemas.Date) {
	for _, candidate := range s.products[product] {
		if candidate.ValidFrom > day {
			return v, candidate.ValidFrom
		}
		v = candidate
	}
	return v, schemas.LastDate
}

// Holds reports whether publishing t would change nothing.
func (s Set) Holds(t *Tariff) bool {
	v, _ := s.On(t.Product, t.ValidFrom)
	return v.Tariff != nil && v.Source.Equal(t.Source)
}

// UsesHistory reports whether any version of a product reads past claims.
func (s Set) UsesHistory(product string) bool {
	return slices.ContainsFunc(s.products[product], Version.UsesHistory)
}

// Versions are all the versions, by product and date.
func (s Set) Versions() []Version {
	var all []Version
	for _, product := range slices.Sorted(maps.Keys(s.products)) {
		all = append(all, s.products[product]...)
	}
	return all
}
