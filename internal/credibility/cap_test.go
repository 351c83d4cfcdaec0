package credibility

import "testing"

func TestParseCapRule(t *testing.T) {
	for _, text := range []string{"50000", "none", "quantile:0.98", "credibility:0.3", "error", "gerstengarbe"} {
		if got := must(ParseCapRule(text)).String(); got != text {
			t.Errorf("%s came back as %s", text, got)
		}
	}
	for _, text := range []string{"", "0", "-5", "NaN", "inf", "50,000", "quantile", "quantile:98", "credibility:0", "error:1", "hill"} {
		if r, err := ParseCapRule(text); err == nil {
			t.Errorf("%q was read as %+v", text, r)
		}
	}
}

func TestQuantileCap(t *testing.T) {
	d := &Data{1, []float64{1}, []Claim{{0, 0, 30}, {0, 0, 0}, {0, 0, 10}, {0, 0, 20}}}
	near(t, "cap", must(ChooseCap(d, CapRule{"quantile", 0.75})), 25, 0)
}

func TestCredibilityFloorTakesTheHighestCap(t *testing.T) {
	d := randomBook(1, 500, 15000)
	b, limit := must(arrange(d)), must(ChooseCap(d, CapRule{"credibility", 0.6}))
	if at, above := b.meanAlpha(limit), b.meanAlpha(1.02*limit); at < 0.6 || above >= 0.6 {
		t.Errorf("mean alpha is %v at %v, and %v just above", at, limit, above)
	}
	if limit, err := ChooseCap(d, CapRule{"credibility", 0.99}); err == nil {
		t.Errorf("an unreachable floor gave %v", limit)
	}
}

func TestLargerPoliciesBearHigherCaps(t *testing.T) {
	// Few large claims, which tell policies apart but take much weight to be believed.
	d := randomBook(2, 2000, 40000)
	for i, c := range d.Claims {
		if c.Policy%7 == 0 && c.Amount > 1500 {
			d.Claims[i].Amount *= 3
		}
	}
	classes := must(SizeClasses(d, 4))
	if len(classes) != 4 || classes[0].Cap >= classes[3].Cap {
		t.Fatalf("classes: %+v", classes)
	}
	for i, class := range classes {
		if ClassOf(classes, class.UpTo) != i || class.Policies < 495 || class.Policies > 500 {
			t.Errorf("class %d: %+v", i, class)
		}
	}
	if classes := must(SizeClasses(&Data{1, []float64{1, 1, 1}, nil}, 4)); len(classes) != 1 {
		t.Errorf("equal weights were parted: %+v", classes)
	}
}

func BenchmarkMillionPolicies(b *testing.B) {
	d := randomBook(1, 1_000_000, 700_000)
	for _, text := range []string{"50000", "quantile:0.98", "credibility:0.05", "error", "gerstengarbe"} {
		b.Run(text, func(b *testing.B) {
			for b.Loop() {
				if _, _, err := Estimate(d, must(ChooseCap(d, must(ParseCapRule(text))))); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
