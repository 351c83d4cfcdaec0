package treaty

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/vigie-pricing/vigie/internal/annuity"
	"github.com/vigie-pricing/vigie/internal/yamlfile"
	"github.com/vigie-pricing/vigie/schemas"
)

// Open gives a file that a treaty names.
type Open func(name string) ([]byte, error)

// Parse reads a treaty file. name serves one that gives itself none. The error is [yamlfile.Faults].
func Parse(text []byte, name string, open Open) (*Treaty, error) {
	doc, root := yamlfile.Parse(text)
	if err := doc.Err(); err != nil {
		return nil, err
	}
	t := ParseNode(root, name, open)
	return t, doc.Err()
}

// ParseNode reads a treaty that stands inside another file.
func ParseNode(node yamlfile.Node, name string, open Open) *Treaty {
	f := node.Fields("treaty", "description", "products", "covers", "entity", "from", "to", "premiums", "reporting_threshold", "low_cover",
		"index", "indexed_from", "stability", "revaluation", "interest", "annuities", "layers")
	f.Optional("description").Text()
	t := &Treaty{
		Name: cmp.Or(f.Optional("treaty").Name(), name), Products: f.Optional("products").Names(), Covers: f.Optional("covers").Names(), Entity: f.Optional("entity").Name(),
		Days: schemas.Period{From: f.Optional("from").Date(), To: f.Optional("to").Date()}, Premiums: f.Optional("premiums").ByYear(),
		ReportingThreshold: Euros(f.Optional("reporting_threshold")), LowShare: f.Optional("low_cover").Between(0.25, 0, 1),
		Index: f.Optional("index").ByYear(), IndexedFrom: f.Optional("indexed_from").Year(),
		ExcludesRevaluation: f.Optional("revaluation").OneOf("included", "excluded") == "excluded", SharesInterest: f.Optional("interest").OneOf("included", "shared") == "shared",
	}
	if t.Days.To != 0 && t.Days.To <= t.Days.From {
		f.Optional("to").Fail("must come after from")
	}
	if t.IndexedFrom != 0 && t.Index[t.IndexedFrom] == 0 {
		f.Optional("indexed_from").Fail("the index has no level for %d", t.IndexedFrom)
	}
	if f.Has("stability") {
		own := f.Optional("stability").Fields("margin", "form", "pooled")
		t.Stability = &Stability{own.Optional("margin").Between(0.1, 0, 1), own.Optional("form").OneOf("reached", "deducted") == "deducted", own.Optional("pooled").Bool()}
	}
	if f.Has("annuities") {
		own := f.Required("annuities").Fields(append([]string{"clause", "years"}, annuity.Keys...)...)
		t.Annuities = &AnnuityClause{*annuity.ParseBasis(own, open), own.Required("clause").OneOf(commutation, additional, proportional, deferred), own.Optional("years").Whole(0, 1, annuity.MostYears)}
		if (t.Annuities.Clause == deferred) != own.Has("years") {
			own.Fail("years goes with the clause deferred, which needs it")
		}
	}
	for _, item := range f.Required("layers").Items() {
		t.addLayer(item)
	}
	if f.Optional("layers").IsList() && len(t.Layers) == 0 {
		f.Optional("layers").Fail("needs at least one layer")
	}
	if !f.Has("reporting_threshold") {
		t.ReportingThreshold = t.LowestPriority() / 2
	}
	return t
}

// Euros reads an amount, which may end in k or M. It is zero if the node is absent.
func Euros(node yamlfile.Node) schemas.Cents {
	text := node.Text()
	for suffix, exponent := range map[string]string{"k": "e3", "M": "e6"} {
		if number, found := strings.CutSuffix(text, suffix); found {
			text = strings.TrimSpace(number) + exponent
		}
	}
	amount, err := schemas.ParseCents(strings.ReplaceAll(text, "_", ""))
	if node.Present() && (err != nil || amount < 0) {
		node.Fail("%q is not an amount from zero to ten billion euros, such as 1500000 or 1.5M", node.Text())
	}
	return amount
}

// term is fallback where the node is absent. Only one that falls back on no limit may say so.
func term(node yamlfile.Node, fallback cents) Term {
	number, isShare := strings.CutSuffix(node.Text(), "%")
	if !node.Present() || fallback == Unlimited && slices.Contains([]string{"unlimited", ".inf", "inf"}, strings.ToLower(number)) {
		return Term{Amount: fallback}
	} else if !isShare {
		return Term{Amount: Euros(node)}
	}
	percent, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if err != nil || !(percent >= 0 && percent <= 10000) {
		node.Fail("%q is not a share of the premium, such as 90%%", node.Text())
	}
	return Term{Share: percent / 100}
}

func (t *Treaty) addLayer(node yamlfile.Node) {
	f := node.Fields("name", "per", "on", "priority", "limit", "aad", "aal", "reinstatements", "pro_rata", "premium", "difference")
	l := Layer{
		Per: Per(f.Optional("per").OneOf(string(PerRisk), string(PerEvent), string(PerYear))), on: f.Optional("on").OneOf(onRetention, onGross, onRevaluation),
		Limit: term(f.Optional("limit"), Unlimited), AAD: term(f.Optional("aad"), 0), AAL: term(f.Optional("aal"), Unlimited),
		ProRataOfTime: f.Optional("pro_rata").OneOf("amount", "time") == "time", Premium: parsePremium(f.Optional("premium")),
	}
	if priority := f.Required("priority"); !priority.IsMapping() {
		l.Priority = term(priority, 0)
	} else {
		l.priorities = map[string]cents{}
		for _, entry := range priority.Entries() {
			l.priorities[entry.Name] = Euros(entry.Value)
		}
	}
	if f.Has("difference") {
		own := f.Required("difference").Fields("with_revaluation", "without")
		if l.on, l.wide, l.narrow = onDifference, Euros(own.Required("with_revaluation")), Euros(own.Required("without")); l.wide > l.narrow || f.Has("on") {
			own.Fail("takes the place of on, and with_revaluation cannot be above without")
		}
	}
	if list := f.Optional("reinstatements"); list.IsList() {
		for _, item := range list.Items() {
			l.Reinstatements = append(l.Reinstatements, item.Between(0, 0, 5))
		}
	} else {
		l.Reinstatements = make([]float64, list.Whole(0, 0, 100))
	}
	if f.Optional("reinstatements").Present() && !f.Has("aal") {
		l.AAL.Amount = scaled(l.Limit.Amount, float64(len(l.Reinstatements)+1))
	}
	l.Name = cmp.Or(f.Optional("name").Name(), l.describe())
	if fault := cmp.Or(l.fault(f), t.clash(&l)); fault != "" {
		node.Fail("%s", fault)
	}
	t.Layers = append(t.Layers, l)
}

func (l *Layer) fault(f yamlfile.Fields) string {
	switch {
	case l.Limit == Term{} || l.AAL == Term{}:
		return "a limit of zero covers nothing; for no limit, write unlimited"
	case l.Per != PerYear && (l.Priority.Share+l.Limit.Share > 0 || l.priorities != nil || l.on != onRetention):
		return "shares of premium, priorities by entity, on and difference go with per: year"
	case l.Per == PerYear && (f.Has("aad") || f.Has("aal") || f.Has("reinstatements")):
		return "the priority and limit of a layer per year are already annual, so it has no aad, aal or reinstatements"
	case f.Has("reinstatements") && (f.Has("aal") || l.Limit.Amount == Unlimited):
		return "reinstatements need a limit, and set the aal themselves"
	}
	return ""
}

func (t *Treaty) clash(l *Layer) string {
	for _, other := range t.Layers {
		span := func(l *Layer) (from, to float64) {
			from = float64(l.Priority.Amount) + l.Priority.Share
			return from, from + float64(l.Limit.Amount) + l.Limit.Share
		}
		from, to := span(l)
		otherFrom, otherTo := span(&other)
		rivals := other.Per == l.Per && (other.on == l.on || other.on+l.on == onGross+onRetention || l.on+other.on == onGross+onRetention)
		switch {
		case rivals && (other.on != l.on || (other.Priority.Share > 0) != (l.Priority.Share > 0)):
			return fmt.Sprintf("may overlap the layer %s: give both the same subject, and both in euros or both as shares", other.Name)
		case rivals && min(to, otherTo)-max(from, otherFrom) > 1e-9:
			return fmt.Sprintf("%s overlaps the layer %s, so part of a loss would be ceded twice", l.describe(), other.describe())
		case other.Name == l.Name:
			return fmt.Sprintf("another layer is named %q", l.Name)
		}
	}
	return ""
}

func parsePremium(node yamlfile.Node) Premium {
	if !node.IsMapping() {
		return Premium{Flat: Euros(node)}
	}
	f := node.Fields("rate", "slide", "max_rate", "deposit", "minimum")
	p := Premium{Rate: f.Required("rate").Between(0, 0, 1), Slide: f.Optional("slide").Between(0, 0.1, 10), Deposit: Euros(f.Optional("deposit")), Minimum: f.Optional("minimum").Bool()}
	if p.MostRate = f.Optional("max_rate").Between(0, p.Rate, 1); f.Has("slide") != f.Has("max_rate") {
		node.Fail("slide and max_rate go together")
	}
	return p
}

func (t Term) String() string {
	short := func(number float64, unit string) string {
		return strconv.FormatFloat(math.Round(number*1e8)/1e8, 'f', -1, 64) + unit
	}
	switch euros := t.Amount.Euros(); {
	case t.Share > 0:
		return short(100*t.Share, "%")
	case t.Amount == Unlimited:
		return "unlimited"
	case euros >= 1e6:
		return short(euros/1e6, "M")
	case euros >= 1e4:
		return short(euros/1e3, "k")
	default:
		return short(euros, "")
	}
}

func (l *Layer) describe() string {
	name := l.Limit.String() + " XS " + l.Priority.String()
	if l.priorities != nil {
		name = l.Limit.String() + " XS each entity's priority"
	}
	if l.Per != PerRisk {
		name += " per " + string(l.Per)
	}
	if l.on != onRetention {
		name += " on " + l.on
	}
	return name
}
