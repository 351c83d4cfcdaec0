package layerprice

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/vigie-pricing/vigie/internal/tail"
	"github.com/vigie-pricing/vigie/internal/treaty"
)

const poisson, negativeBinomial = "poisson", "negative_binomial"

// Model is a year's losses: some claims above a threshold, and the rest as one lognormal sum.
type Model struct {
	Frequency string  `json:"frequency"`
	Mean      float64 `json:"claims_a_year"`
	Variance  float64 `json:"variance"`
	Severity  LawFit  `json:"severity"`
	// Fits are each law at the threshold, and Scan is the chosen law at others.
	Fits []LawFit `json:"fits"`
	Scan []LawFit `json:"scan"`
	// SmallMean and SmallDeviation are of the year's claims under the threshold.
	SmallMean      float64 `json:"small_claims_mean"`
	SmallDeviation float64 `json:"small_claims_deviation"`

	law Law
	// large are in order of cost. A simulated claim takes its entity and its share of revaluation from the nearest.
	large []pastClaim
	// smallShares are by entity.
	smallShares map[string]float64
}

// units are the claims, or the events if no treaty looks at single claims.
func (r *run) units(h *history) (units []pastClaim) {
	byEvent := !slices.ContainsFunc(r.Treaties, func(t *treaty.Treaty) bool {
		return slices.ContainsFunc(t.Layers, func(l treaty.Layer) bool { return l.Per == treaty.PerRisk })
	})
	places := map[string]int{}
	for _, c := range h.claims {
		key := fmt.Sprint(c.Year, c.Event)
		if at, known := places[key]; known && c.Event != "" && byEvent {
			units[at].ultimate, units[at].Revaluation = units[at].ultimate+c.ultimate, units[at].Revaluation+c.Revaluation
		} else if r.kept(c.Year) {
			places[key], units = len(units), append(units, c)
		}
	}
	slices.SortStableFunc(units, func(a, b pastClaim) int { return cmp.Compare(a.ultimate, b.ultimate) })
	return units
}

// frequency is that of the claims above an amount, with the late ones, on the premium of the year to price.
func (r *run) frequency(h *history, units []pastClaim, above float64) (mean, variance float64) {
	known, rates := map[int]float64{}, r.lateRates(h, above)
	for _, c := range units {
		if c.ultimate > above && !c.Bulk {
			known[c.Year]++
		}
	}
	var counts []float64
	for _, year := range h.years {
		if r.kept(year) {
			counts = append(counts, (known[year]+r.lateClaims(h, rates, year))*h.base/h.bases[year])
		}
	}
	weights := r.yearWeights(h)
	if mean = stat.Mean(counts, weights); r.model.trimmed {
		mean = meanOf(counts, nil, trimmed)
	}
	if len(counts) < 2 {
		return mean, mean
	}
	return mean, stat.Variance(counts, weights)
}

// yearWeights are 1 for each kept year, and less for one with under half the median premium,
// such as a book's first few days: scaled up to a full year, it would be mostly noise.
func (r *run) yearWeights(h *history) (weights []float64) {
	for _, year := range h.years {
		if r.kept(year) {
			weights = append(weights, h.bases[year])
		}
	}
	sorted := slices.Sorted(slices.Values(weights))
	for i := range weights {
		weights[i] = min(1, 2*weights[i]/sorted[len(sorted)/2])
	}
	return weights
}

func (r *run) lowestPriority() float64 {
	lowest := treaty.Unlimited
	for _, t := range r.Treaties {
		lowest = min(lowest, t.LowestPriority())
	}
	return lowest.Euros()
}

// Threshold is where the model starts, unless the data starts above it.
func (s *Study) Threshold() float64 {
	return cmp.Or(s.model.threshold, (&run{Study: *s}).lowestPriority()/2)
}

// checkThresholds refuses what the data cannot show: claims that were under its threshold then may be over a priority now.
func (r *run) checkThresholds() (least float64, err error) {
	for year := r.firstYear; year <= r.lastYear && r.reportedFrom > 0; year++ {
		least = max(least, r.reportedFrom*r.indexFrom(year))
	}
	const advice = "is under the data's reporting threshold, %.0f, or %.0f once indexed, so claims that would reach it are missing"
	switch priority := r.lowestPriority(); {
	case priority < least:
		return 0, fmt.Errorf("the priority %.0f "+advice, priority, r.reportedFrom, least)
	case r.model.threshold != 0 && r.model.threshold < least:
		return 0, fmt.Errorf("the model's threshold "+advice, r.reportedFrom, least)
	case r.model.threshold > priority:
		return 0, fmt.Errorf("the model's threshold is above the priority %.0f, so it would miss claims", priority)
	}
	return least, nil
}

func (r *run) fitModel(h *history, least float64) (*Model, error) {
	threshold, units := max(r.Threshold(), least), r.units(h)
	m := &Model{Mean: r.model.mean, Variance: r.model.variance, law: r.model.given, Fits: []LawFit{}, Scan: []LawFit{}}
	var sample tail.Sample
	for _, c := range units {
		if !c.Bulk {
			if sample = append(sample, c.ultimate); c.ultimate > threshold {
				m.large = append(m.large, c)
			}
		}
	}
	if m.fitSmall(r, h, units, threshold); r.lowestPriority() == treaty.Unlimited.Euros() && r.model.threshold == 0 {
		m.Frequency = poisson
		return m, nil
	}
	if m.Mean == 0 {
		m.Mean, m.Variance = r.frequency(h, units, threshold)
	}
	if m.Frequency = negativeBinomial; r.model.frequency == poisson || m.Variance <= m.Mean {
		m.Frequency, m.Variance = poisson, m.Mean
	}
	judge := func(l Law) LawFit {
		fit := l.judge(sample)
		if layer := r.Treaties[0].Layers[0]; layer.Per != treaty.PerYear && len(h.years) > 0 {
			mean, _ := r.frequency(h, units, l.Threshold)
			fit.LayerCost = finite(round(mean * r.layerMean(l, &layer)))
		}
		return fit
	}
	best, refusal := math.Inf(1), error(nil)
	for _, name := range lawNames {
		law, err := FitLaw(name, sample, threshold)
		if err != nil {
			refusal = err
			continue
		}
		fit := judge(law)
		if m.Fits = append(m.Fits, fit); r.model.given.Name == "" && fit.AIC != nil && (name == r.model.law || r.model.law == "best" && *fit.AIC < best) {
			m.law, best = law, *fit.AIC
		}
	}
	if m.law.Name == "" {
		return nil, cmp.Or(refusal, fmt.Errorf("the law %s does not fit", r.model.law))
	}
	m.Severity = judge(m.law)
	const scanPoints = 10
	for i, from := 0.0, max(least, threshold/2); i <= scanPoints; i++ {
		if law, err := FitLaw(m.law.Name, sample, round(from+(min(r.lowestPriority(), 4*threshold)-from)*i/scanPoints)); err == nil {
			m.Scan = append(m.Scan, judge(law))
		}
	}
	return m, nil
}

func (m *Model) fitSmall(r *run, h *history, units []pastClaim, threshold float64) {
	byYear, total := map[int]float64{}, 0.0
	m.smallShares = map[string]float64{}
	for _, c := range units {
		if c.Bulk || c.ultimate <= threshold {
			byYear[c.Year], m.smallShares[c.Entity], total = byYear[c.Year]+c.ultimate*h.base/h.bases[c.Year], m.smallShares[c.Entity]+c.ultimate, total+c.ultimate
		}
	}
	var sums []float64
	for _, year := range h.years {
		if r.kept(year) {
			sums = append(sums, byYear[year])
		}
	}
	if total <= 0 {
		return
	}
	for entity := range m.smallShares {
		m.smallShares[entity] /= total
	}
	if m.SmallMean = stat.Mean(sums, r.yearWeights(h)); len(sums) > 1 {
		m.SmallDeviation = stat.StdDev(sums, r.yearWeights(h))
	}
}

// layerMean is the closed form for one claim, with no clause.
func (r *run) layerMean(law Law, l *treaty.Layer) float64 {
	top := math.Inf(1)
	if l.Limit.Amount != treaty.Unlimited {
		top = (l.Priority.Amount + l.Limit.Amount).Euros()
	}
	return law.LayerMean(l.Priority.Amount.Euros(), min(top, r.model.ceiling))
}

// checkMean refuses a cover whose cost would be whatever the largest draw happened to be.
func (r *run) checkMean(m *Model) error {
	if m.law.Name == "" || !math.IsInf(m.law.LayerMean(0, r.model.ceiling), 1) {
		return nil
	}
	for _, t := range r.Treaties {
		for _, l := range t.Layers {
			if l.Limit.Amount == treaty.Unlimited && l.AAL.Amount == treaty.Unlimited {
				return fmt.Errorf("the layer %s is unlimited, and the %s law with %v has no mean; give the model a cap, or another law", l.Name, m.law.Name, m.Severity.Parameters)
			}
		}
	}
	r.warn("the %s law has no mean, so the volatility and capital of what is retained mean little; give the model a cap", m.law.Name)
	return nil
}
