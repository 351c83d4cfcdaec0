package main

import (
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
