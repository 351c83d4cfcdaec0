package cluster

import (
	"context"
	"fmt"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/vigie-pricing/vigie/internal/records"
	"github.com/vigie-pricing/vigie/schemas"
)

// Publish appends to the control topic, and gives the publication's number.
func (c *Cluster) Publish(ctx context.Context, kind, body string) (number int64, err error) {
	control := records.Control{PublishedAt: schemas.InstantOf(time.Now()), Kind: kind, Body: body}
	record := &kgo.Record{Topic: c.Control, Value: control.AppendProto(nil)}
	// ProduceSync would outwait ctx while a broker is down.
	written := make(chan error, 1)
	record.Context = context.Background()
	c.Client.Produce(ctx, record, func(_ *kgo.Record, err error) { written <- err })
	select {
	case err = <-written:
	case <-ctx.Done():
		err = ctx.Err()
	}
	if err != nil {
		return 0, fmt.Errorf("writing to topic %s: %w", c.Control, err)
	}
	return record.Offset + 1, nil
}

// ReadControl goes through the records of the control topic in [from, to).
func (c *Cluster) ReadControl(ctx context.Context, from, to int64, visit func(*kgo.Record)) error {
	reader, err := kgo.NewClient(c.Options(kgo.KeepControlRecords(), kgo.ConsumePartitions(map[string]map[int32]kgo.Offset{c.Control: {0: kgo.NewOffset().At(from)}}))...)
	if err != nil {
		return err
	}
	defer reader.Close()
	for from < to {
		fetches := reader.PollFetches(ctx)
		if err := fetches.Err(); err != nil {
			return fmt.Errorf("reading topic %s: %w", c.Control, err)
		}
		for record := range fetches.RecordsAll() {
			if from = record.Offset + 1; from <= to {
				visit(record)
			}
		}
	}
	return nil
}
