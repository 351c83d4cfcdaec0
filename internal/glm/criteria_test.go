package glm

import (
	"math"
	"testing"
)

func TestGini(t *testing.T) {
	base, cost := []float64{1, 1, 1, 1}, []float64{0, 0, 0, 8}
	for want, score := range map[float64][]float64{0.75: {1, 2, 3, 4}, -0.75: {4, 3, 2, 1}, 0: {1, 1, 1, 1}, 0.5: {1, 1, 2, 2}} {
		if got := Gini(score, base, cost); math.Abs(got-want) > 1e-12 {
			t.Errorf("scores %v: got %v, want %v", score, got, want)
		}
	}
}

func TestWorkedValues(t *testing.T) {
	for name, c := range map[string][2]float64{
		"Gini":                  {Gini([]float64{4, 3, 2, 1}, []float64{1, 1, 1, 1}, []float64{5, 3, 1, 1}), 0.35},
		"V":                     {CramersV([][]float64{{30, 10}, {20, 40}}), 0.408248},
		"V, with unused levels": {CramersV([][]float64{{30, 0, 10}, {0, 0, 0}, {20, 0, 40}}), 0.408248},
		"AICc":                  {AICc(-100, 5, 100), 210.638298},
		"F":                     {FisherF([]uint16{0, 0, 0, 2, 2, 2}, 3, []float64{1, 2, 3, 4, 5, 6}, []float64{1, 1, 1, 1, 1, 1}), 13.5},
	} {
		if !(math.Abs(c[0]-c[1]) <= 1e-6) {
			t.Errorf("%s is %v, want %v", name, c[0], c[1])
		}
	}
	if !math.IsInf(AICc(-1, 5, 6), 1) || !math.IsNaN(CramersV([][]float64{{1, 2}})) {
		t.Error("too little data gave a figure")
	}
}
