package web

import (
	"slices"
	"strings"

	g "maragu.dev/gomponents"
)

// sorting is the measures of a list, and the one that it is sorted by: at first, the worst.
func (s *scope) sorting(first ...string) (measures []string, sort string) {
	measures, sort = slices.Concat(first, []string{"units", "premium", "technical_price", "ap_tp", "technical_result_after_discounts"}), "technical_result_after_discounts"
	if s.earned {
		measures, sort = []string{"exposure", "premium", "technical_price", "ap_tp", "claims", "incurred", "loss_ratio"}, "-incurred"
	}
	if slices.Contains(measures, strings.TrimPrefix(s.p.param("sort"), "-")) {
		sort = s.p.param("sort")
	}
	return measures, sort
}

func (p *page) policyList() g.Node {
	s := p.scope()
	controls := append([]control{s.productControl()}, s.basisControls()...)
	measures, sort := s.sorting()
	limit, offset := p.window("policies")
	report := p.report(s.when(0), "by", "policy_id,product", "measures", measures, "sort", sort, "limit", limit, "offset", offset).get()
	t := &table{
		name: "policies", columns: append([]column{p.nameColumn("policy_id"), p.nameColumn("product")}, p.sortable(sort, measures...)...),
		empty: p.t("Nothing matches. Try other dates, or remove a filter."), count: int(report.Get("row_count").Float()),
		total: append([]cell{text(p.t("Total")), {}}, p.measureCells(report.Get("total"), s.zone(), measures...)...),
	}
	t.setMinor(1, 2, 4)
	for _, row := range report.Get("rows").Items {
		id := row.Get("key", "policy_id").Text
		t.add(append([]cell{text(id).linked(p.toPolicy(id, "on", p.param("on"))), text(row.Get("key", "product").Text)}, p.measureCells(row, s.zoneOf(row), measures...)...)...)
	}
	return g.Group{p.explorerFrame(controls...), p.tableCard(p.t("Policies"), t, note(p.t("A fleet counts with those of its vehicles that match. Click a heading to sort.")))}
}

// clients pools each client's policies, and shows the AP/TP of each product beside it.
func (p *page) clients() g.Node {
	s := p.scope()
	controls := s.basisControls()
	measures, sort := s.sorting("policies")
	limit, offset := p.window("clients")
	report := p.report(s.when(0), "by", "client_id", "measures", measures, "sort", sort, "limit", limit, "offset", offset).get()
	var listed []string
	for _, row := range report.Get("rows").Items {
		listed = append(listed, filtersOf(row.Get("key"))...)
	}
	var byProduct map[string]value
	if len(listed) > pageRows {
		byProduct = keyed(p.report(s.when(0), "by", "client_id,product", "measures", "ap_tp").get())
	} else if len(listed) > 0 {
		byProduct = keyed(p.report(s.when(0), "by", "client_id,product", "measures", "ap_tp", "where", narrowed(s.where, listed...)).get())
	}
	t := &table{
		name: "clients", columns: append([]column{p.nameColumn("client_id")}, p.sortable(sort, measures...)...),
		empty: p.t("Nothing matches. Try other dates, or remove a filter."), count: int(report.Get("row_count").Float()),
		total: append([]cell{text(p.t("Total"))}, p.measureCells(report.Get("total"), s.zone(), measures...)...),
	}
	t.setMinor(1, 2, 3)
	for _, outline := range s.chosen() {
		t.columns = append(t.columns, column{label: p.t("AP/TP of %s", outline.Get("product").Text), figures: true})
	}
	for i, row := range report.Get("rows").Items {
		client := row.Get("key", "client_id").Text
		cells := append([]cell{p.levelCell("client_id", client).linked(s.toPolicies(listed[i]))}, p.measureCells(row, s.zone(), measures...)...)
		for _, outline := range s.chosen() {
			own := byProduct[client+"\x00"+outline.Get("product").Text]
			cells = append(cells, p.measureCells(own, s.zoneOf(own), "ap_tp")...)
		}
		t.add(cells...)
	}
	return g.Group{p.explorerFrame(append([]control{s.productControl()}, controls...)...),
		p.tableCard(p.t("Clients, across products"), t, note(p.t("One product may be sold at a loss to a client whose others pay for it. Click a heading to sort.")))}
}
