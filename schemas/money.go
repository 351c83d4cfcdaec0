package schemas

import (
	"fmt"
	"strconv"
	"strings"
)

// Cents is an amount of euros, net of tax, in hundredths.
type Cents int64

// MaxCents bounds every amount at ten billion euros, so that an amount times
// any number of days fits in 64 bits.
const MaxCents Cents = 1e12

// ParseCents reads a decimal number of euros with at most two decimals.
func ParseCents(text string) (Cents, error) {
	n, ok := parseDecimal(text)
	if !ok {
		return 0, fmt.Errorf("%s is not an amount such as 1234.50", quote(text))
	}
	zeros := n.exponent + 2
	if n.digits == "" {
		return 0, nil
	}
	if zeros < 0 {
		return 0, fmt.Errorf("%s has more than two decimals", quote(text))
	}
	const digitsOfMaxCents = 13
	if len(n.digits)+zeros <= digitsOfMaxCents {
		cents := Cents(digits(n.digits))
		for range zeros {
			cents *= 10
		}
		if cents <= MaxCents {
			if n.negative {
				cents = -cents
			}
			return cents, nil
		}
	}
	return 0, fmt.Errorf("%s is beyond the limit of %s euros", quote(text), MaxCents)
}

// Euros is the amount as a float, for ratios and estimates.
func (c Cents) Euros() float64 { return float64(c) / 100 }

// String is the amount in euros with two decimals.
func (c Cents) String() string { return string(c.AppendEuros(nil)) }

// AppendEuros appends the amount in euros with two decimals.
func (c Cents) AppendEuros(b []byte) []byte {
	size := uint64(c)
	if c < 0 {
		b, size = append(b, '-'), -size
	}
	b = strconv.AppendUint(b, size/100, 10)
	return append(b, '.', byte('0'+size/10%10), byte('0'+size%10))
}

// MarshalJSON writes a number of euros.
func (c Cents) MarshalJSON() ([]byte, error) { return c.AppendEuros(nil), nil }

// UnmarshalJSON reads a number or string of euros. Null changes nothing, as for
// any other number.
func (c *Cents) UnmarshalJSON(text []byte) (err error) {
	if string(text) == "null" {
		return nil
	}
	*c, err = ParseCents(strings.Trim(string(text), `"`))
	return err
}
