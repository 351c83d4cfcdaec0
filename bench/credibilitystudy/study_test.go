package main

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"
)

func TestCappedModelIsClosestToTheTruth(t *testing.T) {
	methods, errs, err := fleetErrors(1, 10)
	if err != nil {
		t.Fatal(err)
	}
	capped := stat.Mean(errs[leastError], nil)
	for _, rival := range []int{aPriori, rawExperience, buhlmannStraub} {
		if e := stat.Mean(errs[rival], nil); e <= capped {
			t.Errorf("%s errs by %.3f, and the capped model by %.3f", methods[rival], e, capped)
		}
	}
}

func TestGini(t *testing.T) {
	base, cost := []float64{1, 1, 1, 1}, []float64{0, 0, 0, 8}
	for want, score := range map[float64][]float64{0.75: {1, 2, 3, 4}, -0.75: {4, 3, 2, 1}, 0: {1, 1, 1, 1}, 0.5: {1, 1, 2, 2}} {
		if got := gini(score, base, cost); math.Abs(got-want) > 1e-12 {
			t.Errorf("scores %v: got %v, want %v", score, got, want)
		}
	}
}
