package web

import (
	"math"
	"slices"

	g "maragu.dev/gomponents"

	"github.com/vigie-pricing/vigie/internal/web/chart"
)

var causes = map[string][2]phrase{
	"lapses":       {"Lapses", "Policies that were in force on the first day, and are not on the last."},
	"loadings":     {"Loadings", "A new tariff's expenses, commission and cost of capital."},
	"model":        {"Model", "A new tariff's expected claims."},
	"trend":        {"Trend", "Claims inflation, from one term to the next."},
	"mix":          {"Mix", "Risks that age, and vehicles that join or leave a fleet."},
	"amendments":   {"Amendments", "Changes of risk or of cover, with the premiums charged for them in mid-term."},
	"rate_changes": {"Rate changes", "The change in premium at renewal."},
	"new_business": {"New business", "Policies that are in force on the last day, and were not on the first."},
}

func (p *page) bridge() g.Node {
	s := p.scope()
	from := p.dayParam("from", max(s.on.AddYears(-1), 1))
	grouping, by := s.byControl(s.nextName(nil))
	known := control{"known_at", field(p.t("As known at (optional)"), textInput("known_at", p.param("known_at"), "2025-01-31T18:00:00Z"))}
	return g.Group{
		s.studyFrame(s.productControl(), p.dayControl("From", "from", from), known, p.dayControl("Until", "on", s.on), grouping),
		p.outcome(func() *answer {
			return p.ask("/v1/bridge", "from", from, "to", s.on, "from_known_at", p.param("known_at"), "by", by, "where", s.where)
		}, func(bridge value) g.Node {
			moved := func(name string) g.Node {
				return p.movedTile(name, bridge.Get("before", name).Float(), bridge.Get("after", name).Float())
			}
			return g.Group{
				tiles(moved("ap_tp"), moved("premium"), moved("technical_price")),
				p.tableCard(p.t("Why AP/TP moved"), p.bridgeSteps(bridge)),
				p.tableCard(p.t("%s by %s", p.t("The same change"), p.nameLabel(by)), s.bridgeRows(bridge, by),
					note(p.t("Each level's part, in points of the whole AP/TP. The last two columns split it in another way: the level's weight has changed, or its own AP/TP has."))),
			}
		}),
	}
}

func (p *page) bridgeSteps(bridge value) *table {
	cause := func(step value) cell {
		words := causes[step.Get("cause").Text]
		c := text(p.t(words[0]))
		c.shown = term(c.Text, p.t(words[1]))
		return c
	}
	steps := bridge.Get("steps").Items
	t := p.listing("steps", p.textColumn("Cause"), cause, steps, value{},
		member{"Premium", "priced_premium", p.gainCell}, member{"Technical price", "technical_price", p.gainCell}, member{"AP/TP", "ap_tp_effect", p.pointsCell})
	t.setMinor(1, 2)
	reached, low, high := []float64{0}, 0.0, 1e-4
	for i, step := range steps {
		reached = append(reached, reached[i]+step.Get("ap_tp_effect").Float())
		low, high = min(low, reached[i+1]), max(high, reached[i+1])
	}
	bar := func(class string, from, to float64) cell {
		at := func(x float64) float64 { return 100 * (x - low) / (high - low) }
		return drawing(chart.Rule("limit", at(0), -120, at(0), 220), chart.Rect(class, at(from), 0, at(to), 100)).styled("drawing long")
	}
	for i := range t.rows {
		t.rows[i] = append(t.rows[i], bar(map[bool]string{true: "under", false: "within"}[reached[i+1] < reached[i]], reached[i], reached[i+1]))
	}
	t.columns = append(t.columns, column{drawing: true})
	t.total = []cell{text(p.t("Total")), {}, {}, p.pointsCell(bridge.Get("ap_tp_change").Float()), bar("over", 0, reached[len(steps)])}
	return t
}

func (s *scope) bridgeRows(bridge value, by string) *table {
	p, rows := s.p, slices.Clone(bridge.Get("rows").Items)
	flattened := func(row value) value {
		for _, step := range row.Get("steps").Items {
			row.Names, row.Items = append(slices.Clip(row.Names), step.Get("cause").Text), append(slices.Clip(row.Items), step.Get("ap_tp_effect"))
		}
		return row
	}
	largest := 0.001
	for i := range rows {
		rows[i] = flattened(rows[i])
		for _, step := range rows[i].Get("steps").Items {
			largest = max(largest, math.Abs(step.Get("ap_tp_effect").Float()))
		}
	}
	shaded := func(x float64) cell { return p.pointsCell(x).styled(heat(-0.7 * x / largest)) }
	members := []member{{"Before", "before.ap_tp", p.ratioCell}, {"After", "after.ap_tp", p.ratioCell}}
	for _, step := range bridge.Get("steps").Items {
		if step.Get("ap_tp_effect").Float() != 0 {
			members = append(members, member{causes[step.Get("cause").Text][0], step.Get("cause").Text, shaded})
		}
	}
	members = append(members, member{"Mix effect", "mix_effect", p.pointsCell}, member{"Rate effect", "rate_effect", p.pointsCell})
	t := p.listing("levels", p.nameColumn(by), s.levelOf(by), rows, flattened(bridge), members...)
	for i := range t.total {
		t.total[i].class = ""
	}
	return t
}

func (p *page) sensitivity() g.Node {
	s, shock := p.scope(), 0.1
	if typed := p.rate("shock"); typed != nil {
		shock = *typed
	}
	return g.Group{
		s.studyFrame(s.productControl(), s.dayControl(), p.numberControl("Rise of each loading (%)", "shock", "10")),
		p.outcome(func() *answer { return p.ask("/v1/sensitivity", "on", s.on, "where", s.where, "shock", shock) }, func(found value) g.Node {
			loading := func(item value) cell { return text(p.word(item.Get("loading").Text)) }
			t := p.listing("loadings", p.textColumn("Loading"), loading, found.Get("loadings").Items, value{},
				member{"Technical price", "technical_price_change", p.gainCell}, member{"AP/TP", "ap_tp", p.ratioCell}, member{"Change", "ap_tp_effect", p.pointsCell})
			return p.tableCard(p.t("Sensitivity to each loading"), t, note(p.t("AP/TP is %s. Each line raises one loading by %s of itself.", p.percent(found.Get("ap_tp").Float()), p.plainPercent(shock))))
		}),
	}
}
