package render

import (
	"fmt"
	"slices"
	"strings"
)

// formatted shows a figure times some scale, and none as a dash.
func formatted(label, path, format string, scale float64) Column {
	return Column{label, path, func(v Value) string {
		if v.Null() {
			return "-"
		}
		return Thousands(fmt.Sprintf(format, scale*v.Float()))
	}}
}

func estimate(label, path string) Column { return formatted(label, path, "%.0f", 1) }
func share(label, path string) Column    { return formatted(label, path, "%.3f%%", 100) }

func layerPrices(result Value) Listing {
	l := Listing{Columns: []Column{
		text("treaty", "treaty"), text("layer", "layer"), text("basis", "basis"), estimate("burning cost", "burning_cost"), estimate("simulated", "simulated"), estimate("± error", "standard_error"),
		estimate("exposure", "exposure"), estimate("pure", "pure"), estimate("commercial", "commercial"), share("rate", "rate"), percent("on line", "rate_on_line"),
	}}
	for _, cover := range result.Get("treaties").Items {
		for _, layer := range cover.Get("layers").Items {
			l.Items = append(l.Items, with(layer, "treaty", cover.Get("treaty")))
		}
	}
	return l
}

// LayerPriceGrid has a row for each layer of each treaty.
func LayerPriceGrid(result Value) *Table { return layerPrices(result).Grid() }

// LayerPrices adds all that a study found, the conclusions first.
func (p *Page) LayerPrices(result Value) {
	if year := result.Get("year"); !year.Null() {
		p.Line("Priced for %s.", year.Text)
	}
	p.Listing("", layerPrices(result))
	p.Listing("Side by side", Listing{result.Get("treaties").Items, []Column{
		text("treaty", "treaty"), estimate("commercial", "commercial"), rise("change", "change"), estimate("net cost", "net_cost"), percent("revaluation ceded", "revaluation_captured"),
		estimate("retained", "retained.mean"), estimate("its deviation", "retained.deviation"), estimate("capital relief", "capital_relief"), estimate("value", "value"),
	}})
	p.Listing("Under other assumptions", Listing{result.Get("variants").Items, []Column{
		text("assumption", "name"), text("treaty", "treaty"), estimate("burning cost", "burning_cost"), estimate("pure", "pure"), rise("change", "change"), estimate("retained", "retained_mean"),
	}})
	if loading := result.Get("loading"); !loading.Null() {
		p.Listing(fmt.Sprintf("The reinsurance loading is %.3f%% of premium, pooled", 100*loading.Get("pooled").Float()), Listing{loading.Get("levels").Items, []Column{
			text(loading.Get("by").Text, "level"), estimate("premium", "premium"), cents("large claims", "large_claims"), percent("their cost", "share"), share("loading", "loading"),
		}})
		if loading.Get("levels").Null() {
			p.Line("")
			p.Line("The reinsurance loading is %.3f%% of premium.", 100*loading.Get("pooled").Float())
		}
	}
	first := result.Get("treaties").Items[0].Get("layers").Items[0]
	years := Listing{first.Get("by_year").Items, []Column{text("year", "year"), yesOrBlank("excluded", "excluded"), estimate("ceded", "ceded"), decimals("late claims", "late_claims", 2), estimate("their cost", "late_cost")}}
	if !result.Get("premium_base").Null() {
		years.Columns = append(years.Columns, share("rate", "rate"))
	}
	p.Listing("As if, for "+first.Get("layer").Text, years)
	p.model(result.Get("model"))
}

func (p *Page) model(m Value) {
	if m.Get("severity", "law").Text == "" {
		return
	}
	parameters := Column{"parameters", "parameters", func(v Value) string {
		var pairs []string
		for i, name := range v.Names {
			pairs = append(pairs, fmt.Sprintf("%s %.4g", name, v.Items[i].Float()))
		}
		return strings.Join(pairs, ", ")
	}}
	columns := []Column{parameters, formatted("chi-square p", "chi_square.p", "%.3f", 1), formatted("KS p", "kolmogorov_smirnov.p", "%.3f", 1), estimate("first layer", "layer_cost")}
	p.Line("")
	p.Line("The model has %.2f claims a year (%s) above %s, of the %s law.", m.Get("claims_a_year").Float(), Label(m.Get("frequency").Text), inEuros(m.Get("severity", "threshold")), m.Get("severity", "law").Text)
	p.Listing("", Listing{m.Get("fits").Items, slices.Concat([]Column{text("law", "law"), decimals("AIC", "aic", 1)}, columns)})
	p.Listing("", Listing{m.Get("scan").Items, slices.Concat([]Column{estimate("threshold", "threshold"), cents("claims", "claims")}, columns)})
}
