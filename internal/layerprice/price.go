package layerprice

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/vigie-pricing/vigie/internal/annuity"
	"github.com/vigie-pricing/vigie/internal/treaty"
)

// Result is all that a study found, in euros of the year to price.
type Result struct {
	Year            int             `json:"year,omitempty"`
	Premium         float64         `json:"premium_base,omitempty"`
	Covers          []*CoverPrice   `json:"treaties"`
	Development     *Development    `json:"development,omitempty"`
	SocialInflation map[int]float64 `json:"social_inflation,omitempty"`
	Model           *Model          `json:"model,omitempty"`
	SimulatedYears  int             `json:"simulated_years,omitempty"`
	Gross           *Outcome        `json:"gross,omitempty"`
	// Variants are the stresses, and each excluded year put back.
	Variants []Variant `json:"variants"`
	Loading  *Loading  `json:"loading,omitempty"`
	Warnings []string  `json:"warnings"`
}

// Cost is that of a layer, or of a treaty.
type Cost struct {
	// Pure is the expected recoveries, discounted, and Commercial what is expected to be paid for them.
	Pure       float64  `json:"pure"`
	Commercial float64  `json:"commercial"`
	Net        float64  `json:"net_cost"`
	Rate       *float64 `json:"rate"`
}

// LayerPrice has a cost by each method that the study allows.
type LayerPrice struct {
	Layer       string     `json:"layer"`
	BurningCost *float64   `json:"burning_cost"`
	Years       []BurnYear `json:"by_year,omitempty"`
	Simulated   *float64   `json:"simulated"`
	Error       *float64   `json:"standard_error"`
	// ClosedForm is the model's mean before any clause or annual term.
	ClosedForm *float64 `json:"closed_form"`
	Exposure   *float64 `json:"exposure"`
	Basis      string   `json:"basis"`
	// Quoted says that the commercial premium is the treaty's own. Upfront is without the reinstatements to expect.
	Quoted  bool    `json:"quoted"`
	Upfront float64 `json:"upfront"`
	Cost
	RateOnLine *float64 `json:"rate_on_line"`
	Payback    *float64 `json:"payback_years"`
}

// CoverPrice is a treaty's.
type CoverPrice struct {
	Treaty string       `json:"treaty"`
	Layers []LayerPrice `json:"layers"`
	Cost
	// Change is that of the commercial premium from the first treaty's.
	Change   *float64 `json:"change"`
	Captured *float64 `json:"revaluation_captured"`
	Ceded    *Outcome `json:"ceded,omitempty"`
	Retained *Outcome `json:"retained,omitempty"`
	// Relief is of the capital, a quantile less the mean. Value is what that saves in a year, less the net cost.
	Relief *float64 `json:"capital_relief"`
	Value  *float64 `json:"value"`
}

// Variant is one treaty's pure premium under another assumption.
type Variant struct {
	Name        string   `json:"name"`
	Treaty      string   `json:"treaty"`
	Pure        float64  `json:"pure"`
	Change      *float64 `json:"change"`
	BurningCost float64  `json:"burning_cost"`
	Retained    *float64 `json:"retained_mean"`
}

type run struct {
	Study
	result *Result
	// observed is the last year whose end the data shows.
	observed       int
	extraInflation float64
	stressed       *annuity.Basis
	past           history
	// noModel is why none could be fitted.
	noModel error
}

func (r *run) warn(format string, args ...any) {
	r.result.Warnings = append(r.result.Warnings, fmt.Sprintf(format, args...))
}

// Price gives the same result for the same experience, which may have no loss.
func (s *Study) Price(ctx context.Context, e *Experience) (*Result, error) {
	r := &run{Study: *s, result: &Result{Variants: []Variant{}, Warnings: append([]string{}, e.Warnings...)}}
	if err := r.settle(e); err != nil {
		return nil, err
	} else if err := r.price(ctx, e); err != nil {
		return nil, err
	}
	if r.result.Premium, r.result.SocialInflation = round(r.premium), r.socialInflation(); len(e.Losses) > 0 || s.year != 0 {
		r.result.Year = r.year
	}
	if err := r.vary(ctx, e); err != nil || s.Loading == nil {
		return r.result, err
	}
	return r.result, r.allocate(e)
}

func (r *run) price(ctx context.Context, e *Experience) (err error) {
	least, err := r.checkThresholds()
	if err != nil {
		return err
	} else if r.past, err = r.asIf(e.Losses); err != nil {
		return err
	}
	if r.result.Model, r.noModel = r.fitModel(&r.past, least); r.noModel == nil {
		if err := r.checkMean(r.result.Model); err != nil {
			return err
		}
	} else if r.basis == byModel || len(r.past.years) == 0 && r.basis != byExposure {
		return fmt.Errorf("model: %w", r.noModel)
	} else if r.basis != byExposure {
		r.warn("there is no model, so the burning cost stands alone: %v", r.noModel)
	}
	for _, t := range r.Treaties {
		cover, err := r.priceTreaty(ctx, t)
		if err != nil {
			return fmt.Errorf("%s: %w", t.Name, err)
		}
		if r.result.Covers = append(r.result.Covers, cover); len(r.result.Covers) > 1 {
			cover.Change = finite(cover.Commercial/r.result.Covers[0].Commercial - 1)
		}
	}
	return nil
}

func (r *run) priceTreaty(ctx context.Context, t *treaty.Treaty) (cover *CoverPrice, err error) {
	h, m := &r.past, r.result.Model
	var burnt *burning
	var drawn *simulated
	if cover = (&CoverPrice{Treaty: t.Name}); len(h.years) > 0 {
		if burnt, err = r.burn(t, h); err != nil {
			return nil, err
		}
		cover.Captured = burnt.captured
	}
	if m != nil {
		if drawn, err = r.simulate(ctx, m, t, h.base); err != nil {
			return nil, err
		}
	}
	for at := range t.Layers {
		p, err := r.priceLayer(&t.Layers[at], at, burnt, drawn)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", p.Layer, err)
		}
		cover.Layers, cover.Pure, cover.Commercial = append(cover.Layers, p), cover.Pure+p.Pure, cover.Commercial+p.Commercial
	}
	if cover.Cost = r.cost(cover.Pure, cover.Commercial); drawn != nil {
		if r.result.Gross == nil {
			r.result.Gross, r.result.SimulatedYears = new(outcomeOf(drawn.gross, r.level)), r.years
		}
		cover.Ceded, cover.Retained = new(outcomeOf(drawn.recovered, r.level)), new(outcomeOf(drawn.retained, r.level))
		cover.Relief = new(round(r.result.Gross.Quantile - r.result.Gross.Mean - cover.Retained.Quantile + cover.Retained.Mean))
		cover.Value = new(round(r.capitalCost**cover.Relief - cover.Net))
	}
	return cover, nil
}

func (r *run) cost(pure, commercial float64) Cost {
	return Cost{round(pure), round(commercial), round(round(commercial) - round(pure)), finite(commercial / r.premium)}
}

func (r *run) priceLayer(l *treaty.Layer, at int, burnt *burning, drawn *simulated) (LayerPrice, error) {
	p, reinstated := LayerPrice{Layer: l.Name}, 0.0
	if burnt != nil {
		p.BurningCost, p.Years, reinstated = new(round(burnt.cost[at])), burnt.years[at], burnt.reinstated[at]
	}
	if m := r.result.Model; drawn != nil {
		p.Simulated, reinstated = new(round(drawn.ceded[at])), drawn.reinstated[at]
		if p.Error = new(round(math.Sqrt(max(drawn.squares[at]-drawn.ceded[at]*drawn.ceded[at], 0) / float64(r.years)))); l.Per != treaty.PerYear {
			p.ClosedForm = finite(round(m.Mean * r.layerMean(m.law, l)))
		}
	}
	if r.profile != nil && l.Per == treaty.PerRisk {
		curve, err := r.exposureCurve(&r.past)
		if err != nil {
			return p, err
		}
		p.Exposure = new(round(r.exposureCost(curve, l)))
	}
	costs := map[string]*float64{byModel: p.Simulated, byBurningCost: p.BurningCost, byExposure: p.Exposure}
	// A layer that was never hit has no burning cost worth the name.
	ways := []string{r.basis, byModel, byBurningCost, byExposure}
	way := slices.IndexFunc(ways, func(way string) bool { return costs[way] != nil && (*costs[way] > 0 || way != byBurningCost) })
	if way < 0 {
		return p, r.unpriced()
	} else if p.Basis = ways[way]; r.basis != "" && way > 0 {
		r.warn("%s has no price by %s, so it takes that by %s", l.Name, r.basis, p.Basis)
	}
	var amounts []float64
	for _, c := range r.past.claims {
		if !c.Bulk && r.pattern != nil {
			amounts = append(amounts, c.ultimate)
		}
	}
	pure := *costs[p.Basis] * r.presentShare(l, amounts)
	p.Upfront = pure * (1 + r.loading) / (1 - r.brokerage) / (1 + reinstated)
	if quote := l.Premium.Due(toCents(r.premium), toCents(pure)); quote > 0 {
		p.Upfront, p.Quoted = quote.Euros(), true
	}
	p.Cost, p.Upfront = r.cost(pure, p.Upfront*(1+reinstated)), round(p.Upfront)
	if limit := l.Limit.Amount.Euros() + l.Limit.Share*r.premium; l.Limit.Amount != treaty.Unlimited {
		p.RateOnLine, p.Payback = finite(p.Upfront/limit), finite(limit/p.Upfront)
	}
	return p, nil
}

// unpriced is the refusal of a layer that no method can price.
func (r *run) unpriced() error {
	const cause = "it would have paid nothing in the past, and zero is no price"
	if r.noModel == nil {
		return errors.New(cause + "; give the study a model or an exposure curve")
	}
	return fmt.Errorf("%s; there is no model either, as %w. Change model.threshold, state the model, or give an exposure curve", cause, r.noModel)
}

var stressNames = []string{"inflation", "rate", "mortality"}

// vary keeps the law and the threshold, so that only the assumption moves the price.
func (r *run) vary(ctx context.Context, e *Experience) error {
	try := func(name string, change func(*run)) {
		other := *r
		if other.result, other.reportedFrom = new(Result), 0; r.result.Model != nil && r.result.Model.law.Name != "" {
			other.model.law, other.model.threshold = r.result.Model.law.Name, r.result.Model.law.Threshold
		}
		change(&other)
		if failure := other.price(ctx, e); failure != nil {
			r.warn("%s has no price: %v", name, failure)
			other.result.Covers = nil
		}
		for i, cover := range other.result.Covers {
			v := Variant{Name: name, Treaty: cover.Treaty, Pure: cover.Pure, Change: finite(cover.Pure/r.result.Covers[i].Pure - 1)}
			for _, l := range cover.Layers {
				v.BurningCost = round(v.BurningCost + *cmp.Or(l.BurningCost, new(0.0)))
			}
			if cover.Retained != nil {
				v.Retained = &cover.Retained.Mean
			}
			r.result.Variants = append(r.result.Variants, v)
		}
	}
	for i, year := range r.excluded {
		try(fmt.Sprint("with ", year), func(other *run) { other.excluded = slices.Delete(slices.Clone(r.excluded), i, i+1) })
	}
	if len(r.excluded) > 1 {
		try("with every year", func(other *run) { other.excluded = nil })
	}
	if by := r.stresses["inflation"]; by != 0 && len(e.Losses) > 0 {
		try(fmt.Sprintf("inflation %+g pt", 100*by), func(other *run) { other.extraInflation, other.future = by, other.future+by })
	}
	if !slices.ContainsFunc(e.Losses, func(l treaty.Loss) bool { return l.Annuity.Amount > 0 }) {
		return ctx.Err()
	} else if r.Annuities == nil {
		r.warn("the stresses on rate and mortality need a basis under annuities")
		return ctx.Err()
	}
	cheaper, longer := *r.Annuities, *r.Annuities
	cheaper.Rate, longer.Table = cheaper.Rate+r.stresses["rate"], longer.Table.Scaled(1+r.stresses["mortality"])
	if by := r.stresses["rate"]; by != 0 {
		try(fmt.Sprintf("rate %+g pt", 100*by), func(other *run) { other.stressed = &cheaper })
	}
	if by := r.stresses["mortality"]; by != 0 {
		try(fmt.Sprintf("mortality %+g%%", 100*by), func(other *run) { other.stressed = &longer })
	}
	return ctx.Err()
}
