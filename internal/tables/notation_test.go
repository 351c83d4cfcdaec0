package tables

import (
	"errors"
	"fmt"
	"math/big"
	"strings"
	"testing"
	"time"

	"github.com/vigie-pricing/vigie/schemas"
)

const refused, ambiguous = "refused", "ambiguous"

func checkCells[T any](t *testing.T, read func(string) (T, error), cases map[string]string) {
	t.Helper()
	for cell, want := range cases {
		value, err := read(cell)
		got := fmt.Sprint(value)
		if errors.As(err, new(*AmbiguousError)) {
			got = ambiguous
		} else if err != nil {
			got = refused
		}
		if got != want {
			t.Errorf("%q: got %s (%v), want %s", cell, got, err, want)
		}
	}
}

func TestNumber(t *testing.T) {
	checkCells(t, Notation{}.Number, map[string]string{
		"0": "0", "007": "7", "5.0": "5", "-0,0": "0", ".5": "0.5", "12,5": "12.5", "+3": "3", "1e+05": "100000", "1,5E-3": "0.0015",
		"1,234.5": "1234.5", "1.234,5": "1234.5", "1,234,567": "1234567", "1 234,567": "1234.567", "1\u202f234": "1234", "1'234.50": "1234.5",
		"0,123": "0.123", "1234.567": "1234.567", "1.2345": "1.2345",
		"(12,50)": "-12.5", "12.5-": "-12.5", "\u221212": "-12", "-€12": "-12", "€ -12": "-12", "(1 200 €)": "-1200", "12\u00a0EUR": "12",
		"1,234": ambiguous, "1.234": ambiguous, "-12,000 €": ambiguous,
		"": refused, "-": refused, "€": refused, "NaN": refused, "12%": refused, "1 2": refused, "1,23,456": refused, "1.2.3": refused,
		"--1": refused, "(-1)": refused, "1 234.567,8": refused, "0x10": refused, "1e": refused, "1e9999": refused, "12k€": refused,
	})
	checkCells(t, Notation{Decimal: Point}.Number, map[string]string{"1,234": "1234", "1.234": "1.234", "12,5": refused})
	checkCells(t, Notation{Decimal: Comma}.Number, map[string]string{"1,234": "1.234", "1.234": "1234", "12.5": refused})
}

func TestAmount(t *testing.T) {
	// A float rounds 1.005 and 2.675 down.
	checkCells(t, Notation{Decimal: Point}.Amount, map[string]string{
		"1.005": "1.01", "2.675": "2.68", "-2.675": "-2.68", "0.00499999999999999999": "0.00", "99.995": "100.00", "69.1": "69.10",
		"1e10": "10000000000.00", "10000000000.005": refused, "1e30": refused,
	})
}

func TestDate(t *testing.T) {
	const day = "2024-04-25"
	checkCells(t, Notation{}.Date, map[string]string{
		day: day, "2024/4/25": day, "20240425": day, "25042024": day, "25/04/2024": day, "4/25/2024": day, "25.04.2024": day,
		"25 Apr 2024": day, "April 25, 2024": day, "25-avr.-2024": day, "25APR2024:10:00:00": day, "2024-04-25T23:30:00-05:00": day,
		"25/04/2024 00:00": day, "1 août 2024": "2024-08-01", "04/04/2024": "2024-04-04", "9999-12-31": "9999-12-31",
		"03/04/2024": ambiguous, "03042024": ambiguous, "03/04/2024 10:00": ambiguous,
		"2023-02-29": refused, "2024-04-00": refused, "25/04/24": refused, "45407": ambiguous, "2024": refused, "2024-04": refused,
		"2024-04-25 25:00": refused, "2024-04-25x": refused, "": refused,
	})
	checkCells(t, Notation{Dates: DayFirst}.Date, map[string]string{"03/04/2024": "2024-04-03", "2024-03-04": "2024-03-04", "04/25/2024": refused})
	checkCells(t, Notation{Dates: MonthFirst}.Date, map[string]string{"03/04/2024": "2024-03-04", "25/04/2024": refused})
	checkCells(t, Notation{Dates: Spreadsheet}.Date, map[string]string{"45292": "2024-01-01", "45292,75": "2024-01-01", "61": "1900-03-01", "0": refused})
	checkCells(t, Notation{}.Year, map[string]string{"2003": "2003-01-01", "2003.0": "2003-01-01", "03": refused, "-200": refused})
}

func TestInstant(t *testing.T) {
	checkCells(t, Notation{}.Instant, map[string]string{
		"2024-04-25": "2024-04-25T00:00:00Z", "2024-04-25 08:30:00.25 +0200": "2024-04-25T06:30:00.25Z",
		"4/25/2024 1:05 pm": "2024-04-25T13:05:00Z", "9999-12-31": refused,
	})
	east := Notation{Dates: Spreadsheet, Zone: time.FixedZone("", 2*3600)}
	checkCells(t, east.Instant, map[string]string{
		"2024-04-25 08:30": "2024-04-25T06:30:00Z", "2024-04-25T08:30:00Z": "2024-04-25T08:30:00Z", "45292.75": "2024-01-01T16:00:00Z",
	})
	checkCells(t, east.Date, map[string]string{"2024-03-31T22:00:00Z": "2024-04-01"})
}

func TestSurveyKeepsADeclaredStyle(t *testing.T) {
	var survey Survey
	survey.AddDate("25/04/2024", 2)
	for declared, want := range map[DateStyle]DateStyle{"": DayFirst, Spreadsheet: Spreadsheet} {
		n := Notation{Dates: declared}
		_, err := n.Date("03/04/2024")
		doubt, _ := errors.AsType[*AmbiguousError](err)
		if settled, _, ok := survey.Settle(n, doubt); settled.Dates != want || ok != (declared == "") {
			t.Errorf("%q is settled as %q, %v", declared, settled.Dates, ok)
		}
	}
}

func FuzzCells(f *testing.F) {
	for _, cell := range []string{"1,234", "(1 234,565 €)", "-1e-3", "03/04/2024 10:00", "31DEC2024:08:30:00", "45292.5", "20240229"} {
		f.Add(cell)
	}
	f.Fuzz(func(t *testing.T, cell string) {
		for _, n := range []Notation{{Point, MonthFirst, nil}, {Comma, DayFirst, nil}, {Comma, Spreadsheet, nil}} {
			_, _ = n.Instant(cell)
			_, _ = n.Year(cell)
			// What is read without a setting has no other reading under one.
			if number, err := n.Number(cell); err == nil {
				if plain, err := (Notation{}).Number(cell); err == nil && plain != number {
					t.Errorf("%q is %s, but %s under %v", cell, plain, number, n)
				}
				checkRounding(t, n, cell, number)
			}
			if day, err := n.Date(cell); err == nil {
				if plain, err := (Notation{}).Date(cell); err == nil && plain != day {
					t.Errorf("%q is %s, but %s under %v", cell, plain, day, n)
				}
				if back, err := schemas.ParseDate(day.String()); back != day {
					t.Errorf("%q gives %s: %v", cell, day, err)
				}
			}
		}
	})
}

// checkRounding compares with math/big, which also rounds halves away from zero.
func checkRounding(t *testing.T, n Notation, cell, number string) {
	t.Helper()
	exact, ok := new(big.Rat).SetString(number)
	if !ok {
		t.Fatalf("%q gives %q", cell, number)
	}
	want, wantErr := schemas.ParseCents(exact.FloatString(2))
	if got, err := n.Amount(cell); got != want || (err == nil) != (wantErr == nil) {
		t.Errorf("%q gives %s, %v; want %s", cell, got, err, want)
	}
}

func ExampleNotation_Amount() {
	for cell := range strings.SplitSeq("1 234,565 €;(80);1,234", ";") {
		if amount, err := (Notation{}).Amount(cell); err != nil {
			fmt.Println(err)
		} else {
			fmt.Println(amount)
		}
	}
	// Output:
	// 1234.57
	// -80.00
	// "1,234" is ambiguous: set decimal to point to read 1234, or to comma to read 1.234
}
