package cli

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"os"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/vigie-pricing/vigie/internal/program"
	"github.com/vigie-pricing/vigie/schemas"
)

// Feed prints the prices topic.
type Feed struct {
	FromStart bool `help:"Start with the oldest record, not the next."`
	Changes   bool `help:"Print only the summary of each change, without intervals and claims."`
	Limit     int  `placeholder:"N" help:"Stop after this many records (default: follow the topic)."`
	Topics
}

// Run prints until it is stopped.
func (c *Feed) Run(ctx context.Context) error {
	start := kgo.NewOffset().AtEnd()
	if c.FromStart {
		start = kgo.NewOffset().AtStart()
	}
	if len(c.Kafka.Brokers) == 0 {
		// Starting the folder's broker here would keep vigie up out of it.
		if err := c.FindBroker(&c.Kafka); err != nil {
			return program.Usage("%v", err)
		}
	}
	defer c.close()
	kafka, err := c.open(ctx, mayRun)
	if err != nil {
		return err
	}
	reader, err := kgo.NewClient(kafka.Options(kgo.ConsumeTopics(kafka.Prices), kgo.ConsumeResetOffset(start))...)
	if err != nil {
		return err
	}
	defer reader.Close()
	out := bufio.NewWriter(os.Stdout)
	encoder := json.NewEncoder(out)
	for printed := 0; ; {
		fetches := reader.PollFetches(ctx)
		if err := fetches.Err(); ctx.Err() != nil {
			return nil
		} else if err != nil {
			return err
		}
		for record := range fetches.RecordsAll() {
			var r schemas.Result
			if err := r.UnmarshalProto(string(record.Value)); err != nil {
				return fmt.Errorf("partition %d, offset %d: %w", record.Partition, record.Offset, err)
			}
			if c.Changes && r.Change == nil {
				continue
			} else if c.Changes {
				r = schemas.Result{PolicyID: r.PolicyID, Version: r.Version, KnownAt: r.KnownAt, Change: r.Change}
			}
			if err := encoder.Encode(&r); err != nil {
				return err
			}
			if printed++; printed == c.Limit {
				return out.Flush()
			}
		}
		if err := out.Flush(); err != nil {
			return err
		}
	}
}
