package warehouse

import (
	"context"
	"fmt"
	"sync"
	"time"
	"weak"

	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"

	"github.com/vigie-pricing/vigie/internal/cube"
	"github.com/vigie-pricing/vigie/internal/development"
	"github.com/vigie-pricing/vigie/schemas"
)

// Observation says up to when claims are looked at.
type Observation struct {
	// AsOf is the last day. Zero is the last on which any claim was reported or
	// valued, so that a book that is no longer fed does not seem to improve.
	AsOf schemas.Date
	// Today caps that default.
	Today schemas.Date
}

// lastDay is FirstDate for a book with no claim: nothing has been observed.
func (r reader) lastDay(ctx context.Context, o Observation) (day schemas.Date, err error) {
	if o.AsOf != 0 {
		return storable(o.AsOf), nil
	}
	if r.view != nil {
		day = r.view.LastClaimDay()
	} else {
		query := "SELECT max(greatest(reported, valued[-1])) " + r.over(schemas.Period{}, nil).latest("claims", "claim_history", claimIdentity, nil, nil) + " HAVING count() > 0"
		err = r.each(ctx, query, func(rows driver.Rows) error {
			var last time.Time
			err := rows.Scan(&last)
			day = schemas.DateOf(last)
			return err
		})
	}
	if o.Today != 0 {
		day = min(day, o.Today)
	}
	return storable(day), err
}

// patternCache keeps development patterns until the claims may have changed.
type patternCache struct {
	mu   sync.Mutex
	fits map[patternKey]*patternFit
}

type patternKey struct {
	Observation
	knownAt  int64
	origin   weak.Pointer[cube.Cube]
	revision string
}

// patternFit is locked while it is made, so the queries of one page share the work.
type patternFit struct {
	sync.Mutex
	patterns *development.Patterns
}

func (c *patternCache) fit(key patternKey) *patternFit {
	const mostKept = 16
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.fits[key] == nil {
		if c.fits == nil || len(c.fits) >= mostKept {
			c.fits = map[patternKey]*patternFit{}
		}
		c.fits[key] = new(patternFit)
	}
	return c.fits[key]
}

func (r reader) patterns(ctx context.Context, o Observation) (*development.Patterns, error) {
	// Rows are stored before their marker, so what is kept under one is never older than it.
	const markers = `SELECT toString(arraySort(groupArray((store_id, topic, partition, reached))))
		FROM (SELECT store_id, topic, partition, max(next_offset) AS reached FROM progress GROUP BY store_id, topic, partition)`
	key := patternKey{Observation: o, knownAt: r.knownAt.UnixNano(), origin: r.origin}
	if r.view != nil {
		key.revision = fmt.Sprint(r.view.ClaimsRevision())
	} else if err := r.conn.QueryRow(ctx, markers).Scan(&key.revision); err != nil {
		return nil, fmt.Errorf("querying ClickHouse: %w", err)
	}
	fit := r.Warehouse.patterns.fit(key)
	fit.Lock()
	defer fit.Unlock()
	if fit.patterns == nil {
		asOf, err := r.lastDay(ctx, o)
		fitter := development.PatternFitter{AsOf: asOf}
		if err == nil {
			err = r.coveredClaims(ctx, asOf, nil, fitter.Add)
		}
		if err != nil {
			return nil, err
		}
		fit.patterns = fitter.Fit()
	}
	return fit.patterns, nil
}
