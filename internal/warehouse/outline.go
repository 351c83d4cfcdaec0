package warehouse

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"

	"github.com/vigie-pricing/vigie/internal/cube"
	"github.com/vigie-pricing/vigie/internal/measure"
	"github.com/vigie-pricing/vigie/schemas"
)

// Outlines are those of every product that has units, in order. They leave out
// the names of covers, of the calendar and of the policy's band, which every product has.
func (w *Warehouse) Outlines(ctx context.Context) ([]cube.Outline, error) {
	outlines, err := read(ctx, w, time.Time{}, func(r reader) ([]cube.Outline, error) {
		if r.view != nil {
			return r.view.Outlines(), nil
		}
		return w.outlines(ctx)
	})
	for _, outline := range outlines {
		maps.DeleteFunc(outline.Levels, func(name string, _ int) bool { return ofCover(name) || ofCalendar(name) || name == measure.APTPBand })
	}
	slices.SortFunc(outlines, func(a, b cube.Outline) int { return cmp.Compare(a.Product, b.Product) })
	return outlines, err
}

func (w *Warehouse) outlines(ctx context.Context) (outlines []cube.Outline, err error) {
	builtIn := join([]string{"product", "policy_id", "client_id", "plate", "generation", "tenure", "new_business"}, ", ", func(name string) string {
		return fmt.Sprintf("%s, toString(%s)", literal(name), dimension(name))
	})
	query := fmt.Sprintf(`SELECT product, max(valid_from), max(valid_to), CAST(uniqMap(mapFilter((name, level) -> level != '',
		mapUpdate(CAST(attributes AS Map(String, String)), map(%s)))) AS Map(String, Int64)) FROM intervals WHERE NOT deleted AND NOT fleet_only GROUP BY product`, builtIn)
	err = w.each(ctx, query, func(rows driver.Rows) error {
		outline := cube.Outline{Levels: map[string]int{}}
		var start, end time.Time
		var levels map[string]int64
		err := rows.Scan(&outline.Product, &start, &end, &levels)
		for name, count := range levels {
			outline.Levels[name] = int(count)
		}
		outline.LastStart, outline.LastEnd = schemas.DateOf(start), schemas.DateOf(end)
		outlines = append(outlines, outline)
		return err
	})
	return outlines, err
}
