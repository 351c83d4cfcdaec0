package simulate

import (
	"slices"
	"strings"
	"testing"

	"github.com/vigie-pricing/vigie/schemas"
)

func TestParseDeterioration(t *testing.T) {
	for _, text := range []string{
		"frequency:van:zone=north:2025-06-01:1.5",
		"severity:fleet:category=truck,zone=paris:2024-01-01:2",
		"discount:shop::2025-06-01:0.5",
	} {
		if d, err := ParseDeterioration(text); err != nil || d.String() != text {
			t.Errorf("%s read as %s, %v", text, d, err)
		}
	}
	for text, want := range map[string]string{
		"frequency:van":                                  "write SIGNAL:PRODUCT:SEGMENT:FROM:FACTOR",
		"lapse:van:zone=north:2025-06-01:1.5":            `unknown signal "lapse"; choose among frequency, severity, discount`,
		"frequency:boat:zone=north:2025-06-01:1.5":       `unknown product "boat"; choose among van, fleet, shop`,
		"frequency:shop:parking=yard:2025-06-01:1.5":     `unknown shop attribute "parking"; choose among activity, channel`,
		"frequency:van:zone=nord:2025-06-01:1.5":         `unknown zone "nord"; choose among paris, north`,
		"frequency:van:north:2025-06-01:1.5":             "is not ATTRIBUTE=LEVEL",
		"frequency:van:zone=east,zone=west:2025-06-01:2": `names "zone" twice`,
		"frequency:van:zone=north:2025-06-31:1.5":        "is not a date",
		"frequency:van:zone=north:2025-06-01:1,5":        "is not a number",
		"frequency:van:zone=north:2025-06-01:0":          "must be above 0",
		"frequency:van:zone=north:2025-06-01:NaN":        "must be above 0",
		"frequency:van:zone=north:2025-06-01:1e9":        "at most 100",
		"discount:fleet:energy=electric:2025-06-01:1.5":  "cannot depend on energy",
	} {
		if _, err := ParseDeterioration(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

// split parts the standing events into those that a deterioration bears on, and the rest.
func split(events []*schemas.Event, d Deterioration) (inside, outside []*schemas.Event) {
	changes := map[string][]*schemas.Event{}
	for _, e := range events {
		if e.Kind == schemas.KindContract {
			changes[e.PolicyID] = append(changes[e.PolicyID], e)
		} else if e.Type == schemas.TypeEnter {
			changes[e.Plate] = append(changes[e.Plate], e)
		}
	}
	for _, list := range changes {
		slices.SortStableFunc(list, func(a, b *schemas.Event) int { return int(a.Effective - b.Effective) })
	}
	for _, e := range events {
		day := max(e.Effective, e.Occurred)
		// Later events may still be on their way, which would put a unit in the wrong segment.
		if day >= start.AddYears(3)-100 {
			continue
		}
		var unit schemas.Attributes
		var product string
		for _, change := range slices.Concat(changes[e.PolicyID], changes[e.Plate]) {
			if change.Effective <= day {
				unit, product = unit.AppendPatched(nil, change.Attributes), product+change.Product
			}
		}
		rightKind := e.Kind == schemas.KindClaim && d.Signal != Discount || e.Kind == schemas.KindContract && d.Signal == Discount
		if rightKind && product == d.Product && day >= d.From && (plant{segment: d.segment()}).covers(unit) {
			inside = append(inside, e)
		} else {
			outside = append(outside, e)
		}
	}
	return inside, outside
}

// measure is the signal that these events show.
func measure(events []*schemas.Event, signal Signal) float64 {
	sums, claims := quotients{}, map[string]bool{}
	for _, e := range events {
		claims[e.ClaimID] = true
		sums.add("cost", e.Incurred().Euros(), 1)
		if e.Expiry != 0 {
			for _, c := range e.Covers {
				sums.add("discount", (c.ListPremium - c.Premium).Euros(), c.ListPremium.Euros())
			}
		}
	}
	return map[Signal]float64{Frequency: float64(len(claims)), Severity: sums.of("cost"), Discount: sums.of("discount")}[signal]
}

func TestADeteriorationShowsInItsSegmentAndNowhereElse(t *testing.T) {
	config := Config{Seed: 9, Policies: 3000, From: start}
	plainBook, plain := run(t, config, 3)
	planted := append(DemoDeteriorations(start.AddYears(1)),
		Deterioration{Signal: Frequency, Product: "fleet", Segment: map[string]string{"category": "van"}, From: start - 10, Factor: 0.5})
	for _, d := range planted {
		t.Run(d.String(), func(t *testing.T) {
			config.Deteriorations = []Deterioration{d}
			b, events := run(t, config, 3)
			inside, outside := split(standing(events), d)
			plainInside, plainOutside := split(standing(plain), d)
			near(t, "factor", measure(inside, d.Signal)/measure(plainInside, d.Signal), d.Factor, 0.12*d.Factor)
			if !slices.Equal(lines(outside), lines(plainOutside)) {
				t.Error("events outside the segment, or before the date, have changed")
			}
			for i, year := range b.Truth().Years {
				plainYear := plainBook.Truth().Years[i]
				moved := year.TrueExpectedLoss != plainYear.TrueExpectedLoss
				if moved != (year.Product == d.Product && d.Signal != Discount) || max(year.ExpectedLoss-plainYear.ExpectedLoss, plainYear.ExpectedLoss-year.ExpectedLoss) > 1 {
					t.Errorf("the truth is %+v, and unplanted %+v", year, plainYear)
				}
			}
		})
	}
}

func TestDemoDeteriorationsAreRecentAndSizeable(t *testing.T) {
	_, events := large(t)
	today := start.AddYears(3)
	for _, d := range DemoDeteriorations(today) {
		between(t, d.String()+": days ago", float64(today-d.From), 183, 365)
		d.From = today.AddYears(-1) - 100
		inside, _ := split(events, d)
		policies := map[string]bool{}
		for _, e := range inside {
			policies[e.PolicyID] = true
		}
		between(t, d.String()+": policies touched in a year", float64(len(policies)), 250, largePolicies/4)
	}
}
