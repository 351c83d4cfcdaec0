package drift_test

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/vigie-pricing/vigie/internal/drift"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/internal/yamlfile"
)

func TestExampleMonitorsAreValid(t *testing.T) {
	paths := must(filepath.Glob("../../examples/monitors/*.yaml"))
	if len(paths) == 0 {
		t.Fatal("there are no examples")
	}
	for _, path := range paths {
		if err := must(drift.ParseMonitor(must(os.ReadFile(path)))).Validate(); err != nil {
			t.Errorf("%s: %v", path, err)
		}
	}
}

func TestMonitorDefaults(t *testing.T) {
	m := must(drift.ParseMonitor([]byte("monitor: m\nproduct: van\nby: [zone, [zone, band(age)]]")))
	if m.FalseAlarmsPerYear != 1 || m.GraceDays != 3 || !slices.Equal(m.Variables(), []string{"band(age)", "zone"}) {
		t.Errorf("the monitor is %+v", m)
	}
}

func TestBadMonitorFilesSayWhere(t *testing.T) {
	for line, want := range map[string]string{
		"budget: 1":                       "budget",
		"false_alarms_per_year: 0":        "above 0",
		"false_alarms_per_year: many":     "number",
		"grace_days: 1.5":                 "whole number",
		"by: [[]]":                        "needs a name",
		"by: [[a, a]]":                    "repeats",
		"by: [[a, b], [b, a]]":            "twice",
		"by: [[a, b, c, d, e]]":           "at most 4",
		"by: [cover]":                     "covers",
		"by: [month]":                     "period",
		`by: ["a,b"]`:                     "not a name",
		"signals: [claims]":               "frequency",
		"signals: []":                     "no signal",
		"thresholds: {discount_rise: 3}":  "at most 1",
		"thresholds: {large_multiple: 1}": "above 1",
	} {
		_, err := drift.ParseMonitor([]byte("monitor: m\nproduct: van\n" + line))
		if faults, _ := errors.AsType[yamlfile.Faults](err); len(faults) != 1 || faults[0].Line != 3 || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: the error is %v", line, err)
		}
	}
	for _, text := range []string{"", "[", "- a", "monitor: m", "product: van", "monitor:\nproduct: van", `{monitor: "", product: van}`} {
		if _, err := drift.ParseMonitor([]byte(text)); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}

func TestValidateListsEveryFault(t *testing.T) {
	m := drift.Monitor{By: [][]string{{}}, FalseAlarmsPerYear: -1, GraceDays: -1, Signals: []drift.Signal{"x"}, Thresholds: drift.Thresholds{MixShift: 2}}
	if err := m.Validate(); err == nil || strings.Count(err.Error(), "\n") != 5 {
		t.Errorf("the error is %v", err)
	}
}

func TestDefaultMonitorTakesRatingVariablesAndTheirPairs(t *testing.T) {
	var postcodes []string
	for i := range 60 {
		postcodes = append(postcodes, strings.Repeat("p", i+1)+": 1")
	}
	m := drift.DefaultMonitor(must(tariff.Parse([]byte(`
product: van
valid_from: 2025-01-01
cost_date: 2025-01-01
loadings: {commission: {channel: {levels: {agent: 0.1}}}}
covers:
  damage:
    components:
      all:
        severity: {base: 1000}
        frequency:
          base: 0.1
          factors:
            age: {bands: {0: 1, 5: 0.9}}
            power: {curve: {50: 1, 100: 2}}
            postcode: {levels: {`+strings.Join(postcodes, ", ")+`}}
`), nil)), "generation", "channel")
	if !slices.Equal(m.Variables(), []string{"band(age)", "channel", "generation"}) || len(m.By) != 6 || m.Thresholds.APTPFloor != 0.95 || m.Validate() != nil {
		t.Errorf("the monitor is %+v", m)
	}
}
