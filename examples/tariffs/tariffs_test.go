package tariffs_test

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/vigie-pricing/vigie/internal/offline"
	"github.com/vigie-pricing/vigie/internal/tariff"
)

// transcript keeps each row's name and figures, and every message.
type transcript []string

func (s *transcript) Header([]string) error { return nil }
func (s *transcript) Warn(message string)   { *s = append(*s, message) }

func (s *transcript) Unpriced(line int, reason string) {
	s.Warn(fmt.Sprintf("line %d: %s", line, reason))
}

func (s *transcript) Row(cells []string) error {
	*s = append(*s, cells[0]+": "+strings.Join(cells[len(cells)-3:], " "))
	return nil
}

func TestExamplePrices(t *testing.T) {
	text, err := os.ReadFile("van.yaml")
	if err != nil {
		t.Fatal(err)
	}
	van, err := tariff.Parse(text, os.ReadFile)
	if err != nil {
		t.Fatal(err)
	}
	if warnings := van.Warnings(); len(warnings) > 0 {
		t.Errorf("the example has warnings: %q", warnings)
	}
	var got transcript
	if err := offline.Price(t.Context(), van, "vans.csv", offline.Options{}, &got); err != nil {
		t.Fatal(err)
	}
	// Worked in Python from the formulas of docs/tariffs.md.
	want := transcript{
		"Léa's taxi: 0.281448800 776.95 1196.94",
		"Courier 7: 0.429717500 1247.43 2023.58",
		"Plumber: 0.146500000 453.75 637.12",
		"Florist: 0.145900000 410.68 662.79",
		"Ambulance: 0.315100000 903.10 1380.90",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}
