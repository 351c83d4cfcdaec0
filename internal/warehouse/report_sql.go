package warehouse

import (
	"fmt"
	"slices"
	"strings"

	"github.com/vigie-pricing/vigie/internal/measure"
	"github.com/vigie-pricing/vigie/schemas"
)

// statement builds the SQL of one grouping of a report. Earned sums are in
// ticks, in 128 bits, and so are exact until the answer is rounded.
type statement struct {
	*Query
	grouping
	*measure.Plan
	measures []*measure.Measure
}

var claimSums = map[measure.Sum]string{
	measure.Claims:            "countIf(standing != 'uncovered' AND incurred > 0)",
	measure.FlaggedClaims:     "countIf(standing NOT IN ('covered', 'uncovered') AND incurred > 0)",
	measure.Incurred:          "sumIf(incurred, standing != 'uncovered')",
	measure.UncoveredClaims:   "countIf(standing = 'uncovered' AND incurred > 0)",
	measure.UncoveredIncurred: "sumIf(incurred, standing = 'uncovered')",
}

func newStatement(q *Query, by []string, measures []*measure.Measure) *statement {
	s := &statement{Query: q, grouping: grouping{by: by, where: q.Where}, measures: measures}
	// Every statement counts units, and a shortfall is made of these amounts.
	if s.Plan = measure.NewPlan(measures, measure.Units); slices.Contains(s.Sums, measure.Shortfall) {
		s.Plan = measure.NewPlan(measures, measure.Units, measure.TechnicalPrice, measure.Premium, measure.UnpricedPremium)
	}
	return s
}

// latest is the FROM and WHERE that give the standing version of each row. The
// conditions in early may read only columns of its identity.
func (s *statement) latest(table, history, identity string, early, late []string) string {
	if policies := conditions(s.where, func(name string) bool { return name == "policy_id" }); len(policies) > 0 {
		// The history is in order of policy, so it is the quicker way to a few of them.
		early, table = append(early, policies...), ""
	}
	if !s.KnownAt.IsZero() {
		early, table = append(early, "known_at <= "+timeLiteral(s.KnownAt)), ""
	}
	if late = append(late, "NOT deleted"); table == "" {
		table = history
		late = append(late, fmt.Sprintf("(%[1]s, version) IN (SELECT %[1]s, max(version) FROM %s WHERE %s GROUP BY %[1]s)", identity, history, and(early...)))
	}
	return fmt.Sprintf("FROM (SELECT * FROM %s FINAL WHERE %s)", table, and(append(early, late...)...))
}

// units gives one row for each unit, or for each of its covers and months where
// the grouping tells them apart, with a column u_SUM for every sum that it has.
func (s *statement) units() string {
	period := s.period()
	inPeriod := []string{"valid_from < " + dateLiteral(period.To), "valid_to > " + dateLiteral(period.From)}
	late := conditions(s.where, func(name string) bool { return !ofCover(name) && !ofCalendar(name) })
	if s.earned() {
		late = append(late, "notEmpty(covers)")
	}
	from := s.latest("intervals", "interval_history", "policy_id, unit, valid_from, valid_to", inPeriod, append(late, "NOT fleet_only"))

	var with, joins []string
	filters := conditions(s.where, func(name string) bool { return ofCover(name) || ofCalendar(name) })
	amount := func(sum measure.Sum) string { return "arraySum(" + string(sum) + ")" }
	rated, unrated := "notEmpty(covers)", "empty(covers)"
	if s.uses(ofCover) {
		amount = func(sum measure.Sum) string { return "cover_" + string(sum) }
		rated, unrated = "nth = 1", "0"
		joins = append(joins, s.coverJoin())
	}
	weight := ""
	if !s.earned() {
		with = append(with, monthNumber(dateLiteral(period.From))+" AS month_number")
	} else {
		first, end := "greatest(valid_from, "+dateLiteral(period.From)+")", "least(valid_to, "+dateLiteral(period.To)+")"
		days := fmt.Sprintf("toInt32(%s) - toInt32(%s)", end, first)
		if s.uses(ofCalendar) {
			var join string
			join, days = s.calendarJoin(first, end)
			joins = append(joins, join)
		}
		with = append(with, fmt.Sprintf("toInt128((%s) * intDiv(%d, year_days)) AS weight", days, measure.TicksPerYear))
		weight = " * weight"
	}

	columns := []string{fmt.Sprintf("toInt64(%s)%s AS u_units", rated, weight), "toInt64(" + unrated + ") AS u_unrated_units"}
	for _, sum := range s.coverSums() {
		columns = append(columns, fmt.Sprintf("%s%s AS u_%s", amount(sum), weight, sum))
	}
	return fmt.Sprintf("WITH %s SELECT %spolicy_id, %s %s %s WHERE %s",
		strings.Join(with, ", "), s.selectKeys(), strings.Join(columns, ", "), from, strings.Join(joins, " "), and(filters...))
}

func (s *statement) coverSums() []measure.Sum {
	return slices.DeleteFunc(slices.Clone(s.Sums), func(sum measure.Sum) bool { return !slices.Contains(measure.CoverSums[:], sum) })
}

// coverJoin unfolds a unit's covers. nth numbers those that land in one row, so
// that the unit counts once in it.
func (s *statement) coverJoin() string {
	sameRow := []string{fmt.Sprintf("arrayMap((cover, unpriced_reason) -> %s, covers, unpriced_reasons)", and(conditions(s.where, ofCover)...))}
	if slices.Contains(s.by, "unpriced_reason") {
		sameRow = append(sameRow, "unpriced_reasons")
	}
	nth := "arrayEnumerateUniq(" + strings.Join(sameRow, ", ") + ")"
	if slices.Contains(s.by, "cover") {
		nth = "arrayWithConstant(length(covers), 1)"
	}
	sql := "ARRAY JOIN covers AS cover, unpriced_reasons AS unpriced_reason, " + nth + " AS nth"
	for _, sum := range s.coverSums() {
		sql += fmt.Sprintf(", %[1]s AS cover_%[1]s", sum)
	}
	return sql
}

// calendarJoin unfolds an interval into months, or years if that is enough, and
// gives the days in each.
func (s *statement) calendarJoin(first, end string) (join, days string) {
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
	return join, fmt.Sprintf("least(toInt32(%s), %s) - greatest(toInt32(%s), %s)", end, start(1), first, start(0))
}

// columns defines g_SUM for every sum, as zero where value gives nothing.
func (s *statement) columns(value func(measure.Sum) string) string {
	kind := "Int64"
	if s.earned() {
		kind = "Int128"
	}
	return join(s.Sums, ", ", func(sum measure.Sum) string {
		sql := value(sum)
		if sql == "" {
			sql = "0"
		}
		return fmt.Sprintf("to%s(%s) AS g_%s", kind, sql, sum)
	})
}

// exposures adds up the units, first by policy if a sum needs that.
func (s *statement) exposures() string {
	source, prefix := s.units(), "u_"
	if slices.Contains(s.Sums, measure.Policies) || slices.Contains(s.Sums, measure.Shortfall) {
		sums := join(append(s.coverSums(), measure.Units, measure.UnratedUnits), ", ", func(sum measure.Sum) string {
			return fmt.Sprintf("sum(u_%[1]s) AS p_%[1]s", sum)
		})
		source, prefix = fmt.Sprintf("SELECT %[1]s%[2]s FROM (%[3]s) GROUP BY %[1]spolicy_id", s.keys(), sums, source), "p_"
	}
	columns := s.columns(func(sum measure.Sum) string {
		switch {
		case claimSums[sum] != "":
			return ""
		case sum == measure.Policies:
			return "countIf(p_units > 0)"
		case sum == measure.Shortfall:
			return "sum(greatest(p_technical_price - p_premium + p_unpriced_premium, 0))"
		}
		return "sum(" + prefix + string(sum) + ")"
	})
	return fmt.Sprintf("SELECT %s%s FROM (%s) %s", s.keys(), columns, source, s.groupBy())
}

func (s *statement) claims() string {
	period := s.period()
	late := []string{"occurred >= " + dateLiteral(period.From), "occurred < " + dateLiteral(period.To)}
	if len(s.by) > 0 {
		late = append(late, "standing != 'uncovered'")
	}
	columns := s.columns(func(sum measure.Sum) string {
		if claimSums[sum] == "" {
			return ""
		}
		return fmt.Sprintf("toInt128(%s) * %d", claimSums[sum], measure.TicksPerYear)
	})
	return fmt.Sprintf("WITH %s AS month_number, '' AS unpriced_reason SELECT %s%s %s WHERE %s %s", monthNumber("occurred"),
		s.selectKeys(), columns, s.latest("claims", "claim_history", "policy_id, claim_id, cover", nil, late),
		and(conditions(s.where, func(string) bool { return true })...), s.groupBy())
}

func (s *statement) groupBy() string {
	if len(s.by) == 0 {
		return ""
	}
	return "GROUP BY " + strings.TrimSuffix(s.keys(), ", ")
}

// sortKey is a number that orders rows as a measure does; a null ratio comes last.
func sortKey(m *measure.Measure) string {
	formula := func(f measure.Formula) string {
		column := func(sum measure.Sum) string { return "s_" + string(sum) }
		return "(" + join(f.Plus, " + ", column) + join(f.Minus, "", func(sum measure.Sum) string { return " - " + column(sum) }) + ")"
	}
	if m.Kind == measure.Ratio {
		return fmt.Sprintf("toFloat64%s / nullIf(toFloat64%s, 0)", formula(m.Of), formula(m.Over))
	}
	return formula(m.Of)
}

// sql gives the keys as text, the plan's sums, and the number of rows before paging.
func (s *statement) sql() string {
	source := s.exposures()
	if slices.ContainsFunc(s.Sums, func(sum measure.Sum) bool { return claimSums[sum] != "" }) {
		source += " UNION ALL " + s.claims()
	}
	values := join(s.Sums, ", ", func(sum measure.Sum) string { return fmt.Sprintf("sum(g_%[1]s) AS s_%[1]s", sum) })
	if len(s.by) == 0 {
		return fmt.Sprintf("SELECT %s, toUInt64(1) FROM (%s)", values, source)
	}
	var order []string
	for _, sort := range s.Sort {
		direction := ""
		if sort.Descending {
			direction = " DESC"
		}
		if i := slices.Index(s.by, sort.Name); i >= 0 {
			order = append(order, keyOrder(i, direction))
		} else {
			order = append(order, sortKey(measure.Find(s.measures, sort.Name))+direction)
		}
	}
	for i := range s.by {
		order = append(order, keyOrder(i, ""))
	}
	page := fmt.Sprintf("OFFSET %d", s.Offset)
	if s.Limit > 0 {
		page = fmt.Sprintf("LIMIT %d %s", s.Limit, page)
	}
	return fmt.Sprintf("SELECT %s%s, count() OVER () FROM (%s) %s ORDER BY %s %s", s.keys(), values, source, s.groupBy(), strings.Join(order, ", "), page)
}

// keyOrder puts numbers in numeric order, after the band under them and before
// words, and an absent value last.
func keyOrder(i int, direction string) string {
	return fmt.Sprintf("key%[1]d = '', NOT startsWith(key%[1]d, '<')%[2]s, toFloat64OrNull(key%[1]d)%[2]s, key%[1]d%[2]s", i, direction)
}
