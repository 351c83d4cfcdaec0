package render

import (
	"cmp"
	"slices"
)

var splitColumns = []Column{cents("gross", "gross"), cents("ceded", "ceded"), cents("retained", "retained")}

// cents shows an amount exactly, and none as a dash.
func cents(label, path string) Column {
	return Column{label, path, func(v Value) string { return cmp.Or(Thousands(v.Text), "-") }}
}

func cessionListings(account Value) map[string]Listing {
	claim := []Column{text("year", "year"), text("claim", "claim_id")}
	if slices.ContainsFunc(account.Get("by_claim").Items, func(c Value) bool { return !c.Get("policy_id").Null() }) {
		claim = append(claim, text("policy", "policy_id"), text("occurred", "occurred"))
	}
	return map[string]Listing{
		"years": {account.Get("by_year").Items, slices.Concat([]Column{text("year", "year")}, splitColumns, []Column{cents("premium", "reinsurance_premium")})},
		"layers": {account.Get("by_layer").Items, []Column{
			text("year", "year"), text("layer", "layer"), cents("claims", "claims"), cents("ceded", "ceded"), cents("cover left", "left"),
			cents("premium", "premium"), cents("adjustment", "adjustment"), cents("reinstatements", "reinstatement_premium"),
		}},
		"claims": {account.Get("by_claim").Items, append(claim, splitColumns...)},
		"rows":   {account.Get("rows").Items, splitColumns},
	}
}

// CessionsGrid is one part of a treaty's account, or its groups if it has any.
func CessionsGrid(account Value, part string) *Table {
	if !account.Get("rows").Null() {
		part = "rows"
	}
	return cessionListings(account)[part].Grid()
}

// Cessions adds a treaty's account, with every claim or the ten largest.
func (p *Page) Cessions(account Value, everyClaim bool) {
	const few = 10
	listings, title := cessionListings(account), "Claims"
	p.Line("Under %s, of %s gross, %s is ceded and %s retained.", account.Get("treaty").Text,
		Thousands(account.Get("gross").Text), Thousands(account.Get("ceded").Text), Thousands(account.Get("retained").Text))
	for _, warning := range account.Get("warnings").Items {
		p.Line("Warning: %s.", warning.Text)
	}
	claims := listings["claims"]
	if !everyClaim && len(claims.Items) > few {
		slices.SortStableFunc(claims.Items, func(a, b Value) int { return cmp.Compare(b.Get("gross").Float(), a.Get("gross").Float()) })
		claims.Items, title = claims.Items[:few], "The largest claims"
	}
	p.Listing("", listings["years"])
	p.Listing("", listings["rows"])
	p.Listing("Layers", listings["layers"])
	p.Listing(title, claims)
}

func annuityListings(v Value) (whole, schedule Listing) {
	whole = Listing{[]Value{v}, []Column{cents("value", "value"), cents("of which revaluation", "revaluation_cost"), cents("borne by the insurer", "borne_by_insurer"), cents("rate", "rate")}}
	if !v.Get("restated").Null() {
		whole.Columns = append(whole.Columns, cents("restated", "restated"))
	}
	return whole, Listing{v.Get("schedule").Items, []Column{text("year", "year"), cents("amount", "amount"), cents("of which revaluation", "revaluation")}}
}

// AnnuityGrid is the schedule if there is one, and else the value.
func AnnuityGrid(v Value) *Table {
	whole, schedule := annuityListings(v)
	if len(schedule.Items) > 0 {
		return schedule.Grid()
	}
	return whole.Grid()
}

// Annuity adds a value, and its schedule.
func (p *Page) Annuity(v Value) {
	whole, schedule := annuityListings(v)
	p.Listing("", whole)
	p.Listing("", schedule)
}

// AnnuityListing is the book's annuities.
func AnnuityListing(v Value) Listing {
	return Listing{v.Get("annuities").Items, []Column{
		text("policy", "policy_id"), text("claim", "claim_id"), text("cover", "cover"), text("not valued because", "unvalued"), cents("age", "age"), cents("a year", "amount"),
		cents("reserve", "value"), cents("of which revaluation", "revaluation_cost"), cents("restated", "restated"),
	}}
}

// Annuities adds them, with their total.
func (p *Page) Annuities(v Value) {
	p.Line("Annuities in payment: %d, reserved at %s and restated at %s.", len(v.Get("annuities").Items), Thousands(v.Get("reserve").Text), Thousands(v.Get("restated").Text))
	p.Listing("", AnnuityListing(v))
}
