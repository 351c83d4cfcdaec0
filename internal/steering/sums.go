// Package steering turns the book's figures into findings and decisions: niches,
// why AP/TP moved, what a change would do, and renewal campaigns. It is pure.
// A study is given one policy after another, and prices with [tariff.Rater] as the pricer does.
package steering

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/vigie-pricing/vigie/internal/cube"
	"github.com/vigie-pricing/vigie/internal/measure"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
)

// RefusalError is a study that is well formed and cannot be done.
type RefusalError struct{ error }

// Refuse makes a [RefusalError].
func Refuse(format string, args ...any) error { return RefusalError{fmt.Errorf(format, args...)} }

// AnnualSums are annual amounts, named as in reports.
type AnnualSums struct {
	Premium         schemas.Cents `json:"premium"`
	UnpricedPremium schemas.Cents `json:"unpriced_premium"`
	TechnicalPrice  schemas.Cents `json:"technical_price"`
	ExpectedLoss    schemas.Cents `json:"expected_loss"`
	Result          schemas.Cents `json:"technical_result" doc:"Priced premium less technical price."`
	APTP            *float64      `json:"ap_tp"`
}

func (t *AnnualSums) add(p *schemas.Price, sign schemas.Cents) {
	t.Premium += sign * p.Premium
	t.UnpricedPremium += sign * p.UnpricedPremium
	t.TechnicalPrice += sign * p.TechnicalPrice
	t.ExpectedLoss += sign * p.ExpectedLoss
}

func (t *AnnualSums) addAll(prices []schemas.Price, sign schemas.Cents) {
	for i := range prices {
		t.add(&prices[i], sign)
	}
}

func (t *AnnualSums) priced() schemas.Cents { return t.Premium - t.UnpricedPremium }

// settle computes what follows from the sums.
func (t *AnnualSums) settle() {
	t.Result, t.APTP = t.priced()-t.TechnicalPrice, quotient(t.priced(), t.TechnicalPrice)
}

// quotient is nil over zero.
func quotient[T ~int64 | ~int | ~float64](a, b T) *float64 {
	if b == 0 {
		return nil
	}
	return new(float64(a) / float64(b))
}

func growth(before, after schemas.Cents) *float64 { return quotient(after-before, before) }

func orZero(x *float64) float64 {
	if x == nil {
		return 0
	}
	return *x
}

func trueFirst(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return -1
	}
	return 1
}

func cents(x float64) schemas.Cents { return schemas.Cents(math.Round(x)) }

// Tariffs are the published ones by their number, those since replaced too.
type Tariffs map[int64]*tariff.Tariff

// matches is true of a unit and cover that pass every filter. An empty cover passes those on covers.
func matches(filters []cube.Filter, policyID string, unit *schemas.Profile, cover string) bool {
	return !slices.ContainsFunc(filters, func(f cube.Filter) bool {
		if f.Name == "cover" {
			return cover != "" && !slices.Contains(f.Values, cover)
		}
		return !slices.Contains(f.Values, measure.Level(f.Name, policyID, unit))
	})
}

// Grouping is how a study's rows are cut, and the covers that count in it: all of them if there is none.
type Grouping struct {
	By     []string
	Covers []string
}

func (g *Grouping) counts(cover string) bool {
	return g.Covers == nil || slices.Contains(g.Covers, cover)
}

const mostRows = 10_000

// rows are a study's figures in total, and by the values of some names.
type rows[Row any] struct {
	Grouping
	total  Row
	byKey  map[string]*Row
	buffer []byte
}

// each visits, for every cover that counts, the total and then the cover's row.
func (r *rows[Row]) each(policyID string, unit *schemas.Profile, prices []schemas.Price, visit func(row *Row, cover int)) {
	var row *Row
	for i := range prices {
		if !r.counts(prices[i].Cover) {
			continue
		}
		if visit(&r.total, i); len(r.By) == 0 {
			continue
		}
		if row == nil || slices.Contains(r.By, "cover") {
			row = r.row(policyID, unit, prices[i].Cover)
		}
		visit(row, i)
	}
}

func (r *rows[Row]) row(policyID string, unit *schemas.Profile, cover string) *Row {
	r.buffer = r.buffer[:0]
	for _, name := range r.By {
		if name == "cover" {
			r.buffer = append(append(r.buffer, cover...), 0)
		} else {
			r.buffer = append(append(r.buffer, measure.Level(name, policyID, unit)...), 0)
		}
	}
	row := r.byKey[string(r.buffer)]
	if row == nil {
		if row = new(Row); r.byKey == nil {
			r.byKey = map[string]*Row{}
		}
		if len(r.byKey) <= mostRows {
			r.byKey[string(r.buffer)] = row
		}
	}
	return row
}

// sorted visits the rows in the order of reports.
func (r *rows[Row]) sorted(visit func(key map[string]string, row *Row)) error {
	if len(r.byKey) > mostRows {
		return Refuse("by: %s makes more than %d rows; choose a name with fewer values, or filter", strings.Join(r.By, ", "), mostRows)
	}
	split := func(key string) []string { return strings.Split(key, "\x00") }
	for _, key := range slices.SortedFunc(maps.Keys(r.byKey), func(a, b string) int { return slices.CompareFunc(split(a), split(b), cube.CompareKeys) }) {
		named := map[string]string{}
		for i, value := range split(key)[:len(r.By)] {
			named[r.By[i]] = value
		}
		visit(named, r.byKey[key])
	}
	return nil
}
