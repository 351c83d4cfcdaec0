// Package experience rates a policy on its own claims, under a published set of
// credibility parameters. It is pure: the pricer keeps two sums a policy with it,
// and the monitor measures the book in the same way to estimate the next set.
package experience

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"

	"github.com/vigie-pricing/vigie/internal/credibility"
	"github.com/vigie-pricing/vigie/schemas"
)

// Settings are an actuary's choices for one product.
type Settings struct {
	Product string `json:"product"`
	Years   int    `json:"years,omitempty" minimum:"1" maximum:"20" doc:"The years of history; 5 by default."`
	CapRule string `json:"cap_rule,omitempty" doc:"An amount, none, quantile:Q, credibility:A, error or gerstengarbe; quantile:0.98 by default."`
	// Indexation brings each year's claims and expected losses to the latest year.
	Indexation float64 `json:"indexation,omitempty" minimum:"-0.5" maximum:"1" doc:"The yearly rise in costs."`
	// Mean is what the factors average, in place of the book's own actual over expected.
	Mean            float64 `json:"mean,omitempty" minimum:"0" maximum:"10" doc:"The mean factor; by default the book's actual over expected loss."`
	TargetLossRatio float64 `json:"target_loss_ratio,omitempty" minimum:"0" maximum:"10" doc:"For the statement's new premium; by default the tariff's loadings and target."`
}

// Parameters are one estimate. They hold all that rating needs, so that a replay
// never estimates again.
type Parameters struct {
	Settings
	// Until is the day after the last of the history.
	Until schemas.Date `json:"until"`
	// Cap is in the euros of the latest year, and zero for none.
	Cap schemas.Cents `json:"cap"`
	// Covers are the modelled ones, whose claims count.
	Covers    []string              `json:"covers"`
	Structure credibility.Structure `json:"structure"`
	// Developed is the share of the cost that is known, by days since occurrence; 1 past its end.
	Developed []float64 `json:"developed,omitempty"`
}

// Set is parameters as published. With no Years it ends the product's experience rating.
type Set struct {
	Parameters
	Number int64
	// cumulated[i] is the weight of the window's first i days, in millionths of a day.
	cumulated []int64
	starts    []schemas.Date
	indices   []float64
}

// Decode reads the body of a publication.
func Decode(number int64, body string) (*Set, error) {
	var p Parameters
	if err := json.Unmarshal([]byte(body), &p); err != nil {
		return nil, fmt.Errorf("reading publication %d: %w", number, err)
	}
	return NewSet(number, p), nil
}

// Million is the scale of factors and of the weights of days.
const Million = 1_000_000

// NewSet prepares parameters for rating.
func NewSet(number int64, p Parameters) *Set {
	s := &Set{Parameters: p, Number: number, cumulated: []int64{0}}
	for year := range p.Years {
		period := schemas.Period{From: p.Until.AddYears(year - p.Years), To: p.Until.AddYears(year + 1 - p.Years)}
		index := math.Pow(1+p.Indexation, float64(p.Years-1-year))
		s.starts, s.indices = append(s.starts, period.From), append(s.indices, index)
		for day := period.From; day < period.To; day++ {
			developed := 1.0
			if age := int(p.Until - 1 - day); age < len(p.Developed) {
				developed = p.Developed[age]
			}
			s.cumulated = append(s.cumulated, s.cumulated[len(s.cumulated)-1]+int64(math.Round(Million*developed*index)))
		}
	}
	return s
}

// Window is the days whose exposure counts.
func (s *Set) Window() schemas.Period {
	return schemas.Period{From: s.Until.AddYears(-s.Years), To: s.Until}
}

// Year is one of the window's years, from 0 for the oldest.
func (s *Set) Year(year int) schemas.Period {
	return schemas.Period{From: s.starts[year], To: s.Until.AddYears(year + 1 - s.Years)}
}

// YearOf is the year that holds a day: -1 before the window, and the last one after it.
func (s *Set) YearOf(day schemas.Date) int {
	after, _ := slices.BinarySearch(s.starts, day+1)
	return after - 1
}

// Index is what a year's amounts are multiplied by.
func (s *Set) Index(year int) float64 { return s.indices[year] }

// Cumulated is the weight of the window's first days, for each number of them, in millionths of a day.
func (s *Set) Cumulated() []int64 { return s.cumulated }

// Weight is the a priori expected loss of an interval's modelled covers over some
// of the window's days, indexed, and less the part that is not yet developed. It is
// in thousandths of a cent, so that a policy's sum does not depend on its order.
func (s *Set) Weight(interval *schemas.Interval, within schemas.Period) int64 {
	window := s.Window()
	days := interval.Overlap(within).Overlap(window)
	if days.Days() == 0 {
		return 0
	}
	var annual schemas.Cents
	for i := range interval.Prices {
		if price := &interval.Prices[i]; price.LossDrivenPrice != 0 {
			annual += price.ExpectedLoss
		}
	}
	weighed := s.cumulated[days.To-window.From] - s.cumulated[days.From-window.From]
	return int64(math.Round(float64(annual) * float64(weighed) / float64(interval.Term.YearDays()) / (Million / 1000)))
}

// Cost is a covered claim's cost, indexed, and the same capped. Both are zero if it does not count.
func (s *Set) Cost(cover string, occurred schemas.Date, incurred schemas.Cents) (indexed, capped schemas.Cents) {
	year := s.YearOf(occurred)
	if year < 0 || incurred <= 0 || !slices.Contains(s.Covers, cover) {
		return 0, 0
	}
	if indexed = schemas.Cents(math.Round(float64(incurred) * s.indices[year])); s.Cap > 0 {
		return indexed, min(indexed, s.Cap)
	}
	return indexed, indexed
}

// Level is what credible loss ratios are multiplied by, for their mean to be the one asked for.
func (s *Set) Level() float64 {
	if s.Mean == 0 || s.Structure.MuX <= 0 {
		return 1
	}
	return s.Mean / s.Structure.MuX
}

// maxFactor keeps a wild estimate from overflowing a price.
const maxFactor = 1000

// Rate is a policy's experience, from its two sums.
func (s *Set) Rate(weightMillicents int64, cappedCost schemas.Cents) schemas.Experience {
	rating := s.Structure.Rate(float64(weightMillicents)/1e5, cappedCost.Euros())
	return schemas.Experience{
		Product: s.Product, Parameters: s.Number, WeightMillicents: weightMillicents, CappedCost: cappedCost,
		CredibilityMillionths: int64(math.Round(Million * rating.Alpha)),
		FactorMillionths:      int64(math.Round(Million * min(max(rating.PG*s.Level(), 0), maxFactor))),
	}
}
