package main

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/vigie-pricing/vigie/internal/cluster"
	"github.com/vigie-pricing/vigie/internal/records"
	"github.com/vigie-pricing/vigie/internal/retry"
	"github.com/vigie-pricing/vigie/internal/simulate"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
)

// simulation is a book with some years of history up to lastDay.
func simulation(policies, years int) (*simulate.Book, error) {
	return simulate.New(simulate.Config{Seed: 1, Policies: policies, From: lastDay.AddYears(-years)})
}

// publish writes the simulator's tariffs into every partition, as ingest would.
func (r *rig) publish(ctx context.Context) error {
	var texts []string
	for _, file := range simulate.Tariffs() {
		texts = append(texts, string(file.Text))
	}
	return r.publishTexts(ctx, texts...)
}

func (r *rig) publishTexts(ctx context.Context, tariffs ...string) error {
	for _, text := range tariffs {
		r.published++
		control := records.Control{Kind: records.KindTariff, Body: tariff.Source{Text: text}.Encode()}
		for partition := range r.Cluster.Partitions {
			record := &kgo.Record{Topic: r.PolicyEvents, Partition: partition, Value: records.AppendControlEntry(nil, 1, r.published+1, control)}
			if err := r.Client.ProduceSync(ctx, record).FirstErr(); err != nil {
				return err
			}
		}
	}
	return nil
}

// load writes events to the log, as ingest would.
func (r *rig) load(ctx context.Context, events iter.Seq[*schemas.Event]) error {
	written := kgo.AbortingFirstErrPromise(r.Client)
	for event := range events {
		key := []byte(event.PolicyID)
		value := records.AppendEventEntry(nil, schemas.InstantOf(time.Now()), event)
		record := &kgo.Record{Topic: r.Links, Value: value}
		if len(key) > 0 {
			record.Topic, record.Partition, record.Key = r.PolicyEvents, r.PartitionOf(key), key
		}
		r.Client.Produce(ctx, record, written.Promise())
	}
	return written.Err()
}

func (r *rig) records(ctx context.Context, topic string) (int64, error) {
	ends, err := r.Ends(ctx, topic)
	return ends.Sum(), err
}

// read visits a topic's committed records, up to its present end.
func (r *rig) read(ctx context.Context, topic string, visit func(*kgo.Record) error) error {
	ends, err := r.Ends(ctx, topic)
	if err != nil {
		return err
	}
	client, err := kgo.NewClient(r.Options(kgo.ConsumeTopics(topic), kgo.KeepControlRecords())...)
	if err != nil {
		return err
	}
	defer client.Close()
	for read := (cluster.Offsets{}); read.Behind(ends) > 0 && err == nil; {
		fetches := client.PollFetches(ctx)
		for record := range fetches.RecordsAll() {
			if read.Raise(cluster.Partition{Topic: topic, ID: record.Partition}, record.Offset+1); !record.Attrs.IsControl() {
				err = cmp.Or(err, visit(record))
			}
		}
		err = cmp.Or(err, fetches.Err())
	}
	return err
}

// send loads some JSON events, and returns once the pricer and its linker have nothing left to do.
func (r *rig) send(ctx context.Context, each func(emit func(format string, args ...any))) (events int, err error) {
	var refused error
	err = r.load(ctx, func(yield func(*schemas.Event) bool) {
		each(func(format string, args ...any) {
			event, err := schemas.ParseEvent(fmt.Appendf(nil, `{"recorded_at":"2025-01-01T00:00:00Z",`+format+"}", args...), 0)
			events, refused = events+1, cmp.Or(refused, err)
			yield(&event)
		})
	})
	return events, cmp.Or(refused, err, r.awaitCommits(ctx))
}

// awaitCommits returns once the pricer and its linker have committed all that there is.
func (r *rig) awaitCommits(ctx context.Context) error {
	return retry.Until(ctx, func(ctx context.Context) (bool, error) {
		lags, err := r.Admin.Lag(ctx, r.Group("pricer"), r.Group("linker"))
		return lags[r.Group("pricer")].Lag.Total()+lags[r.Group("linker")].Lag.Total() == 0, cmp.Or(err, lags.Error())
	})
}
