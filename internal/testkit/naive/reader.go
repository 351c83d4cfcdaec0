package naive

import (
	"fmt"
	"math/big"
	"strconv"
)

// object is a decoded JSON or YAML mapping.
type object = map[string]any

// reader takes typed values out of decoded documents and keeps the first
// error, so that the parsers read as lists of fields.
type reader struct{ err error }

func (r *reader) fail(format string, args ...any) {
	if r.err == nil {
		r.err = fmt.Errorf(format, args...)
	}
}

// object returns nil for an absent or null value.
func (r *reader) object(v any) object {
	o, ok := v.(object)
	if !ok && v != nil {
		r.fail("%v is not an object", v)
	}
	return o
}

// text returns "" for an absent or null value, and a number's shortest decimal.
func (r *reader) text(v any) string {
	switch v := v.(type) {
	case nil:
		return ""
	case string:
		return v
	case float64:
		return decimal(v)
	case int64, uint64:
		return fmt.Sprint(v)
	}
	r.fail("%v is neither text nor a number", v)
	return ""
}

func decimal(f float64) string {
	if f == 0 {
		return "0" // not "-0"
	}
	return strconv.FormatFloat(f, 'f', -1, 64)
}

func (r *reader) day(o object, name string) day {
	d, err := parseDay(r.text(o[name]))
	if err != nil {
		r.fail("%s: %w", name, err)
	}
	return d
}

func (r *reader) dayOr(o object, name string, fallback day) day {
	if o[name] == nil {
		return fallback
	}
	return r.day(o, name)
}

// number is the decimal that was written, not the float nearest to it.
func (r *reader) number(o object, name string) *big.Rat {
	n, ok := new(big.Rat).SetString(r.text(o[name]))
	if !ok {
		r.fail("%s: %v is not a number", name, o[name])
		return whole(0)
	}
	return n
}

func (r *reader) numberOr(o object, name string, fallback *big.Rat) *big.Rat {
	if o[name] == nil {
		return fallback
	}
	return r.number(o, name)
}

// cents reads an amount in euros; an absent one is 0.
func (r *reader) cents(o object, name string) int64 {
	cents := mul(r.numberOr(o, name, whole(0)), whole(100))
	if !cents.IsInt() {
		r.fail("%s: %v has more than two decimals", name, o[name])
	}
	return round(cents)
}
