package cube

import (
	"cmp"
	"strconv"
	"strings"
)

// compareLevels puts numbers in numeric order, after the band under them and before words.
func compareLevels(a, b string, descending bool) int {
	sign := 1
	if descending {
		sign = -1
	}
	if under := flag(strings.HasPrefix(b, "<")) - flag(strings.HasPrefix(a, "<")); under != 0 {
		return sign * int(under)
	}
	x, numberA := number(a)
	y, numberB := number(b)
	if numberA != numberB {
		return int(flag(numberB) - flag(numberA))
	}
	return sign * cmp.Or(cmp.Compare(x, y), strings.Compare(a, b))
}

// CompareKeys is the order of rows that are not sorted otherwise: an absent value comes last.
func CompareKeys(a, b string) int {
	return cmp.Or(int(flag(a == "")-flag(b == "")), compareLevels(a, b, false))
}

func number(text string) (value float64, is bool) {
	// Most keys are words, and ParseFloat makes an error for each.
	if strings.Trim(text, "0123456789+-.eE") != "" {
		return 0, false
	}
	value, err := strconv.ParseFloat(text, 64)
	return value, err == nil
}
