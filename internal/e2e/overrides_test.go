package e2e

import "testing"

func TestOverrides(t *testing.T) {
	d := startUnderwritten(t)
	const flags = "--product=shop"
	contains(t, d.Vigie(1, "overrides", flags).Stderr, "vigie experience estimate --product shop --approve")
	d.OK(estimateShops, []byte(`{"product":"shop","years":3,"cap_rule":"1500","approve":true}`))
	type answer struct {
		Total    map[string]any
		Accounts []map[string]any
	}
	ask := func(parameters string) answer {
		return decode[answer](t, d.OK("/v1/overrides?product=shop&"+parameters, nil))
	}
	got := ask("from=2024-01-01&to=2025-01-01&lines=true")
	// The default floor is 95% of the target.
	figuresAre(t, "the total", got.Total, map[string]float64{"renewals": 4, "model_premium": 6518.55, "premium_charged": 5700, "budget": 325.93})
	ann, bob := got.Accounts[0], got.Accounts[1]
	figuresAre(t, "ann", ann, map[string]float64{"past_loss_ratio": 0.636364, "score": 1.019521, "budget": 120.01, "overrides": -152.92, "balance": -32.91})
	figuresAre(t, "bob", bob, map[string]float64{"past_loss_ratio": 0.657143, "score": 0.988108, "budget": 205.92, "overrides": -665.63})
	figuresAre(t, "ann's first line", ann["lines"].([]any)[0].(map[string]any), map[string]float64{"model_premium": 370.81, "override": 329.19, "balance": 449.2})
	figuresAre(t, "ann's overrides", ann["overridden"].(map[string]any), map[string]float64{"terms": 2, "expected_loss": 1638.49, "actual_loss": 1100, "result": 385.57})
	figuresAre(t, "bob's discounts", bob["discounted"].(map[string]any), map[string]float64{"terms": 1, "actual_to_expected": 0.636322, "result": 66.01})

	// The four factors add up to 4.595308, and 4,595.31 / 0.8 = 5,744.14.
	figuresAre(t, "at a loss ratio of 80%", ask("from=2024-01-01&loss_ratio=0.8").Total, map[string]float64{"budget": 6518.55 - 5744.14})
	figuresAre(t, "at one of 50%", ask("from=2024-01-01&loss_ratio=0.5").Total, map[string]float64{"budget": 0})
	figuresAre(t, "with new business", ask("from=2020-01-01&to=2030-01-01").Total, map[string]float64{"renewals": 8})
	if accounts := ask("from=2024-01-01&by=team").Accounts; len(accounts) != 1 || accounts[0]["holder"] != "" || accounts[0]["lines"] != nil {
		t.Errorf("by an absent attribute the accounts are %v", accounts)
	}

	page := d.Vigie(0, "overrides", flags, "--from=2024-01-01", "--lines").Stdout
	contains(t, page, "may be given away", "+329.19")
	contains(t, d.Vigie(0, "overrides", flags, "--from=2024-01-01", "--format=csv").Stdout, "underwriter,renewals,", "ann,2,2352.92,2200.00,")
	contains(t, d.Vigie(0, "overrides", flags, "--from=2024-01-01", "--format=csv", "--lines").Stdout, "bob,2024-01-01,C,2.357298,")
	contains(t, d.Vigie(0, "overrides", flags, "--from=2040-01-01").Stdout, "no renewal")
	contains(t, d.Vigie(2, "overrides", flags, "--from=2024-01-01", "--to=2023-01-01").Stderr, "not after")
}
