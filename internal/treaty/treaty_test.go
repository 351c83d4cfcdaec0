package treaty

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/vigie-pricing/vigie/internal/annuity"
	"github.com/vigie-pricing/vigie/internal/tables"
	"github.com/vigie-pricing/vigie/schemas"
)

func try(terms, table string) (*Account, error) {
	t, err := Parse([]byte(terms), "t", nil)
	if err != nil {
		return nil, err
	}
	frame := &tables.Frame{Name: "losses.csv"}
	if err := frame.Read(context.Background(), tables.FromStream("", strings.NewReader(table)), []string{"amount"}, LossColumns); err != nil {
		return nil, err
	}
	var basis *annuity.Basis
	if t.Annuities != nil {
		basis = &t.Annuities.Basis
	}
	losses, err := t.LossesIn(frame, "", basis)
	if err != nil {
		return nil, err
	}
	return t.Apply(losses, nil)
}

func apply(t *testing.T, terms, table string) *Account {
	t.Helper()
	account, err := try(terms, table)
	if err != nil {
		t.Fatalf("%s: %v", terms, err)
	}
	return account
}

func oneYear(amounts string) string {
	return "year,amount\n2020," + strings.ReplaceAll(amounts, " ", "\n2020,")
}

const (
	stability = "stability: {margin: 0.1}, index: {2020: 100, 2021: 105, 2022: 112, 2023: 109, 2024: 130, 2025: 115}, "
	payments  = "year,claim,paid_in,amount\n2020,a,2020,1000\n2020,a,2021,2000\n2020,a,2022,2500\n2020,a,2023,1100\n2020,a,2024,4000\n2020,a,2025,2000"
	caseA     = "index: {2020: 100, 2021: 108, 2022: 112, 2023: 116, 2024: 118, 2025: 120, 2026: 124}, layers: [{priority: 50k, limit: 140k, aad: 10k, aal: 210k}"
	caseALoss = `year,claim,paid_in,amount
2020,S1,2020,51000
2020,S2,2020,55000
2020,S3,2020,60000
2020,S4,2020,32000
2020,S4,2021,15000
2020,S4,2022,17500
2020,S4,2023,19850
2020,S4,2024,20350
2020,S4,2025,22800
2020,S4,2026,26400
2020,S5,2020,30000
2020,S6,2020,120000
2020,S7,2020,5000
2020,S8,2020,80000
2020,S9,2020,50000
2020,S10,2020,77000`
	// At no interest, 100 a year is paid with the chances 1, 0.5 and 0.25, and is worth 175.
	table     = "table: {60: 100, 61: 100, 62: 50, 63: 25}, rate: 0}, layers: [{priority: 250}]"
	pensioner = "year,amount,annuity,age,annuity_reserve\n2020,300,100,60,200"
)

func TestWorkedValues(t *testing.T) {
	for _, c := range []struct {
		terms, losses string
		ceded         []float64
		within        float64
	}{
		{"layers: [{priority: 1M, limit: 2M}]", oneYear("750000 2000000 4000000"), []float64{0, 1e6, 2e6}, 0},
		{"premiums: {2020: 80}, layers: [{per: year, priority: 90%, limit: 100%}]", oneYear("100"), []float64{28}, 0},
		{"layers: [{priority: 5, limit: 30, aad: 15}]", oneYear("16 26 38 4 50"), []float64{0, 17, 30, 0, 30}, 0},
		{"layers: [{priority: 5, limit: 30, aal: 70}]", oneYear("16 26 38 4 50"), []float64{11, 21, 30, 0, 8}, 0},
		{"layers: [{priority: 5, limit: 30, aad: 15, aal: 70}]", oneYear("16 26 38 4 50"), []float64{0, 17, 30, 0, 23}, 0},
		{"layers: [{priority: 1, limit: 4, reinstatements: 2}]", oneYear("4 5 3"), []float64{3, 4, 2}, 0},
		{stability + "layers: [{priority: 5000, limit: 10000}]", payments, []float64{6948.86}, 0},
		{stability + "layers: [{priority: 0, limit: 10000}]", payments, []float64{11302.28}, 0},
		{"stability: {pooled: true}, " + caseA + "]", caseALoss, []float64{0, 0, 2500.7, 102650.4, 0, 68750.4, 0, 28750.4, 0, 7348.1}, 0.06},
		{"stability: {}, " + caseA + "]", caseALoss, []float64{0, 0, 6000, 97843.9, 0, 70000, 0, 30000, 0, 6156.1}, 0.03},

		// The rest are worked by hand.
		{"stability: {form: deducted}, index: {2020: 100, 2021: 132}, layers: [{priority: 100}]", "year,paid_in,amount\n2020,2021,300", []float64{180}, 0},
		{"index: {2019: 100, 2020: 110}, indexed_from: 2019, layers: [{priority: 100, limit: 100}]", oneYear("150 400"), []float64{40, 110}, 0},
		{"layers: [{priority: 50}, {per: event, priority: 60}]", "year,event,amount\n2020,a,30\n2020,,55\n2020,a,90", []float64{7.5, 5, 52.5}, 0},
		{"interest: shared, layers: [{priority: 75}]", "year,amount,interest\n2020,120,20", []float64{30}, 0},
		{"revaluation: excluded, layers: [{priority: 75}]", "year,amount,revaluation\n2020,120,20", []float64{25}, 0},
		{"layers: [{per: year, on: revaluation, priority: 10}]", "year,amount,revaluation\n2020,120,20\n2020,500,", []float64{10, 0}, 0},
		{
			"layers: [{per: year, difference: {with_revaluation: 6, without: 12}, priority: {a: 5, b: 70}, limit: 50}]",
			"year,entity,amount,revaluation\n2020,a,20,5\n2020,b,30,5\n2020,a,4,1", []float64{6, 0, 0}, 0,
		},
		{"annuities: {clause: commutation, " + table, pensioner, []float64{25}, 0},
		{"annuities: {clause: proportional, " + table, pensioner, []float64{300 * 25.0 / 275}, 0.005},
		{"annuities: {clause: additional, " + table, pensioner, []float64{0.5*50 + 0.25*100}, 0},
		{"annuities: {clause: deferred, years: 1, " + table, pensioner, []float64{0.5 * 100}, 0},
	} {
		var got []float64
		for _, claim := range apply(t, "{"+c.terms+"}", c.losses).Claims {
			got = append(got, claim.Ceded.Euros())
		}
		if !slices.EqualFunc(got, c.ceded, func(a, b float64) bool { return math.Abs(a-b) <= c.within }) {
			t.Errorf("%s: got %v, want %v", c.terms, got, c.ceded)
		}
	}
}

func TestAnnualTermsAndPremiums(t *testing.T) {
	if a := apply(t, "layers: [{priority: 1M, limit: 2M}, {per: year, priority: 3M}]", oneYear("750000 2000000 4000000")); a.Layers[1].Ceded != 750_000_00 || a.Retained != 3_000_000_00 {
		t.Errorf("%+v", a)
	}
	if a := apply(t, "{stability: {pooled: true}, "+caseA+", {per: year, priority: 400k}]}", caseALoss); a.Layers[1].Ceded != 71_900_00 {
		t.Errorf("%+v", a.Layers)
	}
	if l := apply(t, "layers: [{priority: 1, limit: 4, reinstatements: [0.5, 1], premium: 10}]", oneYear("4 5 3")).Layers[0]; *l.Left != 3_00 || l.Reinstatement != 15_00 || !l.Low {
		t.Errorf("%+v", l)
	}
	if l := apply(t, "layers: [{priority: 1, limit: 4, reinstatements: [1], pro_rata: time, premium: 10}]", "occurred,amount\n2020-07-02,3").Layers[0]; l.Reinstatement != 2_50 {
		t.Errorf("%+v", l)
	}
	for premium, want := range map[string]cents{
		"rate: 0.01, deposit: 12": -2_00, "rate: 0.01, deposit: 12, minimum: true": 0, "rate: 0.01, slide: 1.25, max_rate: 0.1, deposit: 12": 38_00, "rate: 0.01, slide: 1.25, max_rate: 0.03, deposit: 12": 18_00,
	} {
		if l := apply(t, "{premiums: {2020: 1000}, layers: [{priority: 10, premium: {"+premium+"}}]}", oneYear("50")).Layers[0]; l.Adjustment != want {
			t.Errorf("%s: %+v", premium, l)
		}
	}
	shares := ShareByName(9_529_464_00, map[string]cents{"a": 2885576, "b": 2937645, "c": 2278689})
	if shares["a"]/100 != 3394013 || shares["b"]/100 != 3455257 || shares["c"]/100 != 2680193 {
		t.Errorf("%v", shares)
	}
}

func TestSecura(t *testing.T) {
	data, err := os.ReadFile("../../../shared/data/besecura.csv")
	if err != nil && os.Getenv("CI") == "" {
		t.Skip(err)
	} else if err != nil {
		t.Fatal(err)
	}
	if a := apply(t, "layers: [{priority: 5000000, limit: 5000000}]", strings.Replace(string(data), "Loss", "amount", 1)); a.Ceded != 13_314_461_00 || len(a.Claims) != 371 {
		t.Errorf("%s is ceded", a.Ceded)
	}
}

// The totals are also found the naive way, from each layer's sum.
func TestEveryCentIsCededOrRetainedInAnyOrder(t *testing.T) {
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 1))
		n := func(most int) cents { return cents(1 + random.IntN(most)) }
		p, limit, aad, aal, eventPriority, yearPriority := n(5000), n(5000), n(3000), n(20000), n(9000), n(40000)
		terms := fmt.Sprintf("layers: [{per: year, priority: %s, limit: 77.77}, {priority: %s, limit: %s, aad: %s, aal: %s}, {per: event, priority: %s}]", yearPriority, p, limit, aad, aal, eventPriority)
		var rows []string
		var gross, inLayer cents
		for i := range 1 + random.IntN(30) {
			amount := n(12000) - 500
			rows = append(rows, fmt.Sprintf("%s,c%d,%s,%s", schemas.NewDate(2020, 1, 1)+schemas.Date(random.IntN(20)), i, []string{"", "x", "y"}[random.IntN(3)], amount))
			gross, inLayer = gross+amount, inLayer+min(max(amount-p, 0), limit)
		}
		run := func() *Account { return apply(t, terms, "occurred,claim,event,amount\n"+strings.Join(rows, "\n")) }
		a := run()
		var sum Split
		for _, c := range a.Claims {
			if sum.Add(c.Gross, c.Ceded); c.Ceded+c.Retained != c.Gross || c.Ceded < 0 || c.Ceded > max(c.Gross, 0) {
				t.Fatalf("seed %d: %+v", seed, c)
			}
		}
		risk := min(max(inLayer-aad, 0), aal)
		if year := min(max(gross-risk-a.Layers[2].Ceded-yearPriority, 0), 77_77); sum != a.Split || a.Gross != gross || a.Layers[1].Ceded != risk || a.Layers[0].Ceded != year || a.Ceded != risk+year+a.Layers[2].Ceded {
			t.Fatalf("seed %d: %+v", seed, a)
		}
		random.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
		if !slices.EqualFunc(a.Claims, run().Claims, func(a, b ClaimAccount) bool { return a.ID == b.ID && a.Split == b.Split }) {
			t.Fatalf("seed %d: the order matters", seed)
		}
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range [][3]string{
		{"layers: [{priority: 1M, limit: 2M}, {priority: 2M}]", "", "unlimited XS 2M overlaps the layer 2M XS 1M"},
		{"layers: [{priority: -1}]", "", "is not an amount"},
		{"layers: [{priority: 1, reinstatements: 2}]", "", "reinstatements need a limit"},
		{"layers: [{priority: 90%}]", "", "go with per: year"},
		{"layers: [{per: year, priority: 90%}]", oneYear("1"), "2020 has none"},
		{"{stability: {}, layers: [{priority: 1}]}", payments, "needs an index"},
		{"layers: [{priority: 1}]", "year,claim,amount\n2020,a,1\n2020,a,2", "line 3: claim a is there twice"},
		{"layers: [{priority: 1}]", "year,amount\n2020,much", "line 2: amount"},
		{"layers: [{per: year, priority: {a: 1}}]", oneYear("1"), "no priority for the entity"},
		{"{annuities: {clause: commutation, rate: 0, table: {1: 5, 2: 6}}, layers: [{priority: 1}]}", "", "survivors rise"},
	} {
		if _, err := try(c[0], c[1]); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%s gave %v, want %q", c[0], err, c[2])
		}
	}
}
