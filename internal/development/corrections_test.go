package development

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestCorrections(t *testing.T) {
	for name, c := range map[string][2][]float64{
		"peak":             {{PeakFactor(750, 900_000, 250, 100_000), PeakFactor(0, 0, 250, 100_000)}, {0.833333, 1}},
		"IBNR":             {ShareIBNR(1.1, []float64{600, 400}, []float64{50, 150}), {1.041667, 1.1875}},
		"IBNR, no reserve": {ShareIBNR(1.1, []float64{600, 400}, []float64{0, 0}), {1.1, 1.1}},
	} {
		if !floats.EqualApprox(c[0], c[1], 1e-6) {
			t.Errorf("%s is %v, want %v", name, c[0], c[1])
		}
	}
}

func TestTheBoundsOfTheCalendarTest(t *testing.T) {
	if c := newCheck(44, 44.41, 10.95); math.Abs(c.Low-37.924) > 0.001 || math.Abs(c.High-50.896) > 0.001 {
		t.Errorf("%+v", c)
	}
}
