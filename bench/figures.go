package main

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/vigie-pricing/vigie/internal/cli/render"
)

func middle(numbers []float64) float64 { return percentile(numbers, 50) }

func percentile[T cmp.Ordered](values []T, percent int) T {
	return slices.Sorted(slices.Values(values))[len(values)*percent/100]
}

func thousands(x float64) string { return render.Thousands(fmt.Sprintf("%.0f", x)) }
