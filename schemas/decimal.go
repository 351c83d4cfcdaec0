package schemas

import (
	"strconv"
	"strings"
)

// decimal is digits x 10^exponent, read exactly. The digits have no leading or
// trailing zero, so zero has none.
type decimal struct {
	negative bool
	digits   string
	exponent int
}

// maxExponent stops 1e999999999 from being written out.
const maxExponent = 400

func parseDecimal(text string) (n decimal, ok bool) {
	if text, n.negative = strings.CutPrefix(text, "-"); !n.negative {
		text = strings.TrimPrefix(text, "+")
	}
	if at := strings.IndexAny(text, "eE"); at >= 0 {
		exponent, err := strconv.Atoi(text[at+1:])
		if err != nil || exponent < -maxExponent || exponent > maxExponent {
			return n, false
		}
		text, n.exponent = text[:at], exponent
	}
	whole, fraction, _ := strings.Cut(text, ".")
	all := whole + fraction
	if all == "" || strings.ContainsFunc(all, func(r rune) bool { return r < '0' || r > '9' }) {
		return n, false
	}
	significant := strings.TrimRight(all, "0")
	n.exponent += len(all) - len(significant) - len(fraction)
	n.digits = strings.TrimLeft(significant, "0")
	return n, true
}

// NumberText is the text under which a number is matched and reported: its
// shortest form without an exponent, so 5.0 and 5e0 are both "5". It reports
// false if number is not a decimal number.
func NumberText(number string) (string, bool) {
	n, ok := parseDecimal(number)
	if !ok {
		return "", false
	}
	text := n.digits
	switch point := len(text) + n.exponent; {
	case text == "":
		return "0", true
	case n.exponent >= 0:
		text += strings.Repeat("0", n.exponent)
	case point > 0:
		text = text[:point] + "." + text[point:]
	default:
		text = "0." + strings.Repeat("0", -point) + text
	}
	if n.negative {
		text = "-" + text
	}
	return text, true
}
