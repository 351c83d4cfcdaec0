package e2e

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/vigie-pricing/vigie/internal/testkit/deployment"
)

// A unit's expected loss is its size, in euros. With v = 0.2 and 10% of claims
// handling, its technical price is (1.1 x size + 40) / 0.8.
const sizeTariff = `{product: shop, valid_from: 2020-01-01, loadings: {claims_handling: 0.1, fixed: 40, commission: 0.2},
  covers: {legal: {loss_ratio: 0.5}, fire: {components: {all: {frequency: {base: 1}, severity: {base: 1, factors: {size: {curve: {0: 0, 100000: 100000}}}}}}}}}`

// ratedBook is 30 policies over 2021 to 2024 or part of it, as events and as the
// tables of the offline command. Claims are known in full on the day they occur.
func ratedBook() (events [][]byte, weights, claims string) {
	random := rand.New(rand.NewPCG(5, 5))
	weights, claims = "policy,period,weight\n", "policy,period,amount\n"
	for i := range 30 {
		id, size, effect := fmt.Sprint("S", i), 2000*(1+i%7), 0.4+0.6*float64(i%4)
		for year := 2021 + i%3; year <= 2024; year++ {
			events = append(events, fmt.Appendf(nil, `{"kind":"contract","policy_id":%q,"event_id":"%d","recorded_at":"2020-01-01T00:00:00Z","type":"issue","effective":"%[2]d-01-01",`+
				`"product":"shop","attributes":{"size":%d},"covers":{"fire":{"premium":%d},"legal":{"premium":30}}}`, id, year, size, size*3/2))
			weights += fmt.Sprintf("%s,%d,%d\n", id, year, size)
			for n := range int(effect*float64(size)/1000 + random.Float64()) {
				amount := 1 + int(1000*random.ExpFloat64())
				events = append(events, fmt.Appendf(nil, `{"kind":"claim","policy_id":%q,"event_id":"%d-%d","claim_id":"%[2]d-%[3]d","recorded_at":"%[2]d-%02[4]d-15T12:00:00Z",`+
					`"cover":"fire","occurred":"%[2]d-%02[4]d-15","paid":%[5]d}`, id, year, n, 1+n%12, amount))
				claims += fmt.Sprintf("%s,%d,%d\n", id, year, amount)
			}
		}
	}
	return events, weights, claims
}

type ratedPolicy struct {
	TechnicalPrice float64 `json:"technical_price"`
	Rated          float64 `json:"experience_technical_price"`
	Experience     *struct{ Credibility, Factor float64 }
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if math.Abs(got-want) > tolerance {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func TestLiveCredibilityEqualsOffline(t *testing.T) {
	deployment.SkipUnderRace(t)
	events, weights, claims := ratedBook()
	d := deployment.Start(t, deployment.Options{})
	offline := decode[struct {
		Structure map[string]any
		Policies  []struct {
			Policy string
			Alpha  float64
			PG     float64 `json:"p_g"`
		}
	}](t, []byte(d.Vigie(0, "credibility", "--weights", write(t, "w.csv", weights), "--claims", write(t, "c.csv", claims), "--cap=2500", "--format=json").Stdout))
	policy := func(id string) ratedPolicy {
		return decode[ratedPolicy](t, d.OK("/v1/policies/"+id+"?on=2024-06-01", nil))
	}
	agree := func() {
		t.Helper()
		d.Sync()
		total := 0.0
		for i, want := range offline.Policies {
			got := policy(want.Policy)
			near(t, want.Policy+"'s credibility", got.Experience.Credibility, want.Alpha, 1e-6)
			near(t, want.Policy+"'s factor", got.Experience.Factor, want.PG, 1e-6)
			size := (got.TechnicalPrice - 80) / 1.375
			near(t, want.Policy+"'s price", got.Rated, (1.1*size*want.PG+40)/0.8+30, 0.02)
			if total += got.Rated; i == len(offline.Policies)-1 {
				for _, by := range []string{"", "size", "cover"} {
					near(t, "the book's price by "+by, decode[portfolio](t, d.OK("/v1/portfolio?on=2024-06-01&by="+by, nil)).Total["experience_technical_price"].(float64), total, 1e-6)
				}
			}
		}
	}

	d.Publish([]byte(sizeTariff))
	contains(t, d.Vigie(1, "experience", "estimate", "--product=boat").Stderr, "no tariff")
	d.Send(shuffled(1, events))
	d.Sync()
	proposed := decode[struct {
		Number    int
		Structure map[string]any
	}](t, []byte(d.Vigie(0, "experience", "estimate", "--product=shop", "--years=4", "--cap=2500", "--as-of=2024-12-31", "--format=json").Stdout))
	for _, name := range []string{"mu_x", "mu_z", "sigma2_x", "sigma2_z", "tau2_x", "tau2_z", "tau_xz"} {
		near(t, name, proposed.Structure[name].(float64)/offline.Structure[name].(float64), 1, 1e-9)
	}
	if got := policy("S1"); got.Experience != nil || got.Rated != got.TechnicalPrice {
		t.Errorf("a proposal moved a price: %+v", got)
	}
	contains(t, d.Vigie(0, "experience", "approve", fmt.Sprint(proposed.Number)).Stdout, "is in force")
	agree()

	// Every event is withdrawn, then sent again in another order under the same parameters.
	var voids, again [][]byte
	for _, event := range shuffled(2, events) {
		head, _, _ := strings.Cut(string(event), `"recorded_at"`)
		voids = append(voids, []byte(head+`"recorded_at":"2030-01-01T00:00:00Z","type":"void"}`))
		again = append(again, []byte(head+`"recorded_at":"2031`+string(event[len(head)+len(`"recorded_at":"2020`):])))
	}
	d.Send(voids)
	d.Send(shuffled(3, again))
	agree()

	before := policy("S1")
	renewal := quoteOf("2025-01-01", `"kind":"contract","policy_id":"S1","type":"renew"`)
	quote := decode[struct {
		Basis  string
		Target float64 `json:"target_premium"`
	}](t, d.OK("/v1/quotes", renewal))
	if near(t, "the renewal's target", quote.Target, before.Rated, 0.001); quote.Basis != "experience" {
		t.Errorf("a renewal rests on %s", quote.Basis)
	}
	// The legal cover has no model, so its technical price rises with its premium of 30.
	for option, price := range map[string]float64{"--experience": before.Rated, "--experience=false": before.TechnicalPrice} {
		campaign := d.Vigie(0, "renewal", "--from=2025-01-01", "--to=2025-01-02", "--target-increase=3%", "--rule=fix 3%", "--format=json", option).Stdout
		answersWith(t, []byte(campaign), 0.001, map[string]float64{"policies.S1.technical_price": price, "policies.S1.new_technical_price": price + 0.03*30})
	}
	contains(t, d.Vigie(0, "quote", write(t, "q.json", string(renewal))).Stdout, "On its own claims", "renewal")
	d.OK("/v1/events?wait=true", []byte(`{"kind":"claim","policy_id":"S1","event_id":"new","claim_id":"new","recorded_at":"2025-01-01T00:00:00Z","cover":"fire","occurred":"2024-12-30","paid":90000}`))
	if after := policy("S1"); after.Rated <= before.Rated || after.TechnicalPrice != before.TechnicalPrice {
		t.Errorf("a claim took %+v to %+v", before, after)
	}
	contains(t, d.Vigie(0, "report", "--on=2024-06-01", "--by=size").Stdout, "experience AP/TP")

	d.Vigie(0, "experience", "estimate", "--product=shop", "--approve", "--every-days=0.00001")
	deployment.Eventually(t, "a scheduled estimate", func() bool { return strings.Count(d.Vigie(0, "experience").Stdout, "ended") >= 2 })
	d.Vigie(0, "experience", "withdraw", "shop")
	if got := policy("S1"); got.Experience != nil || got.Rated != got.TechnicalPrice {
		t.Errorf("after withdrawal the policy is %+v", got)
	}
}

// Two books differ only by claims for which nothing was expected: before the first tariff, and on a unit that it cannot price.
func TestUnpricedClaimsMoveNoFactor(t *testing.T) {
	events, _, _ := ratedBook()
	d := deployment.Start(t, deployment.Options{})
	d.Publish([]byte(strings.Replace(sizeTariff, "2020-01-01", "2022-01-01", 1)))
	d.Sync()
	contains(t, d.Vigie(1, "experience", "estimate", "--product=shop").Stderr, "no claim")
	d.Send(events)
	d.Send(lines(`{"kind":"contract","policy_id":"U","event_id":"1","recorded_at":"2020-01-01T00:00:00Z","type":"issue","effective":"2024-01-01","product":"shop","covers":{"fire":{"premium":9}}}`))
	d.Sync()
	figures := func() (all string) {
		d.Vigie(0, "experience", "estimate", "--product=shop", "--years=4", "--cap=2500", "--as-of=2024-12-31", "--approve")
		d.Sync()
		for _, id := range []string{"S0", "S3", "U"} {
			all += fmt.Sprintln(id, *decode[ratedPolicy](t, d.OK("/v1/policies/"+id+"?on=2024-06-01", nil)).Experience)
		}
		return all + d.Vigie(0, "statement", "S0", "--format=csv").Stdout + d.Vigie(0, "segments", "--product=shop", "--by=size", "--format=csv").Stdout
	}
	before := figures()
	const claim = `{"kind":"claim","policy_id":%q,"event_id":"u","claim_id":"u","recorded_at":"%sT00:00:00Z","cover":"fire","occurred":%[2]q,"paid":2000}`
	d.Send(lines(fmt.Sprintf(claim, "S0", "2021-06-01"), fmt.Sprintf(claim, "U", "2024-03-01")))
	d.Sync()
	if after := figures(); after != before {
		t.Errorf("unpriced claims took\n%s\nto\n%s", before, after)
	}
	contains(t, d.Vigie(1, "experience", "estimate", "--product=shop", "--cap=0.001").Stderr, "not from 0.01")
}
