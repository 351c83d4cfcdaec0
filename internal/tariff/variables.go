package tariff

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/vigie-pricing/vigie/internal/fleet"
	"github.com/vigie-pricing/vigie/internal/yamlfile"
	"github.com/vigie-pricing/vigie/schemas"
)

// derivation computes a variable. It gives no text when the value is absent,
// and a fault when an attribute that it reads makes no sense.
type derivation func(*Risk) (text, fault string)

// The kinds of variable.
const (
	kindYearsSince          = "years_since"
	kindLookup              = "lookup"
	kindClaims              = "claims"
	kindBonusMalus          = "bonus_malus"
	kindShrinkingDeductible = "shrinking_deductible"
	kindClaimDistance       = "claim_distance"
)

// definition is what a variable's derivation was made from.
type definition struct {
	kind string
	// attributes are those of the unit that it reads.
	attributes []string
	// settings have their paths below the kind.
	settings settings
	// values are a lookup's rows.
	values map[string]string
}

func (d *definition) set(key, text, fallback string) { d.settings.add(path{key}, text, fallback) }

func (d *definition) number(f yamlfile.Fields, key string, allowed numbers, fallback float64) float64 {
	number := allowed.read(f.Optional(key), fallback)
	d.set(key, formatNumber(number), formatNumber(fallback))
	return number
}

func (p *parser) variable(in *input, node yamlfile.Node) {
	kinds := []string{kindYearsSince, kindLookup, kindClaims, kindBonusMalus, kindShrinkingDeductible, kindClaimDistance}
	f := node.Fields(kinds...)
	given := slices.DeleteFunc(slices.Clone(kinds), func(kind string) bool { return !f.Optional(kind).Present() })
	if len(given) != 1 {
		node.Fail("needs exactly one of %s", strings.Join(kinds, ", "))
		return
	}
	d := &definition{kind: given[0]}
	in.definition = d
	switch settings := f.Optional(d.kind); d.kind {
	case kindYearsSince:
		in.derive = yearsSince(p.attribute(d, "", settings))
	case kindLookup:
		in.derive = p.lookup(in, settings)
	case kindClaims:
		in.derive = p.claimCount(d, settings)
	case kindBonusMalus:
		in.derive = p.bonusMalus(d, settings)
	case kindShrinkingDeductible:
		in.derive = p.shrinkingDeductible(d, settings)
	case kindClaimDistance:
		in.derive = p.claimDistance(d, settings)
		p.last = append(p.last, func() {
			for _, level := range slices.Sorted(maps.Keys(in.levels)) {
				if !slices.Contains(fleet.DistanceBands, level) {
					node.Warn("never gives the level %q; its levels are %s", level, strings.Join(fleet.DistanceBands, ", "))
				}
			}
		})
	}
}

// attribute reads the name of an attribute that a variable is computed from.
func (p *parser) attribute(d *definition, key string, node yamlfile.Node) string {
	if !node.Present() {
		return ""
	}
	name := node.Text()
	if name == "" {
		node.Fail("needs the name of an attribute")
	}
	d.attributes = append(d.attributes, name)
	d.set(key, name, "")
	p.last = append(p.last, func() {
		// A variable named after its own attribute shows that the attribute exists.
		if in := p.inputs[name]; in != nil && in.definition != nil && !slices.Contains(in.definition.attributes, name) {
			node.Warn("this reads the attribute %s, not the variable of that name: variables cannot build on each other", name)
		}
	})
	return name
}

func yearsSince(attribute string) derivation {
	return func(risk *Risk) (string, string) {
		text := risk.Attributes.Get(attribute)
		if text == "" {
			return "", ""
		}
		day, err := schemas.ParseDate(text)
		if err != nil {
			return "", fmt.Sprintf("%s %q is not a date", attribute, text)
		}
		return strconv.Itoa(risk.Term.From.YearsSince(day)), ""
	}
}
