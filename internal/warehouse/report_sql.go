package warehouse

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/vigie-pricing/vigie/internal/measure"
)

// statement is the SQL that adds up some sums by some keys. It is a union of up
// to four branches, each giving the sums that it knows and zero for the others.
// Earned sums are in ticks, in 128 bits, so they are exact until the answer is rounded.
type statement struct {
	*Query
	grouping
	sums []measure.Sum
}

var claimSums = map[measure.Sum]string{
	measure.Claims:            inTicks("countIf(standing != 'uncovered' AND incurred > 0)"),
	measure.FlaggedClaims:     inTicks("countIf(standing NOT IN ('covered', 'uncovered') AND incurred > 0)"),
	measure.Incurred:          inTicks("sumIf(incurred, standing != 'uncovered')"),
	measure.UncoveredClaims:   inTicks("countIf(standing = 'uncovered' AND incurred > 0)"),
	measure.UncoveredIncurred: inTicks("sumIf(incurred, standing = 'uncovered')"),
}

// policySums need the units grouped by policy, which costs more than all the others.
var policySums = map[measure.Sum]string{
	measure.Policies:  "countIf(p_units > 0)",
	measure.Shortfall: "sum(greatest(p_shortfall, 0))",
	// Rounded half away from zero, as one policy's is.
	measure.ExperienceAdjustment: "sum(intDiv(p_adjustment + if(p_adjustment < 0, -500000, 500000), 1000000))",
}

// unitSums are those that simply add up over units.
func (s *statement) unitSums() []measure.Sum {
	return slices.DeleteFunc(slices.Clone(s.sums), func(sum measure.Sum) bool {
		return claimSums[sum]+policySums[sum]+toDateSums[sum]+expectedToDateSums[sum] != ""
	})
}

func (s *statement) needs(sums map[measure.Sum]string) bool {
	return slices.ContainsFunc(s.sums, func(sum measure.Sum) bool { return sums[sum] != "" })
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

// branch selects the keys and g_SUM for every sum, from a source that has the keys.
func (s *statement) branch(values map[measure.Sum]string, source string) string {
	kind := "Int64"
	if s.earned() {
		kind = "Int128"
	}
	columns := join(s.sums, ", ", func(sum measure.Sum) string {
		return fmt.Sprintf("to%s(%s) AS g_%s", kind, cmp.Or(values[sum], "0"), sum)
	})
	return fmt.Sprintf("SELECT %s%s FROM (%s) %s", s.keys(), columns, source, s.groupBy())
}

func (s *statement) claimBranch() string {
	var late []string
	if len(s.by) > 0 {
		late = append(late, "standing != 'uncovered'")
	}
	values, columns := maps.Clone(claimSums), "standing, incurred"
	if s.needs(toDateSums) {
		maps.Copy(values, toDateSums)
		columns += ", " + standingOn(incurredHistory, knownDays, s.patterns.AsOf) + " AS cost_to_date"
	}
	return s.branch(values, s.claims(s.selectKeys(anyName)+columns, late...))
}

// claims selects from those that occurred in the period and pass the filters.
func (s *statement) claims(columns string, late ...string) string {
	period := s.period()
	late = append(late, "occurred >= "+dateLiteral(period.From), "occurred < "+dateLiteral(period.To))
	return fmt.Sprintf("WITH %s AS month_number, '' AS unpriced_reason SELECT %s %s WHERE %s", monthNumber("occurred"),
		columns, s.latest("claims", "claim_history", claimIdentity, nil, late), and(conditions(s.where, anyName)...))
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
	if m.Bound != nil {
		value := func(f measure.Formula) string {
			return fmt.Sprintf("(toFloat64%s / %d)", formula(f), measure.TicksPerYear)
		}
		expected := "nullIf(" + value(m.Over) + ", 0)"
		return boundKey(m.Bound, value(m.Of), expected, value) + " / " + expected
	}
	if m.Kind == measure.Ratio {
		return fmt.Sprintf("toFloat64%s / nullIf(toFloat64%s, 0)", formula(m.Of), formula(m.Over))
	}
	return formula(m.Of)
}

// sql gives the keys as text, the sums, and the number of rows before paging.
func (s *statement) sql() string {
	var branches []string
	if len(s.unitSums()) > 0 {
		branches = append(branches, s.unitBranch())
	}
	if s.needs(policySums) {
		branches = append(branches, s.policyBranch())
	}
	if s.needs(expectedToDateSums) {
		branches = append(branches, s.expectedToDateBranch())
	}
	if s.needs(claimSums) || s.needs(toDateSums) {
		branches = append(branches, s.claimBranch())
	}
	source := strings.Join(branches, " UNION ALL ")
	values := join(s.sums, ", ", func(sum measure.Sum) string { return fmt.Sprintf("sum(g_%[1]s) AS s_%[1]s", sum) })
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
			order = append(order, sortKey(measure.Find(s.Measures, sort.Name))+direction)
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
