package credibility

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// randomBook has uneven histories, uneven risks and a heavy tail.
func randomBook(seed uint64, policies, claims int) *Data {
	random := rand.New(rand.NewPCG(seed, 0))
	d := &Data{Periods: 4, Weights: make([]float64, 4*policies)}
	for at := range d.Weights {
		if random.IntN(5) > 0 {
			d.Weights[at] = 500 + 1000*random.Float64()
		}
	}
	for len(d.Claims) < claims {
		c := Claim{random.IntN(policies), random.IntN(4), 1000 * math.Expm1(random.ExpFloat64()/1.8)}
		if 6000*random.Float64() < d.Weights[4*c.Policy+c.Period]*float64(1+c.Policy%4) {
			d.Claims = append(d.Claims, c)
		}
	}
	return d
}

// textbook is C_AB and tau_AB, term by term, with A capped at capA and B at capB.
func textbook(d *Data, capA, capB float64) (within, between float64) {
	n := d.Policies()
	a, b := make([]float64, len(d.Weights)), make([]float64, len(d.Weights))
	w, meanA, meanB := make([]float64, n), make([]float64, n), make([]float64, n)
	var total, squares, allA, allB, freedom, policies float64
	for at, weight := range d.Weights {
		w[at/4], total = w[at/4]+weight, total+weight
	}
	for _, c := range d.Claims {
		at, x, y := 4*c.Policy+c.Period, min(c.Amount, capA), min(c.Amount, capB)
		a[at], meanA[c.Policy], allA = a[at]+x/d.Weights[at], meanA[c.Policy]+x/w[c.Policy], allA+x/total
		b[at], meanB[c.Policy], allB = b[at]+y/d.Weights[at], meanB[c.Policy]+y/w[c.Policy], allB+y/total
	}
	for at, weight := range d.Weights {
		if weight > 0 {
			within, freedom = within+weight*(a[at]-meanA[at/4])*(b[at]-meanB[at/4]), freedom+1
		}
	}
	for i := range w {
		if w[i] > 0 {
			between, squares, policies = between+w[i]*(meanA[i]-allA)*(meanB[i]-allB), squares+w[i]*w[i], policies+1
		}
	}
	within /= freedom - policies
	return within, (between - (policies-1)*within) / (total - squares/total)
}

func TestEstimateFollowsTheFormulas(t *testing.T) {
	cases := map[string]int{}
	for seed := range uint64(60) {
		d := randomBook(seed, 100, 3000)
		s, warnings := estimated(t, d, 3000)
		sigma2X, tau2X := textbook(d, math.Inf(1), math.Inf(1))
		sigma2Z, tau2Z := textbook(d, 3000, 3000)
		_, tauXZ := textbook(d, math.Inf(1), 3000)
		kind := ""
		if bound := math.Sqrt(tau2X * tau2Z); tau2X <= 0 {
			kind, tauXZ = "in proportion", tau2Z*s.MuX/s.MuZ
		} else if tauXZ > bound {
			kind, tauXZ = "clamped", bound
		}
		if cases[kind]++; !strings.Contains(warnings, kind) {
			t.Errorf("seed %d: %q lacks %q", seed, warnings, kind)
		}
		for _, pair := range [][2]float64{{s.Sigma2X, sigma2X}, {s.Sigma2Z, sigma2Z}, {s.Tau2X, tau2X}, {s.Tau2Z, tau2Z}, {s.TauXZ, tauXZ}} {
			near(t, "a parameter", pair[0], pair[1], 1e-9*math.Abs(pair[1]))
		}
		slices.Reverse(d.Claims)
		var read Structure
		if again, _ := estimated(t, d, 3000); json.Unmarshal(must(json.Marshal(again)), &read) != nil || read != s {
			t.Errorf("seed %d: the order of claims, or JSON, made %+v of %+v", seed, read, s)
		}
	}
	if len(cases) != 3 {
		t.Errorf("not every case arose: %v", cases)
	}
}

func TestThinDataGivesTheCollective(t *testing.T) {
	for warning, c := range map[string]struct {
		Data
		mean float64
	}{
		"one policy":  {Data{2, []float64{10, 10}, []Claim{{0, 0, 8}}}, 0.4},
		"two periods": {Data{1, []float64{10, 30}, []Claim{{0, 0, 8}}}, 0.2},
		"no claims":   {Data{2, []float64{1, 2, 3, 4}, nil}, 0},
		"zero weight": {Data{2, []float64{0, 2, 3, 5}, []Claim{{0, 0, 8}, {1, 0, 1}}}, 0.1},
		"chance":      {Data{2, []float64{1, 1, 1, 1}, []Claim{{0, 0, 2}, {1, 1, 2}}}, 1},
	} {
		s, warnings := estimated(t, &c.Data, must(ChooseCap(&c.Data, CapRule{Method: "error"})))
		if r := s.Rate(10, 8); r.Alpha != 0 || math.Abs(r.PG-c.mean) > 1e-12 || !strings.Contains(warnings, warning) {
			t.Errorf("%s: %+v, %q", warning, r, warnings)
		}
	}
}

func TestBadDataIsRefused(t *testing.T) {
	for i, d := range []Data{
		{}, {2, []float64{0, 0}, nil}, {2, []float64{1, 1, 1}, nil}, {1, []float64{-1}, nil}, {1, []float64{math.NaN()}, nil},
		{1, []float64{1}, []Claim{{1, 0, 1}}}, {1, []float64{1}, []Claim{{0, -1, 1}}}, {1, []float64{1}, []Claim{{0, 0, math.Inf(1)}}},
		{2, []float64{1, 1, 1, 1}, []Claim{{0, 0, 1e200}}},
	} {
		if s, _, err := Estimate(&d, 0); err == nil {
			t.Errorf("case %d gave %+v", i, s)
		}
	}
}

func TestRateAtTheEdges(t *testing.T) {
	s := Structure{MuX: 1, MuZ: 0.5, Tau2Z: 1, TauXZ: 3}
	if r := s.Rate(0, 0); r != (Rating{0, 1, 0.5, 0.5}) {
		t.Errorf("zero weight: %+v", r)
	}
	if r := s.Rate(1, 0); r != (Rating{Alpha: 1}) {
		t.Errorf("a price below zero: %+v", r)
	}
	near(t, "premium", Rating{PG: 1.2}.Premium(700, 0.7), 1200, 1e-9)
}

func TestIndexed(t *testing.T) {
	d := &Data{2, []float64{10, 10}, []Claim{{0, 0, 4}, {0, 1, 4}}}
	for money, weight := range map[bool]float64{true: 15, false: 10} {
		got := must(d.Indexed([]float64{1.5, 1}, money))
		if !slices.Equal(got.Weights, []float64{weight, 10}) || !slices.Equal(got.Claims, []Claim{{0, 0, 6}, {0, 1, 4}}) {
			t.Errorf("got %+v", got)
		}
	}
}
