package tariff

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/vigie-pricing/vigie/schemas"
)

// Correction multiplies the expected loss of the units that have some values.
type Correction struct {
	Values []string
	Factor float64
}

// Correct writes a whole tariff file in which every modelled cover's expected loss is
// multiplied by the corrections. by is one or two names, each an attribute, a variable
// or band(NAME). Lookup tables are written in place, so the file stands alone.
func (t *Tariff) Correct(by []string, corrections []Correction, validFrom schemas.Date, description string) (string, error) {
	correction, err := t.correctionFactor(by, corrections)
	if err != nil {
		return "", err
	}
	corrected := *t
	corrected.ValidFrom, corrected.covers = validFrom, slices.Clone(t.covers)
	for i := range corrected.covers {
		c := &corrected.covers[i]
		c.components = slices.Clone(c.components)
		for j := range c.components {
			if part := &c.components[j]; !part.frequency.multiply(correction) && !part.severity.multiply(correction) {
				return "", fmt.Errorf("both models of %s already have a factor %s of another shape; try band(NAME), or the other order", c.name, correction.name)
			}
		}
	}
	text := corrected.write(description)
	if _, err := Parse([]byte(text), nil); err != nil {
		return "", fmt.Errorf("the corrected tariff would be refused: %w", err)
	}
	return text, nil
}

func bandOf(name string) (string, bool) {
	if inner, found := strings.CutPrefix(name, "band("); found {
		return strings.CutSuffix(inner, ")")
	}
	return name, false
}

func (t *Tariff) correctionFactor(by []string, corrections []Correction) (*factor, error) {
	name, banded := bandOf(by[0])
	if strings.Contains(name, "*") {
		return nil, fmt.Errorf("a factor cannot be named after %q", name)
	}
	f := &factor{name: name, missing: &cell{label: "missing", number: 1}, other: &cell{label: "other", number: 1}}
	cells := map[string]*cell{}
	if banded {
		in := t.input(name)
		if in == nil || len(in.bounds) == 0 {
			return nil, fmt.Errorf("the tariff has no bands on %s", name)
		}
		// Every band is listed, or one with no exposure would take the correction of the one below.
		f.shape, cells[in.labels[0]] = byBand, f.other
		for _, bound := range in.bounds {
			c := &cell{label: formatNumber(bound), bound: bound, number: 1}
			f.cells, cells[c.label] = append(f.cells, c), c
		}
	}
	inner := map[*cell][]Correction{}
	for _, correction := range corrections {
		value := correction.Values[0]
		if cells[value] == nil && banded {
			return nil, fmt.Errorf("the band %s of %s is no longer in the tariff; choose a later period", value, name)
		} else if cells[value] == nil {
			cells[value] = &cell{label: value}
			f.cells = append(f.cells, cells[value])
		}
		if c := cells[value]; len(by) == 1 {
			c.number = correction.Factor
		} else {
			inner[c] = append(inner[c], Correction{correction.Values[1:], correction.Factor})
		}
	}
	for c, own := range inner {
		var err error
		if c.inner, err = t.correctionFactor(by[1:], own); err != nil {
			return nil, err
		}
		f.name = name + "*" + c.inner.name
	}
	return f, nil
}

// multiply adds the factor to a model, or folds it into the one of its name. It
// reports false, and changes nothing, if their shapes differ.
func (m *model) multiply(by *factor) bool {
	factors := slices.Clone(m.factors)
	if at := slices.IndexFunc(factors, func(f *factor) bool { return f.name == by.name }); at < 0 {
		factors = append(factors, by)
	} else if factors[at] = factors[at].times(by); factors[at] == nil {
		return false
	}
	m.factors = factors
	return true
}

// times is the product of two factors on one input, or nil if they cannot be
// written as one. What f leaves unpriced stays so.
func (f *factor) times(g *factor) *factor {
	if f.shape != g.shape || f.shape == byCurve {
		return nil
	}
	product, fits, seen := &factor{name: f.name, shape: f.shape}, true, map[string]bool{}
	both := func(like, a, b *cell) *cell {
		if a == nil {
			return nil
		}
		c := &cell{label: like.label, bound: like.bound, number: multiplied(a.number, b.number)}
		switch {
		case a.inner != nil && b.inner != nil:
			c.inner = a.inner.times(b.inner)
			fits = fits && c.inner != nil
		case a.inner != nil:
			c.inner = a.inner.scaled(b.number)
		case b.inner != nil:
			c.inner = b.inner.scaled(a.number)
		}
		return c
	}
	for _, like := range slices.Concat(f.cells, g.cells) {
		if seen[like.label] {
			continue
		}
		seen[like.label] = true
		if c := both(like, f.cellLike(like), g.cellLike(like)); c != nil {
			product.cells = append(product.cells, c)
		}
	}
	slices.SortStableFunc(product.cells, func(a, b *cell) int { return cmp.Compare(a.bound, b.bound) })
	if product.missing, product.other = both(g.missing, f.missing, g.missing), both(g.other, f.other, g.other); !fits {
		return nil
	}
	return product
}

// cellLike is the cell that serves another factor's level or band.
func (f *factor) cellLike(like *cell) *cell {
	found := f.other
	for _, c := range f.cells {
		if c.label == like.label || f.shape == byBand && c.bound <= like.bound {
			found = c
		}
	}
	return found
}

// scaled is an inner factor times a number.
func (f *factor) scaled(by float64) *factor {
	scale := func(c *cell) *cell {
		if c == nil {
			return nil
		}
		return &cell{label: c.label, bound: c.bound, number: multiplied(c.number, by)}
	}
	scaled := &factor{name: f.name, shape: f.shape, missing: scale(f.missing), other: scale(f.other)}
	for _, c := range f.cells {
		scaled.cells = append(scaled.cells, scale(c))
	}
	return scaled
}

// multiplied drops the noise of floating point, which people would have to read.
func multiplied(a, b float64) float64 {
	if b == 1 {
		return a
	}
	return math.Round(a*b*1e12) / 1e12
}
