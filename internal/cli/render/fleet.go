package render

import (
	"strconv"
	"strings"
)

func decimals(label, path string, places int) Column {
	return Column{label, path, func(v Value) string { return Thousands(strconv.FormatFloat(v.Float(), 'f', places, 64)) }}
}

func adjustmentLines(a Value) Listing {
	return Listing{a.Get("lines").Items, []Column{
		text("category", "category"), text("cover", "cover"), text("deposit on", "basis"), euros("rate", "rate"), euros("at start", "vehicles_at_start"), euros("at end", "vehicles_at_end"),
		decimals("vehicle-years", "vehicle_years", 2), euros("deposit", "deposit"), change("adjustment", "adjustment"), euros("premium", "premium"), change("so far", "adjustment_so_far"),
	}}
}

// AdjustmentGrid has a row for each category and cover.
func AdjustmentGrid(a Value) *Table { return adjustmentLines(a).Grid() }

// Adjustment adds the settlement of a term, and its lines.
func (p *Page) Adjustment(a Value) {
	p.Line("Fleet %s, term from %s up to %s, adjusted %s.", a.Get("policy_id").Text, a.Get("term", "from").Text, a.Get("term", "to").Text,
		map[string]string{"pro_rata": "pro rata", "half_difference": "by half the difference"}[a.Get("mode").Text])
	meaning := "due from the policyholder"
	if isZero(a.Get("adjustment")) {
		meaning = "nothing"
	} else if strings.HasPrefix(a.Get("adjustment").Text, "-") {
		meaning = "a refund"
	}
	p.Line("Deposit %s, adjustment %s (%s), premium %s.", inEuros(a.Get("deposit")), Signed(a.Get("adjustment").Text), meaning, inEuros(a.Get("premium")))
	p.Line("The days up to and with %s make %s of the adjustment.", a.Get("on").Text, Signed(a.Get("adjustment_so_far").Text))
	p.Listing("", adjustmentLines(a))
}

func anomalies(checks Value, more ...Column) Listing {
	columns := []Column{text("check", "check"), text("policy", "policy_id"), text("plate", "plate"), text("from", "from"), text("up to", "to"), text("what", "detail")}
	return Listing{checks.Get("anomalies").Items, append(append(columns, more...), euros("at stake", "at_stake"))}
}

// ChecksGrid has a row for each anomaly.
func ChecksGrid(checks Value) *Table {
	return anomalies(checks, text("", "product"), text("", "event_id"), text("", "claim_id"), text("", "other_policy_id"), text("", "category"), text("", "declared"), text("", "actual")).Grid()
}

// Checks adds each check's total, and the dearest anomalies.
func (p *Page) Checks(checks Value) {
	p.Listing("", Listing{checks.Get("totals").Items, []Column{text("check", "check"), euros("anomalies", "count"), euros("at stake", "at_stake")}})
	p.Listing("", anomalies(checks))
}

func matches(rates Value) Listing {
	return Listing{rates.Get("matches").Items, []Column{text("source", "source"), text("matched by", "level"), euros("vehicles", "vehicles"), percent("share", "share")}}
}

// MatchesGrid has a row for each source and level.
func MatchesGrid(rates Value) *Table { return matches(rates).Grid() }

// Matches adds the match rates.
func (p *Page) Matches(rates Value) {
	if p.Listing("", matches(rates)); len(rates.Get("matches").Items) == 0 {
		p.Line("No vehicle with a plate is on risk on %s.", rates.Get("on").Text)
	}
}

func claimClasses(analysis Value) Listing {
	return Listing{analysis.Get("classes").Items, []Column{
		text("class", "class"), euros("claims", "claims"), percent("liability", "mean_liability_share"), euros("incurred", "incurred"), euros("due by convention", "due"),
		euros("cap", "cap"), euros("over it", "large_claims"), euros("capped", "capped_cost"), decimals("pooling", "pooling", 3), euros("pooled", "pooled_cost"),
	}}
}

// ClassesGrid has a row for each class of claim.
func ClassesGrid(analysis Value) *Table { return claimClasses(analysis).Grid() }

// ClaimAnalysis adds how claims were settled, and where they happened.
func (p *Page) ClaimAnalysis(analysis Value) {
	if p.Listing("", claimClasses(analysis)); len(analysis.Get("classes").Items) == 0 {
		p.Line("No claim on a liability cover costs more than nothing; name those covers with --covers.")
	}
	if p.Line(""); analysis.Get("mean_distance_km").Null() {
		p.Line("No claim is located: it and its policy need a latitude and a longitude, or a postcode that the tariff's table has.")
		return
	}
	p.Line("%s of the claims are located, at %.1f km from the policyholder on average.", Percent(analysis.Get("located_share")), analysis.Get("mean_distance_km").Float())
	p.Listing("", Listing{analysis.Get("distances").Items, []Column{text("km", "distance"), euros("claims", "claims"), euros("incurred", "incurred")}})
}

// VehicleGrid is the first vehicle of a lookup, a row for each fact.
func VehicleGrid(known Value) *Table {
	t, v := &Table{Header: []string{"name", "value"}, Left: 2}, known.Get("vehicles").Items[0]
	for _, name := range []string{"plate", "form", "vin", "category"} {
		if !v.Get(name).Null() {
			t.Add(name, v.Get(name).Text)
		}
	}
	for i, name := range v.Get("attributes").Names {
		t.Add(name, v.Get("attributes").Items[i].Text)
	}
	return t
}
