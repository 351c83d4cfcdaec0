package logcopy

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/vigie-pricing/vigie/internal/cluster"
	"github.com/vigie-pricing/vigie/internal/records"
	"github.com/vigie-pricing/vigie/schemas"
)

// NextGeneration copies the record of stopped services into other topics, keyed for their partitions, and through an eraser unless that is nil.
// What the pricers and the linker told one another names offsets of the old topics, so it is left for them to say again.
func NextGeneration(ctx context.Context, from, to *cluster.Cluster, eraser *Eraser) (Counts, error) {
	ends, relayed, err := cut(ctx, from)
	if err == nil && eraser != nil {
		err = eraser.survey(ctx, from, ends)
	}
	if err != nil {
		return Counts{}, err
	}
	w, err := newWriter(ctx, to)
	if err != nil {
		return Counts{}, err
	}
	g := generation{w, from, ends, eraser}
	for _, step := range []func(context.Context) error{g.copyEvents, g.copyLinks, g.copyRejects, g.copyControl} {
		if err := step(ctx); err != nil {
			return Counts{}, err
		}
	}
	return w.finish(relayed)
}

type generation struct {
	*writer
	from   *cluster.Cluster
	ends   cluster.Offsets
	eraser *Eraser
}

// head is the next entry of an old partition, whose times never go back, as in the pricer.
type head struct {
	reader *cluster.Reader
	records.Entry
	value []byte
	ended bool
}

// advance passes over the publications up to a number, which a restarted relay repeats.
func (h *head) advance(ctx context.Context, published int64) error {
	for {
		record, err := h.reader.Next(ctx)
		if h.ended = record == nil; h.ended {
			return err
		} else if record.Attrs.IsControl() {
			continue
		}
		entry, err := records.DecodeEntry(string(record.Value))
		if err != nil {
			return fmt.Errorf("topic %s, partition %d, offset %d: %w", record.Topic, record.Partition, record.Offset, err)
		}
		if entry.KnownAt = max(entry.KnownAt, h.KnownAt); entry.Number == 0 || entry.Number > published {
			h.Entry, h.value = entry, record.Value
			return nil
		}
	}
}

// copyEvents merges the partitions by time of knowledge. Each policy's events keep their order, and their side of every publication.
func (g generation) copyEvents(ctx context.Context) error {
	var heads []*head
	for id := range g.from.Partitions {
		p := cluster.Partition{Topic: g.from.PolicyEvents, ID: id}
		reader, err := g.from.NewReader(p, 0, g.ends[p])
		if err != nil {
			return err
		}
		defer reader.Close()
		heads = append(heads, &head{reader: reader})
		if err := heads[id].advance(ctx, 0); err != nil {
			return err
		}
	}
	for published := int64(0); ; {
		if heads = slices.DeleteFunc(heads, func(h *head) bool { return h.ended }); len(heads) == 0 {
			return nil
		}
		// Events, whose number is 0, all go before the publication that their partition meets next.
		next := slices.MinFunc(heads, func(a, b *head) int {
			return cmp.Or(cmp.Compare(a.Number, b.Number), cmp.Compare(a.KnownAt, b.KnownAt))
		})
		if next.Number == 0 {
			if err := g.addEvent(next.Entry); err != nil {
				return err
			}
		} else {
			for id := range g.to.Partitions {
				g.add(cluster.Partition{Topic: g.to.PolicyEvents, ID: id}, nil, next.value)
			}
		}
		published = max(published, next.Number)
		for _, h := range heads {
			if h != next && (h.Number == 0 || h.Number > published) {
				continue
			} else if err := h.advance(ctx, published); err != nil {
				return err
			}
		}
	}
}

func (g generation) addEvent(entry records.Entry) error {
	var e schemas.Event
	if err := e.UnmarshalProto(entry.Event); err != nil || entry.Event == "" || e.Link != 0 {
		return err
	} else if err := g.eraser.event(&e); err != nil {
		return err
	}
	if key, value := []byte(e.PolicyID), records.AppendEventEntry(nil, entry.KnownAt, &e); len(key) == 0 {
		g.add(cluster.Partition{Topic: g.to.Links}, nil, value)
	} else {
		g.add(cluster.Partition{Topic: g.to.PolicyEvents, ID: g.to.PartitionOf(key)}, key, value)
	}
	return nil
}

func (g generation) copyLinks(ctx context.Context) error {
	return each(ctx, g.from, cluster.Partition{Topic: g.from.Links}, g.ends, func(r *kgo.Record) error {
		entry, err := records.DecodeEntry(string(r.Value))
		if err != nil {
			return err
		}
		return g.addEvent(entry)
	})
}

func (g generation) copyRejects(ctx context.Context) error {
	return each(ctx, g.from, cluster.Partition{Topic: g.from.Rejects}, g.ends, func(r *kgo.Record) error {
		if !g.eraser.drops(r.Value) {
			g.add(cluster.Partition{Topic: g.to.Rejects}, nil, r.Value)
		}
		return nil
	})
}

func (g generation) copyControl(ctx context.Context) error {
	return each(ctx, g.from, cluster.Partition{Topic: g.from.Control}, g.ends, func(r *kgo.Record) error {
		control, err := records.DecodeControl(string(r.Value))
		if err != nil {
			return nil // a stray record, whose place the next one fills
		}
		return g.addControl(r.Offset, g.eraser.control(control).AppendProto(nil))
	})
}
