package main

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/vigie-pricing/vigie/internal/credibility"
)

const (
	fleets, years = 500, 4
	frequency     = 0.12 // claims per vehicle-year
	effectCV      = 0.4  // of the fleets' own Gamma factor on frequency
	ordinaryMean  = 1500 // exponential
	largeShare    = 0.02
	largeFrom     = 15000 // Pareto
	largeIndex    = 1.5   // a finite mean and no variance
	meanClaim     = (1-largeShare)*ordinaryMean + largeShare*largeFrom*largeIndex/(largeIndex-1)
)

// simulateFleets also gives each fleet's true ratio of expected cost to weight.
func simulateFleets(random *rand.Rand) (d *credibility.Data, truth []float64) {
	d = &credibility.Data{Periods: years}
	for fleet := range fleets {
		vehicles := 50 + math.Round(60*math.Exp(1.1*random.NormFloat64()))
		effect := distuv.Gamma{Alpha: 1 / (effectCV * effectCV), Beta: 1 / (effectCV * effectCV), Src: random}.Rand()
		truth = append(truth, effect)
		for year := range years {
			d.Weights = append(d.Weights, vehicles*frequency*meanClaim)
			for range int(distuv.Poisson{Lambda: vehicles * frequency * effect, Src: random}.Rand()) {
				amount := ordinaryMean * random.ExpFloat64()
				if random.Float64() < largeShare {
					amount = largeFrom * math.Exp(random.ExpFloat64()/largeIndex)
				}
				d.Claims = append(d.Claims, credibility.Claim{Policy: fleet, Period: year, Amount: amount})
			}
		}
	}
	return d, truth
}

// fleetErrors is each method's distance from the truth in each book.
func fleetErrors(seed uint64, books int) (methods []string, errs [][]float64, err error) {
	for book := range books {
		d, truth := simulateFleets(rand.New(rand.NewPCG(seed, uint64(book))))
		all, err := forecasts(d)
		if err != nil {
			return nil, nil, err
		}
		for i, f := range all {
			if book == 0 {
				methods, errs = append(methods, f.method), append(errs, nil)
			}
			errs[i] = append(errs[i], rmse(f.ratios, truth))
		}
	}
	return methods, errs, nil
}

func reportFleets(seed uint64, books int) error {
	methods, errs, err := fleetErrors(seed, books)
	if err != nil {
		return err
	}
	fmt.Printf("%d books of %d fleets over %d years, seed %d\n\n", books, fleets, years, seed)
	fmt.Println("| Method | Mean RMSE | Worst RMSE | Books closer than Bühlmann-Straub |\n|---|--:|--:|--:|")
	for i, method := range methods {
		closer := 0
		for book, e := range errs[i] {
			if e < errs[buhlmannStraub][book] {
				closer++
			}
		}
		fmt.Printf("| %s | %.3f | %.3f | %d |\n", method, stat.Mean(errs[i], nil), floats.Max(errs[i]), closer)
	}
	return nil
}
