package main

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/vigie-pricing/vigie/internal/credibility"
)

// forecast is one method's ratio of cost to weight for each policy.
type forecast struct {
	method string
	limit  float64
	ratios []float64
}

// The positions of the methods in a list of forecasts.
const (
	aPriori = iota
	rawExperience
	buhlmannStraub
	leastError
)

func forecasts(d *credibility.Data) ([]forecast, error) {
	all := []forecast{{method: "A priori"}, {method: "Raw experience"}}
	cost := 0.0
	for _, c := range d.Claims {
		cost += c.Amount
	}
	mean := cost / floats.Sum(d.Weights)
	for _, h := range d.Histories(func(float64) float64 { return 0 }) {
		own := mean
		if h.Weight > 0 {
			own = h.Cost / h.Weight
		}
		all[aPriori].ratios, all[rawExperience].ratios = append(all[aPriori].ratios, mean), append(all[rawExperience].ratios, own)
	}
	for _, rule := range []credibility.CapRule{{}, {Method: "error"}, {Method: "quantile", Value: 0.98}, {Method: "amount", Value: 50000}} {
		limit, err := credibility.ChooseCap(d, rule)
		if err != nil {
			return nil, err
		}
		s, _, err := credibility.Estimate(d, limit)
		if err != nil {
			return nil, err
		}
		f := forecast{method: "Capped, `" + rule.String() + "`", limit: limit}
		if rule.Method == "" {
			f.method = "Bühlmann-Straub"
		}
		for _, h := range d.Histories(func(float64) float64 { return limit }) {
			f.ratios = append(f.ratios, s.Rate(h.Weight, h.CappedCost).PG)
		}
		all = append(all, f)
	}
	return all, nil
}

func rmse(a, b []float64) float64 { return floats.Distance(a, b, 2) / math.Sqrt(float64(len(a))) }
