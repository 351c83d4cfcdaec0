package tail

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// MinExceedances is the fewest amounts from which anything is said of a tail.
const MinExceedances = 10

// plotRanks are ranks from the top, 1 to n: each of the first 200, then 2 % apart,
// so that a plot of a million claims has some hundreds of points.
func plotRanks(n int) (ranks []int) {
	for k := 1; k < n; k++ {
		ranks = append(ranks, k)
		if k >= 200 {
			k += k / 50
		}
	}
	if n > 0 {
		ranks = append(ranks, n)
	}
	return ranks
}

// ExcessPoint is the mean excess over a threshold. It is linear in it under a GPD.
type ExcessPoint struct {
	Threshold   float64 `json:"threshold"`
	Exceedances int     `json:"exceedances"`
	MeanExcess  float64 `json:"mean_excess"`
}

// ShapePoint is a shape estimated from the K largest amounts. Look for a plateau in K.
type ShapePoint struct {
	K         int     `json:"k"`
	Threshold float64 `json:"threshold"`
	Shape     float64 `json:"shape"`
}

// QQPoint sets an amount against the quantiles of its rank.
type QQPoint struct {
	Amount      float64 `json:"amount"`
	Exponential float64 `json:"exponential"` // of mean 1; a heavy tail is convex against it
	Fitted      float64 `json:"fitted"`      // of the GPD, threshold included
}

// StabilityPoint is the fit at one threshold. Above a sound one, Shape and ModifiedScale stay level.
type StabilityPoint struct {
	Threshold   float64 `json:"threshold"`
	Exceedances int     `json:"exceedances"`
	GPD
	ModifiedScale float64 `json:"modified_scale"` // scale - shape x threshold
}

// QuantilePoint describes the claims above a quantile.
type QuantilePoint struct {
	Level       float64 `json:"level"`
	Threshold   float64 `json:"threshold"`
	Exceedances int     `json:"exceedances"`
	Cost        float64 `json:"cost"`
	Mean        float64 `json:"mean"`
	CountShare  float64 `json:"count_share"`
	CostShare   float64 `json:"cost_share"`
}

func (s Sample) excessPlot() []ExcessPoint {
	points := []ExcessPoint{}
	for _, k := range plotRanks(len(s) - 1) {
		u := s[len(s)-k-1]
		if mean, ok := s.MeanExcess(u); ok && (len(points) == 0 || u < points[len(points)-1].Threshold) {
			points = append(points, ExcessPoint{u, len(s.Above(u)), mean})
		}
	}
	return points
}

func (s Sample) shapePlot(estimator func(k int) (float64, bool)) []ShapePoint {
	points := []ShapePoint{}
	for _, k := range plotRanks(len(s) - 1) {
		if shape, ok := estimator(k); ok {
			points = append(points, ShapePoint{k, s[len(s)-k-1], shape})
		}
	}
	return points
}

func (s Sample) qqPlot(threshold float64, g GPD) (points []QQPoint) {
	above := s.Above(threshold)
	for _, k := range plotRanks(len(above)) {
		survival := float64(k) / float64(len(above)+1)
		points = append(points, QQPoint{above[len(above)-k], -math.Log(survival), threshold + g.Quantile(1-survival)})
	}
	return points
}

// stabilityPlot goes up from four times the exceedances of the chosen threshold,
// keeping three quarters at each step. It skips thresholds that have no fit.
func (s Sample) stabilityPlot(exceedances int) []StabilityPoint {
	const mostFitted = 50_000 // beyond which a fit is slow, and hardly of a tail
	points, last := []StabilityPoint{}, math.Inf(-1)
	for k := min(4*exceedances, len(s)-1, mostFitted); k >= MinExceedances; k = k * 3 / 4 {
		u := s[len(s)-k-1]
		if u == last {
			continue
		}
		last = u
		if g, err := s.Fit(u); err == nil {
			points = append(points, StabilityPoint{u, len(s.Above(u)), g, g.Scale - g.Shape*u})
		}
	}
	return points
}

func (s Sample) quantileTable() (points []QuantilePoint) {
	total := floats.Sum(s)
	for _, level := range []float64{0.9, 0.95, 0.98, 0.982, 0.984, 0.986, 0.988, 0.99} {
		p := QuantilePoint{Level: level, Threshold: s.Quantile(level)}
		above := s.Above(p.Threshold)
		p.Exceedances, p.Cost, p.CountShare = len(above), floats.Sum(above), float64(len(above))/float64(len(s))
		if len(above) > 0 {
			p.Mean = p.Cost / float64(len(above))
		}
		if total > 0 {
			p.CostShare = p.Cost / total
		}
		points = append(points, p)
	}
	return points
}
