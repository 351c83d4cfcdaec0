package embedded

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
)

const (
	lockRetry = 20 * time.Millisecond

	// ownerGrace lets a process that was just killed finish dying. One that
	// holds its folder for longer is taken to be running.
	ownerGrace = 2 * time.Second
)

// ErrInUse means that another broker or engine is running on the folder.
var ErrInUse = errors.New("in use by another Vigie: stop it, or choose another folder")

// own creates dir and reserves it until the lock is released or this process
// ends. Two servers writing to one folder would corrupt it.
func own(ctx context.Context, dir string) (*flock.Flock, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeoutCause(ctx, ownerGrace, ErrInUse)
	defer cancel()

	lock := flock.New(filepath.Join(dir, "owner.lock"))
	if _, err := lock.TryLockContext(ctx, lockRetry); err != nil {
		if ctx.Err() != nil {
			err = context.Cause(ctx)
		}
		return nil, fmt.Errorf("%s: %w", dir, err)
	}
	return lock, nil
}
