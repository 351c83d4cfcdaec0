package tail

import "fmt"

// Study is the fit above a threshold, with what is needed to judge the threshold.
type Study struct {
	Claims      int     `json:"claims"`
	Threshold   float64 `json:"threshold"`
	Exceedances int     `json:"exceedances"`
	GPD         GPD     `json:"gpd"`
	// Either Price or Refusal is set.
	Price    *Price   `json:"price"`
	Refusal  string   `json:"refusal,omitempty"`
	Warnings []string `json:"warnings"`

	Quantiles    []QuantilePoint  `json:"quantiles"`
	Stability    []StabilityPoint `json:"stability"`
	MeanExcess   []ExcessPoint    `json:"mean_excess"`
	Hill         []ShapePoint     `json:"hill"`
	Pickands     []ShapePoint     `json:"pickands"`
	QQ           []QQPoint        `json:"qq"`
	Gerstengarbe *Gerstengarbe    `json:"gerstengarbe"`
}

// Price is the expected cost above the threshold.
type Price struct {
	PerExceedance float64 `json:"per_exceedance"`
	PerClaim      float64 `json:"per_claim"` // spread over the claims of every size
}

// Study fits the tail above a threshold, and gathers the plots.
func (s Sample) Study(threshold float64) (*Study, error) {
	g, err := s.Fit(threshold)
	if err != nil {
		return nil, err
	}
	exceedances := len(s.Above(threshold))
	study := &Study{
		Claims: len(s), Threshold: threshold, Exceedances: exceedances, GPD: g, Warnings: []string{},
		Quantiles: s.quantileTable(), Stability: s.stabilityPlot(exceedances), MeanExcess: s.excessPlot(),
		Hill: s.shapePlot(s.Hill), Pickands: s.shapePlot(s.Pickands), QQ: s.qqPlot(threshold, g),
	}
	if mean, err := g.MeanExcess(); err != nil {
		study.Refusal = err.Error()
	} else {
		study.Price = &Price{mean, mean * float64(exceedances) / float64(len(s))}
		if upper := g.Shape + 1.96*g.ShapeError; upper >= 1 {
			study.Warnings = append(study.Warnings, fmt.Sprintf("the shape's 95%% interval reaches %.2f: the data do not rule out an infinite mean", upper))
		}
	}
	if plot, err := s.Gerstengarbe(); err != nil {
		study.Warnings = append(study.Warnings, err.Error())
	} else {
		study.Gerstengarbe = &plot
	}
	return study, nil
}
