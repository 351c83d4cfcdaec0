package warehouse

import (
	"context"
	"fmt"

	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"

	"github.com/vigie-pricing/vigie/internal/development"
	"github.com/vigie-pricing/vigie/schemas"
)

// CoverCurve is how late the claims of one cover are reported.
type CoverCurve struct {
	Cover string
	development.DelayCurve
}

func (w *Warehouse) delayCurves(ctx context.Context, s *statement, asOf schemas.Date) ([]CoverCurve, error) {
	query := fmt.Sprintf(`SELECT cover, toInt64(toInt32(reported) - toInt32(occurred)) AS delay, toInt64(%d - toInt32(occurred)) AS seen, toFloat64(count())
		%s WHERE reported <= %s GROUP BY cover, delay, seen ORDER BY cover`, dayNumber(asOf), s.coveredClaims(), dateLiteral(asOf))
	var curves []CoverCurve
	counts := map[string][]development.DelayCount{}
	err := w.each(ctx, query, func(rows driver.Rows) error {
		var cover string
		var delayDays, windowDays int64
		var claims float64
		err := rows.Scan(&cover, &delayDays, &windowDays, &claims)
		if counts[cover] == nil {
			curves = append(curves, CoverCurve{Cover: cover})
		}
		counts[cover] = append(counts[cover], development.DelayCount{DelayDays: int(delayDays), WindowDays: int(windowDays), Claims: claims})
		return err
	})
	for i := range curves {
		curves[i].DelayCurve = development.FitDelay(counts[curves[i].Cover])
	}
	return curves, err
}
