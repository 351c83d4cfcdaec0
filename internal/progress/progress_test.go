package progress

import (
	"context"
	"errors"
	"testing"
)

func TestWorkStopsSoonAfterItIsCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	steps := 0
	err := Each(With(ctx, func(done, total int) {
		if 2*done >= total {
			cancel()
		}
	}), 100_000, func(int) error { steps++; return nil })
	if !errors.Is(err, context.Canceled) || steps < 50_000 || steps > 51_000 {
		t.Errorf("%d steps were done, and then %v", steps, err)
	}
}
