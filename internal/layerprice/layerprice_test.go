package layerprice

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"

	"github.com/vigie-pricing/vigie/internal/tables"
	"github.com/vigie-pricing/vigie/internal/tail"
	"github.com/vigie-pricing/vigie/internal/treaty"
)

func try(text, table string) (*Result, error) {
	s, err := Parse([]byte(text), nil)
	if err != nil {
		return nil, err
	}
	e, frame := new(Experience), new(tables.Frame)
	if table != "" {
		if err := frame.Read(context.Background(), tables.FromStream("", strings.NewReader(table)), []string{"amount"}, append(treaty.LossColumns, "use")); err != nil {
			return nil, err
		} else if e.Losses, err = s.Treaties[0].LossesIn(frame, "use", s.Annuities); err != nil {
			return nil, err
		}
	}
	return s.Price(context.Background(), e)
}

func price(t *testing.T, text, table string) *Result {
	t.Helper()
	result, err := try(text, table)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func near(t *testing.T, what string, within float64, got []float64, want ...float64) {
	t.Helper()
	if len(got) != len(want) || !(floats.Distance(got, want, math.Inf(1)) <= within) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func list(numbers ...float64) []float64 { return numbers }

func TestBurningCostOfCaseB(t *testing.T) {
	r := price(t, `treaties: [{layers: [{priority: 150, limit: 500}]}]
year: 2007
inflation: &index {2000: 100, 2001: 102, 2002: 105, 2003: 110, 2004: 113, 2005: 117, 2006: 120, 2007: 120}
premium_index: *index
premiums: {2000: 9200, 2001: 9308, 2002: 9522, 2003: 9796, 2004: 9721, 2005: 10248, 2006: 10960}
premium: 10000
basis: burning_cost
margin: 0.2
brokerage: 0.04`, "year,amount\n2000,195\n2000,140\n2001,160\n2002,250\n2004,540\n2004,225\n2004,350\n2005,70\n2005,180\n2006,430\n2006,270\n2006,160")
	layer := r.Covers[0].Layers[0]
	var rates []float64
	for _, year := range layer.Years {
		rates = append(rates, 100*year.Rate)
	}
	near(t, "yearly rates", 0.005, rates, 0.92, 0.35, 1.25, 0, 7.11, 0.33, 3.74)
	near(t, "the simple and weighted means, and the loaded rate", 0.005, list(meanOf(rates, nil, simple), layer.Pure/100, 100**layer.Rate), 1.957, 1.930, 1.930*1.25)
	near(t, "the rate on line and payback", 0.005, list(*layer.RateOnLine, *layer.Payback), 241.25/500, 500/241.25)
}

func TestCaseC(t *testing.T) {
	premiums := list(29045, 28293, 28575, 29790, 31220, 29004, 29619, 31607, 32829, 34411, 36484, 38043, 39728, 42329, 43488, 43993, 43578)
	rates := list(11.04, 18.92, 80.12, 24.61, 3.30, 2.59, 9.65, 3.79, 16.11, 77.81, 0.98, 34.99, 8.13, 6.45, 8.62, 8.26, 16.13)
	study, table := "treaties: [{layers: [{priority: 1}]}]\nbasis: burning_cost\nsimulation: {years: 1000}\nexclude: [2002, 2009, 2011]\npremium: 100\npremiums:", "year,amount"
	r, h := &run{Study: Study{firstYear: 2000, lateLags: 6}, observed: 2016}, &history{bases: map[int]float64{}, base: 43.31e6, developed: true}
	for i, premium := range premiums {
		study, table = study+fmt.Sprintf("\n  %d: %v", 2000+i, premium), table+fmt.Sprintf("\n%d,%.2f", 2000+i, 1+premium*rates[i]/100)
		h.years, h.bases[2000+i] = append(h.years, 2000+i), 1000*premium
	}
	result := price(t, study, table)
	if v := result.Variants; len(v) != 5 || v[0].Name != "with 2002" || v[3].Name != "with every year" {
		t.Fatalf("the variants are %+v", v)
	}
	near(t, "without the worst years, and with them", 0.011, list(result.Covers[0].Pure, result.Variants[3].Pure), 9.724, 18.70)

	for lag, count := range []int{3, 17, 4, 4, 2, 2, 2, 3} {
		for range count {
			h.claims = append(h.claims, pastClaim{path: append(make([]float64, lag), 2)})
		}
	}
	late := r.lateRates(h, 1)
	near(t, "late rates", 0.005, floats.ScaleTo(make([]float64, 7), 1e9, late), 5.067, 31.00, 7.929, 8.677, 4.777, 5.278, 5.867)
	near(t, "the late count, and its rate", 0.005, list(r.lateClaims(h, late, 2016), 100*r.lateClaims(h, late, 2016)*2.539e6/h.bases[2016]), 2.768, 16.13)

	// Ten times the counts, so that each is whole.
	var units []pastClaim
	counts := list(20, 20, 20, 10, 30, 20, 10, 19, 13, 28)
	h.years, h.developed = []int{2003, 2004, 2005, 2007, 2010, 2011, 2012, 2014, 2015, 2016}, false
	for i, year := range h.years {
		for range int(counts[i]) {
			units = append(units, pastClaim{Loss: treaty.Loss{Year: year}, ultimate: 2})
		}
	}
	scaled, _ := r.frequency(h, units, 1)
	near(t, "claims a year", 0.005, list(meanOf(counts, nil, simple), meanOf(counts, nil, trimmed), scaled), 19, 18.75, 22.92)
}

func TestDevelopmentAndRestatement(t *testing.T) {
	ratios := list(0.64, 0.88, 1.01, 0.90, 0.94, 0.98, 0.65, 1.30, 0.77, 0.78, 1.03, 1.42, 0.79)
	near(t, "means", 0.0005, list(meanOf(ratios, nil, simple), meanOf(ratios, nil, trimmed), meanOf(ratios, nil, withoutLatest)), 0.930, 0.912, 0.942)
	ceded := func(study, table string) (amounts []float64) {
		for _, year := range price(t, "treaties: [{layers: [{priority: 0}]}]\n"+study, table).Covers[0].Layers[0].Years {
			amounts = append(amounts, year.Ceded)
		}
		return amounts
	}
	for i, want := range list(854, 828, 762, 686) {
		factors := strings.Join([]string{"0.88", "0.97", "0.97", "0.92", "0.90"}[:i+2], ", ")
		near(t, "chained factors", 0.5, ceded("development: {factors: ["+factors+"]}", "year,amount\n2020,1000"), want)
	}
	near(t, "restated", 0.01, ceded("restate: {0: 1.08, 4M: 1.11, 8M: 1.15}", "year,amount,status\n2020,17220115,open\n2021,10609742,open\n2022,6207640,open\n2023,100,closed"),
		19803132.25, 12201203.3, 6890480.4, 100)
	// The claim that opens at a flat 10 is no link, so the factor is 150 / 100, and only the open claim takes it.
	const pictures = "year,claim,valued,amount,status\n2020,a,2020,100,open\n2020,a,2021,150,open\n2020,b,2020,10,open\n2020,b,2021,90,open\n2021,c,2021,200,open\n2021,d,2021,50,closed"
	near(t, "developed", 0.01, ceded("development: {floor: 20}", pictures), 240, 350)
	// 40 is paid in 2020 and 60 reserved in 2021.
	near(t, "indexed", 0.01, ceded("inflation: 0.1\ndevelopment: {factors: [1]}", "year,claim,valued,amount,paid\n2020,a,2020,100,40\n2020,a,2021,100,40"), 40*1.21+60*1.1, 0)
	r := price(t, "treaties: [{layers: [{priority: 0}]}]\ninflation: 0.03\nwages: {2019: 145.18, 2020: 146.39}", "year,amount\n2020,1")
	near(t, "social inflation", 0.000005, list(r.SocialInflation[2020]), 0.02167)
}

func TestTheLognormalAndItsTests(t *testing.T) {
	law := Law{"lognormal", 9.5e6, 14.65, 1.02}
	near(t, "expected counts", 0.005, law.classes(65), 20.73, 18.93, 10.60, 6.00, 3.49, 5.25)
	near(t, "chi-square", 0.001, list(chiSquare(list(18, 23, 9, 5, 5, 5), law.classes(65), 2).Statistic), 2.308)
	near(t, "on the rounded counts", 0.001, list(chiSquare(list(18, 23, 9, 5, 5, 5), list(20.8, 18.9, 10.6, 6.0, 3.5, 5.3), 2).Statistic), 2.334)
	near(t, "levels", 0.0001, list(chiSquare(list(1+math.Sqrt(7.815), 1, 1, 1), list(1, 1, 1, 1), 0).P, kolmogorovP(0.56328, 5)), 0.05, 0.05)
	near(t, "the median of Kolmogorov's law", 0.002, list(kolmogorovP(0.82757/100, 10000)), 0.5)
	near(t, "the mean above 12M", 1, list(law.LayerMean(12e6, math.Inf(1)), law.LayerMean(12e6, 28e6)), 2032430, 1818608)
	if _, merged := mergeThin(make([]float64, 6), law.classes(65)); len(merged) != 5 {
		t.Errorf("the classes are %v", merged)
	}
}

func TestEveryLawIsFittedAndSimulated(t *testing.T) {
	for _, law := range []Law{{"pareto", 100, 2.5, 0}, {"gpd", 100, 0.3, 50}, {"lognormal", 100, 4, 0.8}, {"exponential", 100, 70, 0}, {"gamma", 100, 2, 40}, {"weibull", 100, 0.7, 60}} {
		random, draws := rand.New(rand.NewPCG(1, 2)), make([]float64, 20000)
		for i := range draws {
			draws[i] = law.draw(random)
		}
		sample, _ := tail.NewSample(draws)
		fit, _ := FitLaw(law.Name, sample, 100)
		near(t, law.Name, 0.04, list(fit.A/law.A, (1+fit.B)/(1+law.B)), 1, 1)
		if judged := law.judge(sample); judged.KS.P < 0.001 || judged.ChiSquare.P < 0.001 || (Law{"exponential", 100, 20, 0}).judge(sample).KS.P > 0.001 {
			t.Errorf("%s: the tests give %v and %v", law.Name, judged.KS, judged.ChiSquare)
		}
		mean := quad.Fixed(law.Survival, 150, 350, 200, nil, 0)
		square := quad.Fixed(func(x float64) float64 { return 2 * (x - 150) * law.Survival(x) }, 150, 350, 200, nil, 0)
		given := fmt.Sprint(parameters[law.Name][0], ": ", law.A)
		if law.B != 0 {
			given += fmt.Sprint(", ", parameters[law.Name][1], ": ", law.B)
		}
		cover := price(t, fmt.Sprintf("{treaties: [{layers: [{priority: 150, limit: 200}]}], model: {threshold: 100, claims: 3, variance: 5, law: %s, parameters: {%s}}}", law.Name, given), "").Covers[0]
		near(t, law.Name+", closed form", 0.006, list(*cover.Layers[0].ClosedForm), 3*mean)
		near(t, law.Name+", simulated", 3**cover.Layers[0].Error, list(*cover.Layers[0].Simulated), 3*mean)
		near(t, law.Name+", its deviation", 0.01, list(cover.Ceded.Deviation/math.Sqrt(3*(square-mean*mean)+5*mean*mean)), 1)
	}
}

// Every claim uses the whole limit, so the cessions follow from the Poisson law of mean 1.
func TestAnnualTermsInTheSimulation(t *testing.T) {
	const model = "model: {threshold: 100, claims: 1, law: lognormal, parameters: {mu: 20, sigma: 0.1}}\n"
	l := price(t, model+"treaties: [{layers: [{priority: 100, limit: 1000, reinstatements: [1]}]}]", "").Covers[0].Layers[0]
	near(t, "ceded", 3**l.Error, list(l.Pure), 1000*(2-3/math.E))
	near(t, "the premium up front", 3**l.Error, list(l.Upfront), 1000*(2-3/math.E)/(2-1/math.E))
	l = price(t, model+"payments: {pattern: [0, 1], inflation: 0.25, discount: 0.1}\ntreaties: [{stability: {}, layers: [{priority: 100, limit: 1000}]}]", "").Covers[0].Layers[0]
	near(t, "stabilised and discounted", 3**l.Error, list(l.Pure), 1250/1.1)
}

func TestExposureComparisonAndLoading(t *testing.T) {
	const exposure = "treaties: [{layers: [{priority: 10M}]}]\nbasis: exposure\nexposure: {profile: {50M: 1000}, loss_ratio: 1"
	near(t, "by a curve", 0, list(price(t, exposure+", curve: {0.2: 0.9}}", "").Covers[0].Pure), 100)
	near(t, "by claims", 0, list(price(t, exposure+"}", "year,amount,sum_insured\n2020,30,100\n2020,20,100").Covers[0].Pure), 200)

	r := price(t, `treaties:
  - {revaluation: excluded, layers: [{priority: 100, premium: 1000}]}
  - {layers: [{priority: 100, premium: 1284.3}]}
loading: {tariff: t, by: use, premiums: {taxi: 1000, van: 9000}}`, "year,amount,revaluation,use\n2020,200,40,taxi\n2020,110,30,van\n2020,90,30,van")
	near(t, "captured and change", 1e-9, list(*r.Covers[0].Captured, *r.Covers[1].Captured, *r.Covers[1].Change), 0, 0.5, 0.2843)
	near(t, "loadings", 1e-6, list(r.Loading.Pooled, r.Loading.Levels[0].Loading, r.Loading.Levels[1].Loading), 0.094, 0.940*0.6, 0.940*0.4/9)

	weight := func(revaluation, premium int) float64 {
		study := fmt.Sprintf("{treaties: [{layers: [{per: year, on: revaluation, priority: 0}]}], basis: burning_cost, premiums: {2020: %d}}", premium)
		return *price(t, study, fmt.Sprintf("year,amount,revaluation\n2020,%d,%[1]d", revaluation)).Covers[0].Rate
	}
	near(t, "the weight of revaluation", 0.001, list(100*weight(285654970, 6635819820), weight(10741988, 174780784)/weight(38592848, 1696236986)), 4.305, 2.701)
	r = price(t, "treaties: [{layers: [{priority: 0, premium: 10455142}]}, {layers: [{priority: 0, premium: 9529464}]}]", "year,amount\n2020,1")
	near(t, "a cheaper cover", 0.00005, list(*r.Covers[1].Change), -0.0885)

	// The annuity is worth 175, then 100 x (1/1.1 + 0.5/1.21 + 0.25/1.331), then 100 x (1 + 0.75 + 0.5625).
	r = price(t, "treaties: [{layers: [{priority: 100}]}]\nannuities: {table: {60: 4, 61: 4, 62: 2, 63: 1}, rate: 0.05}\nstresses: {rate: -0.05, mortality: -0.5, inflation: 0.1}",
		"year,amount,annuity,age\n2020,100,100,60")
	base := 100 * (1/1.05 + 0.5/1.1025 + 0.25/1.157625)
	near(t, "stresses", 0.011, list(r.Covers[0].Pure, r.Variants[0].Pure, r.Variants[1].Pure, r.Variants[2].Pure), base, (100+base)*1.1-100, 175, 100*(1/1.05+0.75/1.1025+0.5625/1.157625))
}

func TestRefusals(t *testing.T) {
	const unlimited = "treaties: [{layers: [{priority: 1M}]}]\n"
	for study, want := range map[string]string{
		"model: {threshold: 1M, claims: 1, law: pareto, parameters: {alpha: 0.9}}": "is unlimited, and the pareto law",
		"reported_from: 950k\ninflation: 0.1":                                      "the priority 1000000 is under the data's reporting threshold, 950000, or 1045000",
		"model: {threshold: 2M}":                                                   "above the priority",
		"basis: model":                                                             "a fit needs 10",
		"model: {threshold: 50}":                                                   "there is no model either, as a fit needs 10 claims above 50, and has 1",
		"exclude: [1999]":                                                          "not among the years",
		"premiums: {2018: 5, 2020: 5}":                                             "2019 has no premium",
		"":                                                                         "zero is no price",
	} {
		if _, err := try(unlimited+study, "year,amount\n2020,100"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want %q", study, err, want)
		}
	}
}
