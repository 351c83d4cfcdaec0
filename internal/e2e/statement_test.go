package e2e

import (
	"fmt"
	"net/http"
	"net/url"
	"testing"

	"github.com/vigie-pricing/vigie/internal/testkit/deployment"
	"github.com/vigie-pricing/vigie/internal/testkit/stories"
)

func shopTerm(id string, year, premium int, attributes string) []byte {
	return fmt.Appendf(nil, `{"kind":"contract","policy_id":%q,"event_id":"%d","recorded_at":"2020-01-01T00:00:00Z","type":"issue","effective":"%[2]d-01-01",`+
		`"product":"shop","attributes":{%s},"covers":{"fire":{"premium":%d}}}`, id, year, attributes, premium)
}

func shopClaim(id, claim, occurred, reported string, paid int) []byte {
	return fmt.Appendf(nil, `{"kind":"claim","policy_id":%q,"event_id":%q,"claim_id":%[2]q,"recorded_at":"%[4]sT12:00:00Z","cover":"fire","occurred":%[3]q,"reported":%[4]q,"paid":%[5]d}`,
		id, claim, occurred, reported, paid)
}

// startUnderwritten has four shops from 2022 to 2024, each expecting 1,000 euros a
// year. The tests' figures for it were computed apart, in Python, from the formulas.
func startUnderwritten(t *testing.T) *deployment.Deployment {
	t.Helper()
	var events [][]byte
	for _, p := range []struct {
		id, underwriter string
		premium         int
		claims          [][]int
	}{
		{"A", "ann", 700, [][]int{{200}, {400}, {300}}}, {"B", "ann", 1500, [][]int{{1000}, {1200}, {800}}},
		{"C", "bob", 2500, [][]int{{4000}, {1400, 600}, {1500}}}, {"D", "bob", 1000, [][]int{{600}, {500}, {700}}},
	} {
		for i, costs := range p.claims {
			events = append(events, shopTerm(p.id, 2022+i, p.premium, fmt.Sprintf(`"size":1000,"underwriter":%q`, p.underwriter)))
			for n, cost := range costs {
				day := fmt.Sprint(2022+i, "-12-31")
				events = append(events, shopClaim(p.id, fmt.Sprint("c", i, n), day, day, cost))
			}
		}
	}
	d := deployment.Start(t, deployment.Options{})
	d.Publish([]byte(sizeTariff))
	d.Send(events)
	d.Sync()
	return d
}

const estimateShops = "/v1/credibility/estimates?wait=true"

// figuresAre compares some members of an answer, to the cent or the fifth decimal.
func figuresAre(t *testing.T, what string, got map[string]any, want map[string]float64) {
	t.Helper()
	for name, figure := range want {
		tolerance := 0.0101
		if figure > 0 && figure < 5 {
			tolerance = 1e-5
		}
		if number, ok := got[name].(float64); ok {
			near(t, what+" "+name, number, figure, tolerance)
		} else {
			t.Errorf("%s has no %s", what, name)
		}
	}
}

type statementAnswer struct {
	APriori  float64 `json:"a_priori_premium"`
	PricedOn string  `json:"priced_on"`
	Years    []map[string]any
	Methods  struct {
		Experience, Tariff, Blend map[string]any
		Weight                    float64
		NoHistory                 bool `json:"no_history"`
	}
}

func TestStatement(t *testing.T) {
	d := startUnderwritten(t)
	contains(t, d.Vigie(1, "statement", "C").Stderr, "vigie experience estimate --product shop --approve")
	for id, want := range map[string]int{"C": http.StatusUnprocessableEntity, "nobody": http.StatusNotFound} {
		if got := d.Call("/v1/policies/"+id+"/statement", nil); got.Status != want {
			t.Errorf("%s answered %d, want %d", id, got.Status, want)
		}
	}
	// Every statement ends on the pricer's own figures.
	statement := func(id, on string) statementAnswer {
		t.Helper()
		s := decode[statementAnswer](t, d.OK("/v1/policies/"+id+"/statement", nil))
		live := decode[struct{ Experience map[string]any }](t, d.OK("/v1/policies/"+id+"?on="+on, nil)).Experience
		s.endsOn(t, id, live)
		return s
	}

	d.OK(estimateShops, []byte(`{"product":"shop","years":3,"cap_rule":"1500","approve":true}`))
	s := statement("C", "2024-06-01")
	near(t, "the a priori premium", s.APriori, 1425, 0)
	figuresAre(t, "2022", s.Years[0], map[string]float64{
		"premium_charged": 2500, "model_premium": 1562.5, "claims": 1, "gross_cost": 4000, "indexed_cap": 1500, "large_claims": 1, "large_cost": 4000,
		"large_capped_cost": 1500, "credibility": 0.903946, "factor": 1.948299, "new_premium": 2728.91,
	})
	figuresAre(t, "2023", s.Years[1], map[string]float64{"model_premium": 2728.91, "claims": 2, "large_claims": 0, "new_premium": 3291.29})
	figuresAre(t, "2024", s.Years[2], map[string]float64{
		"model_premium": 3291.29, "large_claims": 0, "credibility": 0.965792, "corrected_cost": 2254.65, "pooled_excess": 614.49, "new_premium": 3150.14,
	})
	figuresAre(t, "experience", s.Methods.Experience, map[string]float64{"cost": 2056.07})
	figuresAre(t, "tariff", s.Methods.Tariff, map[string]float64{"cost": 1000, "premium": 1425})
	figuresAre(t, "blend", s.Methods.Blend, map[string]float64{"cost": 1950.47})
	near(t, "the blend's weight", s.Methods.Weight, 0.9, 0)
	page := d.Vigie(0, "statement", "C").Stdout
	contains(t, page, "pooled excess", "blend, 90.0% experience")
	contains(t, d.Vigie(0, "statement", "C", "--format=csv").Stdout, "C,1425.00,1500.00,2022-01-01,2023-01-01,2500.00,")

	// A late report leaves what the model asked at the time; a claim after the history counts in its last year.
	d.Send([][]byte{
		shopClaim("C", "late", "2022-06-01", "2024-06-01", 900), shopTerm("C", 2025, 2500, `"size":2000`), shopClaim("C", "after", "2025-02-01", "2025-02-01", 100),
		shopTerm("N", 2025, 1400, `"size":1000`),
	})
	d.Sync()
	s = statement("C", "2025-06-01")
	figuresAre(t, "2022", s.Years[0], map[string]float64{"claims": 2})
	figuresAre(t, "2024", s.Years[2], map[string]float64{"model_premium": 3291.29, "claims": 2, "capped_cost": 6000, "next_expected_loss": 2000})
	if m := decode[statementAnswer](t, d.OK("/v1/policies/N/statement", nil)).Methods; !m.NoHistory || m.Experience != nil || m.Blend["premium"] != 1425.0 {
		t.Errorf("with no history the methods are %+v", m)
	}

	d.OK(estimateShops, []byte(`{"product":"shop","years":3,"cap_rule":"1500","indexation":0.1,"target_loss_ratio":0.8,"mean":1,"as_of":"2024-12-31","approve":true}`))
	s = statement("C", "2025-06-01")
	figuresAre(t, "indexed 2022", s.Years[0], map[string]float64{"indexed_cap": 1500 / 1.21, "large_capped_cost": 1500 / 1.21, "model_premium": 1250})
	figuresAre(t, "indexed 2024", s.Years[2], map[string]float64{"new_premium": 2000 * s.Years[2]["factor"].(float64) / 0.8})
	d.OK(estimateShops, []byte(`{"product":"shop","indexation":0.037,"approve":true}`))
	statement("B", "2024-06-01")
}

// Fleets, amendments, cancellations and revalued claims must not part the statement from the pricer.
func TestStatementsEndOnTheLiveExperience(t *testing.T) {
	deployment.SkipUnderRace(t)
	d, story := deployment.Start(t, deployment.Options{}), stories.Generate(1, 30)
	d.Publish(story.Tariffs...)
	d.Send(story.Events)
	d.Sync()
	rated, compared := map[string]bool{}, 0
	for _, row := range decode[struct {
		Rows []struct{ Key map[string]string }
	}](t, d.OK("/v1/portfolio?from=2000-01-01&to=2030-01-01&by=product,policy_id&measures=premium", nil)).Rows {
		if product := row.Key["product"]; !rated[product] {
			rated[product] = true
			if d.Call(estimateShops, fmt.Appendf(nil, `{"product":%q,"indexation":0.03,"approve":true}`, product)).Status == http.StatusOK {
				d.OK("/v1/overrides?from=2000-01-01&to=2030-01-01&product="+product, nil)
				d.OK("/v1/credibility/segments?by=cover,tenure&product="+product, nil)
			}
		}
		route := "/v1/policies/" + url.PathEscape(row.Key["policy_id"])
		reply := d.Call(route+"/statement", nil)
		if reply.Status == http.StatusUnprocessableEntity || reply.Status == http.StatusNotFound {
			continue
		}
		s := decode[statementAnswer](t, reply.Body)
		live := decode[struct{ Experience map[string]any }](t, d.OK(route+"?on="+s.PricedOn, nil)).Experience
		if live != nil {
			s.endsOn(t, route, live)
			compared++
		}
	}
	if compared < 10 {
		t.Errorf("only %d statements were compared", compared)
	}
}

func (s statementAnswer) endsOn(t *testing.T, id string, live map[string]any) {
	t.Helper()
	for _, name := range []string{"weight", "capped_cost", "credibility", "factor"} {
		if got := s.Years[len(s.Years)-1][name]; got != live[name] {
			t.Errorf("%s's %s is %v in the statement, and %v on the policy", id, name, got, live[name])
		}
	}
}
