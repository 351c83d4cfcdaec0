package credibility

import (
	"fmt"
	"slices"
)

// MaxSizeClasses bounds the classes, as each needs an estimate on the whole book.
const MaxSizeClasses = 20

// SizeClass is the policies whose total weight is at most UpTo, and above that of the class before.
type SizeClass struct {
	UpTo     float64 `json:"up_to"`
	Policies int     `json:"policies"`
	Typical  float64 `json:"typical_weight"` // their mean
	Cap      float64 `json:"cap,omitempty"`  // 0 is none
}

// SizeClasses cuts the book into classes of equal count by weight, and gives each
// the cap of least prediction error at its typical weight. Equal weights are
// never parted, so there may be fewer classes than asked. A class's structure is
// that of the whole book at its cap.
func SizeClasses(d *Data, count int) ([]SizeClass, error) {
	if count < 1 || count > MaxSizeClasses {
		return nil, fmt.Errorf("there may be 1 to %d size classes, not %d", MaxSizeClasses, count)
	}
	b, err := arrange(d)
	if err != nil {
		return nil, err
	}
	weights := make([]float64, len(b.policies))
	for i, p := range b.policies {
		weights[i] = p.weight
	}
	slices.Sort(weights)
	var classes []SizeClass
	var typical []float64
	for i, next := 1, 0; i <= count; i++ {
		class := SizeClass{UpTo: weights[(i*len(weights)-1)/count]}
		for ; next < len(weights) && weights[next] <= class.UpTo; next++ {
			class.Policies++
			class.Typical += weights[next]
		}
		if class.Policies > 0 {
			class.Typical /= float64(class.Policies)
			classes, typical = append(classes, class), append(typical, class.Typical)
		}
	}
	for i, limit := range b.leastError(capGrid(b.positiveClaims()), typical) {
		classes[i].Cap = limit
	}
	return classes, nil
}

// ClassOf is the position of a weight's class; the last takes any larger weight.
func ClassOf(classes []SizeClass, weight float64) int {
	at := 0
	for at < len(classes)-1 && weight > classes[at].UpTo {
		at++
	}
	return at
}
