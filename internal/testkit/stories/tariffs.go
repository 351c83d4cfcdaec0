package stories

import (
	"encoding/json"
	"fmt"

	"github.com/goccy/go-yaml"
)

// product names one of the story's products: "motor" is multiplicative, "shop"
// additive, "late" has its first tariff after many terms began, "bare" has none.
func (g *generator) product(name string) string { return fmt.Sprintf("%s_s%d", name, g.seed) }

func (g *generator) tariffs() {
	second := pick(g, "2024-02-29", "2024-07-15", "2024-10-01")
	g.tariff("motor", second, false) // before the version that it follows
	g.tariff("motor", "2023-01-01", false)
	g.tariff("motor", "2025-03-01", false)
	g.tariff("shop", "2023-03-01", false)
	g.tariff("shop", "2025-01-01", false)
	g.tariff("late", pick(g, "2024-03-01", "2024-09-10"), false)
	g.tariff("motor", second, true)
	if g.chance(50) {
		g.tariff("shop", "2023-03-01", true)
	}
}

// tariff publishes one version. A revised one has other variables and bands.
func (g *generator) tariff(product, validFrom string, revised bool) {
	t := object{
		"product":    g.product(product),
		"valid_from": validFrom,
		"cost_date":  pick(g, "2023-07-01", "2025-01-01"),
		"variables":  object{"vehicle_age": object{"years_since": "first_registration"}},
	}
	ages := object{"0": 1.2, "3": 1, "10": 0.85}
	if revised {
		t["variables"] = object{
			"vehicle_age": object{"years_since": "purchased"},
			"seniority":   object{"years_since": "first_registration"}, // hides an attribute
		}
		ages = object{"1": 1.3, "4": 1.05, "8": 0.9}
	}
	if product == "shop" {
		t["form"] = "additive"
	} else if g.chance(30) {
		t["form"] = "multiplicative"
	}
	if g.chance(85) {
		t["loadings"] = object{
			"claims_handling": pick(g, 0, 0.05), "fixed": pick(g, 0, 40, 12.5), "commission": pick(g, 0.15, 0.1),
			"expenses": 0.08, "reinsurance": 0.03, "capital": 0.045, "tax": 0.25, "investment": pick(g, 0, 0.01),
		}
	}
	t["covers"] = g.coverModels(ages)

	if g.chance(25) {
		g.story.Tariffs = append(g.story.Tariffs, must(json.Marshal(t)))
	} else {
		g.story.Tariffs = append(g.story.Tariffs, must(yaml.Marshal(t)))
	}
}

// coverModels never has "theft", which policies hold all the same.
func (g *generator) coverModels(ages object) object {
	covers := object{
		"legal": object{"loss_ratio": pick(g, 0.35, 0.4)},
		"liability": object{
			"components": object{
				"attritional": object{
					"frequency": model(pick(g, 0.07, 0.09, 0.11), object{
						"zone":        g.factor("levels", object{"north": 0.9, "south": pick(g, 1.1, 1.15), "Côte d'Azur": 1.25}),
						"vehicle_age": g.factor("bands", ages),
					}),
					"severity": object{"base": pick(g, 1900, 3200.5)},
				},
				"bodily": object{
					"frequency": model(0.0057, object{"seniority": g.factor("bands", object{"2": 1.1, "6": 0.95})}),
					"severity":  model(9000, object{"category": g.factor("levels", object{"car": 1, "truck": 1.7})}),
				},
			},
			"large_loss": 1.3, "development": pick(g, 1, 1.08), "inflation": pick(g, 0, 0.03, 0.04),
		},
	}
	// No inflation, so that prices often end on half a cent.
	glass := object{"components": object{"attritional": object{
		"frequency": model(pick(g, 0.35, 0.05), object{
			"floor": g.factor("levels", object{"0": 1.5, "5": 1}),
			"area":  g.factor("bands", object{"20": 0.7, "80.5": 1, "300": pick(g, 1.8, 2)}),
		}),
		// Other bounds than liability's: band(vehicle_age) merges them.
		"severity": model(pick(g, 10.1, 620.1, 700), object{"vehicle_age": g.factor("bands", object{"2": 1, "5": 1.5})}),
	}}}
	switch {
	case g.chance(80):
		covers["glass"] = glass
	case g.chance(50):
		covers["glass"] = object{"loss_ratio": 0.55}
	}
	return covers
}

func model(base float64, factors object) object { return object{"base": base, "factors": factors} }

// factor sometimes lacks a fallback, which leaves covers unpriced.
func (g *generator) factor(kind string, table object) object {
	f := object{kind: table}
	if g.chance(92) {
		f["missing"] = pick(g, 1, 1.05)
	}
	if g.chance(70) {
		f["other"] = pick(g, 1, 0.9, 1.4)
	}
	return f
}
