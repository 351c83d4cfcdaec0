package steering

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/vigie-pricing/vigie/internal/glm"
)

// Offer is a past renewal: the increase that was asked, and whether the client left.
type Offer struct {
	Increase float64
	Lapsed   bool
	// Values are those of the model's other variables.
	Values []string
}

// LapseModel is a logistic model of the chance that a renewal is refused.
type LapseModel struct {
	Renewals int `json:"renewals,omitempty"`
	Lapses   int `json:"lapses,omitempty"`
	// Terms start with the intercept and the increase.
	Terms      []LapseTerm `json:"terms"`
	Covariance [][]float64 `json:"covariance,omitempty"`
	Deviance   float64     `json:"deviance,omitempty"`
	AIC        float64     `json:"aic,omitempty"`
	Elasticity float64     `json:"elasticity,omitempty" doc:"The per cent change in retention for 1% more premium, over these renewals."`
	Seen       []float64   `json:"increases_seen,omitempty" doc:"The first and last percentiles of the increases."`
	Bands      []LapseBand `json:"bands,omitempty" doc:"By decile of the increase."`
	Warnings   []string    `json:"warnings,omitempty"`
}

// LapseTerm is one coefficient, in log-odds: for a unit of a number, or for a level against those that have none.
type LapseTerm struct {
	Name        string   `json:"name"`
	Level       *string  `json:"level,omitempty"`
	Mean        *float64 `json:"mean,omitempty" doc:"That of a number, which stands in for a missing one."`
	Coefficient float64  `json:"coefficient"`
	Error       float64  `json:"standard_error,omitempty"`
	Low         float64  `json:"low,omitempty" doc:"The 95% interval."`
	High        float64  `json:"high,omitempty"`
}

// LapseBand sets the model against what happened.
type LapseBand struct {
	Increase float64 `json:"increase" doc:"Their mean."`
	Renewals int     `json:"renewals"`
	Observed float64 `json:"observed"`
	Fitted   float64 `json:"fitted"`
}

// TargetedWarning goes with every model, and every scenario that uses one.
const TargetedWarning = "past increases were targeted, not drawn at random, so the slope mixes the price with the reasons for it; test a campaign on a sample first"

const z95 = 1.959963984540054

func (m *LapseModel) slope() float64 { return m.Terms[1].Coefficient }

func (m *LapseModel) coefficients() []float64 {
	coefficients := make([]float64, len(m.Terms))
	for i, term := range m.Terms {
		coefficients[i] = term.Coefficient
	}
	return coefficients
}

// Validate checks a model that comes from outside.
func (m *LapseModel) Validate() error {
	if len(m.Terms) < 2 || m.Terms[0].Name != "intercept" || m.Terms[1].Name != "increase" {
		return errors.New("its terms must start with intercept and increase")
	} else if n := len(m.Terms); m.Covariance != nil && (len(m.Covariance) != n || slices.ContainsFunc(m.Covariance, func(row []float64) bool { return len(row) != n })) {
		return fmt.Errorf("its covariance must be %d by %[1]d, as it has that many terms", n)
	}
	return nil
}

func number(text string) (float64, bool) {
	x, err := strconv.ParseFloat(text, 64)
	return x, err == nil && math.Abs(x) < 1e15
}

func (m *LapseModel) row(increase float64, value func(name string) string) []float64 {
	row, text := make([]float64, len(m.Terms)), ""
	row[0], row[1] = 1, increase
	for i := 2; i < len(m.Terms); i++ {
		term := &m.Terms[i]
		if term.Name != m.Terms[i-1].Name || i == 2 {
			text = value(term.Name)
		}
		if term.Level != nil && *term.Level == text {
			row[i] = 1
		} else if term.Level == nil {
			x, known := number(text)
			if !known {
				x = orZero(term.Mean)
			}
			row[i] = x
		}
	}
	return row
}

// cautions are about using the model on some offers.
func (m *LapseModel) cautions(offers []offer) []string {
	cautions, beyond := []string{TargetedWarning}, 0
	for _, o := range offers {
		if len(m.Seen) == 2 && (o.increase < m.Seen[0] || o.increase > m.Seen[1]) {
			beyond++
		}
	}
	if beyond*20 > len(offers) {
		cautions = append(cautions, fmt.Sprintf("%d increases are outside the range that the lapse model has seen, %.1f%% to %.1f%%", beyond, 100*m.Seen[0], 100*m.Seen[1]))
	}
	for i, term := range m.Terms[2:] {
		if term.Name != m.Terms[i+1].Name && !slices.ContainsFunc(offers, func(o offer) bool { return o.level(term.Name) != "" }) {
			cautions = append(cautions, fmt.Sprintf("no policy has a value for %q, which the lapse model reads", term.Name))
		}
	}
	return cautions
}

// FitLapses models the offers on their increase and on some variables.
func FitLapses(variables []string, offers []Offer) (*LapseModel, error) {
	const fewest = 10
	m := &LapseModel{Renewals: len(offers), Terms: []LapseTerm{{Name: "intercept"}, {Name: "increase"}}, Warnings: []string{TargetedWarning}}
	data := glm.Data{Y: make([]float64, len(offers))}
	for i, o := range offers {
		if o.Lapsed {
			data.Y[i], m.Lapses = 1, m.Lapses+1
		}
	}
	if min(m.Lapses, m.Renewals-m.Lapses) < fewest {
		return nil, Refuse("%d of %d offers lapsed; a model needs at least %d of each outcome", m.Lapses, m.Renewals, fewest)
	}
	for at, name := range variables {
		if err := m.addTerms(name, at, offers); err != nil {
			return nil, err
		}
	}
	for _, term := range m.Terms[1:] {
		data.Terms = append(data.Terms, glm.Term{Name: term.Name, Values: make([]float64, len(offers))})
	}
	for i, o := range offers {
		for j, x := range m.row(o.Increase, func(name string) string { return o.Values[slices.Index(variables, name)] })[1:] {
			data.Terms[j].Values[i] = x
		}
	}
	model, err := glm.Fit(data, glm.Family{Law: glm.Logistic})
	if err != nil {
		return nil, Refuse("no lapse model can be fitted, as the variables tell the outcome without fail: %v", err)
	} else if len(model.Aliased) > 0 {
		return nil, Refuse("no lapse model can be fitted: %s is constant, or says only what the others do", data.Terms[model.Aliased[0].Term].Name)
	}
	fit, coefficients := model.Infer(), append([]float64{model.Intercept}, slices.Concat(model.Coefficients...)...)
	m.Covariance, m.Deviance, m.AIC = make([][]float64, len(m.Terms)), fit.Deviance, fit.AIC
	for i := range m.Terms {
		for j := range m.Terms {
			m.Covariance[i] = append(m.Covariance[i], fit.Covariance(glm.Place{Term: i - 1}, glm.Place{Term: j - 1}))
		}
		t := &m.Terms[i]
		t.Coefficient, t.Error = coefficients[i], math.Sqrt(m.Covariance[i][i])
		t.Low, t.High = t.Coefficient-z95*t.Error, t.Coefficient+z95*t.Error
	}
	if m.Terms[1].Low <= 0 {
		m.Warnings = append(m.Warnings, "these offers do not show that a higher increase loses more clients")
	}
	m.describe(offers, model.Predict())
	return m, nil
}

// addTerms takes a variable for a number if it has many values and all are numbers. Otherwise its first
// level is the reference, and a level with too few of either outcome joins it.
func (m *LapseModel) addTerms(name string, at int, offers []Offer) error {
	const fewLevels, mostLevels, fewest = 12, 200, 3
	outcomes, numeric := map[string][2]int{}, true
	var sum, count float64
	for _, o := range offers {
		text := o.Values[at]
		counts := outcomes[text]
		if o.Lapsed {
			counts[1]++
		} else {
			counts[0]++
		}
		x, is := number(text)
		if outcomes[text], numeric = counts, numeric && (is || text == ""); is {
			sum, count = sum+x, count+1
		}
	}
	if numeric && len(outcomes) > fewLevels {
		m.Terms = append(m.Terms, LapseTerm{Name: name, Mean: new(sum / count)})
		return nil
	} else if len(outcomes) > mostLevels {
		return Refuse("%s has %d values, and a lapse model takes up to %d", name, len(outcomes), mostLevels)
	}
	levels := slices.DeleteFunc(slices.Sorted(maps.Keys(outcomes)), func(level string) bool { return min(outcomes[level][0], outcomes[level][1]) < fewest })
	if len(levels) < 2 {
		m.Warnings = append(m.Warnings, fmt.Sprintf("%s is left out: it has no two levels with enough offers", name))
		return nil
	} else if rare := len(outcomes) - len(levels); rare > 0 {
		m.Warnings = append(m.Warnings, fmt.Sprintf("%s: %d of its levels have too few lapses or renewals, and count as %q", name, rare, levels[0]))
	}
	for _, level := range levels[1:] {
		m.Terms = append(m.Terms, LapseTerm{Name: name, Level: &level})
	}
	return nil
}

func (m *LapseModel) describe(offers []Offer, fitted []float64) {
	const deciles = 10
	increases := make([]float64, len(offers))
	for i, o := range offers {
		increases[i] = o.Increase
	}
	slices.Sort(increases)
	m.Seen, m.Bands = []float64{quantile(increases, 0.01), quantile(increases, 0.99)}, make([]LapseBand, deciles)
	var kept float64
	for i, o := range offers {
		p := fitted[i]
		kept, m.Elasticity = kept+1-p, m.Elasticity-m.slope()*p*(1-p)*(1+o.Increase)
		// Equal increases share a band.
		rank, _ := slices.BinarySearch(increases, o.Increase)
		band := &m.Bands[rank*deciles/len(offers)]
		if band.Renewals, band.Increase, band.Fitted = band.Renewals+1, band.Increase+o.Increase, band.Fitted+p; o.Lapsed {
			band.Observed++
		}
	}
	m.Elasticity, m.Bands = m.Elasticity/kept, slices.DeleteFunc(m.Bands, func(band LapseBand) bool { return band.Renewals == 0 })
	for i := range m.Bands {
		band, n := &m.Bands[i], float64(m.Bands[i].Renewals)
		band.Increase, band.Observed, band.Fitted = band.Increase/n, band.Observed/n, band.Fitted/n
	}
}
