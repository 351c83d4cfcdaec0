package web

import (
	"cmp"
	"strings"

	"github.com/vigie-pricing/vigie/internal/measure"
	"github.com/vigie-pricing/vigie/schemas"
)

// measureLabels are those that are not simply the measure's name.
var measureLabels = map[string]phrase{
	"ap_tp": "AP/TP", "cp_tp": "CP/TP", "ap_cp": "AP/CP",
	"experience_technical_price": "Technical price on experience", "experience_ap_tp": "AP/TP on experience",
	"actual_to_expected_claims": "Actual to expected, claims", "actual_to_expected_loss": "Actual to expected, cost",
}

// meanings say more than the API's one line, for those who meet the term here first.
var meanings = map[string]phrase{
	"ap_tp":               "Actual premium over technical price. At 100% a policy pays for its expected claims, its expenses and its capital; under that, it does not.",
	"premium":             "What the client is charged, net of tax: the actual premium, or AP.",
	"technical_price":     "What the risk should cost: expected claims, expenses, reinsurance and the cost of capital. Also called TP.",
	"ultimate_loss_ratio": "The final cost of claims over premium: what is known so far, plus the expected loss that has yet to show.",
}

func findMeasure(name string) *measure.Measure {
	return cmp.Or(measure.Find(measure.InForce, name), measure.Find(measure.Earned, name))
}

func measureLabel(name string) phrase {
	return cmp.Or(measureLabels[name], phrase(strings.ToUpper(name[:1])+strings.ReplaceAll(name[1:], "_", " ")))
}

func meaning(name string) phrase { return cmp.Or(meanings[name], phrase(findMeasure(name).Meaning)) }

// nameLabels are those of the built-in names. An attribute keeps its own.
var nameLabels = map[string]phrase{
	"product": "Product", "cover": "Cover", "policy_id": "Policy", "client_id": "Client", "plate": "Plate", "generation": "Generation", "tenure": "Tenure",
	"new_business": "New business", "year": "Year", "month": "Month", "unpriced_reason": "Reason", measure.APTPBand: "AP/TP band",
}

func (p *page) nameLabel(name string) string {
	if variable, banded := strings.CutPrefix(name, "band("); banded {
		return p.t("%s, in bands", strings.TrimSuffix(variable, ")"))
	} else if label := nameLabels[name]; label != "" {
		return p.t(label)
	}
	return name
}

// level is a value of a name, for people.
func (p *page) level(name, key string) string {
	first, isMonth := schemas.ParseDate(key + "-01")
	bound := value{Text: strings.TrimPrefix(key, "<=")}.Float()
	switch {
	case key == "":
		return p.t("(none)")
	case name == "month" && isMonth == nil:
		return p.month(first)
	case name == "new_business" && key == "true":
		return p.t("New business")
	case name == "new_business" && key == "false":
		return p.t("Renewed business")
	case name == measure.APTPBand && key == measure.APTPBands[0]:
		return "≤\u00a0" + p.plainPercent(bound)
	case name == measure.APTPBand && key == measure.APTPBands[len(measure.APTPBands)-1]:
		return ">\u00a0" + p.plainPercent(bound)
	case name == measure.APTPBand:
		return p.whole(100*bound) + "–" + p.plainPercent(bound+1.0/measure.BandsPerUnit)
	case strings.HasPrefix(name, "band(") && !strings.HasPrefix(key, "<"):
		return p.t("band from %s", key)
	}
	return key
}

// segment describes an object of names and values.
func (p *page) segment(v value) string {
	if len(v.Names) == 0 {
		return p.t("the whole product")
	}
	parts := make([]string, len(v.Names))
	for i, name := range v.Names {
		parts[i] = p.condition(name, v.Items[i].Text)
	}
	return strings.Join(parts, " · ")
}

func (p *page) condition(name, key string) string {
	if name == "new_business" {
		return p.level(name, key)
	} else if variable, banded := strings.CutPrefix(name, "band("); banded {
		return p.t("%s: %s", strings.TrimSuffix(variable, ")"), p.level(name, key))
	}
	return p.t("%s: %s", p.nameLabel(name), p.level(name, key))
}

// filtersOf are an object's members as NAME:VALUE.
func filtersOf(v value) (filters []string) {
	for i, name := range v.Names {
		filters = append(filters, name+":"+v.Items[i].Text)
	}
	return filters
}

// words are for the values that the API gives from fixed lists.
var words = map[string]phrase{
	"open": "Open", "acknowledged": "Acknowledged", "silenced": "Silenced", "resolved": "Resolved", "closed": "Closed",
	"accept": "Accept", "refer": "Refer", "decline": "Decline",
	"covered": "Covered", "uncovered": "Uncovered", "cover_not_held": "Cover not held", "vehicle_not_on_risk": "Vehicle not on risk",
	"issue": "Issue", "renew": "Renewal", "amend": "Amendment", "cancel": "Cancellation", "reinstate": "Reinstatement",
	"enter": "Vehicle entry", "exit": "Vehicle exit", "update": "Vehicle update", "valuation": "Claim valuation",
	"contract": "Contract", "vehicle": "Vehicle", "claim": "Claim",
	"multiplicative": "Multiplicative", "additive": "Additive", "proposed": "Proposed", "in_force": "In force", "ended": "Ended",
	"pure_premium": "Pure premium", "shocks": "Shocks", "large_loss": "Large losses", "inflation": "Inflation", "natural_events": "Natural events", "development": "Development",
	"off_risk": "Off risk", "cover_removed": "Cover removed", "tariff": "Tariff", "term": "Term", "variable": "Variable", "cover_added": "Cover added", "on_risk": "On risk",
	"frequency": "Frequency", "severity": "Severity", "true": "yes", "false": "no", "standing": "Standing", "product": "Product",
	"paid": "Paid", "count": "Number of claims", "year": "Year", "quarter": "Quarter", "month": "Month", "experience": "Experience", "blend": "Blend",
	"fixed_claims_handling": "Fixed claims handling", "fixed": "Fixed costs", "capital": "Capital charge", "tax": "Tax", "investment": "Investment income",
	"listed": "Vehicle listed", "list": "Full list", "period": "Cover period", "record": "Reference data", "registration": "Registration", "catalogue": "Catalogue",
	"plate": "Plate", "vin": "VIN", "type_code": "Type code", "model": "Model", "genre": "Genre", "NR": "No match",
	"irsa": "Material, flat rate (IRSA)", "material": "Other material", "irca": "Bodily, flat rate (IRCA)", "bodily": "Other bodily",
	"intercept": "Intercept", "increase": "Increase",
}

func (p *page) word(name string) string {
	if word := words[name]; word != "" {
		return p.t(word)
	} else if findMeasure(name) != nil {
		return p.t(measureLabel(name))
	}
	return name
}
