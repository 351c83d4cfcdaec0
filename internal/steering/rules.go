package steering

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// ParseRate reads 5% or 0.05, with a point or a comma. A bare number of 1 or more is
// refused: 5 may be meant as 5%, and is 500%.
func ParseRate(text string) (float64, error) {
	digits, percent := strings.CutSuffix(strings.Join(strings.Fields(text), ""), "%")
	digits = strings.NewReplacer(",", ".", "−", "-").Replace(digits)
	if percent {
		digits += "e-2"
	}
	rate, err := strconv.ParseFloat(digits, 64)
	if err != nil || !(math.Abs(rate) <= mostIncrease) || !percent && math.Abs(rate) >= 1 {
		return 0, fmt.Errorf("%q is no rate; write it as 5%% or 0.05", text)
	}
	return rate, nil
}

// SplitRule cuts "zone:north, cover:glass = 5%" into its filters and what follows the last equals sign.
// With no such sign there is no filter.
func SplitRule(text string) (where []string, effect string) {
	at := strings.LastIndex(text, "=")
	for filter := range strings.SplitSeq(text[:max(at, 0)], ",") {
		if filter = strings.TrimSpace(filter); filter != "" {
			where = append(where, filter)
		}
	}
	return where, strings.TrimSpace(text[at+1:])
}
