package development

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// entriesOf reads lines of origin,dev,cumulative and perhaps prior, with spaces between.
func entriesOf(text string) (entries []Entry) {
	number := func(cell string) float64 {
		if value, err := strconv.ParseFloat(cell, 64); err == nil {
			return value
		}
		return math.NaN()
	}
	for i, line := range strings.Fields(text) {
		cells := strings.Split(line+",", ",")
		entries = append(entries, Entry{i + 1, cells[0], cells[1], number(cells[2]), number(cells[3])})
	}
	return entries
}

func develop(t *testing.T, text string, choices Choices) *Projection {
	t.Helper()
	triangle, err := FromEntries(entriesOf(text))
	if err != nil {
		t.Fatal(err)
	}
	p, err := ChainLadder(triangle, choices)
	if err == nil {
		_, err = json.Marshal(p)
	}
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func published(t *testing.T, name string) (text string) {
	t.Helper()
	file, err := os.ReadFile("../../../shared/data/triangles_published.csv")
	if err != nil && os.Getenv("CI") == "" {
		t.Skip("the published triangles are not beside the project")
	} else if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(file)) {
		if rest, found := strings.CutPrefix(line, name+","); found {
			text += rest
		}
	}
	return text
}

// The four plain reserves and the first two errors are the published ones. The
// rest come from Mack's closed formulas, computed apart in Python.
func TestPublishedTriangles(t *testing.T) {
	for _, c := range []struct {
		name            string
		choices         Choices
		reserve, mackSE float64
	}{
		{"RAA", Choices{}, 52135.23, 26909.01},
		{"GenIns", Choices{}, 18680855.61, 2447094.86},
		{"UKMotor", Choices{}, 28655.77, 1417.27},
		{"MW2008", Choices{}, 2237826.11, 108401.39},
		{"RAA", Choices{Diagonals: 5}, 61792.21, 22290.07},
		{"RAA", Choices{Exclude: []string{"1982:1"}}, 51014.77, 19333.76},
		{"RAA", Choices{Tail: 1.05}, 62791.34, 28254.46},
	} {
		p := develop(t, published(t, c.name), c.choices)
		near(t, fmt.Sprint(c.name, c.choices, " reserve"), p.Reserve, c.reserve, 0.005)
		near(t, fmt.Sprint(c.name, c.choices, " error"), *p.MackSE, c.mackSE, 0.005)
	}
}

// The values commonly quoted for RAA from Mack (1994).
func TestMackChecks(t *testing.T) {
	p := develop(t, published(t, "RAA"), Choices{})
	calendar, correlation := p.Checks.CalendarEffect, p.Checks.Correlation
	near(t, "Z", calendar.Statistic, 14, 0)
	near(t, "E(Z)", calendar.Expected, 12.875, 1e-9)
	near(t, "Var(Z)", calendar.Variance, 3.9785, 1e-4)
	near(t, "T", correlation.Statistic, 0.070, 5e-4)
	near(t, "Var(T)", correlation.Variance, 1.0/28, 1e-12)
	near(t, "the error of 1990", *p.Origins[9].MackSE, 24566, 0.5)
}

func TestCalendarEffectIsFound(t *testing.T) {
	var text string
	for i := range 12 {
		cell := 100.0
		for j := range 12 - i {
			// Payments are faster from the eighth year of the calendar.
			cell *= 1.1 + 0.2*float64((i+j)/8) + 0.001*float64(i)
			text += fmt.Sprintf("%d,%d,%v ", i, j, cell)
		}
	}
	if checks := develop(t, text, Choices{}).Checks; checks.CalendarEffect.Passed || checks.Correlation.Passed {
		t.Errorf("passed: %+v, %+v", checks.CalendarEffect, checks.Correlation)
	}
}

func TestWaysToWritePeriods(t *testing.T) {
	const cells = "%s,%s,100 %[1]s,%[3]s,150 %[1]s,%[4]s,135 %s,%s,200 %[5]s,%[7]s,330 %s,%s,50"
	for _, labels := range []string{
		"2021 1 2 3 2022 1 2 2023 1", "1 0 1 2 2 0 1 3 0", "2021 12 24 36 2022 12 24 2023 12", "9 6 18 30 10 6 18 11 6",
		"2021 2021 2022 2023 2022 2022 2023 2023 2023", "2023-11 1 2 3 2023-12 1 2 2024-01 1", "202311 202311 202312 202401 202312 202312 202401 202401 202401",
		"2023Q3 3 6 9 2023Q4 3 6 2024Q1 3", "2021 2021-12-31 2022-12-31 2023-12-31 2022 2022-12-31 2023-12-31 2023 2023-12-31",
	} {
		var values []any
		for label := range strings.FieldsSeq(labels) {
			values = append(values, label)
		}
		lines := strings.Fields(fmt.Sprintf(cells, values...))
		slices.Reverse(lines)
		if p := develop(t, strings.Join(lines, " "), Choices{}); !slices.Equal(p.Factors, []float64{1.6, 0.9}) || len(p.Warnings) > 0 {
			t.Errorf("%s: factors %v, warnings %q", labels, p.Factors, p.Warnings)
		}
		p := develop(t, strings.Join(lines, " "), Choices{Diagonals: 1})
		if near(t, labels, p.Reserve, -33+50*(1.65*0.9-1), 1e-9); p.MackSE != nil {
			t.Errorf("%s: one diagonal gives an error of %v", labels, *p.MackSE)
		}
	}
}

func TestZeroMissingAndFutureStayDistinct(t *testing.T) {
	p := develop(t, "1,1,10 1,3,30 1,4,33 2,1,0 2,2,20 2,3,40 2,4, 3,1,10 3,2,15 4,1,0", Choices{})
	var rows []string
	for _, o := range p.Origins {
		row, _ := json.Marshal(o.Cumulative)
		rows = append(rows, string(row))
	}
	if got := strings.Join(rows, ""); got != "[10,null,30,33][0,20,40][10,15][0]" || !slices.Equal(p.Factors, []float64{1.5, 2, 1.1}) || len(p.Warnings) != 1 {
		t.Errorf("rows %s, factors %v, warnings %q", got, p.Factors, p.Warnings)
	}
	near(t, "reserve", p.Reserve, 4+18, 1e-9)
}

func TestBornhuetterFerguson(t *testing.T) {
	p := develop(t, "1,1,50,110 1,2,100 2,1,0,200", Choices{Tail: 1.25})
	near(t, "chain ladder", p.Reserve, 25, 1e-9)
	near(t, "reserve", *p.BFReserve, 110*0.2+200*0.6, 1e-9)
	near(t, "ultimate of the empty origin", *p.Origins[1].BFUltimate, 120, 1e-9)
}

func TestFaultsNameTheirPlace(t *testing.T) {
	for text, want := range map[string]string{
		"1,1,5 1,1,6":     "line 2: origin 1 at dev 1 is already given on line 1",
		"1,1,5 total,1,6": `line 2: origin: "total"`,
		"2020,2019,5":     "line 1: dev 2019 is before",
		"2020,1,5 21,1,5": "line 2: origin 21",
		"1,1,5,9 1,2,6,8": "line 2: origin 1 has another prior on line 1",
		"1,1,5,9 2,1,6":   "origin 2 has no prior",
		"1,1,":            "no cumulative value",
	} {
		if _, err := FromEntries(entriesOf(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %s", text, err, want)
		}
	}
	triangle := Cumulate([]string{"a", "b"}, []string{"1", "2"}, nil, 0)
	for _, choices := range []Choices{{Exclude: []string{"c"}}, {Exclude: []string{"b:1"}}, {Tail: 105}, {Tail: math.NaN()}, {Diagonals: -1}} {
		if _, err := ChainLadder(triangle, choices); err == nil {
			t.Errorf("%+v was accepted", choices)
		}
	}
}
