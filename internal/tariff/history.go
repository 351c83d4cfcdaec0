package tariff

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/vigie-pricing/vigie/internal/yamlfile"
	"github.com/vigie-pricing/vigie/schemas"
)

// claimFilter picks the claims that a history variable counts.
type claimFilter struct {
	covers, exceptCovers []string
	above                schemas.Cents
}

var claimFilterKeys = []string{"covers", "except_covers", "above"}

func (p *parser) claimFilter(d *definition, f yamlfile.Fields) claimFilter {
	p.tariff.usesHistory = true
	return claimFilter{
		above:  toCents(100 * d.number(f, "above", amount, 0)),
		covers: p.coverList(d, f, "covers"), exceptCovers: p.coverList(d, f, "except_covers"),
	}
}

func (p *parser) coverList(d *definition, f yamlfile.Fields, key string) (names []string) {
	for _, item := range f.Optional(key).Items() {
		name := item.Text()
		names = append(names, name)
		p.last = append(p.last, func() {
			if p.tariff.cover(name) == nil {
				item.Warn("the tariff has no cover %q", name)
			}
		})
	}
	if names == nil && key == "covers" && f.Optional(key).Present() {
		f.Optional(key).Fail("needs at least one cover; leave it out to count them all")
	}
	slices.Sort(names)
	d.set(key, strings.Join(slices.Compact(slices.Clone(names)), ", "), "")
	return names
}

// within are the claims that occurred in a period, oldest first. An accident
// that falls on several covers appears once.
func (f *claimFilter) within(claims []*schemas.Event, period schemas.Period) []*schemas.Event {
	var kept []*schemas.Event
	for _, claim := range claims {
		if period.Holds(claim.Occurred) && (claim.Incurred() > f.above || claim.Annuity().Amount > 0) &&
			(f.covers == nil || slices.Contains(f.covers, claim.Cover)) && !slices.Contains(f.exceptCovers, claim.Cover) &&
			!slices.ContainsFunc(kept, func(other *schemas.Event) bool { return other.ClaimID == claim.ClaimID }) {
			kept = append(kept, claim)
		}
	}
	// Truncation makes the bonus-malus depend on the order of a year's claims.
	slices.SortFunc(kept, func(a, b *schemas.Event) int {
		return cmp.Or(cmp.Compare(a.Occurred, b.Occurred), cmp.Compare(a.ClaimID, b.ClaimID))
	})
	return kept
}

func (d *definition) years(node yamlfile.Node, fallback int) int {
	years := node.Float(float64(fallback))
	if years < 1 || years > 100 || years != math.Trunc(years) {
		node.Fail("must be a whole number of years, from 1 to 100")
		return fallback
	}
	d.set("years", formatNumber(years), "")
	return int(years)
}

// numericAttribute is fallback when the attribute is absent.
func numericAttribute(risk *Risk, name string, fallback float64) (number float64, fault string) {
	text := risk.Attributes.Get(name)
	if text == "" {
		return fallback, ""
	}
	if number = parseNumber(text); math.IsNaN(number) {
		return 0, fmt.Sprintf("%s %q is not a number", name, text)
	}
	return number, ""
}

// claimCount counts the claims of the years before the term.
func (p *parser) claimCount(d *definition, node yamlfile.Node) derivation {
	f := node.Fields(append([]string{"years"}, claimFilterKeys...)...)
	filter, years := p.claimFilter(d, f), d.years(f.Required("years"), 1)
	return func(risk *Risk) (string, string) {
		window := schemas.Period{From: risk.Term.From.AddYears(-years), To: risk.Term.From}
		return strconv.Itoa(len(filter.within(risk.Claims, window))), ""
	}
}

// The French bonus-malus scale (coefficient de réduction-majoration).
const (
	bonusPerCleanYear  = 0.95
	malusPerFault      = 1.25
	malusPerShared     = 1.125
	bestBonusMalus     = 0.5
	worstBonusMalus    = 3.5
	fullLiabilityShare = 100
)

func (p *parser) bonusMalus(d *definition, node yamlfile.Node) derivation {
	f := node.Fields(append([]string{"initial", "liability", "rounding"}, claimFilterKeys...)...)
	filter, initial := p.claimFilter(d, f), p.attribute(d, "initial", f.Optional("initial"))
	liability := cmp.Or(f.Optional("liability").Text(), "liability")
	rounding := f.Optional("rounding").OneOf("truncate", "none")
	d.set("liability", liability, "liability")
	d.set("rounding", rounding, "truncate")
	step := func(coefficient, by float64) float64 {
		if coefficient *= by; rounding == "truncate" {
			coefficient = math.Floor(coefficient*100+1e-9) / 100
		}
		return min(max(coefficient, bestBonusMalus), worstBonusMalus)
	}
	return func(risk *Risk) (string, string) {
		coefficient, fault := numericAttribute(risk, initial, 1)
		if fault != "" {
			return "", fault
		}
		// Many systems write 0.85 as 85, which the scale's bounds would hide.
		if coefficient < bestBonusMalus || coefficient > worstBonusMalus {
			return "", fmt.Sprintf("%s %s is not a coefficient from 0.5 to 3.5", initial, formatNumber(coefficient))
		}
		for year := 0; risk.Since.AddYears(year) < risk.Term.From; year++ {
			end := risk.Since.AddYears(year + 1)
			clean := end <= risk.Term.From
			for _, claim := range filter.within(risk.Claims, schemas.Period{From: risk.Since.AddYears(year), To: min(end, risk.Term.From)}) {
				// A claim that states no share counts as wholly at fault.
				switch share := parseNumber(claim.Attributes.Get(liability)); {
				case share <= 0:
				case share < fullLiabilityShare:
					coefficient, clean = step(coefficient, malusPerShared), false
				default:
					coefficient, clean = step(coefficient, malusPerFault), false
				}
			}
			if clean {
				coefficient = step(coefficient, bonusPerCleanYear)
			}
		}
		return formatNumber(math.Round(coefficient*1e6) / 1e6), ""
	}
}

// shrinkingDeductible gives the deductible, halved for good once the first
// years have passed without a claim.
func (p *parser) shrinkingDeductible(d *definition, node yamlfile.Node) derivation {
	f := node.Fields(append([]string{"deductible", "years", "minimum", "contents", "large_contents", "large_minimum"}, claimFilterKeys...)...)
	filter, years := p.claimFilter(d, f), d.years(f.Optional("years"), 2)
	attribute, contentsAttribute := p.attribute(d, "deductible", f.Required("deductible")), p.attribute(d, "contents", f.Optional("contents"))
	minimum := d.number(f, "minimum", amount, 380)
	largeContents := d.number(f, "large_contents", amount, 750_000)
	largeMinimum := d.number(f, "large_minimum", amount, 750)
	return func(risk *Risk) (string, string) {
		deductible, fault := numericAttribute(risk, attribute, math.NaN())
		contents, contentsFault := numericAttribute(risk, contentsAttribute, 0)
		if fault = cmp.Or(fault, contentsFault); fault != "" || math.IsNaN(deductible) {
			return "", fault
		}
		least := minimum
		if contents > largeContents {
			least = largeMinimum
		}
		first := schemas.Period{From: risk.Since, To: risk.Since.AddYears(years)}
		if deductible >= least && first.To <= risk.Term.From && len(filter.within(risk.Claims, first)) == 0 {
			deductible /= 2
		}
		return formatNumber(deductible), ""
	}
}
