package measure

import (
	"cmp"
	"strconv"

	"github.com/vigie-pricing/vigie/schemas"
)

// OfCover is true of the names that tell the covers of one unit apart.
func OfCover(name string) bool { return name == "cover" || name == "unpriced_reason" }

// OfCalendar is true of the names that tell the days of one interval apart.
func OfCalendar(name string) bool { return name == "year" || name == "month" }

// OfProfile is true of the built-in names that [Level] derives.
func OfProfile(name string) bool {
	switch name {
	case "product", "policy_id", "client_id", "generation", "plate", "tenure", "new_business":
		return true
	}
	return false
}

// Level is a unit's value for a name, as reports have it, or empty.
func Level(name, policyID string, p *schemas.Profile) string {
	switch name {
	case "product":
		return p.Product
	case "policy_id":
		return policyID
	case "client_id":
		return p.ClientID
	case "generation":
		year, _, _ := p.Inception.Civil()
		return strconv.Itoa(year)
	case "plate":
		return cmp.Or(p.Attributes.Get(name), p.Plate)
	case "tenure":
		return cmp.Or(p.Attributes.Get(name), strconv.Itoa(p.Term.From.YearsSince(p.Inception)))
	case "new_business":
		return cmp.Or(p.Attributes.Get(name), strconv.FormatBool(p.Term.From.YearsSince(p.Inception) == 0))
	}
	return p.Attributes.Get(name)
}

// APTPBand is the name under which units are grouped by the AP/TP of their whole policy.
const APTPBand = "ap_tp_band"

// The bands are five points wide and closed on the right, from 50% to 150%.
const (
	BandsPerUnit = 20
	FirstBand    = BandsPerUnit/2 - 1
)

// APTPBands are their keys: the lower bound, which is left out, of all but the first.
var APTPBands = func() []string {
	bands := []string{"<=0.5"}
	for n := FirstBand + 1; n <= 3*BandsPerUnit/2; n++ {
		bands = append(bands, strconv.FormatFloat(float64(n)/BandsPerUnit, 'f', -1, 64))
	}
	return bands
}()

// APTPBandOf is a place in [APTPBands], or -1 with no technical price.
func APTPBandOf(pricedCents, technicalCents int64) int {
	if technicalCents <= 0 {
		return -1
	}
	return int(min(max((BandsPerUnit*pricedCents-1)/technicalCents-FirstBand, 0), int64(len(APTPBands)-1)))
}
