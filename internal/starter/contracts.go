package starter

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/vigie-pricing/vigie/internal/tables"
)

// wholePolicy is the cover of a premium that is not split.
const wholePolicy = "all"

// amountColumn is a premium, or a price beside one.
type amountColumn struct {
	*column
	kind, cover string
}

// amountColumns leave out those with tax, or for part of a year, if there are others.
func (d *Draft) amountColumns() (amounts []amountColumn) {
	for _, c := range d.profile.columns {
		for _, kind := range amountKinds {
			if at := kind.pattern.FindStringIndex(c.folded); at != nil && c.isNumber && !c.taken && (!c.isDate || !strings.Contains(c.folded, "dat")) {
				rest := amountWords.ReplaceAllString(notAnnual.ReplaceAllString(c.folded[:at[0]]+c.folded[at[1]:], ""), "")
				if amounts = append(amounts, amountColumn{c, kind.word, wholePolicy}); rest != "" {
					amounts[len(amounts)-1].cover = coverName(rest)
				}
				break
			}
		}
	}
	annual := slices.DeleteFunc(slices.Clone(amounts), func(a amountColumn) bool { return notAnnual.MatchString(a.folded) })
	if slices.ContainsFunc(annual, func(a amountColumn) bool { return a.kind == "premium" }) {
		return annual
	}
	return amounts
}

func isMonth(c *column) bool {
	return c.mayBeDate() || !slices.ContainsFunc(c.values(), func(cell string) bool {
		_, err := tables.Notation{}.Month(cell)
		return err != nil
	})
}

func (d *Draft) contracts(o Options) {
	d.rowKey = []*column{d.find("policy", anyCells), d.find("start", isDate), d.find("snapshot", isMonth), d.find("year", isYear), d.find("event", anyCells)}
	d.required("policy_id", "the policy's number", d.take("policy", anyCells))
	types, month := d.take("type", means(contractTypes)), d.take("snapshot", isMonth)
	switch {
	case month != nil && types == nil:
		d.About, d.shape, d.dates = "contracts, as month-end snapshots", "snapshots", append(d.dates, month)
		d.field("as_of", month)
		d.field("inception", cmp.Or(d.takeDate("inception"), d.takeDate("start")))
		d.end(nil)
	case types != nil:
		d.About = "contracts, one row for each event"
		d.translatedBy("type", types, contractTypes)
		start := d.takeDate("start")
		d.eventID(start, types)
		d.required("effective", "the day on which the event takes effect", start)
		d.end(start)
	case d.find("start", isDate) == nil && d.find("year", isYear) != nil:
		year := d.take("year", isYear)
		d.About = "contracts, one row for each policy and calendar year"
		d.line("  type: {value: issue}\n  event_id: %s\n  effective: %s", year, as(year, "year"))
	default:
		d.About, d.shape = "contracts, one row for each period of cover", "periods"
		start := d.takeDate("start")
		d.required("effective", "the first day of the period", start)
		d.end(start)
		d.field("inception", cmp.Or(d.takeDate("inception"), d.takeDate("start")))
	}
	if d.shape == "" {
		d.field("inception", d.takeDate("inception"))
	}
	if d.shape != "snapshots" {
		d.recordedAt(o)
	}
	if d.product = d.take("product", isCode); d.product != nil {
		d.field("product", d.product)
	} else {
		d.line("  product: {value: %s}   # it picks the tariff", scalar(o.Product))
	}
	d.field("client_id", d.take("client", anyCells))
	d.premiums()
}

// eventID is the row's own number, or else what else tells it from its policy's other rows.
func (d *Draft) eventID(day *column, others ...*column) {
	var parts []string
	if number := d.take("event", anyCells); number != nil {
		parts, others = []string{number.String()}, others[1:]
	} else if day != nil {
		parts = []string{as(day, "date")}
	}
	for _, c := range others {
		if c != nil {
			parts = append(parts, c.String())
		}
	}
	d.line("  event_id: [%s]   # it must tell a policy's rows apart, and stay the same from one extract to the next", strings.Join(parts, ", "))
}

func (d *Draft) premiums() {
	all := d.amountColumns()
	has := func(kind string, whole bool) bool {
		return slices.ContainsFunc(all, func(a amountColumn) bool { return a.kind == kind && (a.cover == wholePolicy) == whole })
	}
	// A technical price of the whole policy needs the whole premium beside it.
	whole := !has("premium", false) || has("premium", true) && has("technical_price", true) && !has("technical_price", false)
	byCover := map[string]map[string][]string{}
	for _, a := range all {
		if a.taken = true; (a.cover == wholePolicy) != whole {
			continue
		} else if byCover[a.cover] == nil {
			byCover[a.cover] = map[string][]string{}
		}
		if whole && len(byCover[a.cover][a.kind]) > 0 {
			d.check("%s is left out, as %s is taken for the %s", tables.Quote(a.name), byCover[a.cover][a.kind][0], a.kind)
			continue
		} else if notAnnual.MatchString(a.folded) {
			d.check("%s is taken for an annual amount net of tax, which its name does not suggest", tables.Quote(a.name))
		}
		byCover[a.cover][a.kind], d.numbers = append(byCover[a.cover][a.kind], a.String()), append(d.numbers, a.column)
		if a.kind == "premium" && !slices.Contains(d.covers, a.cover) {
			d.covers = append(d.covers, a.cover)
		}
		d.hasPrices = d.hasPrices || a.kind == "technical_price"
	}
	for _, c := range d.profile.columns {
		c.taken = c.taken || notAnnual.MatchString(c.folded) && amountKinds[len(amountKinds)-1].pattern.MatchString(c.folded)
	}
	d.line("\n# Annual premiums, net of tax. Zero or empty means that the cover is not held; several columns are added up.")
	if len(d.covers) == 0 {
		d.line("covers:")
		d.required(wholePolicy, "the annual premium", nil)
	} else if names := d.find("cover", isCode); whole && names != nil && d.listsCovers(names) {
		names.taken, d.About, d.covers = true, d.About+" and each cover", nil
		d.line("cover_rows:")
		d.translated("cover", names, "", coverName)
		d.line("  %s", strings.Join(amountPairs(byCover[wholePolicy]), "\n  "))
		for _, value := range names.values() {
			d.covers = append(d.covers, coverName(value))
		}
	} else {
		d.line("covers:")
		for _, cover := range d.covers {
			if pairs := amountPairs(byCover[cover]); len(pairs) == 1 {
				d.line("  %s: %s", scalar(cover), strings.TrimPrefix(pairs[0], "premium: "))
			} else {
				d.line("  %s: {%s}", scalar(cover), strings.Join(pairs, ", "))
			}
		}
	}
}

// listsCovers tells covers down rows from a column that names the policy's formula: a policy then has several on one date.
func (d *Draft) listsCovers(covers *column) bool {
	first, several := map[string]string{}, 0
	for row := range d.profile.rows {
		key := ""
		for _, c := range d.rowKey {
			if c != nil {
				key += c.cells.Text(row) + "\x00"
			}
		}
		if cover, met := first[key]; !met {
			first[key] = covers.cells.Text(row)
		} else if cover != covers.cells.Text(row) {
			several++
		}
	}
	return 100*several > len(first)
}

func amountPairs(columns map[string][]string) (pairs []string) {
	for _, kind := range []string{"premium", "list_premium", "technical_price", "expected_loss"} {
		if names := columns[kind]; len(names) == 1 {
			pairs = append(pairs, kind+": "+names[0])
		} else if len(names) > 1 {
			pairs = append(pairs, fmt.Sprintf("%s: [%s]", kind, strings.Join(names, ", ")))
		}
	}
	return pairs
}

func (d *Draft) vehicles(o Options) {
	d.required("policy_id", "the fleet's policy number", d.take("policy", anyCells))
	plate, types := d.take("plate", anyCells), d.take("type", means(vehicleTypes))
	d.field("plate", plate)
	d.field("vin", d.take("vin", anyCells))
	switch start := d.takeDate("start"); {
	case types != nil:
		d.About = "vehicles, one row for each movement"
		d.translatedBy("type", types, vehicleTypes)
		d.eventID(start, types, plate)
		d.required("effective", "the day of the movement", start)
	case start != nil:
		d.About = "vehicles, one row for each period of cover"
		d.line("  type: {value: period}")
		d.field("effective", start)
		d.end(start)
	default:
		d.About = "vehicles, as the full list of each fleet: those that it lacks are taken off risk"
		d.line("  type: {value: listed}")
		d.required("effective", "the day of the list (or write {value: 2025-01-01})", d.takeDate("snapshot"))
	}
	d.recordedAt(o)
	d.check("a vehicle's rates go by its attribute category, and a fleet's contract has rates and not covers; see docs/fleets.md")
}
