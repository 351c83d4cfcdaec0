package warehouse

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/vigie-pricing/vigie/internal/measure"
	"github.com/vigie-pricing/vigie/schemas"
)

// unitsOfRow is [schemas.Interval.Units].
const unitsOfRow = "greatest(declared, 1)"

// units gives one row for each interval in the period, or for each of its covers
// if the grouping tells them apart. It has the keys that are not of the
// calendar, a column u_SUM for each sum, policy_id, and the days in the period.
func (s *statement) units(sums []measure.Sum) string {
	// Without a calendar only the number of days matters, and many more rows share it.
	return s.unitRows(sums, s.uses(ofCalendar))
}

// unitRows has first_day and end_day as dates if dated, else as 0 and the number of days.
func (s *statement) unitRows(sums []measure.Sum, dated bool) string {
	period := s.period()
	from, to := dateLiteral(period.From), dateLiteral(period.To)
	late := append(conditions(s.where, func(name string) bool { return !ofCover(name) && !ofCalendar(name) && !ofPolicy(name) }), "NOT fleet_only")
	if s.earned() {
		late = append(late, "notEmpty(covers)")
	}
	intervals := func(late []string) string {
		return s.latest("intervals", "interval_history", intervalIdentity, []string{"valid_from < " + to, "valid_to > " + from}, late)
	}
	source := intervals(late)
	if s.uses(ofPolicy) {
		source = fmt.Sprintf("FROM (SELECT * %s AS own JOIN (%s) AS banded USING policy_id WHERE %s)", source, bands(intervals(nil)), and(conditions(s.where, ofPolicy)...))
	}
	values, amount := map[measure.Sum]string{measure.Units: "notEmpty(covers) * " + unitsOfRow, measure.UnratedUnits: "empty(covers) * " + unitsOfRow}, "arraySum(%s)"
	if s.uses(ofCover) {
		values, amount = map[measure.Sum]string{measure.Units: "(nth = 1) * " + unitsOfRow, measure.UnratedUnits: "0"}, "cover_%s"
		source += s.coverJoin(sums) + " WHERE " + and(conditions(s.where, ofCover)...)
	}
	columns := join(sums, ", ", func(sum measure.Sum) string {
		return fmt.Sprintf("%s AS u_%s", cmp.Or(values[sum], fmt.Sprintf(amount, sum)), sum)
	})
	days := fmt.Sprintf("greatest(valid_from, %s) AS first_day, least(valid_to, %s) AS end_day", from, to)
	if !dated {
		days = fmt.Sprintf("0 AS first_day, toInt32(least(valid_to, %s)) - toInt32(greatest(valid_from, %s)) AS end_day", to, from)
	}
	return fmt.Sprintf("SELECT %s%s, policy_id, product, year_days, %s %s", s.selectKeys(not(ofCalendar)), columns, days, source)
}

// bands is [measure.APTPBandOf] for each policy.
func bands(intervals string) string {
	return fmt.Sprintf(`WITH sum(arraySum(premium) - arraySum(unpriced_premium)) AS priced, sum(arraySum(technical_price)) AS technical
		SELECT policy_id, if(technical <= 0, '', [%s][least(greatest(intDiv(%d * priced - 1, greatest(technical, 1)) - %d, 0), %d) + 1]) AS %s %s GROUP BY policy_id`,
		literals(measure.APTPBands), measure.BandsPerUnit, measure.FirstBand, len(measure.APTPBands)-1, measure.APTPBand, intervals)
}

// coverJoin unfolds a unit's covers. nth numbers those that land in one row, so
// that the unit counts once in it.
func (s *statement) coverJoin(sums []measure.Sum) string {
	sameRow := []string{fmt.Sprintf("arrayMap((cover, unpriced_reason) -> %s, covers, unpriced_reasons)", and(conditions(s.where, ofCover)...))}
	if slices.Contains(s.by, "unpriced_reason") {
		sameRow = append(sameRow, "unpriced_reasons")
	}
	nth := "arrayEnumerateUniq(" + strings.Join(sameRow, ", ") + ")"
	if slices.Contains(s.by, "cover") {
		nth = "arrayWithConstant(length(covers), 1)"
	}
	sql := " ARRAY JOIN covers AS cover, unpriced_reasons AS unpriced_reason, " + nth + " AS nth"
	for _, sum := range sums {
		if slices.Contains(measure.CoverSums[:], sum) {
			sql += fmt.Sprintf(", %[1]s AS cover_%[1]s", sum)
		}
	}
	return sql
}

// weighed adds to rows such as those of units the keys of the calendar, and the
// weight that turns an annual amount into the query's own.
func (s *statement) weighed(rows string) string {
	with, unfold, weight := monthNumber(dateLiteral(s.period().From))+" AS month_number", "", "1"
	if s.earned() {
		days := "end_day"
		if s.uses(ofCalendar) {
			var first, end string
			unfold, first, end = s.calendarJoin()
			with, days = "1", end+" - "+first
		}
		weight = fmt.Sprintf("toInt128((%s) * intDiv(%d, year_days))", days, measure.TicksPerYear)
	}
	return fmt.Sprintf("WITH %s SELECT %s%s AS weight, * FROM (%s) %s WHERE %s",
		with, s.selectKeys(ofCalendar), weight, rows, unfold, and(conditions(s.where, ofCalendar)...))
}

// calendarJoin unfolds an interval into months, or years if that is enough, and
// gives the number of the first day in each, and of the day after the last.
func (s *statement) calendarJoin() (join, from, to string) {
	const first, end = "first_day", "end_day"
	step := 12
	if s.uses(func(name string) bool { return name == "month" }) {
		step = 1
	}
	period := s.period()
	firstYear, _, _ := period.From.Civil()
	lastYear, _, _ := period.To.Civil()
	var starts []string
	for month := 12 * firstYear; month <= 12*(lastYear+1); month += step {
		starts = append(starts, fmt.Sprint(dayNumber(schemas.NewDate(month/12, month%12+1, 1))))
	}
	start := func(later int) string {
		return fmt.Sprintf("[%s][intDiv(month_number - %d, %d) + %d]", strings.Join(starts, ","), 12*firstYear, step, later+1)
	}
	join = fmt.Sprintf("ARRAY JOIN range(intDiv(%s, %[3]d) * %[3]d, %[2]s + 1, %[3]d) AS month_number", monthNumber(first), monthNumber(end+" - 1"), step)
	return join, fmt.Sprintf("greatest(toInt32(%s), %s)", first, start(0)), fmt.Sprintf("least(toInt32(%s), %s)", end, start(1))
}

// unitBranch adds up the intervals that share their days before it weighs them.
func (s *statement) unitBranch() string {
	sums, values := s.unitSums(), map[measure.Sum]string{}
	for _, sum := range sums {
		values[sum] = fmt.Sprintf("sum(a_%s * weight)", sum)
	}
	alike := s.keysOf(not(ofCalendar))
	if s.earned() {
		alike += "first_day, end_day, year_days, "
	}
	annual := join(sums, ", ", func(sum measure.Sum) string { return fmt.Sprintf("sum(u_%[1]s) AS a_%[1]s", sum) })
	grouped := fmt.Sprintf("SELECT %s%s FROM (%s)", alike, annual, s.units(sums))
	if alike != "" {
		grouped += " GROUP BY " + strings.TrimSuffix(alike, ", ")
	} else {
		grouped += " HAVING count() > 0"
	}
	return s.branch(values, s.weighed(grouped))
}

func (s *statement) policyBranch() string {
	sums, shortfall := []measure.Sum{measure.Units}, "0"
	if slices.Contains(s.sums, measure.Shortfall) {
		sums = append(sums, measure.TechnicalPrice, measure.Premium, measure.UnpricedPremium)
		shortfall = "sum((u_technical_price - u_premium + u_unpriced_premium) * weight)"
	}
	rated, adjustment := "", "0"
	if slices.Contains(s.sums, measure.ExperienceAdjustment) {
		sums, rated, adjustment = append(sums, measure.LossDrivenPrice), s.experienceJoin(), "sum(toInt128(u_loss_driven_price) * excess)"
	}
	return s.branch(policySums, fmt.Sprintf("SELECT %[1]smax(u_units) > 0 AS p_units, %s AS p_shortfall, %s AS p_adjustment FROM (%s) AS held %s GROUP BY %[1]spolicy_id",
		s.keys(), shortfall, adjustment, s.weighed(s.units(sums)), rated))
}
