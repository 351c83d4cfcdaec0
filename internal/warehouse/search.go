package warehouse

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"
	"golang.org/x/sync/errgroup"

	"github.com/vigie-pricing/vigie/internal/measure"
	"github.com/vigie-pricing/vigie/schemas"
)

// Match is a policy whose number, client or vehicle holds a text.
type Match struct {
	PolicyID string `json:"policy_id"`
	Product  string `json:"product,omitempty" doc:"Absent for a policy that has never had a unit."`
	Name     string `json:"name" enum:"policy_id,client_id,plate"`
	Value    string `json:"value"`
	Exact    bool   `json:"exact" doc:"Whether the text is the whole value."`
}

// Search finds policies, past ones too, in any case. Exact matches come first.
func (w *Warehouse) Search(ctx context.Context, text string, limit int) ([]Match, error) {
	names := []string{"policy_id", "client_id", "plate"}
	found := make([][]Match, len(names))
	matches, err := read(ctx, w, time.Time{}, func(r reader) ([]Match, error) {
		group, ctx := errgroup.WithContext(ctx)
		for i, sought := range []string{text, text, schemas.NormalizePlate(text)} {
			group.Go(func() (err error) {
				if sought != "" {
					found[i], err = r.search(ctx, names[i], sought, limit)
				}
				return err
			})
		}
		err := group.Wait()
		return slices.Concat(found...), err
	})
	if err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(found[0], func(m Match) bool { return m.Value == text }) {
		if issued, err := w.issued(ctx, text, time.Time{}); err != nil {
			return nil, err
		} else if issued {
			matches = append(matches, Match{PolicyID: text, Name: "policy_id", Value: text, Exact: true})
		}
	}
	rank := func(m Match) int {
		if m.Exact {
			return 0
		}
		return 1
	}
	slices.SortStableFunc(matches, func(a, b Match) int { return cmp.Compare(rank(a), rank(b)) })
	return matches[:min(limit, len(matches))], nil
}

// search asks a report for the values that it finds, as some may have been corrected since.
func (r reader) search(ctx context.Context, name, text string, limit int) (matches []Match, err error) {
	var values []string
	if r.view != nil {
		values = r.view.Matching(name, text, limit)
	} else {
		query := fmt.Sprintf("SELECT DISTINCT toString(%s) AS value FROM intervals WHERE positionCaseInsensitiveUTF8(value, %s) > 0 ORDER BY length(value), value LIMIT %d",
			dimension(name), literal(text), limit)
		err = r.each(ctx, query, func(rows driver.Rows) error {
			values = append(values, "")
			return rows.Scan(&values[len(values)-1])
		})
	}
	if err != nil || len(values) == 0 {
		return nil, err
	}
	const mostRows = 10_000
	by := slices.Compact([]string{name, "policy_id", "product"})
	q := &Query{Period: allDays, Limit: mostRows}
	rows, _, err := r.rows(ctx, &statement{q, grouping{by, []Filter{{Name: name, Values: values}}}, []measure.Sum{measure.Units}})
	for _, row := range rows {
		matches = append(matches, Match{row.Key[len(by)-2], row.Key[len(by)-1], name, row.Key[0], strings.EqualFold(row.Key[0], text)})
	}
	return matches, err
}
