package drift_test

import (
	"math"
	"testing"

	"github.com/vigie-pricing/vigie/internal/drift"
)

// during changes a zone, or all of them, from day 400 until another.
func during(zone string, untilDay int, change func(*facts)) func(*facts) {
	return func(f *facts) {
		if (zone == "" || f.zone == zone) && f.day >= 400 && f.day < untilDay {
			change(f)
		}
	}
}

func TestStories(t *testing.T) {
	const ever = math.MaxInt
	for name, c := range map[string]struct {
		change func(*facts)
		want   []string
	}{
		"a calm book":            {func(*facts) {}, nil},
		"no reporting delay":     {func(f *facts) { f.delayDays = 0 }, nil},
		"a slow, empty pipeline": {func(f *facts) { f.delayDays = 120 }, nil},
		"a tariff too low":       {func(f *facts) { f.frequency, f.cost = 0.25, 1300 }, nil},
		"seasons":                {func(f *facts) { f.frequency *= 1 + 0.15*math.Cos(2*math.Pi*float64(f.day)/365.25) }, nil},
		"a fast-growing zone": {func(f *facts) {
			if f.delayDays = 60; f.zone == "north" {
				f.units = int64(f.day) * 2
			}
		}, []string{"mix: zone=north"}},
		"one bad fleet": {during("north", ever, func(f *facts) {
			if f.trade == "taxi" {
				f.oneFleetPerDay = 0.7
			}
		}), nil},
		"frequency, for good":   {during("north", ever, func(f *facts) { f.frequency = 0.3 }), []string{"frequency: zone=north"}},
		"frequency, for a time": {during("north", 600, func(f *facts) { f.frequency = 0.3 }), []string{"frequency: zone=north", "frequency: zone=north resolved"}},
		"frequency, then a corrected tariff": {during("north", ever, func(f *facts) {
			if f.frequency = 0.3; f.day >= 600 {
				f.tariffFrequency = 0.3
			}
		}), []string{"frequency: zone=north", "frequency: zone=north resolved"}},
		"frequency from the first day": {func(f *facts) {
			if f.zone == "north" {
				f.frequency = 0.3
			}
		}, []string{"frequency: zone=north"}},
		"frequency in a niche": {during("north", ever, func(f *facts) {
			if f.trade == "taxi" {
				f.frequency = 0.45
			}
		}), []string{"frequency: trade=taxi, zone=north"}},
		"frequency everywhere": {during("", ever, func(f *facts) { f.frequency = 0.27 }), []string{"frequency: the whole product"}},
		"two causes": {during("", ever, func(f *facts) {
			if f.zone == "north" {
				f.frequency *= 1.6
			}
			if f.trade == "taxi" && f.day >= 600 {
				f.frequency *= 1.6
			}
		}), []string{"frequency: zone=north", "frequency: trade=taxi"}},
		"severity":            {during("east", 600, func(f *facts) { f.cost = 1800 }), []string{"severity: zone=east", "severity: zone=east resolved"}},
		"severity everywhere": {during("", ever, func(f *facts) { f.cost = 1400 }), []string{"severity: the whole product"}},
		"discounts, and the AP/TP that they cost": {
			during("west", 700, func(f *facts) { f.discount, f.apTP = 0.25, max(1.1-float64(f.day-400)/2000, 0.9) }),
			[]string{"discount: zone=west", "discount: zone=west resolved"},
		},
		"discounts everywhere": {during("", ever, func(f *facts) { f.discount = 0.16 }), []string{"discount: the whole product"}},
		"under the floor": {func(f *facts) {
			if f.trade == "haulage" && f.day < 500 {
				f.apTP = 0.8
			}
		}, []string{"ap_tp_floor: trade=haulage", "ap_tp_floor: trade=haulage resolved"}},
		"AP/TP falling":      {during("south", ever, func(f *facts) { f.apTP = 1 }), []string{"ap_tp_falling: zone=south", "ap_tp_falling: zone=south resolved"}},
		"cheap new business": {during("south", 600, func(f *facts) { f.newAPTP = -0.3 }), []string{"new_business: zone=south", "new_business: zone=south resolved"}},
		"mix":                {during("south", 600, func(f *facts) { f.units = 1600 }), []string{"mix: zone=south", "mix: zone=south resolved"}},
		"unpriced":           {during("east", 850, func(f *facts) { f.unpriced = 0.1 }), []string{"unpriced: zone=east", "unpriced: zone=east resolved"}},
		"uncovered":          {during("", 600, func(f *facts) { f.uncovered = 0.1 }), []string{"uncovered: the whole product", "uncovered: the whole product resolved"}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			story{days: 900, change: c.change}.expect(t, c.want...)
		})
	}
}

func TestLargeClaims(t *testing.T) {
	s := story{900, []drift.Signal{drift.LargeClaims}, during("east", 900, func(f *facts) { f.large = 0.04 })}
	s.expect(t, "large_claims: zone=east")
}

func TestMostOfTheBookIsStillNamed(t *testing.T) {
	s := story{900, []drift.Signal{drift.Frequency}, func(f *facts) {
		if f.zone == "north" {
			if f.units = 6000; f.day >= 400 {
				f.frequency = 0.3
			}
		}
	}}
	d := drift.NewDetector(s.monitor())
	alerts := d.Advance(s.window())
	open := d.Open()
	if len(open) != 1 || open[0].Segment.String() != "zone=north" {
		t.Fatalf("open alerts are %+v", open)
	}
	for _, a := range alerts {
		if a.ResolvedOn != 0 && a.SupersededBy != open[0].ID {
			t.Errorf("not superseded: %s", a.Summary)
		}
	}
}

func TestAnAlertMeasuresItsCause(t *testing.T) {
	s := story{days: 700, change: during("north", 700, func(f *facts) { f.frequency = 0.3 })}
	d := drift.NewDetector(s.monitor())
	d.AlertFrom(firstDay + 690)
	alerts := d.Advance(s.window())
	if len(alerts) != 1 {
		t.Fatalf("alerts are %+v", alerts)
	}
	a := alerts[0]
	between(t, "the day raised", float64(a.RaisedOn-firstDay), 690, 690)
	between(t, "the onset", float64(a.Onset-firstDay), 360, 440)
	between(t, "the true size", 0.5, a.Size.Low, a.Size.High)
	between(t, "actual over expected", a.Actual/a.Expected-1, a.Size.Estimate-0.001, a.Size.Estimate+0.001)
	between(t, "euros a year", a.EurosPerYear, 230_000, 370_000)
	if last := a.Path[len(a.Path)-1]; last.On != a.RaisedOn || last.Statistic < 1 || len(a.Grouped) < 2 {
		t.Errorf("the path ends with %+v, and %v are grouped", last, a.Grouped)
	}
}

func TestOnlyTheListedCoversAreWatched(t *testing.T) {
	s := story{days: 600, change: during("north", 600, func(f *facts) { f.frequency = 0.4 })}
	for cover, want := range map[string]int{"glass": 1, "theft": 0} {
		m := s.monitor()
		m.Covers = []string{cover}
		if alerts := drift.NewDetector(m).Advance(s.window()); len(alerts) != want {
			t.Errorf("on %s, alerts are %+v", cover, alerts)
		}
	}
}
