package calibrate

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/vigie-pricing/vigie/internal/glm"
	"github.com/vigie-pricing/vigie/internal/tail"
	"github.com/vigie-pricing/vigie/internal/tariff"
)

func (r *run) fitCover(ctx context.Context, c *cover, draft *tariff.Draft) error {
	givenFrequency, givenSeverity, err := r.frozenLogs(c)
	if err != nil {
		return err
	}
	fit := func(name string, spec *modelSpec, t *target) (*model, error) {
		t.cover, t.name, t.family = c.name, name, spec.family
		r.Doing(c.name + " " + name)
		m, err := r.fitModel(ctx, spec, t)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		if c.report.Models = append(c.report.Models, m.report); m.zoning != nil {
			draft.SetLookup(m.zoning.name, r.Study.Areas.Attribute, r.TablePrefix+m.zoning.name+".csv", m.zoning.zoneOf, unplaced)
		}
		return m, nil
	}
	frequency, err := fit("frequency", c.frequency, r.frequencyTarget(c, givenFrequency))
	if err != nil {
		return err
	}
	severity, k := tariff.Product{Base: 1}, c.report.Coefficients
	if c.severity != nil {
		t := r.severityTarget(c, givenSeverity)
		if c.severity.family.Law == glm.Tweedie {
			t = r.costTarget(c, func(period int) float64 {
				return frequency.logAt(period) + givenFrequency[period] + givenSeverity[period]
			})
		}
		m, err := fit("severity", c.severity, t)
		if err != nil {
			return err
		}
		severity = m.product()
	}
	if c.frozen {
		if c.severity != nil {
			severity.Base = significant(severity.Base*k.Clean*k.Unmatched*k.Peak*k.Excess*k.Development, baseDigits)
		}
		return draft.Multiply(c.name, frequency.product(), severity)
	}
	fitted := tariff.FittedCover{LargeLoss: significant(k.Excess, baseDigits), Development: significant(k.Development, baseDigits), Inflation: c.inflation}
	fitted.Components = []tariff.FittedComponent{{
		Name: "attritional", Frequency: []tariff.Product{frequency.product()}, Severity: severity, Pooling: significant(k.Clean*k.Unmatched*k.Peak, baseDigits),
	}}
	if c.propensity != nil {
		if err := r.fitTail(c); err != nil {
			return fmt.Errorf("large_losses: %w", err)
		}
		odds, err := fit("propensity", c.propensity, r.propensityTarget(c))
		if err != nil {
			return err
		}
		// Odds are large claims for each ordinary one, and multiply exactly where a probability would not.
		fitted.Components = append(fitted.Components, tariff.FittedComponent{
			Name: "large", Frequency: []tariff.Product{frequency.product(), odds.product()},
			Severity: tariff.Product{Base: significant(c.report.Tail.Mean, baseDigits)}, Pooling: significant(k.Clean*k.Unmatched, baseDigits),
		})
	}
	return draft.Set(c.name, fitted)
}

// frozenLogs are by period: the logarithms of what the base tariff expects, or zeros if the cover is fitted afresh.
func (r *run) frozenLogs(c *cover) (frequency, severity []float64, err error) {
	frequency, severity = make([]float64, len(r.exposure)), make([]float64, len(r.exposure))
	if !c.frozen {
		return frequency, severity, nil
	} else if !r.Inputs.Base.Modelled(c.name) {
		return nil, nil, errors.New("frozen needs a tariff that models this cover")
	}
	p := r.newPricer(r.Inputs.Base)
	for _, period := range c.periods {
		term := r.termOf(period)
		if c.indexed() {
			term = r.costTerm()
		}
		price := p.price(period, term, c.name)[0]
		if price.ExpectedNanoclaims == 0 || price.ExpectedLoss == 0 {
			return nil, nil, fmt.Errorf("the frozen tariff expects no loss of policy %s: %s", r.Book.Policies[period], price.UnpricedReason)
		}
		frequency[period] = math.Log(float64(price.ExpectedNanoclaims) / 1e9)
		severity[period] = math.Log(price.ExpectedLoss.Euros()) - frequency[period]
	}
	return frequency, severity, nil
}

// byPeriod adds up the ordinary claims.
func (r *run) byPeriod(c *cover, amount func(claim) float64) []float64 {
	sums := make([]float64, len(r.exposure))
	for _, one := range c.claims {
		if !c.large(one.cost) {
			sums[one.period] += amount(one)
		}
	}
	return sums
}

func (r *run) frequencyTarget(c *cover, given []float64) *target {
	t, counts := new(target), r.byPeriod(c, func(claim) float64 { return 1 })
	for _, period := range c.periods {
		t.add(r, period, counts[period], 1, c.seen[period], math.Log(c.seen[period])+given[period])
	}
	return t
}

func (r *run) severityTarget(c *cover, given []float64) *target {
	t := new(target)
	for _, one := range c.claims {
		if !one.flat && !c.large(one.cost) {
			t.add(r, one.period, c.capped(one.cost), 1, 1, given[one.period])
		}
	}
	return t
}

// costTarget is the cost of a year of cover. With the frequency as its offset, what is fitted is a severity.
func (r *run) costTarget(c *cover, given func(period int) float64) *target {
	t, costs := new(target), r.byPeriod(c, func(one claim) float64 { return c.capped(one.cost) })
	for _, period := range c.periods {
		t.add(r, period, costs[period]/c.seen[period], c.seen[period], c.seen[period], given(period))
	}
	return t
}

func (r *run) propensityTarget(c *cover) *target {
	t := new(target)
	for _, one := range c.claims {
		if t.add(r, one.period, 0, 1, 1, 0); c.large(one.cost) {
			t.y[len(t.y)-1] = 1
		}
	}
	t.offset = nil
	return t
}

func (r *run) fitTail(c *cover) error {
	var costs []float64
	for _, one := range c.claims {
		if r.samples[one.period] == learning {
			costs = append(costs, one.cost)
		}
	}
	sorted, err := tail.NewSample(costs)
	if err != nil {
		return err
	}
	law, err := sorted.Fit(c.threshold)
	if err != nil {
		return err
	}
	excess, err := law.MeanExcess()
	observed, _ := sorted.MeanExcess(c.threshold)
	c.report.Tail = &TailFit{c.threshold, len(sorted.Above(c.threshold)), law, c.threshold + excess, c.threshold + observed}
	return err
}
