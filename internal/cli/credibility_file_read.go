package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"

	"golang.org/x/text/unicode/norm"

	"github.com/vigie-pricing/vigie/internal/credibility"
	"github.com/vigie-pricing/vigie/internal/tables"
)

// maxBookCells bounds policies times periods, at 16 bytes each. Only a period column that is not one comes near.
const maxBookCells = 100_000_000

// fileBook is a book with the names of its policies, in the file's order, and of its periods, in time's.
type fileBook struct {
	data              *credibility.Data
	policies, periods []string
	warnings          []string
}

// bookRow is a weight or a claim.
type bookRow struct {
	line           int
	policy, period string
	value          float64
}

func (c *Credibility) readBook() (*fileBook, error) {
	weights, err := c.readRows(c.Weights, "weight")
	if err != nil {
		return nil, fmt.Errorf("%s: %w", c.Weights, err)
	} else if len(weights) == 0 {
		return nil, fmt.Errorf("%s: there are no weights", c.Weights)
	}
	if endsInTotal(weights) {
		return nil, fmt.Errorf("%s: line %d is the total of the others; remove it", c.Weights, weights[len(weights)-1].line)
	}
	claims, err := c.readRows(c.Claims, "amount")
	if err != nil {
		return nil, fmt.Errorf("%s: %w", c.Claims, err)
	}
	book, policies, periods := &fileBook{warnings: []string{}}, map[string]int{}, map[string]int{}
	for _, row := range weights {
		if _, known := policies[row.policy]; !known {
			policies[row.policy] = len(book.policies)
			book.policies = append(book.policies, row.policy)
		}
		periods[row.period] = 0
	}
	book.periods = slices.SortedFunc(maps.Keys(periods), comparePeriodNames)
	for i, period := range book.periods {
		periods[period] = i
	}
	if len(policies)*len(periods) > maxBookCells {
		return nil, fmt.Errorf("%s: %d policies by %d periods are too many; a period is usually a year", c.Weights, len(policies), len(periods))
	}
	d := &credibility.Data{Periods: len(periods), Weights: make([]float64, len(policies)*len(periods))}
	lines := make([]int, len(d.Weights))
	for _, row := range weights {
		at := policies[row.policy]*d.Periods + periods[row.period]
		if row.value < 0 {
			return nil, fmt.Errorf("%s: line %d: the weight %v is negative", c.Weights, row.line, row.value)
		} else if lines[at] != 0 {
			return nil, fmt.Errorf("%s: line %d: policy %s has a weight for %s on line %d already; keep one row, or add them up",
				c.Weights, row.line, tables.Quote(row.policy), tables.Quote(row.period), lines[at])
		}
		d.Weights[at], lines[at] = row.value, row.line
	}
	var strays []bookRow
	strayCost := 0.0
	for _, row := range claims {
		policy, knownPolicy := policies[row.policy]
		if period, known := periods[row.period]; known && knownPolicy && d.Weights[policy*d.Periods+period] > 0 {
			d.Claims = append(d.Claims, credibility.Claim{Policy: policy, Period: period, Amount: row.value})
		} else {
			strays, strayCost = append(strays, row), strayCost+row.value
		}
	}
	if len(strays) > 0 {
		book.warnings = append(book.warnings, fmt.Sprintf("claims on zero weight or none are left out: %d, costing %.2f; the first is on line %d, policy %s in %s",
			len(strays), strayCost, strays[0].line, tables.Quote(strays[0].policy), tables.Quote(strays[0].period)))
	}
	book.data = d
	return book, nil
}

// endsInTotal spots a spreadsheet's last row: the sum of the others, under a policy and a period of its own.
func endsInTotal(rows []bookRow) bool {
	last, sum := rows[len(rows)-1], 0.0
	for _, row := range rows[:len(rows)-1] {
		if row.policy == last.policy || row.period == last.period {
			return false
		}
		sum += row.value
	}
	return len(rows) > 2 && sum > 0 && math.Abs(last.value-sum) <= 1e-6*sum
}

// comparePeriodNames puts 9 before 10, and Q9 before Q10.
func comparePeriodNames(a, b string) int {
	x, errX := strconv.ParseFloat(a, 64)
	y, errY := strconv.ParseFloat(b, 64)
	if errX == nil && errY == nil && x != y {
		return cmp.Compare(x, y)
	}
	return cmp.Or(cmp.Compare(len(a), len(b)), cmp.Compare(a, b))
}

func (c *Credibility) readRows(path, value string) ([]bookRow, error) {
	notation := tables.Notation{Decimal: tables.DecimalMark(c.Decimal), Dates: tables.DateStyle(c.Dates)}
	columns, rows, err := readFileColumns(path, c.Encoding, notation, "policy", "period", value)
	if err != nil {
		return nil, err
	}
	policy, period, amount := &columns[0], &columns[1], &columns[2]
	// Periods are few, so each spelling is read once.
	periods := map[string]string{}
	for _, row := range rows {
		amount.survey.AddNumber(amount.cell(row), row.Line)
		if _, seen := periods[period.cell(row)]; !seen {
			periods[period.cell(row)] = ""
			period.survey.AddNumber(period.cell(row), row.Line)
			period.survey.AddDate(period.cell(row), row.Line)
		}
	}
	read := make([]bookRow, len(rows))
	for i, row := range rows {
		r := bookRow{line: row.Line, policy: norm.NFC.String(policy.cell(row)), period: periods[period.cell(row)]}
		if r.policy == "" || period.cell(row) == "" {
			return nil, fmt.Errorf("line %d: the policy or the period is empty", row.Line)
		} else if r.period == "" {
			if r.period, err = period.period(row); err != nil {
				return nil, err
			} else if number, err := strconv.ParseFloat(r.period, 64); err == nil {
				r.period = strconv.FormatFloat(number, 'f', -1, 64) // 2024.0 in one file is 2024 in the other
			}
			periods[period.cell(row)] = r.period
		}
		if r.value, err = amount.amount(row); err != nil {
			return nil, err
		} else if math.IsNaN(r.value) {
			return nil, fmt.Errorf("line %d: the %s is missing; give it, or remove the row", row.Line, value)
		}
		read[i] = r
	}
	return read, nil
}

// readFileColumns reads a whole table, keeping only the named columns.
func readFileColumns(path, encoding string, notation tables.Notation, names ...string) (columns []triangleColumn, rows []tables.Row, err error) {
	file, err := tables.Open(path)
	if err != nil {
		return nil, nil, err
	}
	defer file.Close()
	reader, err := file.Rows(tables.Options{Columns: names, Encoding: encoding, Decimal: notation.Decimal})
	if err != nil {
		return nil, nil, err
	}
	positions := make([]int, len(names))
	for i, name := range names {
		if positions[i], err = reader.Header().Index(name); err != nil {
			return nil, nil, err
		}
		columns = append(columns, triangleColumn{name: name, at: i, notation: notation})
	}
	for {
		row, err := reader.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, nil, err
		} else if row.Fault != nil {
			return nil, nil, fmt.Errorf("line %d: %w", row.Line, row.Fault)
		}
		cells := make([]string, len(names))
		for i, at := range positions {
			cells[i] = row.Cells[at]
		}
		rows = append(rows, tables.Row{Line: row.Line, Cells: cells})
	}
	for _, warning := range reader.Warnings() {
		warn("warning: %s: %s", path, warning)
	}
	return columns, rows, nil
}
