// Package progress lets long work say how far it is, to whoever started it.
package progress

import "context"

type key struct{}

// With has listen called, in the goroutine that does the work, as it goes.
func With(ctx context.Context, listen func(done, total int)) context.Context {
	return context.WithValue(ctx, key{}, listen)
}

// Each does a step for each of some items, and stops at an error or when ctx ends.
func Each(ctx context.Context, total int, step func(item int) error) error {
	const reportEvery = 256
	listen, _ := ctx.Value(key{}).(func(done, total int))
	for item := range total {
		if item%reportEvery == 0 {
			if err := ctx.Err(); err != nil {
				return err
			} else if listen != nil {
				listen(item, total)
			}
		}
		if err := step(item); err != nil {
			return err
		}
	}
	return nil
}
