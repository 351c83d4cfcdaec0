package render

import "strings"

var tailColumns = map[string][]string{
	"stability":    {"threshold", "exceedances", "shape", "shape_se", "scale", "scale_se", "modified_scale"},
	"quantiles":    {"level", "threshold", "exceedances", "cost", "mean", "count_share", "cost_share"},
	"mean-excess":  {"threshold", "exceedances", "mean_excess"},
	"hill":         {"k", "threshold", "shape"},
	"pickands":     {"k", "threshold", "shape"},
	"qq":           {"amount", "exponential", "fitted"},
	"gerstengarbe": {"amount", "forward", "backward"},
}

func tailPart(v Value, part string, style cellStyle) *Table {
	points := v.Get(strings.ReplaceAll(part, "-", "_"))
	if part == "gerstengarbe" {
		points = points.Get("curves")
	}
	t := &Table{Header: tailColumns[part]}
	for _, point := range points.Items {
		row := make([]string, len(t.Header))
		for i, column := range t.Header {
			row[i] = style(column, point.Get(column))
		}
		t.Add(row...)
	}
	return t
}

// TailGrid has a row for each point of one plot.
func TailGrid(v Value, part string) *Table { return tailPart(v, part, asGiven) }

// Tail shows the fit, its price or why it has none, and one plot's data.
func (p *Page) Tail(v Value, part string) {
	amount := func(path ...string) string { return figure("amount", v.Get(path...)) }
	p.Line("%s of %s claims are above %s.", Thousands(v.Get("exceedances").Text), Thousands(v.Get("claims").Text), amount("threshold"))
	p.Line("Generalised Pareto: shape %s (standard error %s), scale %s (%s).",
		figure("shape", v.Get("gpd", "shape")), figure("shape", v.Get("gpd", "shape_se")), amount("gpd", "scale"), amount("gpd", "scale_se"))
	if v.Get("price").Null() {
		p.Line("Refused as a price: %s.", v.Get("refusal").Text)
	} else {
		p.Line("Expected excess: %s for each of them, or %s for each claim.", amount("price", "per_exceedance"), amount("price", "per_claim"))
	}
	if !v.Get("gerstengarbe").Null() {
		p.Line("The Gerstengarbe curves cross at %s.", amount("gerstengarbe", "threshold"))
	}
	p.Table(tailPart(v, part, figure))
}
