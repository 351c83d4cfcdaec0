// Package retry waits for things that are not there yet: a server that is
// down, or results that are on their way.
package retry

import (
	"context"
	"errors"
	"log/slog"
	"time"
)

type permanent struct{ error }

func (p permanent) Unwrap() error { return p.error }

// Permanent marks an error that trying again cannot mend.
func Permanent(err error) error {
	if err == nil {
		return nil
	}
	return permanent{err}
}

// Do calls try until it succeeds, fails for good or ctx ends, logging each failure.
func Do(ctx context.Context, log *slog.Logger, what string, try func(context.Context) error) error {
	const firstPause, longestPause = 100 * time.Millisecond, 5 * time.Second
	for pause := firstPause; ; pause = min(2*pause, longestPause) {
		start := time.Now()
		err := try(ctx)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err == nil || errors.As(err, new(permanent)) {
			return err
		}
		if time.Since(start) > time.Minute {
			pause = firstPause
		}
		log.Warn(what+" failed; trying again", "in", pause, "error", err)
		if err := Sleep(ctx, pause); err != nil {
			return err
		}
	}
}

// Until polls until done says so, or ctx ends. Its error then includes the last that done gave.
func Until(ctx context.Context, done func(context.Context) (bool, error)) error {
	const firstPause, longestPause = 10 * time.Millisecond, 200 * time.Millisecond
	var last error
	for pause := firstPause; ; pause = min(pause+pause/4, longestPause) {
		reached, err := done(ctx)
		if reached && err == nil {
			return nil
		}
		if ctx.Err() == nil {
			last = err
		}
		if err := Sleep(ctx, pause); err != nil {
			return errors.Join(err, last)
		}
	}
}

// Sleep pauses, unless ctx ends first.
func Sleep(ctx context.Context, pause time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(pause):
		return nil
	}
}
