package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// child is a process under measurement.
type child struct {
	*exec.Cmd
	ended   chan struct{}
	err     error
	peakKiB int64
	used    usage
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

// usage is what a process has used so far.
type usage struct {
	cpu          time.Duration
	writtenBytes int64
}

var highWaterMark = regexp.MustCompile(`VmHWM:\s*(\d+)`)
var writtenBytes = regexp.MustCompile(`\nwrite_bytes: (\d+)`)

// look notes what the child has used. While it runs, only Linux tells; and Linux's
// own figure of memory at exit would include this process's, from before the exec.
func (c *child) look() {
	select {
	case <-c.ended:
		total := c.ProcessState.SysUsage().(*syscall.Rusage)
		const blockBytes = 512
		if c.used = (usage{c.ProcessState.UserTime() + c.ProcessState.SystemTime(), total.Oublock * blockBytes}); runtime.GOOS == "darwin" {
			c.peakKiB = total.Maxrss >> 10
		}
		return
	default:
	}
	read := func(name string) []byte {
		text, _ := os.ReadFile(fmt.Sprintf("/proc/%d/%s", c.Process.Pid, name))
		return text
	}
	if match := highWaterMark.FindSubmatch(read("status")); match != nil {
		c.peakKiB, _ = strconv.ParseInt(string(match[1]), 10, 64) // the kernel writes numbers
	}
	if match := writtenBytes.FindSubmatch(read("io")); match != nil {
		c.used.writtenBytes, _ = strconv.ParseInt(string(match[1]), 10, 64)
	}
	if fields := strings.Fields(string(read("stat"))); len(fields) > 14 {
		const tick = 10 * time.Millisecond
		user, _ := strconv.Atoi(fields[13])
		system, _ := strconv.Atoi(fields[14])
		c.used.cpu = time.Duration(user+system) * tick
	}
}

// until polls while the child runs.
func (c *child) until(ctx context.Context, done func() bool) error {
	defer c.look()
	for c.look(); !done(); c.look() {
		select {
		case <-c.ended:
			return c.err
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(20 * time.Millisecond):
		}
	}
	return nil
}

func never() bool { return false }

func (c *child) wait(ctx context.Context) error { return c.until(ctx, never) }

// stop waits for a clean stop, which makes the output durable and writes the state.
func (c *child) stop(ctx context.Context) error {
	if err := c.Process.Signal(syscall.SIGTERM); err != nil {
		return err
	}
	return c.wait(ctx)
}

func (c *child) kill() error {
	err := c.Process.Kill()
	<-c.ended
	return err
}

// cpu is finer than [child.look], which counts in ticks, but leaves out threads that have ended.
func (c *child) cpu() (sum time.Duration) {
	threads, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/schedstat", c.Process.Pid))
	for _, path := range threads {
		var used time.Duration
		text, _ := os.ReadFile(path)
		_, _ = fmt.Sscan(string(text), &used) // a thread that has just ended counts for nothing
		sum += used
	}
	c.look()
	return cmp.Or(sum, c.used.cpu)
}
