package warehouse

import (
	"context"
	"time"
	"weak"

	"github.com/vigie-pricing/vigie/internal/cube"
	"github.com/vigie-pricing/vigie/schemas"
)

// reader is the book as known at one time: a view of the cube if there is one, and else ClickHouse.
type reader struct {
	*Warehouse
	knownAt time.Time
	view    *cube.View
	origin  weak.Pointer[cube.Cube]
}

// read answers from one reader. The cube knows only the present, which a zero knownAt is.
func read[T any](ctx context.Context, w *Warehouse, knownAt time.Time, answer func(reader) (T, error)) (found T, err error) {
	var memory *cube.Cube
	if knownAt.IsZero() && w.Memory != nil {
		memory = w.Memory(ctx)
	}
	if memory == nil {
		return answer(reader{Warehouse: w, knownAt: knownAt})
	}
	err = memory.Read(func(view *cube.View) (err error) {
		found, err = answer(reader{Warehouse: w, view: view, origin: weak.Make(memory)})
		return err
	})
	return found, err
}

// over is a statement on a period, with no keys and no sums.
func (r reader) over(period schemas.Period, where []Filter) *statement {
	return &statement{Query: &Query{KnownAt: r.knownAt, Period: period}, grouping: grouping{where: where}}
}
