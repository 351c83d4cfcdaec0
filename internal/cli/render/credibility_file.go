package render

import "strconv"

// figure shows amounts to the cent, ratios to four decimals, and counts whole.
func figure(column string, v Value) string {
	number, err := strconv.ParseFloat(v.Text, 64)
	if err != nil {
		return "-"
	}
	decimals := 4
	switch column {
	case "class", "claims", "policies", "exceedances", "k":
		decimals = 0
	case "weight", "next_weight", "typical_weight", "up_to", "cost", "capped_cost", "premium", "cap",
		"threshold", "scale", "scale_se", "modified_scale", "mean", "mean_excess", "amount", "fitted":
		decimals = 2
	}
	return Thousands(strconv.FormatFloat(number, 'f', decimals, 64))
}

func ratedPolicies(v Value, style cellStyle) *Table {
	policies := v.Get("policies").Items // never empty, and all have the same members
	return members(policies, style, policies[0].Names...)
}

// CredibilityGrid has a row for each rated policy of a file.
func CredibilityGrid(v Value) *Table { return ratedPolicies(v, asGiven) }

// CredibilityFile shows the cap, the structure and the policies.
func (p *Page) CredibilityFile(v Value) {
	classes := v.Get("classes").Items
	switch limit := v.Get("cap"); {
	case len(classes) > 0:
		p.Line("Each size class has its own cap.")
	case limit.Null():
		p.Line("Claims are not capped.")
	default:
		p.Line("Claims are capped at %s.", figure("cap", limit))
	}
	if to := v.Get("indexed_to"); !to.Null() {
		p.Line("Amounts are indexed to %s.", to.Text)
	}
	parameters := &Table{Header: []string{"parameter", "value"}, Left: 1}
	structures := []Value{v.Get("structure")}
	if len(classes) > 0 {
		p.Table(members(classes, figure, "class", "policies", "up_to", "typical_weight", "cap"))
		parameters.Header, structures = parameters.Header[:1], nil
		for _, class := range classes {
			parameters.Header = append(parameters.Header, "class "+class.Get("class").Text)
			structures = append(structures, class.Get("structure"))
		}
	}
	for _, name := range structures[0].Names {
		row := []string{name}
		for _, structure := range structures {
			row = append(row, figure(name, structure.Get(name)))
		}
		parameters.Add(row...)
	}
	p.Table(parameters)
	p.Table(ratedPolicies(v, figure))
}
