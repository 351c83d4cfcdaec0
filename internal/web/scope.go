package web

import (
	"cmp"
	"maps"
	"net/url"
	"slices"
	"strings"

	"github.com/vigie-pricing/vigie/schemas"
)

// scope is the part of the book that a view is about, and when.
type scope struct {
	p *page
	// outlines are those of every product, and zones their targets.
	outlines []value
	zones    map[string]zone
	where    []string
	// The figures are those in force on a day, or earned from one day until another, which is included.
	on, from, until schemas.Date
	earned          bool
}

func (p *page) scope() *scope {
	book, tariffs := p.ask("/v1/book"), p.ask("/v1/tariffs")
	s := &scope{p: p, outlines: book.get("products").Items, where: p.query["where"]}
	if product := p.param("product"); product != "" {
		s.where = narrowed(s.where, "product:"+product)
	}
	// A book that has run off, or is yet to start, opens where its data ends.
	var lastStart, lastEnd schemas.Date
	for _, outline := range s.outlines {
		lastStart, lastEnd = max(lastStart, dayOf(outline.Get("last_start"))), max(lastEnd, dayOf(outline.Get("last_end")))
	}
	day := p.today
	if lastEnd != 0 && lastEnd <= day {
		day = lastStart
	}
	s.on = p.dayParam("on", day)
	s.until = p.dayParam("until", s.on)
	s.from, s.zones = p.dayParam("from", (s.until+1).AddYears(-1)), zonesOn(tariffs.get(), s.on)
	return s
}

// zonesOn takes each product's tariff of a day, or else its first.
func zonesOn(list value, day schemas.Date) map[string]zone {
	zones := map[string]zone{}
	for _, t := range list.Get("tariffs").Items {
		if product := t.Get("product").Text; zones[product] == (zone{}) || dayOf(t.Get("valid_from")) <= day {
			zones[product] = zone{t.Get("bounds", "floor").Float(), t.Get("bounds", "ceiling").Float()}
		}
	}
	return zones
}

// narrowed adds filters, each in place of those on its name, which it would otherwise widen.
func narrowed(where []string, filters ...string) []string {
	where = slices.DeleteFunc(slices.Clone(where), func(old string) bool {
		name, _, _ := strings.Cut(old, ":")
		return slices.ContainsFunc(filters, func(filter string) bool { return strings.HasPrefix(filter, name+":") })
	})
	return append(where, filters...)
}

// chosen are the outlines of the products that the filters keep.
func (s *scope) chosen() []value {
	if !slices.ContainsFunc(s.where, func(filter string) bool { return strings.HasPrefix(filter, "product:") }) {
		return s.outlines
	}
	return slices.DeleteFunc(slices.Clone(s.outlines), func(o value) bool { return !slices.Contains(s.where, "product:"+o.Get("product").Text) })
}

// zone is the widest that every chosen product would accept, or none if they share nothing.
func (s *scope) zone() (z zone) {
	for _, outline := range s.chosen() {
		if own, known := s.zones[outline.Get("product").Text]; known {
			z = zone{max(z.floor, own.floor), min(cmp.Or(z.ceiling, own.ceiling), own.ceiling)}
		}
	}
	if z.floor > z.ceiling {
		return zone{}
	}
	return z
}

// zoneOf is that of a row's product, if it has one.
func (s *scope) zoneOf(row value) zone {
	return cmp.Or(s.zones[row.Get("key", "product").Text], s.zone())
}

// levels are about how many values each name has.
func (s *scope) levels() map[string]int {
	levels := map[string]int{}
	for _, outline := range s.chosen() {
		for i, name := range outline.Get("levels").Names {
			levels[name] = max(levels[name], int(outline.Get("levels").Items[i].Float()))
		}
	}
	return levels
}

// names are those to offer for grouping: the built-in ones, then the book's own.
func (s *scope) names() []string {
	names := []string{"product", "cover", "new_business", "tenure", "generation", "ap_tp_band"}
	if s.earned {
		names = append(names[:len(names)-1], "year", "month")
	}
	for _, name := range slices.SortedFunc(maps.Keys(s.levels()), func(a, b string) int { return cmp.Compare(s.p.nameLabel(a), s.p.nameLabel(b)) }) {
		if nameLabels[name] == "" {
			names = append(names, name)
		}
	}
	return names
}

// inForce are a report's parameters for the scope's day, some years before.
func (s *scope) inForce(yearsBack int) url.Values {
	return with(nil, "on", max(s.on.AddYears(-yearsBack), schemas.FirstDate), "where", s.where)
}

// period are those for its period.
func (s *scope) period(yearsBack int) url.Values {
	return with(nil, "from", max(s.from.AddYears(-yearsBack), schemas.FirstDate), "to", min(max((s.until+1).AddYears(-yearsBack), schemas.FirstDate), schemas.LastDate), "where", s.where)
}

// when is the one or the other.
func (s *scope) when(yearsBack int) url.Values {
	if s.earned {
		return s.period(yearsBack)
	}
	return s.inForce(yearsBack)
}

func (s *scope) productControl() control {
	options := []option{{"", s.p.t("All products")}}
	for _, outline := range s.outlines {
		options = append(options, option{outline.Get("product").Text, outline.Get("product").Text})
	}
	return s.p.menuControl("Product", "product", s.p.param("product"), options...)
}

func (s *scope) dayControl() control { return s.p.dayControl("In force on", "on", s.on) }

func (s *scope) periodControls() []control {
	return []control{s.p.dayControl("From", "from", s.from), s.p.dayControl("Until", "until", s.until)}
}

// basisControls let a view be either in force or earned.
func (s *scope) basisControls() []control {
	p := s.p
	basis := p.menuControl("Figures", "basis", p.param("basis"), option{"", p.t("In force, annual")}, option{"earned", p.t("Earned over a period")})
	if s.earned = p.param("basis") == "earned"; s.earned {
		return append([]control{basis}, s.periodControls()...)
	}
	return []control{basis, s.dayControl()}
}

var scopeParameters = []string{"basis", "on", "from", "until", "product", "where"}

// to is another view of this scope, narrowed by some filters.
func (s *scope) to(path string, filters []string, parameters ...any) string {
	kept := []any{}
	for _, name := range scopeParameters {
		kept = append(kept, name, s.p.query[name])
	}
	where := narrowed(s.p.query["where"], filters...)
	// A product has a control of its own.
	if at := slices.IndexFunc(filters, func(filter string) bool { return strings.HasPrefix(filter, "product:") }); at >= 0 {
		kept, where = append(kept, "product", strings.TrimPrefix(filters[at], "product:")), slices.DeleteFunc(where, func(filter string) bool { return filter == filters[at] })
	}
	return s.p.to(path, slices.Concat(kept, []any{"where", where}, parameters)...)
}

func (s *scope) toPolicies(filters ...string) string { return s.to("/explorer/policies", filters) }
