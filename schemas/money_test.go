package schemas_test

import (
	"encoding/json"
	"math"
	"math/big"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/vigie-pricing/vigie/schemas"
)

func TestParseCents(t *testing.T) {
	for text, want := range map[string]schemas.Cents{
		"0": 0, "-0.000": 0, "0.07": 7, ".5": 50, "5.": 500, "+5": 500, "007": 700, "-1234.5": -123450, "1.100": 110,
		"1.15": 115, "4.35": 435, "1e2": 10000, "125E-2": 125, "10000000000": 1e12, "-1e10": -1e12,
	} {
		if got, err := schemas.ParseCents(text); err != nil || got != want {
			t.Errorf("%q: got %d, %v; want %d", text, got, err, want)
		}
	}
	for _, text := range []string{
		"", ".", "-", "-+1", "1,5", "1 000", " 1", "1.2.3", "€5", "NaN", "Inf", "0x10", "1e", "e1", "0.001", "1e-3",
		"10000000000.01", "184467440737095516.16", "1e400", "1e9999999999999999999",
	} {
		if got, err := schemas.ParseCents(text); err == nil {
			t.Errorf("%q is read as %s", text, got)
		}
	}
}

func TestCentsTextAgreesWithPackageBig(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	amounts := []int64{0, 1, -1, 10, -99, 100, math.MaxInt64, math.MinInt64}
	for range 10_000 {
		amounts = append(amounts, int64(random.Uint64())>>random.IntN(64))
	}
	for _, n := range amounts {
		amount, want := schemas.Cents(n), big.NewRat(n, 100).FloatString(2)
		if got := amount.String(); got != want {
			t.Fatalf("%d cents print as %s, want %s", n, got, want)
		}
		got, err := schemas.ParseCents(want)
		if allowed := -schemas.MaxCents <= amount && amount <= schemas.MaxCents; allowed != (err == nil) || allowed && got != amount {
			t.Fatalf("%s is read as %d, %v", want, got, err)
		}
	}
}

func TestCentsFromJSON(t *testing.T) {
	got := [3]schemas.Cents{2: 7}
	if err := json.Unmarshal([]byte(`[12.5, "-0.05", null]`), &got); err != nil || got != [3]schemas.Cents{1250, -5, 7} {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestNumberText(t *testing.T) {
	for number, want := range map[string]string{
		"5": "5", "5.0": "5", "5e0": "5", "0.50": "0.5", "-0": "0", "0e5": "0", "1200": "1200", "1.2e3": "1200", "-12e-4": "-0.0012",
		"12345678901234567890123": "12345678901234567890123", "five": "", "": "", "1e401": "",
	} {
		if got, ok := schemas.NumberText(number); got != want || ok != (want != "") {
			t.Errorf("%q: got %q, %t; want %q", number, got, ok, want)
		}
	}
	random := rand.New(rand.NewPCG(3, 4))
	for range 10_000 {
		x := random.NormFloat64() * math.Pow10(random.IntN(60)-30)
		number, want := strconv.FormatFloat(x, 'e', -1, 64), strconv.FormatFloat(x, 'f', -1, 64)
		if got, _ := schemas.NumberText(number); got != want {
			t.Fatalf("%s: got %s, want %s", number, got, want)
		}
	}
}

func TestAmountsAddEveryField(t *testing.T) {
	amounts := fullResult().Intervals[0].Prices[0].Amounts
	var sum schemas.Amounts
	sum.Add(&amounts, 3)
	if sum.Add(&amounts, -2); sum != amounts {
		t.Errorf("got %+v, want %+v", sum, amounts)
	}
}
