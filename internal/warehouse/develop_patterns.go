package warehouse

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"slices"
	"time"

	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"

	"github.com/vigie-pricing/vigie/internal/development"
	"github.com/vigie-pricing/vigie/schemas"
)

// fewestClaims is the number under which a pattern is mostly noise.
const fewestClaims = 50

// pool is the claims of one cover of a product, of a whole product, or with
// neither name of the book.
type pool struct{ product, cover string }

// poolHistory is what a pool's claims have done.
type poolHistory struct {
	counts, costs development.Movements
	claims        int64
	// cents and squares sum the claims that cost more than nothing.
	cents, squares big.Int
}

// poolPatterns are how a pool's claims develop.
type poolPatterns struct {
	pool
	counts, costs development.Pattern
	// sizeCents is the mean claim weighted by cost: the variance of a total over its mean.
	sizeCents int64
}

// patterns are those of the book, then of each product and cover that has enough claims.
type patterns struct {
	asOf  schemas.Date
	pools []poolPatterns
}

func (w *Warehouse) fitPatterns(ctx context.Context, o Observation, knownAt time.Time) (*patterns, error) {
	asOf, err := w.lastDay(ctx, o, knownAt)
	if err != nil {
		return nil, err
	}
	// Rows come in order, and so do the pools.
	pools, histories := []pool{{}}, map[pool]*poolHistory{{}: {}}
	err = w.each(ctx, movementsSQL(asOf, knownAt), func(rows driver.Rows) error {
		var own pool
		var standing bool
		var ageDays, claims, cents int64
		var positive, squares big.Int
		if err := rows.Scan(&own.product, &own.cover, &standing, &ageDays, &claims, &cents, &positive, &squares); err != nil {
			return err
		}
		for _, p := range slices.Compact([]pool{{}, {product: own.product}, own}) {
			if histories[p] == nil {
				pools, histories[p] = append(pools, p), new(poolHistory)
			}
			if e := histories[p]; standing {
				e.counts.AddStanding(int(ageDays), claims)
				e.costs.AddStanding(int(ageDays), cents)
				e.claims += claims
				e.cents.Add(&e.cents, &positive)
				e.squares.Add(&e.squares, &squares)
			} else {
				e.counts.AddChange(int(ageDays), claims)
				e.costs.AddChange(int(ageDays), cents)
			}
		}
		return nil
	})
	fitted := &patterns{asOf: asOf}
	for _, p := range pools {
		if e := histories[p]; p == (pool{}) || e.claims >= fewestClaims {
			fitted.pools = append(fitted.pools, e.fit(p))
		}
	}
	return fitted, err
}

// fit takes too few claims to be known in full on the day they occur.
func (e *poolHistory) fit(p pool) poolPatterns {
	fitted := poolPatterns{pool: p}
	if e.claims > 0 {
		fitted.sizeCents = new(big.Int).Quo(&e.squares, &e.cents).Int64()
	}
	if e.claims >= fewestClaims {
		cents, _ := e.cents.Float64()
		fitted.counts, fitted.costs = e.counts.Pattern(1), e.costs.Pattern(int64(math.Ceil(cents/float64(e.claims))))
	}
	return fitted
}

// movementsSQL gives, by product, cover and age, the changes and what stands. That
// is all that a chain ladder by day needs, and far less than its triangle.
func movementsSQL(asOf schemas.Date, knownAt time.Time) string {
	s := &statement{Query: &Query{KnownAt: knownAt, Period: schemas.Period{From: schemas.FirstDate, To: asOf + 1}}}
	age := func(day string) string {
		return fmt.Sprintf("toInt64(least(toInt32(%s) - toInt32(occurred), %d))", day, development.MaxDelayDays)
	}
	return fmt.Sprintf(`SELECT * FROM (
		SELECT toString(product) AS p, toString(cover) AS c, false AS stands, %[2]s AS age, sum(count_step), sum(cost_step),
			toInt128(0) AS sizes, toInt128(0) AS squares
		%[1]s ARRAY JOIN %[3]s AS known_on, %[4]s AS count_step, %[5]s AS cost_step WHERE known_on <= %[6]s GROUP BY p, c, age
		UNION ALL WITH %[7]s AS cost, toInt128(greatest(cost, 0)) AS size
		SELECT toString(product) AS p, toString(cover) AS c, true AS stands, %[8]s AS age, toInt64(countIf(cost > 0)), sum(cost), sum(size), sum(size * size)
		%[1]s GROUP BY p, c, age) ORDER BY p, c`,
		s.coveredClaims(), age("known_on"), knownDays, stepsOf(countHistory), stepsOf(incurredHistory), dateLiteral(asOf),
		standingOn(incurredHistory, knownDays, asOf), age(dateLiteral(asOf)))
}
