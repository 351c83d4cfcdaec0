package main

import (
	"context"
	"strings"
	"syscall"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
)

// measured is one run over the whole log.
type measured struct {
	elapsed, cpu time.Duration
	peakKiB      int64
	// diskBytes are those that the process wrote, and kafkaBytes what its topics take at the broker.
	diskBytes, kafkaBytes int64
}

// measure times a process from its first record to its last, so that starting,
// warming up, joining the group and stopping count for no one.
func (r *rig) measure(ctx context.Context, c *child, isDone func() bool) (m measured, err error) {
	var first, last time.Time
	var before usage
	var written int64
	watch := func() {
		ends, _ := r.Admin.ListEndOffsets(ctx, r.Prices) // a failure is asked again
		var sum int64
		if ends.Each(func(end kadm.ListedOffset) { sum += max(end.Offset, 0) }); sum > written {
			if last = time.Now(); written == 0 {
				first, before = last, c.used
			}
			written = sum
		}
	}
	if err := c.until(ctx, func() bool { watch(); return isDone() }); err != nil {
		return m, err
	}
	_ = c.Process.Signal(syscall.SIGTERM) // some have ended by themselves
	if err := c.until(ctx, func() bool { watch(); return false }); err != nil {
		return m, err
	}
	watch()
	m = measured{elapsed: last.Sub(first), cpu: c.used.cpu - before.cpu, peakKiB: c.peakKiB, diskBytes: c.used.writtenBytes - before.writtenBytes}
	logs, err := r.Admin.DescribeAllLogDirs(ctx, nil)
	logs.Each(func(dir kadm.DescribedLogDir) {
		dir.Topics.Each(func(p kadm.DescribedLogDirPartition) {
			if name, own := strings.CutPrefix(p.Topic, r.config.TopicPrefix); own && p.Topic != r.PolicyEvents && !strings.HasPrefix(name, warmUpTopic) {
				m.kafkaBytes += p.Size
			}
		})
	})
	return m, err
}

// medians takes that of each figure apart.
func medians(runs []measured) measured {
	of := func(figure func(measured) int64) int64 {
		var all []float64
		for _, m := range runs {
			all = append(all, float64(figure(m)))
		}
		return int64(middle(all))
	}
	return measured{
		elapsed:    time.Duration(of(func(m measured) int64 { return int64(m.elapsed) })),
		cpu:        time.Duration(of(func(m measured) int64 { return int64(m.cpu) })),
		peakKiB:    of(func(m measured) int64 { return m.peakKiB }),
		diskBytes:  of(func(m measured) int64 { return m.diskBytes }),
		kafkaBytes: of(func(m measured) int64 { return m.kafkaBytes }),
	}
}
