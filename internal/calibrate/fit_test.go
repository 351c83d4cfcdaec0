package calibrate_test

import (
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

// Small enough to be worked by hand: 10 years of exposure, and 16,700 of cost in all.
var tinyBook = map[string]string{
	"periods.csv": "id,exposure,year\n1,4,2024\n2,6,2024\n3,0,2024\n",
	"claims.csv":  "id,amount\n1,1000\n1,3000\n2,12000\n2,0\n2,-200\n3,400\n9,500\n",
}

func TestWhatIsRemovedIsPutBack(t *testing.T) {
	f := fit(t, "validation: {holdout: 0}\ncovers: {c: {large_losses: {threshold: 5000}, development: 1.1}}", tinyBook)
	lines, k := f.Covers[0].Reconciliation, f.Covers[0].Coefficients
	if lines.Source.Cost != 16_700_00 || lines.Modelled.Cost != 16_000_00 || lines.Nil.Cost != -200_00 || lines.NoExposure.Cost != 400_00 || lines.Unmatched.Cost != 500_00 {
		t.Errorf("the reconciliation is %+v", lines)
	}
	f.near("the excess", k.Excess, 16.0/9, 1e-9)
	f.near("the frequency", f.frequency(""), 0.3, 1e-6)
	f.near("the loss", f.loss(""), 1670*1.1, 1e-5)
	f.warns("claims on zero exposure: 1, for 400.00")
	f.warns("claims in no period of cover: 1, for 500.00")

	f = fit(t, "validation: {holdout: 0}\nunmatched: ignore\ncovers: {c: {flat_reserves: [1000], indexation: {2024: 100, 2025: 110}}}", tinyBook)
	f.near("the peak", f.Covers[0].Coefficients.Peak, (16000.0/3)/7500, 1e-9)
	f.near("the indexed loss", f.loss(""), 1580*1.1, 1e-5)
}

func TestEachFamilyFindsTheTruth(t *testing.T) {
	files := truth{
		30000, func(r risk) float64 {
			return 0.3 * times(2, r.zone == "b") * times(1.5, r.age < 30) * times(1.2, r.year == 2024)
		},
		func(r risk, _ *rand.Rand) float64 { return times(1.4, r.zone == "c") },
	}.files()
	for _, cover := range []string{"{}", "{frequency: {family: negative_binomial, penalty: ridge}}", "{severity: {family: tweedie}, frequency: {penalty: lasso}}"} {
		f := fit(t, "neutral_year: 2022\nvariables: {zone: , colour: , age: {bands: [20, 25, 30, 40, 50]}}\ncovers: {c: "+cover+"}", files)
		f.near(cover+": the base", f.frequency("age=45 zone=a"), 0.3, 0.06)
		f.near(cover+": the young in b", f.frequency("age=27 zone=b"), 0.9, 0.06)
		f.near(cover+": the loss in c", f.loss("age=45 zone=c"), 420, 0.08)
		f.near(cover+": the effect of 2024", f.Covers[0].Models[0].Years[2].Relativity, 1.2, 0.06)
	}
}

func TestSelectionAndConstraints(t *testing.T) {
	files := truth{policies: 20000, frequency: func(r risk) float64 { return 0.3 * times(2, r.zone == "b") * times(1.5, r.age < 30 || r.age >= 55) }}.files()
	f := fit(t, "variables: [colour, age, zone]\ncovers: {c: {frequency: {selection: stepwise, monotone: {age: falling}}, severity: {variables: []}}}", files)
	if screens := f.Covers[0].Models[0].Screening; screens[0].Variable != "zone" || screens[0].Importance < 0.5 || screens[2].Kept || strings.Contains(f.tariff.Source.Text, "colour") {
		t.Errorf("the screening is %+v", screens)
	}
	for age := 21; age < 60; age++ {
		if f.frequency("age="+strconv.Itoa(age)) > f.frequency("age="+strconv.Itoa(age-1)) {
			t.Errorf("the frequency rises at %d", age)
		}
	}
	f = fit(t, "variables: [zone]\ncovers: {c: {frequency: {pinned: {zone: {a: 1, b: 1.25}}}}}", files)
	f.near("the pinned level", f.frequency("zone=b")/f.frequency("zone=a"), 1.25, 1e-6)

	f = fit(t, `tariff: {covers: {c: {components: {all: {frequency: {base: 0.1, factors: {zone: {levels: {a: 1, b: 3, c: 1}}}}, severity: {base: 900}}}}}}
validation: {later: 2024, refit: true}
variables: [age]
covers: {c: {frozen: true}}`, files)
	f.near("the frozen level", f.frequency("age=40 zone=b")/f.frequency("age=40 zone=a"), 3, 1e-6)
	f.near("the young on top of it", f.frequency("age=25 zone=a")/f.frequency("age=40 zone=a"), 1.5, 0.08)
	f.near("the frozen severity", f.loss("age=40 zone=a")/f.frequency("age=40 zone=a"), 900, 1e-3)
	// The book's mean frequency is 0.3 x 1.25 x 1.1875, and the frozen tariff's 0.15.
	f.near("the change of price", 1+f.Changes.Overall, 0.4453/0.15, 0.04)
	if c := f.Covers[0].Comparisons; len(c) != 3 || c[2].Sample != "later" || c[2].Gini <= c[2].CurrentGini || len(c[2].DoubleLift) < 2 || !f.Refitted {
		t.Errorf("the comparisons are %+v", c)
	}
}

func TestAnInteractionAndAZoneAreFound(t *testing.T) {
	files := truth{policies: 40000, frequency: func(r risk) float64 { return 0.3 * times(2.5, r.zone == "b" && r.age < 30) * times(1.6, r.area >= 200) }}.files()
	f := fit(t, "areas: {attribute: area, file: areas.csv}\nvariables: [zone, age, colour]\ncovers: {c: {frequency: {interactions: 2, zones: 4}, severity: {variables: []}}}", files)
	if grids := f.Covers[0].Models[0].Grids; len(grids) == 0 || grids[0].Variables != [2]string{"zone", "age"} {
		t.Fatalf("the tables are %+v", grids)
	}
	f.near("the young in b", f.frequency("age=25 area=050 zone=b"), 0.75, 0.1)
	f.near("the young in a", f.frequency("age=25 area=050 zone=a"), 0.3, 0.1)
	f.near("the north", f.frequency("age=45 area=350 zone=a")/f.frequency("age=45 area=050 zone=a"), 1.6, 0.1)
}

func TestLargeClaimsAsPropensityTimesATail(t *testing.T) {
	// Over 5,000 they follow a GPD of shape 0.2 and scale 8,000, so their mean is 15,000.
	random := rand.New(rand.NewPCG(3, 4))
	files := truth{policies: 30000, frequency: func(risk) float64 { return 0.3 }}.files()
	for _, row := range strings.Split(files["periods.csv"], "\n")[1:30001] {
		if cells := strings.Split(row, ","); random.Float64() < 0.03*times(3, cells[3] == "b") {
			files["claims.csv"] += cells[0] + "," + strconv.Itoa(5001+int(40000*(math.Pow(random.Float64(), -0.2)-1))) + "\n"
		}
	}
	f := fit(t, "variables: [zone]\ncovers: {c: {large_losses: {threshold: 5000, method: gpd, variables: [zone]}}}", files)
	f.near("the mean large claim", f.Covers[0].Tail.Mean, 15000, 0.06)
	f.near("the loss in a", f.loss("zone=a"), 300+450, 0.1)
	f.near("the loss in b", f.loss("zone=b"), 300+1350, 0.1)
}

func TestAwkwardBooks(t *testing.T) {
	files := truth{policies: 12000, frequency: func(r risk) float64 { return 0.3 * times(0, r.colour == "grey") * times(2, r.colour == "red") }}.files()
	files["periods.csv"] = strings.ReplaceAll(files["periods.csv"], ",red,", ",,")
	f := fit(t, "variables: [zone, twin, colour]\ncovers: {c: {frequency: {penalty: none}, severity: {variables: []}}}", files)
	f.warns("twin b is aliased with zone")
	f.warns("colour has no claim at grey")
	f.near("the level with no claim", f.frequency("colour=grey")/f.frequency("colour=blue"), 0.25, 1e-3)
	f.near("the missing level", f.frequency("")/f.frequency("colour=blue"), 2, 0.1)

	files["periods.csv"] = strings.Replace(files["periods.csv"], ",31,", ",n/a,", 1)
	if _, err := try(t, studyHead+"variables: [age]\ncovers: {c: {}}", files); err == nil || !strings.Contains(err.Error(), `mostly numbers, and also "n/a"`) {
		t.Errorf("a text among numbers gave %v", err)
	}

	// All claims are on the oldest, so the slope has no finite estimate.
	files = truth{policies: 3000, frequency: func(r risk) float64 { return times(0, r.age < 59) }}.files()
	if _, err := try(t, studyHead+"variables: {age: {as: linear}}\ncovers: {c: {}}", files); err == nil || !strings.Contains(err.Error(), "did not converge") {
		t.Errorf("a slope with no estimate gave %v", err)
	}
}

func TestBadStudies(t *testing.T) {
	for rest, want := range map[string]string{
		"covers: {c: {frequncy: {}}}":                                    "frequncy",
		"covers: {c: {frequency: {variables: [age]}}}":                   "not among the study's variables",
		"variables: [age]\ncovers: {c: {}}":                              "age",
		"variables: {age: {bands: [3, 2]}}\ncovers: {c: {}}":             "bounds must rise",
		"covers: {c: {frequency: {zones: 5}}}":                           "needs the study's areas",
		"covers: {c: {}, d: {}}":                                         "column of the cover",
		"validation: {holdout: 0, later: 2030}\ncovers: {c: {}}":         "no period is in 2030",
		"validation: {holdout: 0}\ncovers: {c: {frozen: true}}":          "frozen needs a tariff",
		"validation: {holdout: 0}\ncovers: {c: {indexation: {2024: 1}}}": "no index for 2025",
	} {
		if _, err := try(t, studyHead+rest, tinyBook); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want %q", rest, err, want)
		}
	}
}
