package measure

import "strconv"

// OfCover is true of the names that tell the covers of one unit apart.
func OfCover(name string) bool { return name == "cover" || name == "unpriced_reason" }

// OfCalendar is true of the names that tell the days of one interval apart.
func OfCalendar(name string) bool { return name == "year" || name == "month" }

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
