package main

import (
	"context"
	"strings"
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

// measure runs from the first record written to the end of the process, so that
// starting, warming up and joining the group count for no one.
func (r *rig) measure(ctx context.Context, c *child, finish func() error) (m measured, err error) {
	err = c.until(ctx, func() bool {
		written, _ := r.Admin.ListEndOffsets(ctx, r.Prices) // a failure is asked again
		started := false
		written.Each(func(end kadm.ListedOffset) { started = started || end.Offset > 0 })
		return started
	})
	start, before := time.Now(), c.used
	if err != nil {
		return m, err
	} else if err := finish(); err != nil {
		return m, err
	}
	m = measured{elapsed: time.Since(start), cpu: c.used.cpu - before.cpu, peakKiB: c.peakKiB, diskBytes: c.used.writtenBytes - before.writtenBytes}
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
