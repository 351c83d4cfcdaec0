package embedded

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

const progressEvery = 2 * time.Second

// npmPack downloads a package into dir and returns the tarball's path. Going
// through npm honours the user's registry, proxy and credentials.
func npmPack(ctx context.Context, spec, dir string, progress io.Writer) (string, error) {
	// npm reports no progress, but a cache of its own grows with the download.
	// It also spares the user's cache a second copy.
	cache := filepath.Join(dir, "npm-cache")

	var stdout, stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, "npm", "pack", spec,
		"--cache", cache, "--ignore-scripts", "--json=false", "--loglevel=error", "--no-update-notifier")
	cmd.Dir, cmd.Stdout, cmd.Stderr = dir, &stdout, &stderr
	cmd.WaitDelay = time.Second
	if err := cmd.Start(); errors.Is(err, exec.ErrNotFound) {
		return "", fmt.Errorf("npm is needed once, to fetch %s: install Node.js, "+
			"or set VIGIE_CHDB_LIBRARY to a copy of libchdb", spec)
	} else if err != nil {
		return "", fmt.Errorf("npm pack %s: %w", spec, err)
	}
	done := make(chan error, 1)
	go func() { done <- cmd.Wait() }()

	tick := time.NewTicker(progressEvery)
	defer tick.Stop()
	var shownMB int64
	for {
		select {
		case <-tick.C:
			if mb := folderBytes(cache) / 1e6; mb > shownMB {
				shownMB = mb
				fmt.Fprintf(progress, "  %d MB\n", mb)
			}
		case err := <-done:
			if ctx.Err() != nil {
				return "", ctx.Err()
			}
			if err != nil {
				return "", fmt.Errorf("npm pack %s: %w\n%s", spec, err, bytes.TrimSpace(stderr.Bytes()))
			}
			return filepath.Join(dir, strings.TrimSpace(stdout.String())), nil
		}
	}
}

// folderBytes is an estimate: files come and go while it counts.
func folderBytes(dir string) (total int64) {
	_ = filepath.WalkDir(dir, func(_ string, entry fs.DirEntry, err error) error {
		if err == nil {
			if info, err := entry.Info(); err == nil {
				total += info.Size()
			}
		}
		return nil
	})
	return total
}
