package tariff

import "slices"

// Need is an attribute or variable that a price depends on.
type Need struct {
	Name   string
	Levels Levels
	// Numeric says that bands or a curve read it, and Date that years are counted from it.
	Numeric, Date bool
	// Optional says that every factor on it has a number for a missing value.
	Optional bool
	// History says that it is computed from the unit's past claims.
	History bool
	// From is the attribute that any other variable is computed from.
	From *Need
}

// Needs are what the prices of some covers depend on, loadings included.
func (t *Tariff) Needs(covers []string) []Need {
	read, required := make([]bool, len(t.inputs)), make([]bool, len(t.inputs))
	for _, outer := range t.factors(covers) {
		outer.each(func(f *factor) {
			read[f.input.slot] = true
			required[f.input.slot] = required[f.input.slot] || f.missing == nil
		})
	}
	var needs []Need
	for _, in := range t.inputs {
		if read[in.slot] {
			needs = append(needs, in.need(!required[in.slot]))
		}
	}
	return needs
}

func (in *input) need(optional bool) Need {
	need := Need{Name: in.name, Levels: Levels{in.levels}, Numeric: in.numeric, Optional: optional}
	switch d := in.definition; {
	case d == nil:
	case d.kind == kindYearsSince:
		need.From = &Need{Name: d.attributes[0], Date: true, Optional: optional}
	case d.kind == kindLookup:
		keys := make(map[string]int, len(d.values))
		for key := range d.values {
			keys[key] = 0
		}
		need.From = &Need{Name: d.attributes[0], Levels: Levels{keys}, Optional: optional}
	default:
		need.History = true
	}
	return need
}

// Reads reports whether the tariff defines a variable, or has a factor, of that name.
func (t *Tariff) Reads(name string) bool { return t.input(name) != nil }

func (t *Tariff) input(name string) *input {
	for _, in := range t.inputs {
		if in.name == name {
			return in
		}
	}
	return nil
}

// factors are those of the loadings and of some covers, without their inner ones.
func (t *Tariff) factors(covers []string) []*factor {
	var factors []*factor
	rates := slices.Clone(t.loadings[:])
	for _, c := range t.covers {
		if !slices.Contains(covers, c.name) {
			continue
		}
		rates = append(rates, c.largeLoss, c.development, c.inflation, c.frequencyShock, c.severityShock)
		for _, part := range c.components {
			factors = append(append(factors, part.frequency.factors...), part.severity.factors...)
			rates = append(rates, part.adjustment, part.inflation)
		}
	}
	for _, r := range rates {
		if r.by != nil {
			factors = append(factors, r.by)
		}
	}
	return factors
}

// each visits the factor and its inner ones.
func (f *factor) each(visit func(*factor)) {
	visit(f)
	for _, c := range f.allCells() {
		if c.inner != nil {
			visit(c.inner)
		}
	}
}
