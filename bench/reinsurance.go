package main

import (
	"context"
	"fmt"
	"time"

	"github.com/vigie-pricing/vigie/internal/layerprice"
)

type reinsuranceBench struct {
	Repeats int `default:"5"`
}

const millionYears = `
treaties:
  - layers:
      - {priority: 12M, limit: 8M, aad: 1M, reinstatements: [0.5, 1]}
      - {priority: 20M}
      - {per: year, priority: 60M, limit: 20M}
model: {threshold: 9.5M, claims: 2.29, variance: 3, law: lognormal, parameters: {mu: 14.65, sigma: 1.02}}
simulation: {years: 1000000}`

func (b *reinsuranceBench) Run(ctx context.Context) error {
	study, err := layerprice.Parse([]byte(millionYears), nil)
	if err != nil {
		return err
	}
	var seconds []float64
	var result *layerprice.Result
	for range b.Repeats {
		start := time.Now()
		if result, err = study.Price(ctx, new(layerprice.Experience)); err != nil {
			return err
		}
		seconds = append(seconds, time.Since(start).Seconds())
	}
	top := result.Covers[0].Layers[1]
	fmt.Printf("A million years of three layers: %.2f s, as the median of %d.\nThe top layer costs %.0f, with a standard error of %.0f; its closed form is %.0f.\n",
		middle(seconds), b.Repeats, *top.Simulated, *top.Error, *top.ClosedForm)
	return nil
}
