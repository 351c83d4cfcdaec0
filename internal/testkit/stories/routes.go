package stories

import (
	"net/url"
	"slices"
	"strings"
)

const portfolio = "/v1/portfolio?"

// policyRoutes bounds the policies that are asked about one by one.
const policyRoutes = 12

func (g *generator) routes() {
	const always = "from=2022-01-01&to=2029-01-01"
	on := func() string { return "on=" + g.dateFrom("2024-01-01") }
	period := func() string {
		from := g.dateFrom("2023-07-15")
		return "from=" + from + "&to=" + shift(from, 0, pick(g, 1, 47, 200, 366, 600))
	}
	ask := func(when, by string, where ...string) {
		if by != "" {
			when += "&by=" + by
		}
		g.story.Routes = append(g.story.Routes, portfolio+when+filters(where))
	}
	ids := g.story.policyIDs
	unknown := ids[len(ids)-1]

	ask(on(), "")
	ask(on(), "policy_id,cover")
	ask(on(), "product,category,zone")
	ask(on(), "generation,client_id,year,month")
	ask(on(), "vehicle_age,band(vehicle_age),seniority", "zone:north", "zone:Côte d'Azur", "zone:a:b", "zone:")
	ask(on(), "band(area),floor", "cover:glass", "cover:legal", "cover:")
	ask(always, "")
	ask(always, "declared,registration_match,catalogue_match,sra_group,category")
	ask(always, "policy_id,cover")
	ask(always, "year,product,generation")
	ask(period(), "month,category")
	ask(period(), "band(vehicle_age),band(area),seniority", "product:"+g.product("motor"), "product:"+g.product("shop"))
	ask(always, "zone,client_id", "cover:liability", "cover:theft", "year:2024", "category:", "category:car")
	ask(always, "vehicle_age,floor,area", "policy_id:"+pick(g, ids...), "policy_id:"+pick(g, ids...), "policy_id:"+unknown)
	ask(always, "cover", pick(g,
		[]string{"band(vehicle_age):<2", "band(vehicle_age):<1", "band(vehicle_age):3", "band(vehicle_age):"},
		[]string{"month:2024-02", "month:2024-03", "month:2025-01"},
		[]string{"generation:2023", "generation:2024", "client_id:c1", "client_id:"},
		[]string{"vehicle_age:0", "vehicle_age:3", "vehicle_age:", "floor:5", "floor:"},
	)...)

	for _, id := range ids[:min(len(ids)-1, policyRoutes)] {
		g.story.Routes = append(g.story.Routes, "/v1/policies/"+id+"?"+on())
	}
	g.story.Routes = append(g.story.Routes, "/v1/policies/"+unknown+"?"+on())
}

func filters(where []string) string {
	var query strings.Builder
	for _, filter := range where {
		name, value, _ := strings.Cut(filter, ":")
		query.WriteString("&where=" + name + ":" + url.QueryEscape(value))
	}
	return query.String()
}

// ScopedRoutes returns Routes with every portfolio route limited to this
// story's policies. The right answers are the same, whatever other stories the
// server holds.
func (s Story) ScopedRoutes() []string {
	var where []string
	for _, id := range slices.Concat(s.policyIDs, s.waitingIDs) {
		where = append(where, "policy_id:"+id)
	}
	var routes []string
	for _, route := range s.Routes {
		// A second filter on policy_id would widen the first.
		if strings.HasPrefix(route, portfolio) && !strings.Contains(route, "where=policy_id:") {
			route += filters(where)
		}
		routes = append(routes, route)
	}
	return routes
}
