package web

import (
	"cmp"
	"math"
	"net/http"
	"slices"
	"strings"

	g "maragu.dev/gomponents"
	h "maragu.dev/gomponents/html"

	"github.com/vigie-pricing/vigie/internal/api"
	"github.com/vigie-pricing/vigie/internal/client"
	"github.com/vigie-pricing/vigie/internal/measure"
	"github.com/vigie-pricing/vigie/internal/web/chart"
	"github.com/vigie-pricing/vigie/schemas"
)

// campaign is the request that the form stands for, or a saved one. It opens on the month after next, as notices go out well ahead.
func (s *scope) campaign() (request api.RenewalRequest, controls []control) {
	p := s.p
	if name := p.param("saved"); name != "" {
		list, err := client.Decode[api.ScenarioList](p.ask("/v1/scenarios").bytes(), nil)
		at := slices.IndexFunc(list.Scenarios, func(saved api.SavedScenario) bool { return saved.Name == name })
		if err != nil || at < 0 {
			p.fail(http.StatusNotFound, p.t("No scenario is named “%s”.", name))
			return request, nil
		}
		p.title, request = p.t("%s: %s", p.title, name), *list.Scenarios[at].Request
		request.Name = ""
		return request, nil
	}
	year, month, _ := s.on.Civil()
	from := p.dayParam("from", monthsAfter(schemas.NewDate(year, month, 1), 3))
	until := p.dayParam("until", monthsAfter(from, 1)-1)
	request = api.RenewalRequest{
		From: from, To: until + 1, Target: p.rate("increase"), Floor: p.rate("floor"), Cap: p.rate("cap"), MinRetention: p.rate("retention"), Where: s.where,
		Years: p.countParam("years", 0), Experience: p.param("experience") != "", SkipRenewed: p.param("skip") != "",
	}
	for _, line := range p.lines("rules") {
		rule, err := api.ParseRule(line)
		if request.Rules = append(request.Rules, rule); err != nil {
			p.mistakes = append(p.mistakes, err.Error())
		}
	}
	if p.param("lapses") != "" || request.MinRetention != nil {
		request.Lapse = &api.LapseRequest{Variables: p.list("variables")}
	}
	return request, []control{
		s.productControl(), p.dayControl("Renewing from", "from", from), p.dayControl("Until", "until", until),
		p.numberControl("Increase (%)", "increase", "5"), p.numberControl("Floor (%)", "floor", "0"), p.numberControl("Cap (%)", "cap", "20"),
		p.numberControl("Years to converge", "years", ""), p.numberControl("Or optimise, keeping (%)", "retention", ""),
		p.linesControl("Segment rules, one a line", "rules", "zone:north = 2%\nchannel:direct = cap 3%"),
		p.switchControl("On experience", "experience"), p.switchControl("Skip those already renewed", "skip"), p.switchControl("Allow for lapses", "lapses"), p.variablesControl(),
	}
}

func (p *page) variablesControl() control {
	return control{"variables", field(p.t("Lapse variables, with commas"), textInput("variables", p.param("variables"), "tenure, channel"))}
}

func (p *page) list(name string) []string {
	return strings.FieldsFunc(p.param(name), func(r rune) bool { return r == ',' })
}

const eventsExport = "events.jsonl"

func (p *page) renewals() g.Node {
	s := p.scope()
	request, controls := s.campaign()
	frame := s.studyFrame(controls...)
	if request.Target == nil && request.MinRetention == nil {
		return g.Group{frame, hint(p.t("Give the increase to reach. Each policy's falls as its AP/TP rises, within the floor and the cap. Nothing is sent."))}
	}
	request.Name, request.Events = strings.TrimSpace(p.request.PostFormValue("name")), p.export == eventsExport
	var asked *answer
	return g.Group{frame, p.outcome(func() *answer { asked = p.post("/v1/scenarios/renewal", request); return asked }, func(scenario value) g.Node {
		if request.Name != "" {
			p.redirect = p.to("/steering/scenarios")
		} else if request.Events {
			p.file, _, _ = client.EventLines(asked.bytes()) // the answer has been parsed once
		}
		return s.scenario(scenario)
	})}
}

func (s *scope) scenario(scenario value) g.Node {
	p, expected := s.p, scenario.Get("expected")
	sums := []member{{"Premium", "premium", p.eurosCell}, {"New premium", "new_premium", p.eurosCell}, {"Increase", "increase", p.riseCell}, {"AP/TP before", "ap_tp", p.ratioCell}, {"AP/TP after", "new_ap_tp", p.ratioCell}}
	if !expected.Null() {
		sums = append(sums, member{"Retention", "retention", p.ratioCell})
	}
	band := func(item value) cell { return p.levelCell(measure.APTPBand, item.Get(measure.APTPBand).Text) }
	bands := p.listing("bands", p.nameColumn(measure.APTPBand), band, scenario.Get("bands").Items, scenario, append([]member{{"Policies", "count", p.countCell}}, sums...)...)
	if bands.empty = p.t("No term to renew expires in that window."); len(bands.rows) == 0 {
		return g.Group{warnings(scenario.Get("warnings")), p.tableCard(p.t("Increase by AP/TP band"), bands)}
	}
	all := scenario.Get("policies").Items
	limit, offset := p.window("renewals")
	sums[0].cell, sums[1].cell = p.centsCell, p.centsCell
	policies := p.listing("renewals", p.nameColumn("policy_id"), p.policyOf, all[min(offset, len(all)):min(offset+limit, len(all))], value{}, sums...)
	policies.count, policies.more = len(all), h.A(h.Href(p.here("export", eventsExport)), g.Attr("download"), g.Text(p.t("Download the renew events")))
	interval := func(name string, show func(float64) string) g.Node {
		return below(p.t("95%% interval: %s to %s", show(expected.Get(name+"_low").Float()), show(expected.Get(name+"_high").Float())))
	}
	years := p.listing("years", p.textColumn("Year"), func(item value) cell { return text(item.Get("year").Text) }, scenario.Get("years").Items, value{},
		member{"Increase", "increase", p.riseCell}, member{"AP/TP", "ap_tp", p.ratioCell}, member{"First decile", "ap_tp_p10", p.ratioCell}, member{"Last decile", "ap_tp_p90", p.ratioCell})
	return g.Group{
		tiles(
			tile("increase", g.Text(p.t("Increase")), signed(p.percent(scenario.Get("increase").Float())), below(p.t("%s: %s", p.t("Policies"), p.whole(scenario.Get("count").Float())))),
			p.movedTile("premium", scenario.Get("premium").Float(), scenario.Get("new_premium").Float()), p.movedTile("ap_tp", scenario.Get("ap_tp").Float(), scenario.Get("new_ap_tp").Float()),
			g.If(!expected.Null(), g.Group{
				tile("retention", g.Text(p.t("Expected retention")), p.percent(expected.Get("retention").Float()), interval("retention", p.percent), below(p.t("%s: %s", p.t("Premium"), p.shortEuros(expected.Get("premium").Float())))),
				tile("result", g.Text(p.t("Expected technical result")), p.shortEuros(expected.Get("technical_result").Float()), interval("technical_result", p.shortEuros)),
			}),
		),
		warnings(scenario.Get("warnings")),
		h.Form(h.Class("controls"), h.Method("post"), h.Action(p.here()), field(p.t("Keep this scenario as"), h.Input(h.Name("name"), h.Required(), h.MaxLength("200"))), h.Button(g.Text(p.t("Save")))),
		p.frontier(scenario.Get("frontier").Items),
		p.tableCard(p.t("Increase by AP/TP band"), bands, p.increaseChart([]string{p.t("Increase")}, []value{scenario})),
		g.If(len(years.rows) > 0, p.tableCard(p.t("If the campaign is repeated"), years)), p.tableCard(p.t("Policies"), policies),
	}
}

// increaseChart sets the last three outcomes side by side, over the volumes of the last.
func (p *page) increaseChart(names []string, outcomes []value) g.Node {
	styles := []string{"main", "other", "past"}
	c := &chart.Chart{Label: p.t("Increase by AP/TP band"), Y: chart.Axis{Format: p.plainPercent, Zero: true}, Volume: p.t("Policies")}
	for _, band := range measure.APTPBands {
		c.Slots = append(c.Slots, chart.Slot{Label: p.level(measure.APTPBand, band), Tip: p.level(measure.APTPBand, band)})
	}
	for n := 0; n < min(len(outcomes), len(styles)); n++ {
		last, increases := len(outcomes)-1-n, slices.Repeat([]float64{math.NaN()}, len(c.Slots))
		for _, band := range outcomes[last].Get("bands").Items {
			if at := slices.Index(measure.APTPBands, band.Get(measure.APTPBand).Text); at >= 0 {
				increases[at], c.Slots[at].Volume = band.Get("increase").Float(), cmp.Or(c.Slots[at].Volume, band.Get("count").Float())
				c.Slots[at].Tip += "\n" + p.t("%s: %s", names[last], signed(p.percent(increases[at])))
			}
		}
		c.Series = append(c.Series, chart.Series{Name: names[last], Style: styles[n], Mark: chart.Line, Points: chart.Values(increases)})
	}
	return c.Node()
}

func (p *page) frontier(points []value) g.Node {
	if len(points) == 0 {
		return nil
	}
	c := &chart.Chart{Label: p.t("The frontier"), X: chart.Axis{Name: p.t("Expected retention"), Format: p.plainPercent}, Y: chart.Axis{Format: p.shortEuros}, Series: []chart.Series{
		{Name: p.t("This scenario"), Style: "main", Mark: chart.Dots}, {Name: p.t("Optimised"), Style: "main", Mark: chart.Line}, {Name: p.t("One increase for all"), Style: "other", Mark: chart.Line},
	}}
	for _, point := range points {
		for i, name := range []string{"technical_result", "technical_result", "flat_technical_result"} {
			if i > 0 || !point.Get("chosen").Null() {
				c.Series[i].Points = append(c.Series[i].Points, chart.Point{X: point.Get("retention").Float(), Y: point.Get(name).Float()})
			}
		}
	}
	retention := func(point value) cell { return p.ratioCell(point.Get("retention").Float()) }
	return p.tableCard(c.Label, p.listing("frontier", p.textColumn("Expected retention"), retention, points, value{}, member{"Increase", "increase", p.riseCell},
		member{"Expected technical result", "technical_result", p.gainCell}, member{"One increase for all", "flat_increase", p.riseCell}, member{"Its result", "flat_technical_result", p.gainCell}), c.Node())
}

func (p *page) scenarios() g.Node {
	if name := p.request.PostFormValue("remove"); name != "" {
		p.call(http.MethodDelete, "/v1/scenarios/"+api.PathPart(name), "", nil).get()
		p.redirect = p.here()
		return nil
	}
	frame, saved := p.scope().studyFrame(), p.ask("/v1/scenarios").get("scenarios").Items
	name := func(item value) cell {
		return text(item.Get("name").Text).linked(p.to("/steering/renewals", "saved", item.Get("name").Text))
	}
	t := p.listing("scenarios", p.textColumn("Scenario"), name, saved, value{}, member{"Policies", "outcome.count", p.countCell}, member{"New premium", "outcome.new_premium", p.eurosCell},
		member{"Increase", "outcome.increase", p.riseCell}, member{"AP/TP after", "outcome.new_ap_tp", p.ratioCell}, member{"Retention", "outcome.retention", p.ratioCell},
		member{"Expected technical result", "outcome.expected.technical_result", p.gainCell})
	t.empty, t.columns = p.t("No scenario is saved. Run a renewal campaign, and give it a name."), append(t.columns, p.textColumn("Renewing from"), p.textColumn("Until"), column{drawing: true})
	var names []string
	var outcomes []value
	for i, s := range saved {
		remove := h.Form(h.Method("post"), h.Action(p.here()), h.Button(h.Name("remove"), h.Value(s.Get("name").Text), g.Text(p.t("Remove"))))
		t.rows[i] = append(t.rows[i], p.dayCell(dayOf(s.Get("request", "from"))), p.dayCell(dayOf(s.Get("request", "to"))-1), cell{shown: remove, class: "action"})
		names, outcomes = append(names, s.Get("name").Text), append(outcomes, s.Get("outcome"))
	}
	byBand := &table{name: "bands", columns: []column{p.nameColumn(measure.APTPBand)}}
	for _, name := range names {
		byBand.columns = append(byBand.columns, column{label: name, figures: true})
	}
	for _, band := range measure.APTPBands {
		cells := []cell{p.levelCell(measure.APTPBand, band)}
		for _, outcome := range outcomes {
			bands := append(slices.DeleteFunc(slices.Clone(outcome.Get("bands").Items), func(own value) bool { return own.Get(measure.APTPBand).Text != band }), value{})
			cells = append(cells, p.riseCell(bands[0].Get("increase").Float()))
		}
		byBand.add(cells...)
	}
	return g.Group{frame, p.tableCard(p.t("Saved scenarios"), t, note(p.t("As they stood when they were saved. A click runs one again on today's book."))),
		g.If(len(saved) > 0, p.tableCard(p.t("Increase by AP/TP band"), byBand, p.increaseChart(names, outcomes)))}
}

func (p *page) lapses() g.Node {
	s := p.scope()
	until := p.dayParam("until", max(s.on-31, schemas.FirstDate))
	from := p.dayParam("from", max((until+1).AddYears(-3), schemas.FirstDate))
	return g.Group{
		s.studyFrame(s.productControl(), p.dayControl("Renewing from", "from", from), p.dayControl("Until", "until", until), p.variablesControl()),
		p.outcome(func() *answer {
			return p.post("/v1/lapse-model", api.LapseRequest{From: from, To: until + 1, Where: s.where, Variables: p.list("variables")})
		}, func(model value) g.Node {
			c := &chart.Chart{Label: p.t("Lapses, by the increase offered"), X: chart.Axis{Name: p.t("Increase"), Format: p.plainPercent}, Y: chart.Axis{Format: p.plainPercent, Zero: true}, Series: []chart.Series{
				{Name: p.t("Actual"), Style: "main", Mark: chart.Dots}, {Name: p.t("Fitted"), Style: "other", Mark: chart.Line},
			}}
			for _, band := range model.Get("bands").Items {
				x, y := band.Get("increase").Float(), band.Get("observed").Float()
				margin := 1.96 * math.Sqrt(y*(1-y)/band.Get("renewals").Float())
				c.Series[0].Points, c.Series[1].Points = append(c.Series[0].Points, chart.Point{X: x, Y: y, Low: y - margin, High: y + margin}), append(c.Series[1].Points, chart.Point{X: x, Y: band.Get("fitted").Float()})
			}
			label := func(item value) cell {
				if name, level := item.Get("name").Text, item.Get("level"); !level.Null() {
					return text(p.condition(name, level.Text))
				}
				return text(p.word(item.Get("name").Text))
			}
			decimal := func(x float64) cell { return p.decimalCell(x, 3) }
			renewals := model.Get("renewals").Float()
			return g.Group{
				tiles(
					tile("lapse_rate", g.Text(p.t("Lapses")), p.percent(model.Get("lapses").Float()/renewals), below(p.t("of %s", p.whole(renewals)))),
					tile("elasticity", term(p.t("Elasticity"), p.t("The per cent change in retention for 1% more premium.")), p.number(model.Get("elasticity").Float(), 2)),
				),
				warnings(model.Get("warnings")),
				pair(card(c.Label, nil, c.Node()), p.tableCard(p.t("Coefficients, in log-odds"), p.listing("terms", p.textColumn("Variable"), label, model.Get("terms").Items, value{},
					member{"Estimate", "coefficient", decimal}, member{"Standard error", "standard_error", decimal}, member{"Low", "low", decimal}, member{"High", "high", decimal}))),
			}
		}),
	}
}
