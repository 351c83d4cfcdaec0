package cli

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/vigie-pricing/vigie/schemas"
)

// Feed prints the prices topic.
type Feed struct {
	Brokers     []string `required:"" env:"VIGIE_BROKERS" placeholder:"HOST:PORT" help:"Kafka brokers; vigie up logs the address of its own."`
	TopicPrefix string   `placeholder:"TEXT" help:"As given to the services."`
	FromStart   bool     `help:"Start with the oldest record, not the next."`
	Changes     bool     `help:"Print only the summary of each change, without intervals and claims."`
	Limit       int      `placeholder:"N" help:"Stop after this many records (default: follow the topic)."`
}

// Run prints until it is stopped.
func (c *Feed) Run(ctx context.Context) error {
	start := kgo.NewOffset().AtEnd()
	if c.FromStart {
		start = kgo.NewOffset().AtStart()
	}
	reader, err := kgo.NewClient(kgo.SeedBrokers(c.Brokers...), kgo.ConsumeTopics(c.TopicPrefix+"prices"), kgo.ConsumeResetOffset(start))
	if err != nil {
		return err
	}
	defer reader.Close()
	reaching, cancel := context.WithTimeout(ctx, 10*time.Second)
	defer cancel()
	if err := reader.Ping(reaching); err != nil {
		return fmt.Errorf("reaching Kafka: %w", err)
	}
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
