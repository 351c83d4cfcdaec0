package layerprice

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/vigie-pricing/vigie/internal/annuity"
	"github.com/vigie-pricing/vigie/internal/treaty"
	"github.com/vigie-pricing/vigie/schemas"
)

// Experience is a book's losses, with what the live book knows of its premiums, in euros.
type Experience struct {
	Losses []treaty.Loss `json:"losses"`
	// LastYear is the last that is complete, or zero.
	LastYear int `json:"last_year"`
	// ReportedFrom is the cost under which claims are in a bulk.
	ReportedFrom float64         `json:"reported_from"`
	Premiums     map[int]float64 `json:"premiums" doc:"Earned, by treaty year."`
	Exposures    map[int]float64 `json:"exposures"`
	// InForce is today's annual premium under the treaty, on that many Units.
	InForce float64 `json:"in_force"`
	Units   float64 `json:"units"`
	// Spread is today's premium of every modelled cover, by level of the variable to allocate by.
	Spread   map[string]float64 `json:"spread"`
	Warnings []string           `json:"warnings"`
}

func toCents(euros float64) schemas.Cents { return schemas.Cents(math.Round(100 * min(euros, 1e13))) }

// pastClaim is a loss in the money of the year to price.
type pastClaim struct {
	treaty.Loss
	// path is its cost at the end of each year from its own.
	path     []float64
	ultimate float64
}

// history is the past as if it happened in the year to price.
type history struct {
	years  []int
	claims []pastClaim
	// bases are by year, and base is that of the year to price. All are 1 where no premium is known.
	bases     map[int]float64
	base      float64
	developed bool
}

// settle fills in, from the data, what the study leaves unsaid.
func (r *run) settle(e *Experience) error {
	if r.premiums == nil {
		if r.premiums = e.Premiums; r.premiums == nil {
			r.premiums = r.Treaties[0].Premiums
		}
	}
	first, last := math.MaxInt, 0
	for _, l := range e.Losses {
		first, last = min(first, l.Year), max(last, l.Year, l.Now().Year)
	}
	if years := slices.Sorted(maps.Keys(r.premiums)); len(years) > 0 {
		if first = min(first, years[0]); r.year == 0 || years[len(years)-1] < r.year {
			last = max(last, years[len(years)-1])
		}
	}
	r.observed = cmp.Or(e.LastYear, max(last, r.lastYear))
	r.firstYear, r.lastYear = cmp.Or(r.firstYear, first), cmp.Or(r.lastYear, r.observed)
	if r.year == 0 {
		if r.year = r.observed + 1; e.LastYear != 0 {
			r.year++ // the current year is under way
		}
	}
	r.premium, r.reportedFrom = cmp.Or(r.premium, r.premiums[r.year], e.InForce), cmp.Or(r.reportedFrom, e.ReportedFrom)
	if r.premiumIndex == nil && e.Units > 0 {
		r.premiumIndex = map[int]float64{r.year: e.InForce / e.Units}
		for year, exposure := range e.Exposures {
			if year != r.year && exposure > 0 {
				r.premiumIndex[year] = e.Premiums[year] / exposure
			}
		}
	}
	if len(e.Losses) > 0 && r.lastYear < r.firstYear {
		return errors.New("no year of history is complete")
	}
	for _, year := range r.excluded {
		if year < r.firstYear || year > r.lastYear {
			return fmt.Errorf("exclude: %d is not among the years of the history, %d to %d", year, r.firstYear, r.lastYear)
		}
	}
	for year := r.firstYear; len(e.Losses) > 0 && year <= r.lastYear; year++ {
		switch {
		case r.index != nil && (r.index[year] == 0 || r.index[r.year] == 0):
			return fmt.Errorf("inflation needs an index for each year from %d to %d, and for %d", r.firstYear, r.lastYear, r.year)
		case r.premiums != nil && r.premiums[year] == 0:
			return fmt.Errorf("%d has no premium; give it, or narrow the history with from and to", year)
		case r.premiumIndex != nil && (r.premiumIndex[year] == 0 || r.premiumIndex[r.year] == 0):
			return fmt.Errorf("premium_index needs each year from %d to %d, and %d", r.firstYear, r.lastYear, r.year)
		}
	}
	return nil
}

// indexFrom takes money of some year to the year to price.
func (r *run) indexFrom(year int) float64 {
	stress := math.Pow(1+r.extraInflation, float64(r.year-year))
	if r.index != nil {
		return stress * r.index[r.year] / treaty.IndexAt(r.index, max(year, r.firstYear))
	}
	return stress * math.Pow(1+r.inflation, float64(r.year-year))
}

func (r *run) asIf(losses []treaty.Loss) (h history, err error) {
	h.bases = map[int]float64{}
	for year := r.firstYear; len(losses) > 0 && year <= r.lastYear; year++ {
		if h.years, h.bases[year] = append(h.years, year), cmp.Or(r.premiums[year], r.premium, 1); r.premiums != nil && r.premiumIndex != nil {
			h.bases[year] *= r.premiumIndex[r.year] / r.premiumIndex[year]
		}
	}
	if h.base = cmp.Or(r.premium, h.bases[r.lastYear], 1); r.premiums != nil {
		r.premium = h.base
	}
	byYear := treaty.InOrder(losses)
	for _, year := range h.years {
		for _, at := range byYear[year] {
			c := pastClaim{Loss: losses[at]}
			var paid, indexed float64
			for end := year; end <= r.observed; end++ {
				p := treaty.At(c.Pictures, end)
				// Each payment is indexed from its own year, and the reserve from that of its valuation.
				indexed, paid = indexed+(p.Paid.Euros()-paid)*r.indexFrom(end), p.Paid.Euros()
				c.path = append(c.path, indexed+(p.Incurred-p.Paid).Euros()*r.indexFrom(max(p.Year, year)))
			}
			h.claims, h.developed = append(h.claims, c), h.developed || len(c.Pictures) > 1 || c.Pictures[0].Year > year
		}
	}
	r.develop(&h)
	for i := range h.claims {
		if err := r.revalue(&h.claims[i]); err != nil {
			return h, fmt.Errorf("claim %s: %w", h.claims[i].ID, err)
		}
	}
	return h, nil
}

// revalue makes a claim one picture of the year to price, with its parts in proportion.
func (r *run) revalue(c *pastClaim) error {
	now := c.Now()
	for _, band := range slices.Backward(r.restatement) {
		if band[0] <= c.ultimate && !now.Closed && !c.Bulk {
			c.ultimate *= band[1]
			break
		}
	}
	by := 0.0
	if now.Incurred != 0 {
		by = c.ultimate / now.Incurred.Euros()
	}
	for _, part := range []*schemas.Cents{&c.Revaluation, &c.Interest, &c.SumInsured, &c.Annuity.Amount, &c.Annuity.Value, &c.Annuity.Lump, &c.Award.Amount, &c.Award.Lump} {
		*part = toCents(part.Euros() * by)
	}
	if r.stressed != nil && c.Annuity.Amount > 0 {
		var worth [2]annuity.Worth
		for i, basis := range []annuity.Basis{*r.Annuities, *r.stressed} {
			var err error
			if c.Revaluation == 0 {
				basis.Revaluation = 0
			}
			if worth[i], err = basis.Value(c.Annuity.Annuity); err != nil {
				return err
			}
		}
		c.ultimate, c.Revaluation = c.ultimate+(worth[1].Value-worth[0].Value).Euros(), c.Revaluation+worth[1].Revaluation-worth[0].Revaluation
	}
	c.Pictures = []treaty.Picture{{Year: c.Year, Incurred: toCents(c.ultimate)}}
	return nil
}

// socialInflation is what claims rose by each year beyond wages.
func (r *run) socialInflation() map[int]float64 {
	social := map[int]float64{}
	for year, wage := range r.wages {
		if before := r.wages[year-1]; before > 0 {
			social[year] = r.indexFrom(year-1)/r.indexFrom(year) - wage/before
		}
	}
	return social
}
