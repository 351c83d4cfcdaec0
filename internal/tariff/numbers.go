package tariff

import (
	"math"

	"github.com/vigie-pricing/vigie/internal/yamlfile"
	"github.com/vigie-pricing/vigie/schemas"
)

// numbers is the range that a setting allows.
type numbers struct {
	least, below float64
	rule         string
	doubt        doubt
}

// doubt says what is odd about a number that is allowed, or nothing.
type doubt func(float64) string

var (
	anyNumber   = numbers{least: math.Inf(-1), below: math.Inf(1)}
	notNegative = numbers{below: math.Inf(1), rule: "cannot be negative"}
	positive    = numbers{least: math.SmallestNonzeroFloat64, below: math.Inf(1), rule: "must be above 0"}
	belowOne    = numbers{below: 1, rule: "must be at least 0 and below 1; 25% is 0.25"}
	amount      = numbers{below: schemas.MaxCents.Euros(), rule: "must be at least 0 and below ten billion euros"}

	euros = amount.doubting(func(x float64) string {
		return when(x > 0 && x < 1, "looks like a rate, but this is euros per unit and year")
	})
	relativity = notNegative.doubting(func(x float64) string {
		return when(x == 0, "makes the expected loss nil; a factor with no effect is 1")
	})
	multiplier = notNegative.doubting(func(x float64) string {
		return when(x < 0.5 || x > 10, "multiplies the expected loss; a rise of 8% is 1.08")
	})
	yearlyRise = numbers{least: math.Nextafter(-1, 0), below: math.Inf(1), rule: "must be above -1", doubt: func(x float64) string {
		return when(math.Abs(x) >= 0.5, "is a very steep yearly rate; a rise of 3% is 0.03")
	}}
)

func percentageFrom(limit float64) doubt {
	return func(x float64) string { return when(math.Abs(x) >= limit, "looks like a percentage; 5% is 0.05") }
}

func when(odd bool, remark string) string {
	if odd {
		return remark
	}
	return ""
}

func (n numbers) doubting(d doubt) numbers {
	n.doubt = d
	return n
}

func (n numbers) read(node yamlfile.Node, fallback float64) float64 {
	number := node.Float(fallback)
	if number < n.least || number >= n.below {
		node.Fail("%s", n.rule)
		return fallback
	}
	if n.doubt != nil && node.Present() {
		if remark := n.doubt(number); remark != "" {
			node.Warn("%s %s", formatNumber(number), remark)
		}
	}
	return number
}
