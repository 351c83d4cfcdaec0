package cluster

import (
	"context"
	"fmt"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/vigie-pricing/vigie/internal/records"
	"github.com/vigie-pricing/vigie/schemas"
)

type authorKey struct{}

// As names, for the audit trail, who is behind what is published under a context.
func As(ctx context.Context, name string) context.Context {
	return context.WithValue(ctx, authorKey{}, name)
}

// Publish appends to the control topic, and gives the publication's number.
func (c *Cluster) Publish(ctx context.Context, kind, body string) (number int64, err error) {
	control := records.Control{PublishedAt: schemas.InstantOf(time.Now()), Kind: kind, Body: body}
	control.By, _ = ctx.Value(authorKey{}).(string)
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
