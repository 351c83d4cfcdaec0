package main

import (
	"context"
	"log/slog"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/vigie-pricing/vigie/internal/cluster"
)

// bareProcess copies policy-events to prices with Vigie's Kafka client
// and settings, and does nothing else: it is the most that any pricer could do.
type bareProcess struct {
	cluster.Config
	Records int64
}

func (b *bareProcess) Run(ctx context.Context) error {
	c, err := cluster.Connect(ctx, b.Config, slog.Default())
	if err != nil {
		return err
	}
	defer c.Close()
	client, err := kgo.NewClient(c.MemberOptions("bare", kgo.ConsumeTopics(c.PolicyEvents), kgo.DisableAutoCommit())...)
	if err != nil {
		return err
	}
	defer client.Close()
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	sent := func(_ *kgo.Record, err error) {
		if err != nil {
			fail(err)
		}
	}
	for left := b.Records; left > 0; {
		fetches := client.PollFetches(ctx)
		if err := fetches.Err(); err != nil {
			return err
		}
		for in := range fetches.RecordsAll() {
			client.Produce(ctx, &kgo.Record{Topic: c.Prices, Partition: in.Partition, Key: in.Key, Value: in.Value}, sent)
			left--
		}
	}
	if err := client.Flush(ctx); err != nil {
		return err
	}
	return context.Cause(ctx)
}
