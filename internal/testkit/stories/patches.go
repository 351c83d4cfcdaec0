package stories

import "encoding/json"

var (
	coverNames = []string{"liability", "liability", "liability", "glass", "glass", "legal", "legal", "theft"}

	// Vehicles also come as "trailer", which never has rates.
	ratedCategories = []string{"car", "car", "truck"}
)

// attributeValues holds values on the bounds of bands, numbers in several
// spellings, unlisted levels, and text where a date or a number is expected.
var attributeValues = map[string][]any{
	"zone":               {"north", "north", "south", "south", "Côte d'Azur", "mars", "a:b"},
	"first_registration": {"2020-02-29", "2021-03-01", "2021-01-01", "2014-07-15", "2009-12-31", "2025-06-01", "2021-02-28", "unknown"},
	"purchased":          {"2020-02-29", "2023-01-02", "2016-03-01"},
	"seniority":          {1, 4, "7"},
	"area":               {10, 20, json.Number("80.50"), "80.5", 80.49, 300, 1200, -1, "large"},
	"floor":              {0, 5, "5", json.Number("5.0"), "5.0", 2},
	"category":           {"car", "car", "car", "truck", "truck", "trailer"},
}

var (
	policyAttributes  = []string{"zone", "first_registration", "purchased", "seniority", "area", "floor"}
	vehicleAttributes = []string{"category", "first_registration", "purchased", "zone"}
)

// attributes sets most of the names, as an issue or a first enter does.
func (g *generator) attributes(names []string) object {
	o := object{}
	for _, name := range names {
		if g.chance(75) {
			o[name] = pick(g, attributeValues[name]...)
		}
	}
	return o
}

func (g *generator) attributePatch(names []string) object {
	o := object{}
	for range g.between(1, 2) {
		name := pick(g, names...)
		o[name] = pick(g, attributeValues[name]...)
		if g.chance(25) {
			o[name] = pick[any](g, nil, nil, "")
		}
	}
	return o
}

// covers names a few covers, and removes each with that chance in a hundred.
func (g *generator) covers(removals int) object {
	o := object{}
	for range g.between(1, 4) {
		cover := pick(g, coverNames...)
		o[cover] = g.pair()
		if g.chance(removals) {
			o[cover] = nil
		}
	}
	return o
}

func (g *generator) pair() object {
	cents := pick(g, 0, 1010, 1010, 36500, 36600, g.between(1, 200_000), g.between(1, 200_000), g.between(1, 200_000))
	o := object{"premium": g.money(cents)}
	if g.chance(40) {
		o["list_premium"] = g.money(cents + g.between(0, 20_000))
	}
	return o
}

func (g *generator) ratesPatch() object {
	switch category := pick(g, ratedCategories...); {
	case g.chance(10):
		return object{}
	case g.chance(20):
		return object{category: nil}
	default:
		return object{category: g.covers(25)}
	}
}

// money spells an amount as a JSON number or a string.
func (g *generator) money(cents int) any {
	euros := float64(cents) / 100
	if g.chance(30) {
		return string(must(json.Marshal(euros)))
	}
	return euros
}
