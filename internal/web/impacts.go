package web

import (
	"cmp"
	"encoding/base64"
	"net/http"
	"strings"

	g "maragu.dev/gomponents"
	h "maragu.dev/gomponents/html"

	"github.com/vigie-pricing/vigie/internal/api"
	"github.com/vigie-pricing/vigie/internal/client"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/internal/web/chart"
)

// tariffImpact starts from the product's tariff in force, whose lookup tables the candidate keeps.
func (p *page) tariffImpact() g.Node {
	s := p.scope()
	var products []string
	numbers := map[string]string{}
	for _, t := range p.ask("/v1/tariffs").get("tariffs").Items {
		if product := t.Get("product").Text; numbers[product] == "" {
			products, numbers[product] = append(products, product), t.Get("number").Text
		} else if dayOf(t.Get("valid_from")) <= s.on {
			numbers[product] = t.Get("number").Text
		}
	}
	if products == nil {
		return g.Group{s.studyFrame(), hint(p.t("No tariff has been published, so nothing has a technical price. Run vigie publish."))}
	}
	product := p.choice("product", products...)
	published := p.ask("/v1/tariffs/" + numbers[product]).get("source")
	source := tariff.Source{Text: cmp.Or(p.param("tariff"), published.Get("text").Text), Tables: map[string][]byte{}}
	for i, name := range published.Get("tables").Names {
		source.Tables[name], _ = base64.StdEncoding.DecodeString(published.Get("tables").Items[i].Text) // the API wrote it
	}
	starts := h.P(h.Class("lead wide"), g.Text(p.t("Start from the tariff of")), g.Map(products, func(name string) g.Node {
		return h.A(h.Href(p.here("product", name, "tariff", "")), current(name == product), g.Text(name))
	}))
	s.where = narrowed(s.where, "product:"+product)
	grouping, by := s.byControl("cover")
	editor := control{"tariff", h.Label(h.Class("wide"), h.Span(g.Text(p.t("The candidate: edit it, or paste another"))), h.Textarea(h.Name("tariff"), h.Rows("14"), g.Attr("spellcheck", "false"), g.Text(source.Text)))}
	frame := s.studyFrame(control{"", starts}, editor, s.dayControl(), grouping)
	if p.param("tariff") == "" {
		return g.Group{frame, hint(p.t("The whole product is priced under the candidate, and nothing is published."))}
	}
	return g.Group{frame, p.outcome(func() *answer {
		contentType, body := client.TariffForm(source)
		return p.call(http.MethodPost, address("/v1/impacts/tariff", with(nil, "on", s.on, "by", by, "where", p.query["where"])), contentType, body)
	}, func(impact value) g.Node { return s.impact(impact, by, "technical_price") })}
}

func (p *page) rateChanges() g.Node {
	s := p.scope()
	grouping, by := s.byControl("cover")
	frame := s.studyFrame(p.linesControl("Changes of premium, one a line", "changes", "cover:glass = -2%\nzone:north, cover:theft = 5%"), s.productControl(), s.dayControl(), grouping)
	request := api.RatesRequest{On: s.on, By: []string{by}, Where: s.where}
	for _, line := range p.lines("changes") {
		change, err := api.ParseChange(line)
		if request.Changes = append(request.Changes, change); err != nil {
			p.mistakes = append(p.mistakes, err.Error())
		}
	}
	if request.Changes == nil {
		return g.Group{frame, hint(p.t("Write a rate alone to move every premium, or put filters and an equals sign before it. Changes that meet multiply."))}
	}
	return g.Group{frame, p.outcome(func() *answer { return p.post("/v1/impacts/rates", request) }, func(impact value) g.Node { return s.impact(impact, by, "premium") })}
}

// impact shows what a change does to one measure, and so to AP/TP.
func (s *scope) impact(impact value, by, of string) g.Node {
	p := s.p
	moved := func(name string, more ...g.Node) g.Node {
		return p.movedTile(name, impact.Get("before", name).Float(), impact.Get("after", name).Float(), more...)
	}
	compared := []member{
		{"Before", "before." + of, p.eurosCell}, {"After", "after." + of, p.eurosCell}, {"Change", of + "_change", p.riseCell}, {"AP/TP before", "before.ap_tp", p.ratioCell}, {"AP/TP after", "after.ap_tp", p.ratioCell},
	}
	spread := &chart.Chart{Label: p.t("Policies by their change"), Y: chart.Axis{Format: p.short, Zero: true}, Series: []chart.Series{{Style: "main", Mark: chart.Bars}}}
	bands := impact.Get("spread").Items
	for i, band := range bands {
		label := map[int]string{0: "≤\u00a0", len(bands) - 1: "≥\u00a0"}[i] + signed(p.plainPercent(band.Get("change").Float()))
		spread.Slots = append(spread.Slots, chart.Slot{Label: label, Tip: label + "\n" + p.t("%s: %s", p.t("Policies"), p.whole(band.Get("policies").Float()))})
		spread.Series[0].Points = append(spread.Series[0].Points, chart.Point{Y: band.Get("policies").Float()})
	}
	movers := func(name string, title phrase) g.Node {
		t := p.listing(name, p.nameColumn("policy_id"), p.policyOf, impact.Get(name).Items, value{}, member{"Amount", "amount", p.gainCell}, compared[2], compared[4])
		t.empty = p.t("There is none.")
		return p.tableCard(p.t(title), t)
	}
	reason := func(item value) cell { return prose(p.t("%s: %s", item.Get("cover").Text, item.Get("reason").Text)) }
	unpriced := p.listing("unpriced", p.nameColumn("unpriced_reason"), reason, impact.Get("newly_unpriced").Items, value{}, member{"Units", "units", p.countCell}, member{"Premium", "premium", p.eurosCell})
	return g.Group{
		tiles(moved(of), moved("ap_tp", p.gauge(s.zone(), impact.Get("after", "ap_tp").Float())), p.measureTile("policies", p.whole(impact.Get("policies").Float()))),
		g.If(len(unpriced.rows) > 0, p.tableCard(p.t("Covers that would lose their price"), unpriced)),
		card(spread.Label, nil, p.quantiles(impact.Get("quantiles").Items), spread.Node()),
		p.tableCard(p.t("%s by %s", p.word(of), p.nameLabel(by)), p.listing("levels", p.nameColumn(by), s.levelOf(by), impact.Get("rows").Items, impact, compared...)),
		pair(movers("rises", "The largest rises"), movers("falls", "The largest falls")),
	}
}

// quantiles tell apart changes too small for the bands.
func (p *page) quantiles(list []value) g.Node {
	if len(list) == 0 {
		return nil
	}
	at := func(i int) string { return signed(p.percent(list[i].Get("change").Float())) }
	return note(p.t("The median is %s, and nine in ten are between %s and %s.", at(len(list)/2), at(0), at(len(list)-1)))
}

func (p *page) pruning() g.Node {
	s := p.scope()
	frame := s.studyFrame(p.linesControl("Choose the policies that have (one a line)", "select", "activity:haulage\nchannel:broker"), s.productControl(), s.dayControl(),
		p.numberControl("AP/TP at most (%)", "at_most", "55"), p.numberControl("Surcharge (%)", "surcharge", p.t("cancel")), p.numberControl("Fixed costs that stay (%)", "stranded", "100"))
	request := api.PruningRequest{
		On: s.on, Where: s.where, Select: p.lines("select"), AtMost: *cmp.Or(p.rate("at_most"), new(0.0)), Surcharge: *cmp.Or(p.rate("surcharge"), new(0.0)), StrandedShare: p.rate("stranded"),
	}
	if request.Select == nil && request.AtMost == 0 && p.mistakes == nil {
		return g.Group{frame, hint(p.t("Choose some policies by their values or their AP/TP, and see the book without them, or with them surcharged."))}
	}
	return g.Group{frame, p.outcome(func() *answer { return p.post("/v1/impacts/pruning", request) }, func(found value) g.Node {
		states := []value{found.Get("before"), found.Get("chosen"), found.Get("after"), found.Get("after_stranded_costs")}
		t := p.listing("pruning", column{}, func(value) cell { return cell{} }, states, value{}, member{"Premium", "premium", p.eurosCell},
			member{"Technical price", "technical_price", p.eurosCell}, member{"Technical result", "technical_result", p.gainCell}, member{"AP/TP", "ap_tp", p.ratioCell})
		for i, label := range []phrase{"Before", "The chosen policies", "After", "After, with the fixed costs that stay"} {
			t.rows[i][0] = prose(p.t(label))
		}
		return g.Group{
			tiles(
				tile("chosen", g.Text(p.t("The chosen policies")), p.whole(found.Get("chosen_policies").Float()), below(p.t("of %s", p.whole(found.Get("policies").Float())))),
				p.movedTile("ap_tp", states[0].Get("ap_tp").Float(), states[3].Get("ap_tp").Float()),
				tile("result_change", g.Text(p.t("Technical result")), signed(p.shortEuros(found.Get("result_change").Float())), below(p.t("after %s of fixed costs that stay", p.wholeEuros(found.Get("stranded_costs").Float())))),
			),
			p.tableCard(p.t("The book, before and after"), t, note(p.t("A surcharge is taken as accepted by all. The renewal campaigns allow for lapses."))),
		}
	})}
}

func (p *page) surveillance() g.Node {
	s := p.scope()
	limit, offset := p.window("surveillance")
	floor := *cmp.Or(p.rate("floor"), new(0.0))
	return g.Group{
		s.studyFrame(s.productControl(), s.dayControl(), p.numberControl("Floor (%)", "floor", p.t("automatic")), p.numberControl("Years of claims", "years", "3")),
		p.outcome(func() *answer {
			return p.ask("/v1/surveillance", "on", s.on, "where", s.where, "floor", floor, "years", p.param("years"), "limit", min(limit+offset, mostExportedRows))
		}, func(found value) g.Node {
			listed := found.Get("policies").Items[min(offset, len(found.Get("policies").Items)):]
			t := p.listing("surveillance", p.nameColumn("policy_id"), p.policyOf, listed, value{}, member{"Premium", "premium", p.eurosCell}, member{"AP/TP", "ap_tp", p.ratioCell},
				member{"Technical result", "technical_result", p.gainCell}, member{"Claims", "claims", p.countCell},
				member{"Expected", "expected_claims", func(x float64) cell { return p.decimalCell(x, 1) }}, member{"Incurred", "incurred", p.eurosCell})
			t.columns, t.count = append(t.columns, p.nameColumn("unpriced_reason")), int(found.Get("count").Float())
			for i, policy := range listed {
				var reasons []string
				for name, reason := range [2]phrase{"Under the floor", "Frequent claims"} {
					if policy.Get([]string{"under_floor", "frequent_claims"}[name]).Text == "true" {
						reasons = append(reasons, p.t(reason))
					}
				}
				t.rows[i] = append(t.rows[i], badge(strings.Join(reasons, " · "), map[int]string{2: "bad"}[len(reasons)]))
			}
			return p.tableCard(p.t("Policies that call for a look"), t, note(p.t("Claims are frequent if the tariff gives so many a chance of 1% or less. Policies with both reasons come first.")))
		}),
	}
}

func (p *page) discounts() g.Node {
	s := p.scope()
	grouping, by := s.byControl(map[bool]string{true: "channel", false: "product"}[s.levels()["channel"] > 0])
	free := *cmp.Or(p.rate("free_budget"), new(0.0))
	return g.Group{
		s.studyFrame(p.linesControl("Budgets, as a share of the list premium (one a line)", "budgets", "15%\nchannel:broker = 20%"), s.productControl(), s.dayControl(), grouping,
			p.numberControl("Budget for free months (%)", "free_budget", "")),
		p.outcome(func() *answer {
			return p.ask("/v1/discounts", "on", s.on, "where", s.where, "by", by, "budget", p.lines("budgets"), "free_budget", free)
		}, func(found value) g.Node {
			used := func(x float64) cell { return p.ratioCell(x).styled(heat(max(x-1, 0) * 2)) }
			deeper := func(row value) cell {
				return p.levelCell(by, row.Get("key", by).Text).linked(p.here("where", narrowed(p.query["where"], filtersOf(row.Get("key"))...), "by", "intermediary"))
			}
			if by == "intermediary" || s.levels()["intermediary"] == 0 {
				deeper = s.levelOf(by)
			}
			return p.tableCard(p.t("%s by %s", p.t("Discounts"), p.nameLabel(by)), p.listing("discounts", p.nameColumn(by), deeper, found.Get("rows").Items, found.Get("total"),
				member{"List premium", "list_premium", p.eurosCell}, member{"Discounts", "discount", p.eurosCell}, member{"Rate", "discount_rate", p.ratioCell},
				member{"Budget used", "use", used}, member{"Over budget", "excess", p.gainCell}, member{"Free months", "free_months_cost", p.eurosCell}, member{"Their budget used", "free_months_use", used},
			), note(p.t("Discounts come back every year. Free months are given once, to new business, and are counted apart.")))
		}),
	}
}
