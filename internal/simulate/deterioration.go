package simulate

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/vigie-pricing/vigie/schemas"
)

// Signal is what a deterioration multiplies.
type Signal string

const (
	// Frequency multiplies the number of claims that occur from the date on.
	Frequency Signal = "frequency"
	// Severity multiplies the cost of the claims that occur from the date on.
	Severity Signal = "severity"
	// Discount multiplies the rate of discount, 1 - premium / list premium, of
	// the terms that start from the date on.
	Discount Signal = "discount"
)

// maxFactor bounds a deterioration, and the product of those that overlap, so
// that the number of claims stays in proportion to the book.
const maxFactor = 100

// Deterioration is a lasting change that the tariffs know nothing of.
type Deterioration struct {
	Signal  Signal `json:"signal"`
	Product string `json:"product"`
	// Segment is the attribute values that a unit must all have; empty means the whole product.
	Segment map[string]string `json:"segment,omitempty"`
	From    schemas.Date      `json:"from"`
	// Factor is above 0; below 1 it is an improvement.
	Factor float64 `json:"factor"`
}

// DemoDeteriorations are one deterioration of each signal, begun 7 to 11 months
// before today and large enough to show in a book of 20,000 policies.
func DemoDeteriorations(today schemas.Date) []Deterioration {
	monthsAgo := func(months int) schemas.Date { return schemas.DateOf(today.Time().AddDate(0, -months, 0)) }
	return []Deterioration{
		{Signal: Frequency, Product: "van", Segment: map[string]string{"zone": "north"}, From: monthsAgo(8), Factor: 1.6},
		{Signal: Severity, Product: "shop", Segment: map[string]string{"activity": "restaurant"}, From: monthsAgo(11), Factor: 1.8},
		{Signal: Discount, Product: "van", Segment: map[string]string{"channel": "broker"}, From: monthsAgo(7), Factor: 1.7},
	}
}

// ParseDeterioration reads SIGNAL:PRODUCT:SEGMENT:FROM:FACTOR, such as
// frequency:van:zone=north:2025-06-01:1.5. The segment is ATTRIBUTE=LEVEL pairs
// joined by commas, or nothing for the whole product.
func ParseDeterioration(text string) (Deterioration, error) {
	d, err := readDeterioration(text)
	if err == nil {
		err = d.validate()
	}
	if err != nil {
		return Deterioration{}, fmt.Errorf("deterioration %q: %w", text, err)
	}
	return d, nil
}

func readDeterioration(text string) (d Deterioration, err error) {
	parts := strings.Split(text, ":")
	if len(parts) != 5 {
		return d, errors.New("write SIGNAL:PRODUCT:SEGMENT:FROM:FACTOR, such as frequency:van:zone=north:2025-06-01:1.5")
	}
	d.Signal, d.Product = Signal(parts[0]), parts[1]
	if d.Segment, err = readSegment(parts[2]); err != nil {
		return d, err
	}
	if d.From, err = schemas.ParseDate(parts[3]); err != nil {
		return d, err
	}
	if d.Factor, err = strconv.ParseFloat(parts[4], 64); err != nil {
		return d, fmt.Errorf("the factor %q is not a number such as 1.5", parts[4])
	}
	return d, nil
}

func readSegment(text string) (map[string]string, error) {
	segment := map[string]string{}
	if text == "" {
		return segment, nil
	}
	for pair := range strings.SplitSeq(text, ",") {
		name, level, ok := strings.Cut(pair, "=")
		if !ok {
			return nil, fmt.Errorf("%q is not ATTRIBUTE=LEVEL, such as zone=north", pair)
		}
		if _, seen := segment[name]; seen {
			return nil, fmt.Errorf("the segment names %q twice", name)
		}
		segment[name] = level
	}
	return segment, nil
}

// String is the text that [ParseDeterioration] reads.
func (d Deterioration) String() string {
	var pairs []string
	for _, a := range d.segment() {
		pairs = append(pairs, a.Name+"="+a.Value)
	}
	return fmt.Sprintf("%s:%s:%s:%s:%g", d.Signal, d.Product, strings.Join(pairs, ","), d.From, d.Factor)
}

func (d Deterioration) segment() schemas.Attributes {
	var segment schemas.Attributes
	for _, name := range slices.Sorted(maps.Keys(d.Segment)) {
		segment = append(segment, schemas.Attribute{Name: name, Value: d.Segment[name]})
	}
	return segment
}

func (d Deterioration) validate() error {
	signals := []string{string(Frequency), string(Severity), string(Discount)}
	if _, err := find("signal", string(d.Signal), signals, func(s string) string { return s }); err != nil {
		return err
	}
	p, err := find("product", d.Product, products[:], func(p *product) string { return p.name })
	if err != nil {
		return err
	}
	attributes := slices.Concat(p.attributes, p.vehicleAttributes)
	for _, wanted := range d.segment() {
		a, err := find(p.name+" attribute", wanted.Name, attributes, func(a *attribute) string { return a.name })
		if err != nil {
			return err
		}
		if _, err := find(a.name, wanted.Value, a.levels, func(l level) string { return l.name }); err != nil {
			return err
		}
		if d.Signal == Discount && a != category && slices.Contains(p.vehicleAttributes, a) {
			return fmt.Errorf("a fleet's rates go by category, so its discount cannot depend on %s", a.name)
		}
	}
	if d.From == 0 {
		return errors.New("it needs the date from which it holds")
	}
	if inRange := d.Factor > 0 && d.Factor <= maxFactor; !inRange {
		return fmt.Errorf("the factor must be above 0 and at most %d, not %g", maxFactor, d.Factor)
	}
	return nil
}

// find is the item of that name, or an error that lists the choices.
func find[T any](what, wanted string, items []T, nameOf func(T) string) (none T, _ error) {
	names := make([]string, len(items))
	for i, item := range items {
		if names[i] = nameOf(item); names[i] == wanted {
			return item, nil
		}
	}
	return none, fmt.Errorf("unknown %s %q; choose among %s", what, wanted, strings.Join(names, ", "))
}
