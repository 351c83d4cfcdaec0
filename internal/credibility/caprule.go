package credibility

import (
	"fmt"
	"strconv"
	"strings"
)

// CapRule says how to choose the cap. The zero rule is none.
type CapRule struct {
	Method string  `json:"method"`          // none, amount, quantile, credibility, error or gerstengarbe
	Value  float64 `json:"value,omitempty"` // the amount, the quantile, or the floor on mean credibility
}

const capForms = "an amount above zero, none, quantile:P, credibility:FLOOR, error or gerstengarbe"

// ParseCapRule reads "50000", "none", "quantile:0.98", "credibility:0.3", "error" or "gerstengarbe".
func ParseCapRule(text string) (CapRule, error) {
	method, value, hasValue := strings.Cut(strings.ToLower(strings.TrimSpace(text)), ":")
	if !hasValue {
		if method == "none" || method == "error" || method == "gerstengarbe" {
			return CapRule{Method: method}, nil
		}
		method, value = "amount", method
	}
	number, err := strconv.ParseFloat(strings.TrimSpace(value), 64)
	if err != nil || method != "amount" && method != "quantile" && method != "credibility" {
		return CapRule{}, fmt.Errorf("the cap %q is not %s", text, capForms)
	}
	r := CapRule{method, number}
	if err := r.check(); err != nil {
		return CapRule{}, err
	}
	return r, nil
}

func (r CapRule) check() error {
	switch r.Method {
	case "", "none", "error", "gerstengarbe":
		return nil
	case "amount":
		if r.Value > 0 && finite(r.Value) {
			return nil
		}
	case "quantile", "credibility":
		if r.Value > 0 && r.Value < 1 {
			return nil
		}
		return fmt.Errorf("the cap %q needs a value between 0 and 1", r)
	}
	return fmt.Errorf("the cap %q is not %s", r, capForms)
}

// String is the form that ParseCapRule reads.
func (r CapRule) String() string {
	value := strconv.FormatFloat(r.Value, 'f', -1, 64)
	switch r.Method {
	case "":
		return "none"
	case "amount":
		return value
	case "quantile", "credibility":
		return r.Method + ":" + value
	}
	return r.Method
}
