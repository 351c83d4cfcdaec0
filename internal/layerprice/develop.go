package layerprice

import (
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/vigie-pricing/vigie/internal/development"
)

// The ways to average link ratios.
const (
	weighted      = "weighted"
	simple        = "simple"
	trimmed       = "trimmed"
	withoutLatest = "without_latest"
)

// meanOf takes numbers in order of year, and their weights.
func meanOf(numbers, weights []float64, way string) float64 {
	switch {
	case way == weighted:
		return stat.Mean(numbers, weights)
	case way == trimmed && len(numbers) > 2:
		return (floats.Sum(numbers) - floats.Min(numbers) - floats.Max(numbers)) / float64(len(numbers)-2)
	case way == withoutLatest && len(numbers) > 1:
		return stat.Mean(numbers[:len(numbers)-1], nil)
	}
	return stat.Mean(numbers, nil)
}

// Development is that of the claims that are known.
type Development struct {
	Factors []float64 `json:"factors"`
	// The rest is of the triangle of all as-if claims, late ones too.
	Checks development.MackChecks `json:"checks"`
	MackSE *float64               `json:"mack_se"`
}

func (r *run) kept(year int) bool { return !slices.Contains(r.excluded, year) }

// develop takes each open claim to its ultimate. A link ratio is of the claims above the floor at both dates.
func (r *run) develop(h *history) {
	factors := r.factors
	for lag := len(factors); h.developed && r.factors == nil && r.firstYear+lag < r.observed; lag++ {
		from, to := map[int]float64{}, map[int]float64{}
		for _, c := range h.claims {
			if !c.Bulk && r.kept(c.Year) && lag+1 < len(c.path) && min(c.path[lag], c.path[lag+1]) > r.floor {
				from[c.Year], to[c.Year] = from[c.Year]+c.path[lag], to[c.Year]+c.path[lag+1]
			}
		}
		var ratios, weights []float64
		for _, year := range h.years {
			if from[year] > 0 {
				ratios, weights = append(ratios, to[year]/from[year]), append(weights, from[year])
			}
		}
		if factors = append(factors, 1); ratios == nil {
			r.warn("no claim shows the development from lag %d, so its factor is 1", lag)
		} else {
			factors[lag] = meanOf(ratios, weights, r.average)
		}
	}
	triangle := &development.Triangle{Rows: make([][]float64, len(h.years))}
	for i, year := range h.years {
		triangle.Origins, triangle.Rows[i] = append(triangle.Origins, strconv.Itoa(year)), make([]float64, r.observed-year+1)
	}
	for i := range h.claims {
		c := &h.claims[i]
		if c.ultimate = c.path[len(c.path)-1]; c.Bulk {
			continue
		} else if !c.Now().Closed {
			c.ultimate *= floats.Prod(factors[min(len(c.path)-1, len(factors)):])
		}
		floats.Add(triangle.Rows[c.Year-r.firstYear], c.path)
	}
	if r.result.Development = nil; factors == nil {
		return
	}
	r.result.Development = &Development{Factors: factors}
	var choices development.Choices
	for lag := range r.observed - r.firstYear + 1 {
		if triangle.Devs = append(triangle.Devs, strconv.Itoa(lag)); !r.kept(r.firstYear + lag) {
			choices.Exclude = append(choices.Exclude, strconv.Itoa(r.firstYear+lag))
		}
	}
	// A triangle too thin to project has no check.
	if projection, err := development.ChainLadder(triangle, choices); err == nil && h.developed {
		r.result.Development.Checks, r.result.Development.MackSE = projection.Checks, projection.MackSE
	}
}

// lateRates are the claims that first pass an amount at each lag, for each euro of the premium that has been seen at that lag.
func (r *run) lateRates(h *history, above float64) []float64 {
	if !h.developed {
		return nil
	}
	rates := make([]float64, min(r.observed-r.firstYear, r.lateLags)+1)
	for _, c := range h.claims {
		if lag := slices.IndexFunc(c.path, func(cost float64) bool { return cost > above }); !c.Bulk && lag >= 0 && lag < len(rates) && r.kept(c.Year) {
			rates[lag]++
		}
	}
	for lag := range rates {
		seen := 0.0
		for _, year := range h.years {
			if year+lag <= r.observed && r.kept(year) {
				seen += h.bases[year]
			}
		}
		rates[lag] /= max(seen, 1e-9)
	}
	return rates
}

// lateClaims are those that a year has still to show.
func (r *run) lateClaims(h *history, rates []float64, year int) float64 {
	return h.bases[year] * floats.Sum(rates[min(r.observed-year+1, len(rates)):])
}
