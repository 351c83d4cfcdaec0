package web

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	g "maragu.dev/gomponents"

	"github.com/vigie-pricing/vigie/internal/web/chart"
)

func (p *page) claimsTabs() g.Node {
	kept := []string{"product", "cover", "where"}
	return p.tabs(p.pathTab("Triangles", "/claims", kept...), p.pathTab("Large losses", "/claims/large", kept...), p.pathTab("Threshold", "/claims/threshold", kept...),
		p.pathTab("Reinsurance", "/claims/reinsurance"))
}

// claimsFrame is the tabs and controls above any view of claims. It narrows the scope to the chosen cover.
func (p *page) claimsFrame(s *scope, more ...control) g.Node {
	covers := []string{""}
	for _, t := range p.ask("/v1/tariffs").get("tariffs").Items {
		for _, cover := range t.Get("covers").Items {
			if product := p.param("product"); (product == "" || product == t.Get("product").Text) && !slices.Contains(covers, cover.Text) {
				covers = append(covers, cover.Text)
			}
		}
	}
	slices.Sort(covers)
	cover := p.choice("cover", covers...)
	if cover != "" {
		s.where = narrowed(s.where, "cover:"+cover)
	}
	return g.Group{
		p.claimsTabs(),
		p.controls(append([]control{s.productControl(), p.menuControl("Cover", "cover", cover, optionsOf(covers, func(name string) string { return cmp.Or(name, p.t("All covers")) })...)}, more...)...),
		p.chips(),
	}
}

func (p *page) triangle() g.Node {
	const mostOrigins = 24
	s, measures, grains := p.scope(), []string{"incurred", "paid", "count"}, []string{"quarter", "year", "month"}
	measure, grain := p.choice("measure", measures...), p.choice("grain", grains...)
	frame := p.claimsFrame(s, p.menuControl("Measure", "measure", measure, optionsOf(measures, p.word)...), p.menuControl("Period", "grain", grain, optionsOf(grains, p.word)...))
	developed := p.ask("/v1/development", "measure", measure, "grain", grain, "origins", mostOrigins, "where", s.where).get()
	amount, short := p.eurosCell, p.shortEuros
	if measure == "count" {
		amount, short = p.countCell, p.whole
	}
	empty, title, unit := p.t("No claim matches."), p.t("Cumulative triangle"), 1.0
	if measure != "count" && developed.Get("latest").Float() > 1e6 {
		title, unit = p.t("Cumulative triangle, in thousands of euros"), 1000
	}
	triangle := &table{name: "triangle", empty: empty, columns: []column{p.textColumn("Origin")}, total: []cell{text(p.t("Factor to the next"))}}
	for _, dev := range developed.Get("devs").Items {
		triangle.columns = append(triangle.columns, column{label: dev.Text, figures: true})
	}
	for _, factor := range developed.Get("factors").Items {
		triangle.total = append(triangle.total, p.decimalCell(factor.Float(), 3))
	}
	members := []string{"latest", "ultimate", "reserve", "mack_se", "bf_ultimate", "prior"}
	reserves := &table{name: "reserves", empty: empty, columns: []column{
		p.textColumn("Origin"), p.figureColumn("To date"), p.termColumn("Ultimate", ultimateMeaning), p.termColumn("Still to come", "The ultimate less the figure to date."),
		p.termColumn("Standard error", mackMeaning), p.termColumn("Bornhuetter-Ferguson", bfMeaning), p.termColumn("Expected", "What the tariffs expected of the exposure."),
	}}
	line := func(label cell, estimate value) []cell {
		cells := []cell{label}
		for _, name := range members {
			cells = append(cells, amount(estimate.Get(name).Float()))
		}
		return cells
	}
	for _, origin := range developed.Get("origins").Items {
		label := text(origin.Get("origin").Text)
		if day := dayOf(origin.Get("origin")); day != 0 {
			label = p.dayCell(day)
		}
		cells := []cell{label}
		for _, known := range origin.Get("cumulative").Items {
			c := amount(known.Float()).styled(heat(-0.6 * math.Pow(known.Float()/origin.Get("ultimate").Float(), 3)))
			c.shown = g.Text(p.whole(known.Float() / unit))
			cells = append(cells, c)
		}
		triangle.add(cells...)
		reserves.add(line(label, origin)...)
	}
	if reserves.total = line(text(p.t("Total")), developed); len(triangle.rows) == 0 {
		return g.Group{frame, p.tableCard(title, triangle)}
	}
	total := func(name string, label, meaning phrase, more ...g.Node) g.Node {
		return tile(name, term(p.t(label), p.t(meaning)), short(developed.Get(name).Float()), more...)
	}
	return g.Group{
		frame,
		tiles(
			total("latest", "To date", "", below(p.t("on %s", p.day(dayOf(developed.Get("as_of")))))),
			total("ultimate", "Ultimate", ultimateMeaning, below(p.t("95%% interval: %s to %s", short(developed.Get("ultimate_low").Float()), short(developed.Get("ultimate_high").Float())))),
			total("bf_ultimate", "Bornhuetter-Ferguson", bfMeaning), total("mack_se", "Standard error", mackMeaning),
		),
		warnings(developed.Get("warnings")),
		p.tableCard(title, triangle, note(p.t("Claims by the period in which they occurred, at the end of each period since. Darker is nearer the ultimate."))),
		p.tableCard(p.t("Projection to ultimate"), reserves), p.tableCard(p.t("Days from occurrence to report"), p.delayTable(developed.Get("delays"))),
	}
}

const (
	ultimateMeaning phrase = "The final figure by chain ladder: each origin develops as the earlier ones did."
	mackMeaning     phrase = "Mack's standard error of the chain ladder's ultimate."
	bfMeaning       phrase = "The figure to date, plus the part of what the tariffs expected that has yet to show. It is steadier for young origins."
)

func (p *page) delayTable(delays value) *table {
	t := &table{name: "delays", empty: p.t("No claim matches."), columns: []column{
		p.nameColumn("cover"), p.figureColumn("Claims"), p.figureColumn("Mean"), p.figureColumn("Median"), p.figureColumn("95% within"),
	}}
	for _, d := range delays.Items {
		t.add(text(d.Get("cover").Text), p.countCell(d.Get("claims").Float()), p.decimalCell(d.Get("mean_days").Float(), 1),
			p.countCell(d.Get("median_days").Float()), p.countCell(d.Get("p95_days").Float()))
	}
	return t
}

func (p *page) claimTable(name string, list value, ofBook bool) *table {
	t := &table{name: name, empty: p.t("No claim matches."), count: int(list.Get("count").Float()), columns: []column{
		p.nameColumn("policy_id"), p.textColumn("Claim"), p.nameColumn("cover"), p.textColumn("Occurred"), p.textColumn("Reported"), p.textColumn("Status"),
		p.figureColumn("Paid"), p.figureColumn("Reserve"), p.figureColumn("Recovered"), p.measureColumns("incurred")[0],
	}}
	t.setMinor(1, 4, 6, 7, 8)
	amount, first := p.eurosCell, 0
	if !ofBook {
		amount, first = p.centsCell, 1
	}
	for _, claim := range list.Get("claims").Items {
		id, status := claim.Get("policy_id").Text, badge(p.word("open"), "info")
		if claim.Get("closed").Text == "true" {
			status = badge(p.word("closed"), "")
		}
		policy := text(id).linked(p.toPolicy(id, "tab", "claims"))
		if standing := claim.Get("standing").Text; standing != "covered" {
			flag := badge(p.word(standing), "bad")
			if status.Text, status.shown = status.Text+", "+flag.Text, (g.Group{status.shown, flag.shown}); standing == "uncovered" {
				policy = text(id).linked(p.to("/policies", "q", id)) // it may never have been issued
			}
		}
		t.add([]cell{
			policy, text(claim.Get("claim_id").Text), text(claim.Get("cover").Text), p.dayCell(dayOf(claim.Get("occurred"))), p.dayCell(dayOf(claim.Get("reported"))), status,
			amount(claim.Get("paid").Float()), amount(claim.Get("reserve").Float()), amount(claim.Get("recovered").Float()), amount(claim.Get("incurred").Float()).styled("strong"),
		}[first:]...)
	}
	t.total = append(append([]cell{text(p.t("Total"))}, make([]cell, len(t.columns)-first-2)...), amount(list.Get("incurred").Float()))
	t.columns = t.columns[first:]
	return t
}

func (p *page) largeLosses() g.Node {
	s := p.scope()
	frame := p.claimsFrame(s, s.periodControls()...)
	limit, offset := p.window("claims")
	list := p.ask("/v1/claims", "from", s.from, "to", s.period(0).Get("to"), "where", s.where, "limit", limit, "offset", offset).get()
	return g.Group{frame, p.tableCard(p.t("Claims, the dearest first"), p.claimTable("claims", list, true))}
}

func (p *page) threshold() g.Node {
	s, typed := p.scope(), p.param("threshold")
	frame := p.claimsFrame(s, p.numberControl("Threshold, in euros", "threshold", p.t("automatic")))
	if x, ok := p.readNumber(typed); ok {
		typed = strconv.FormatFloat(x, 'f', -1, 64)
	}
	study, refusal := p.ask("/v1/tail", "where", s.where, "threshold", typed).orRefusal()
	if refusal != "" {
		return g.Group{frame, warning(p.t("No tail can be fitted: %s", refusal))}
	}
	euros, shape := chart.Axis{Format: p.shortEuros, Log: true, Name: p.t("Threshold")}, study.Get("gpd", "shape").Float()
	plot := func(title, reading phrase, list, x, y string, across, up chart.Axis, line *chart.Zone) g.Node {
		series := chart.Series{Style: "main small", Mark: chart.Dots}
		for _, point := range study.Get(list).Items {
			at, margin := point.Get(y).Float(), 1.96*point.Get(y+"_se").Float()
			series.Points = append(series.Points, chart.Point{X: point.Get(x).Float(), Y: at, Low: at - margin, High: at + margin})
		}
		c := &chart.Chart{Label: p.t(title), X: across, Y: up, Zone: line, Series: []chart.Series{series}}
		if list == "qq" {
			diagonal := chart.Series{Name: p.t("A perfect fit"), Style: "other", Mark: chart.Line}
			for _, point := range series.Points {
				diagonal.Points = append(diagonal.Points, chart.Point{X: point.X, Y: point.X})
			}
			c.Series = append(c.Series, diagonal)
		}
		return card(c.Label, nil, note(p.t(reading)), c.Node())
	}
	fitted, plain := &chart.Zone{Name: p.t("The fitted shape"), Low: shape, High: shape}, chart.Axis{Format: p.plain}
	return g.Group{
		frame,
		tiles(
			tile("threshold", g.Text(p.t("Threshold")), p.wholeEuros(study.Get("threshold").Float()), below(p.t("among the %s largest claims", p.whole(study.Get("claims").Float())))),
			tile("exceedances", g.Text(p.t("Claims above it")), p.whole(study.Get("exceedances").Float())),
			tile("shape", term(p.t("Shape"), p.t("How heavy the tail is, in a generalised Pareto law. At 0.5 its variance is infinite, and at 1 its mean.")), p.number(shape, 2),
				below(p.t("standard error %s", p.number(study.Get("gpd", "shape_se").Float(), 2)))),
			tile("excess", g.Text(p.t("Mean excess")), p.wholeEuros(study.Get("price", "per_exceedance").Float())),
		),
		warnings(study.Get("warnings")), g.If(!study.Get("refusal").Null(), warning(study.Get("refusal").Text)),
		pair(
			plot("Mean excess", "The tail starts where the points begin to rise steadily.", "mean_excess", "threshold", "mean_excess", euros, chart.Axis{Format: p.shortEuros, Zero: true}, nil),
			plot("Stability of the shape", "Above a sound threshold the shape stays level, within its interval.", "stability", "threshold", "shape", euros, plain, fitted),
		),
		pair(
			plot("Hill plot", "Look for a plateau.", "hill", "threshold", "shape", euros, plain, fitted),
			plot("Claims against the fitted law", "Points off the line are claims that the law does not describe.", "qq", "fitted", "amount",
				chart.Axis{Format: p.shortEuros, Log: true, Name: p.t("Fitted")}, euros, nil),
		),
	}
}
