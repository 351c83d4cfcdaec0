package web

import (
	"maps"
	"math"
	"slices"
	"strings"

	g "maragu.dev/gomponents"
	h "maragu.dev/gomponents/html"

	"github.com/vigie-pricing/vigie/internal/measure"
	"github.com/vigie-pricing/vigie/internal/web/chart"
	"github.com/vigie-pricing/vigie/schemas"
)

func card(title string, tools g.Node, content ...g.Node) g.Node {
	return h.Section(h.Class("card"), h.Div(h.Class("card-head"), h.H2(g.Text(title)), tools), g.Group(content))
}

// pair sets cards side by side where there is room.
func pair(cards ...g.Node) g.Node { return h.Div(h.Class("pair"), g.Group(cards)) }

func note(s string) g.Node { return h.P(h.Class("note"), g.Text(s)) }

func warning(s string) g.Node { return h.P(h.Class("warning"), g.Text(s)) }

func warnings(list value) g.Node {
	return g.Map(list.Items, func(item value) g.Node { return warning(item.Text) })
}

// term explains a label where it stands, to the pointer, the keyboard and a screen reader.
func term(label, meaning string) g.Node {
	if meaning == "" {
		return g.Text(label)
	}
	return h.Span(h.Class("term"), h.TabIndex("0"), h.Data("tip", meaning), h.Aria("description", meaning), g.Text(label))
}

func tiles(list ...g.Node) g.Node { return h.Div(h.Class("tiles"), g.Group(list)) }

func tile(name string, label g.Node, shown string, below ...g.Node) g.Node {
	return h.Div(h.Class("tile"), h.Data("figure", name), h.Div(h.Class("label"), label), h.Div(h.Class("value"), g.Text(shown)), g.Group(below))
}

func (p *page) measureTile(name, shown string, below ...g.Node) g.Node {
	return tile(name, term(p.t(measureLabel(name)), p.t(meaning(name))), shown, below...)
}

// change compares a measure with an earlier value: in points for a ratio, else in per cent.
func (p *page) change(name string, now, before float64) string {
	if findMeasure(name).Kind == measure.Ratio {
		return p.points(now - before)
	}
	return signed(p.percent((now - before) / math.Abs(before)))
}

// zone is a product's target for AP/TP. The zero zone marks nothing.
type zone struct{ floor, ceiling float64 }

// tone is a class, which the style sheet shows by a colour and an arrow.
func (z zone) tone(apTP float64) string {
	if apTP < z.floor {
		return "under"
	} else if z.ceiling > 0 && apTP > z.ceiling {
		return "over"
	}
	return ""
}

func (p *page) verdict(z zone, apTP float64) string {
	where := map[string]phrase{"under": "Under target: %s", "over": "Over target: %s", "": "On target: %s"}
	return p.t(where[z.tone(apTP)], p.plain(100*z.floor)+"–"+p.plainPercent(z.ceiling))
}

func (p *page) zoneBand(z zone) *chart.Zone {
	if z == (zone{}) {
		return nil
	}
	return &chart.Zone{Name: p.t("Target zone"), Low: z.floor, High: z.ceiling}
}

// gauge places an AP/TP against its zone.
func (p *page) gauge(z zone, apTP float64) g.Node {
	if z == (zone{}) || math.IsNaN(apTP) {
		return nil
	}
	width := max(z.ceiling-z.floor, 0.05)
	at := func(x float64) float64 { return min(max(100*(x-z.floor+width)/(3*width), 1), 99) }
	return g.Group{
		h.SVG(h.Class("gauge"), h.Aria("hidden", "true"), chart.Rect("track", 0, 30, 100, 70), chart.Rect("aim", at(z.floor), 30, at(z.ceiling), 70),
			chart.Rule("needle", at(apTP), 0, at(apTP), 100)),
		h.Div(h.Class("below"), h.Span(h.Class("tone "+z.tone(apTP)), g.Text(p.verdict(z, apTP)))),
	}
}

func below(s string) g.Node { return h.Div(h.Class("below"), g.Text(s)) }

type tab struct {
	label  phrase
	target string
	open   bool
}

func (p *page) tabs(list ...tab) g.Node {
	return h.Nav(h.Class("tabs"), h.Aria("label", p.t("Views")), g.Map(list, func(t tab) g.Node {
		return h.A(h.Href(t.target), current(t.open), g.Text(p.t(t.label)))
	}))
}

// pathTab leads to another path, with some of this view's parameters.
func (p *page) pathTab(label phrase, path string, kept ...string) tab {
	var parameters []any
	for _, name := range kept {
		parameters = append(parameters, name, p.query[name])
	}
	return tab{label, p.to(path, parameters...), path == p.request.URL.Path}
}

func hidden(name string, values ...string) g.Node {
	return g.Map(values, func(v string) g.Node { return g.If(v != "", h.Input(h.Type("hidden"), h.Name(name), h.Value(v))) })
}

// control is a field of a form, and the parameter that it sets.
type control struct {
	name string
	node g.Node
}

// controls set this view's parameters as soon as they change.
func (p *page) controls(list ...control) g.Node {
	return p.form(list, h.Data("auto", ""), h.Button(h.Class("unscripted"), g.Text(p.t("Show"))))
}

// form keeps the parameters that its controls do not set.
func (p *page) form(list []control, more ...g.Node) g.Node {
	kept := with(p.query, "offset", "")
	fields := g.Map(list, func(c control) g.Node {
		kept.Del(c.name)
		return c.node
	})
	return h.Form(h.Class("controls"), h.Action(p.request.URL.EscapedPath()), fields, g.Group(more),
		g.Map(slices.Sorted(maps.Keys(kept)), func(name string) g.Node { return hidden(name, kept[name]...) }))
}

func textInput(name, typed, hint string) g.Node {
	return h.Input(h.Name(name), h.Value(typed), h.Placeholder(hint), h.AutoComplete("off"))
}

func field(label string, input ...g.Node) g.Node {
	return h.Label(h.Span(g.Text(label)), g.Group(input))
}

type option struct{ value, label string }

func optionsOf(values []string, label func(string) string) (options []option) {
	for _, v := range values {
		options = append(options, option{v, label(v)})
	}
	return options
}

func (p *page) menuControl(label phrase, name, chosen string, options ...option) control {
	return control{name, field(p.t(label), h.Select(h.Name(name), g.Map(options, func(o option) g.Node {
		return h.Option(h.Value(o.value), g.If(o.value == chosen, h.Selected()), g.Text(o.label))
	})))}
}

func (p *page) dayControl(label phrase, name string, day schemas.Date) control {
	return control{name, field(p.t(label), h.Input(h.Type("date"), h.Name(name), h.Value(day.String()), h.Min(schemas.FirstDate.String()), h.Max(schemas.LastDate.String())))}
}

func (p *page) numberControl(label phrase, name, hint string) control {
	return control{name, field(p.t(label), h.Input(h.Name(name), h.Value(p.param(name)), h.Placeholder(hint), g.Attr("inputmode", "decimal"), g.Attr("size", "9")))}
}

func (p *page) switchControl(label phrase, name string) control {
	return control{name, h.Label(h.Class("switch"), h.Input(h.Type("checkbox"), h.Name(name), h.Value("1"), g.If(p.param(name) != "", h.Checked())), g.Text(p.t(label)))}
}

// chips show the filters; a click removes one.
func (p *page) chips() g.Node {
	filters := p.query["where"]
	return g.If(len(filters) > 0, h.Div(h.Class("chips"), g.Map(filters, func(filter string) g.Node {
		name, key, _ := strings.Cut(filter, ":")
		others := slices.DeleteFunc(slices.Clone(filters), func(other string) bool { return other == filter })
		return h.A(h.Href(p.here("where", others)), h.Aria("label", p.t("Remove the filter %s", p.condition(name, key))), g.El("bdi", g.Text(p.condition(name, key))))
	})))
}

// heat is a class from a scale of blue for better, through white, to orange for worse. A strength of 1 is full.
func heat(worse float64) string {
	if math.IsNaN(worse) {
		return ""
	}
	return "heat-" + string(rune('4'+int(math.Round(4*min(max(worse, -1), 1)))))
}
