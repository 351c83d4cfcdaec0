// Package parsers_test fuzzes the parsers that share one promise: whatever the text,
// they give a result or a fault that says something, and a file's faults have a place.
package parsers_test

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/vigie-pricing/vigie/internal/annuity"
	"github.com/vigie-pricing/vigie/internal/api"
	"github.com/vigie-pricing/vigie/internal/calibrate"
	"github.com/vigie-pricing/vigie/internal/credibility"
	"github.com/vigie-pricing/vigie/internal/drift"
	"github.com/vigie-pricing/vigie/internal/fleet"
	"github.com/vigie-pricing/vigie/internal/jsontree"
	"github.com/vigie-pricing/vigie/internal/layerprice"
	"github.com/vigie-pricing/vigie/internal/records"
	"github.com/vigie-pricing/vigie/internal/simulate"
	"github.com/vigie-pricing/vigie/internal/steering"
	"github.com/vigie-pricing/vigie/internal/tables"
	"github.com/vigie-pricing/vigie/internal/treaty"
	"github.com/vigie-pricing/vigie/internal/yamlfile"
	"github.com/vigie-pricing/vigie/schemas"
)

func fault[T any](_ T, err error) error { return err }

func noTable(string) ([]byte, error) { return nil, os.ErrNotExist }

func fuzzFiles(f *testing.F, examples string, parse func([]byte) error) {
	paths, _ := filepath.Glob("../../../examples/" + examples)
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		err := parse(text)
		if faults, placed := errors.AsType[yamlfile.Faults](err); err != nil && (!placed || faults[0].Line < 1 || faults[0].Reason == "") {
			t.Fatalf("the fault has no place or no reason: %v", err)
		}
	})
}

func FuzzStudy(f *testing.F) {
	fuzzFiles(f, "[fp]*/study.yaml", func(text []byte) error { return fault(calibrate.Parse(text, noTable)) })
}

func FuzzTreaty(f *testing.F) {
	fuzzFiles(f, "reinsurance/*.yaml", func(text []byte) error {
		return errors.Join(fault(treaty.Parse(text, "t", noTable)), fault(layerprice.Parse(text, noTable)))
	})
}

func FuzzMonitor(f *testing.F) {
	fuzzFiles(f, "monitors/*.yaml", func(text []byte) error { return fault(drift.ParseMonitor(text)) })
}

func FuzzShortTexts(f *testing.F) {
	for _, seed := range []string{"age,lx\n0,100\n1,50\n2,0\n", "zone:north=+5%", "q0.99", "2024-02-29T08:00:00+01:00", "-12.50", `{"a":[1]}`, "van,zone=north,frequency=1.5,from=2024-01-01"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for i, err := range []error{
			fault(annuity.ReadTable(new(tables.Frame), tables.FromBytes("", []byte(text)))), fault(api.ParseChange(text)), fault(api.ParseRule(text)),
			fault(credibility.ParseCapRule(text)), fault(steering.ParseRate(text)), fault(simulate.ParseDeterioration(text)), fault(jsontree.Parse([]byte(text))),
			fault(records.DecodeHolding(text)), fault(records.DecodeControl(text)), fault(schemas.ParseInstant(text)), fault(schemas.ParseDate(text)),
		} {
			if err != nil && err.Error() == "" {
				t.Errorf("parser %d refuses without a word", i)
			}
		}
		fleet.ParsePoint(text, text)
		if cents, err := schemas.ParseCents(text); err == nil {
			if again, err := schemas.ParseCents(cents.String()); again != cents {
				t.Errorf("%s is read back as %s, %v", cents, again, err)
			}
		}
	})
}
