package glm

import (
	"encoding/csv"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func readTable(name string) [][]string {
	return must(csv.NewReader(strings.NewReader(string(must(os.ReadFile("testdata/" + name))))).ReadAll())
}

func TestEveryFamilyMatchesR(t *testing.T) {
	rows := readTable("rows.csv")
	numbers := func(name string) (values []float64) {
		for _, row := range rows[1:] {
			values = append(values, must(strconv.ParseFloat(row[slices.Index(rows[0], name)], 64)))
		}
		return values
	}
	factor := func(name string, levels int) Term {
		term := Term{Name: name, Levels: levels}
		for _, code := range numbers(name) {
			term.Codes = append(term.Codes, uint16(code))
		}
		return term
	}
	got := map[string][]float64{}
	for _, law := range []Law{Poisson, NegativeBinomial, Gamma, Tweedie, Logistic} {
		data := Data{Terms: []Term{factor("a", 4), factor("b", 3), {Name: "x", Values: numbers("x")}}, Y: numbers(string(law)), Weights: numbers("w"), Offset: numbers("o")}
		family := Family{Law: law, Power: 1.4}
		if law == NegativeBinomial {
			family = must(FitNegativeBinomial(data)).Family
		}
		in := must(Fit(data, family)).Infer()
		put := func(name string, values ...float64) {
			got[string(law)+" "+name] = append(got[string(law)+" "+name], values...)
		}
		put("coefficients", slices.Concat([]float64{in.Intercept}, in.Coefficients[0][1:], in.Coefficients[1][1:], in.Coefficients[2])...)
		for _, at := range []Place{{-1, 0}, {0, 1}, {0, 2}, {0, 3}, {1, 1}, {1, 2}, {2, 0}} {
			put("errors", in.Error(at))
		}
		put("deviances", in.Deviance, in.NullDeviance, in.Dispersion)
		put("criteria", in.AIC, in.AICc, in.BIC)
		put("theta", family.Theta)
		for _, row := range in.Diagnose()[:3] {
			put("rows", row.Deviance, row.Pearson, row.Standardised, row.Leverage, row.Cook)
		}
		data.Terms = []Term{data.Terms[0], data.Terms[2]}
		wald, ratio := in.Wald(1), in.LikelihoodRatio(must(Fit(data, family)))
		put("tests", wald.Statistic, ratio.Statistic, math.Log(wald.P), math.Log(ratio.P))
	}
	for _, row := range readTable("expected.csv") {
		for i, text := range strings.Fields(row[2]) {
			if is, want := got[row[0]+" "+row[1]][i], must(strconv.ParseFloat(text, 64)); !(math.Abs(is-want) <= 1e-6*min(math.Abs(want), max(1, math.Abs(want)/1000))) {
				t.Errorf("%s %s %d: got %.12g, want %.12g", row[0], row[1], i, is, want)
			}
		}
	}
}

// counts has as many rows of each level, with Poisson counts of those means.
func counts(rowsEach int, means ...float64) Data {
	d, source := Data{Terms: []Term{{Name: "a", Levels: len(means)}}}, rand.NewPCG(1, 2)
	for i := range rowsEach * len(means) {
		d.Terms[0].Codes, d.Y = append(d.Terms[0].Codes, uint16(i%len(means))), append(d.Y, 0)
		if mean := means[i%len(means)]; mean > 0 {
			d.Y[i] = distuv.Poisson{Lambda: mean, Src: source}.Rand()
		}
	}
	return d
}

func levelMeans(d Data) []float64 {
	means := make([]float64, d.Terms[0].Levels)
	for i, y := range d.Y {
		means[d.Terms[0].Codes[i]] += y * float64(len(means)) / float64(len(d.Y))
	}
	return means
}

func closeTo(t *testing.T, what string, got, want []float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-6 }) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

// Alone, a monotone factor is the pooling of adjacent violators, and two levels under a lasso have a closed form.
func TestConstraintsAndPenalties(t *testing.T) {
	d := counts(4000, 0.1, 0.4, 0.2, 0.5, 0.9, 0.7)
	y := levelMeans(d)
	d.Terms[0].Ordered, d.Terms[0].Monotone, d.Terms[0].Base = 6, 1, 3
	closeTo(t, "monotone", must(Fit(d, Family{Law: Poisson})).Predict()[:6], []float64{y[0], (y[1] + y[2]) / 2, (y[1] + y[2]) / 2, y[3], (y[4] + y[5]) / 2, (y[4] + y[5]) / 2})

	d = counts(1000, 0.2, 0.4)
	y = levelMeans(d)
	d.Terms[0].Ordered, d.Terms[0].Lasso = 2, 2
	shift := 2 * math.Sqrt(1000*(y[0]+y[1])/4) / 1000
	closeTo(t, "lasso", must(Fit(d, Family{Law: Poisson})).Predict()[:2], []float64{y[0] + shift, y[1] - shift})

	d.Terms[0].Lasso, d.Terms[0].Ridge = 0, 50
	m := must(Fit(d, Family{Law: Poisson}))
	closeTo(t, "the ridge's score", []float64{1000 * (y[1] - m.Predict()[1])}, []float64{50 * m.Coefficients[0][1]})

	d = counts(5000, 0.1, 0.1, 0.1, 0.3, 0.3, 0.3)
	d.Terms[0].Ordered, d.Terms[0].Lasso = 6, 3
	if m := must(Fit(d, Family{Law: Poisson})); m.Parameters != 2 || m.Coefficients[0][2] != 0 || m.Coefficients[0][3] < 0.9 {
		t.Errorf("fusing two plateaus gave %v", m.Coefficients)
	}

	d = counts(500, 0.2, 0.4, 0.6)
	y = levelMeans(d)
	d.Terms[0].Pinned = map[int]float64{1: math.Log(3)}
	closeTo(t, "pinned", must(Fit(d, Family{Law: Poisson})).Predict()[:3], []float64{(y[0] + y[1]) / 4, 3 * (y[0] + y[1]) / 4, y[2]})
}

func TestAwkwardDesigns(t *testing.T) {
	d := counts(300, 0.5, 0.7, 0)
	m := must(Fit(d, Family{Law: Poisson}))
	if !slices.Equal(m.Empty, []Place{{0, 2}}) || m.Coefficients[0][2] != math.Log(0.25) {
		t.Errorf("a level with no claim gave %v and %v", m.Empty, m.Coefficients)
	}
	d.Terms[0].Ordered = 3
	if c := must(Fit(d, Family{Law: Poisson})).Coefficients[0]; c[2] != c[1] {
		t.Errorf("a band with no claim gave %v", c)
	}

	d = counts(100, 0.5, 0.7, 0.9)
	twin, other := Term{Name: "twin", Levels: 2}, Term{Name: "other", Levels: 2}
	for i, code := range d.Terms[0].Codes {
		twin.Codes, other.Codes = append(twin.Codes, min(code, 1)), append(other.Codes, uint16(i%2))
	}
	d.Terms = append(d.Terms, other, twin, Term{Name: "constant", Values: slices.Repeat([]float64{7}, len(d.Y))})
	if m := must(Fit(d, Family{Law: Poisson})); !reflect.DeepEqual(m.Aliased, []Alias{{Place{2, 1}, []int{0}}, {Place{3, 0}, nil}}) || m.Parameters != 4 {
		t.Errorf("the aliases are %+v", m.Aliased)
	}

	separated := Data{Terms: []Term{{Name: "x", Values: []float64{1, 2, 3, 4, 5, 6}}}, Y: []float64{0, 0, 0, 1, 1, 1}}
	if _, err := Fit(separated, Family{Law: Logistic}); !errors.Is(err, ErrNotConverged) {
		t.Errorf("separated outcomes gave %v", err)
	}
	if _, err := Fit(separated, Family{Law: Gamma}); err == nil {
		t.Error("a Gamma took zeros")
	}
}

// At the estimate, the score of a level is what its penalty holds back.
func TestAPenaltyHoldsACostlyLevelFarFromItsMean(t *testing.T) {
	d := counts(10, 1, 1, 1)
	for i := range d.Y {
		d.Y[i] = []float64{1, 1, 30}[i%3]
	}
	d.Terms[0].Ridge = 10
	m := must(Fit(d, Family{Law: Gamma}))
	mu, c := m.Predict(), m.Coefficients[0]
	closeTo(t, "the score for each unit of coefficient", []float64{(30/mu[2] - 1) / c[2]}, []float64{(1/mu[0] - 1) / c[0]})
	if mu[2] > 15 {
		t.Errorf("the means are %v", mu[:3])
	}
}
