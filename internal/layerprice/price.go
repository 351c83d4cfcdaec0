package layerprice

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/vigie-pricing/vigie/internal/annuity"
	"github.com/vigie-pricing/vigie/internal/treaty"
)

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
