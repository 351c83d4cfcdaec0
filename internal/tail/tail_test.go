package tail

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func near(t *testing.T, name string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.10g, want %.10g within %g", name, got, want, tolerance)
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func draw(g GPD, n int) Sample {
	random, amounts := rand.New(rand.NewPCG(1, 2)), make([]float64, n)
	for i := range amounts {
		amounts[i] = g.Quantile(random.Float64())
	}
	return must(NewSample(amounts))
}

func TestEstimatorsOnASmallSample(t *testing.T) {
	s := Sample{1, 2, 3, 5, 8, 13, 21, 34}
	hill, _ := s.Hill(2)
	pickands, _ := s.Pickands(2)
	excess, _ := s.MeanExcess(13)
	near(t, "Hill", hill, 0.72049, 1e-5)
	near(t, "Pickands", pickands, 0.89308, 1e-5)
	near(t, "mean excess", excess, 14.5, 0)
	if _, ok := (Sample{1, 5, 5, 5}).Pickands(1); ok {
		t.Error("Pickands is defined on ties")
	}
	if _, ok := (Sample{0, 5}).Hill(1); ok {
		t.Error("Hill is defined from zero")
	}
}

// The fit is that of fpot in R's evd.
func TestSecura(t *testing.T) {
	text, err := os.ReadFile("../../../shared/data/besecura.csv")
	if err != nil && os.Getenv("CI") == "" {
		t.Skip("the Secura claims are not beside the project")
	} else if err != nil {
		t.Fatal(err)
	}
	var amounts []float64
	for _, line := range strings.Fields(string(text))[1:] {
		_, loss, _ := strings.Cut(line, ",")
		amounts = append(amounts, must(strconv.ParseFloat(loss, 64)))
	}
	s := must(NewSample(amounts))
	study := must(s.Study(2.5e6))
	near(t, "exceedances", float64(study.Exceedances), 101, 0)
	near(t, "shape", study.GPD.Shape, 0.22129, 5e-6)
	near(t, "scale", study.GPD.Scale, 759569, 0.5)
	near(t, "Hill", study.Hill[94].Shape, 0.271087, 5e-7)
	excess, _ := s.MeanExcess(5e6) // no claim goes through the layer
	near(t, "5 M xs 5 M", excess*float64(len(s.Above(5e6))), 13314461, 0.5)
}

// The standard errors are Smith's (1+shape)/sqrt(n) and scale sqrt(2(1+shape)/n).
func TestFitRecoversTheLaw(t *testing.T) {
	const n = 10000
	for _, shape := range []float64{-0.2, 0, 0.5, 1.4} {
		g := must(draw(GPD{Shape: shape, Scale: 2000}, n).Fit(0))
		shapeError, scaleError := (1+shape)/math.Sqrt(n), 2000*math.Sqrt(2*(1+shape)/n)
		near(t, "shape", g.Shape, shape, 3*shapeError)
		near(t, "scale", g.Scale, 2000, 3*scaleError)
		near(t, "error of the shape", g.ShapeError, shapeError, 0.1*shapeError)
		near(t, "error of the scale", g.ScaleError, scaleError, 0.1*scaleError)
	}
}

func TestAnInfiniteMeanIsNoPrice(t *testing.T) {
	study := must(draw(GPD{Shape: 1.4, Scale: 2000}, 1000).Study(1000))
	if must(json.Marshal(study)); study.Price != nil || !strings.Contains(study.Refusal, "infinite") {
		t.Errorf("price %v, refusal %q", study.Price, study.Refusal)
	}
	if _, err := (GPD{Shape: 1, Scale: 1}).MeanExcess(); err == nil {
		t.Error("a shape of exactly 1 has a price")
	}
}

func TestBadSamples(t *testing.T) {
	for _, amounts := range [][]float64{nil, {math.NaN()}, {math.Inf(1)}} {
		if _, err := NewSample(amounts); err == nil {
			t.Errorf("%v is a sample", amounts)
		}
	}
	for _, s := range []Sample{{1, 2, 3}, slices.Repeat(Sample{5}, 50)} {
		if g, err := s.Fit(0); err == nil {
			t.Errorf("%v has the fit %+v", s, g)
		}
		if plot, err := s.Gerstengarbe(); err == nil {
			t.Errorf("%v has the threshold %v", s, plot.Threshold)
		}
	}
}

func TestGerstengarbe(t *testing.T) {
	// The gaps are 2, 1, 2, 5, so n_k is 0, 0, 1, 3.
	for i, u := range trend(gapRanks([]float64{0, 2, 3, 5, 10})) {
		near(t, "U", u, []float64{0, -1, -0.5 / math.Sqrt(66.0/72), 1 / math.Sqrt(156.0/72)}[i], 1e-12)
	}
	// 900 amounts spread evenly below 1,000, and a tail of 100 above.
	amounts := draw(GPD{Shape: -1, Scale: 1000}, 900)
	for _, excess := range draw(GPD{Shape: 0.5, Scale: 2000}, 100) {
		amounts = append(amounts, 1000+excess)
	}
	// The forward curve starts to rise only at the break, so the crossing is inside the tail.
	threshold := must(amounts.Gerstengarbe()).Threshold
	if threshold < 1000 {
		t.Errorf("the crossing, %v, is in the body", threshold)
	}
	gaps := make([]float64, len(amounts)-1)
	for i := range gaps {
		gaps[i] = amounts[i+1] - amounts[i]
	}
	apart := func(at int) float64 {
		down := slices.Clone(gaps[at:])
		slices.Reverse(down)
		return mannKendall(gaps[:at+1]) + mannKendall(down)
	}
	if at := slices.Index(amounts, threshold); apart(at-1) > 0 || apart(at) <= 0 {
		t.Errorf("counted pair by pair, the curves do not cross at %v", threshold)
	}
}

func mannKendall(gaps []float64) float64 {
	n, rises := float64(len(gaps)), 0.0
	for k, gap := range gaps {
		for _, earlier := range gaps[:k] {
			if earlier < gap {
				rises++
			}
		}
	}
	return (rises - n*(n-1)/4) / math.Sqrt(n*(n-1)*(2*n+5)/72)
}
