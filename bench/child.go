package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"strconv"
	"syscall"
	"time"

	"github.com/vigie-pricing/vigie/internal/retry"
)

// child is a process under measurement.
type child struct {
	*exec.Cmd
	ended   chan struct{}
	err     error
	peakKiB int64
}

func (r *rig) start(command *exec.Cmd) (*child, error) {
	command.Stderr = os.Stderr
	if err := command.Start(); err != nil {
		return nil, err
	}
	c := &child{Cmd: command, ended: make(chan struct{})}
	r.children = append(r.children, c)
	go func() {
		c.err = command.Wait()
		close(c.ended)
	}()
	return c, nil
}

var highWaterMark = regexp.MustCompile(`VmHWM:\s*(\d+)`)

// until polls while the child runs, and notes its peak memory. Linux's own
// figure at exit would include this process's, from before the exec.
func (c *child) until(ctx context.Context, done func() bool) error {
	for {
		status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", c.Process.Pid)) // absent off Linux
		if match := highWaterMark.FindSubmatch(status); match != nil {
			c.peakKiB, _ = strconv.ParseInt(string(match[1]), 10, 64)
		}
		select {
		case <-c.ended:
			return c.err
		default:
		}
		if done() {
			return nil
		}
		if err := retry.Sleep(ctx, 10*time.Millisecond); err != nil {
			return err
		}
	}
}

func (c *child) wait(ctx context.Context) error {
	err := c.until(ctx, func() bool { return false })
	if err == nil && runtime.GOOS == "darwin" {
		c.peakKiB = c.ProcessState.SysUsage().(*syscall.Rusage).Maxrss >> 10
	}
	return err
}

// stop waits for a clean stop, which makes the output durable and writes the state.
func (c *child) stop(ctx context.Context) error {
	if err := c.Process.Signal(syscall.SIGTERM); err != nil {
		return err
	}
	return c.wait(ctx)
}

func (c *child) cpu() time.Duration { return c.ProcessState.UserTime() + c.ProcessState.SystemTime() }
