package logcopy

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"time"

	"github.com/klauspost/compress/zstd"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/vigie-pricing/vigie/internal/cluster"
	"github.com/vigie-pricing/vigie/internal/retry"
)

// A backup is JSON Lines in one zstd stream, whose checksum covers it: a header, then each record. The control topic comes last.
const backupFormat = 1

// Header opens a backup.
type Header struct {
	Format     int       `json:"vigie_backup"`
	TakenAt    time.Time `json:"taken_at"`
	Partitions int32     `json:"partitions"`
	Records    int64     `json:"records"`
	Relayed    int64     `json:"relayed"`
}

type savedRecord struct {
	// Topic has neither prefix nor generation.
	Topic     string `json:"topic"`
	Partition int32  `json:"partition,omitempty"`
	Offset    int64  `json:"offset"`
	Key       []byte `json:"key,omitempty"`
	Value     []byte `json:"value"`
}

// savedTopics are by their names in a backup, in its order.
func savedTopics(c *cluster.Cluster) [][2]string {
	return [][2]string{{"policy-events", c.PolicyEvents}, {"links", c.Links}, {"rejects", c.Rejects}, {"control", c.Control}}
}

// cut is a point of the log from which services could have started. policy-events and links
// each name offsets of the other, so links must hold still while the end of policy-events is read.
func cut(ctx context.Context, c *cluster.Cluster) (ends cluster.Offsets, relayed int64, err error) {
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	err = retry.Until(ctx, func(ctx context.Context) (_ bool, err error) {
		relayed, err = c.Relayed(ctx)
		links, linksFault := c.Ends(ctx, c.Links)
		events, eventsFault := c.Ends(ctx, c.PolicyEvents)
		after, fault := c.Ends(ctx, c.Links, c.Rejects, c.Control)
		if err = cmp.Or(err, linksFault, eventsFault, fault); err != nil {
			return false, err
		} else if ends = after; links.Behind(after.Of(c.Links)) > 0 {
			return false, errors.New("the links topic never holds still; try again once the fleets are loaded")
		}
		maps.Copy(ends, events)
		return true, nil
	})
	return ends, relayed, err
}

// Backup writes the record as it stands. Services may be running.
func Backup(ctx context.Context, c *cluster.Cluster, to io.Writer) (Counts, error) {
	ends, relayed, err := cut(ctx, c)
	if err != nil {
		return Counts{}, err
	}
	packed, _ := zstd.NewWriter(to) // it fails only on options
	out, saved := json.NewEncoder(packed), int64(0)
	err = out.Encode(Header{backupFormat, time.Now().UTC(), c.Partitions, ends.Sum(), relayed})
	for _, topic := range savedTopics(c) {
		for id := int32(0); id < c.Partitions && err == nil; id++ {
			err = each(ctx, c, cluster.Partition{Topic: topic[1], ID: id}, ends, func(r *kgo.Record) error {
				saved++
				return out.Encode(savedRecord{topic[0], id, r.Offset, r.Key, r.Value})
			})
		}
	}
	if err == nil && saved != ends.Sum() {
		err = errors.New("the topics have gaps, which another program's transactions have left; `vigie rebuild` closes them")
	}
	return countsOf(c, ends), errors.Join(err, packed.Close())
}

// Verify reads a backup whole.
func Verify(backup io.Reader) (Header, error) {
	return readBackup(backup, func(savedRecord) error { return nil })
}

func readBackup(backup io.Reader, visit func(savedRecord) error) (h Header, err error) {
	unpacked, _ := zstd.NewReader(backup) // it fails only on options
	defer unpacked.Close()
	in := json.NewDecoder(bufio.NewReader(unpacked))
	if err := in.Decode(&h); err != nil || h.Format == 0 {
		return h, errors.New("it is not a backup of Vigie's, or its start is damaged")
	} else if h.Format > backupFormat {
		return h, fmt.Errorf("it has format %d, from a later release; this one reads up to %d, so upgrade it", h.Format, backupFormat)
	}
	for count := int64(0); ; count++ {
		var record savedRecord
		if err := in.Decode(&record); errors.Is(err, io.EOF) && count == h.Records {
			return h, nil
		} else if err != nil {
			return h, fmt.Errorf("it is cut short or damaged, after %d of %d records: %w", count, h.Records, err)
		} else if err := visit(record); err != nil {
			return h, err
		}
	}
}

// Restore writes a verified backup into a generation, each record at its offset.
func Restore(ctx context.Context, to *cluster.Cluster, backup io.Reader) (Counts, error) {
	w, err := newWriter(ctx, to)
	if err != nil {
		return Counts{}, err
	}
	topics := map[string]string{}
	for _, topic := range savedTopics(to) {
		topics[topic[0]] = topic[1]
	}
	h, err := readBackup(backup, func(r savedRecord) error {
		p := cluster.Partition{Topic: topics[r.Topic], ID: r.Partition}
		if p.Topic == "" || w.next[p] != r.Offset {
			return fmt.Errorf("record %d of %s is out of place", r.Offset, r.Topic)
		} else if p.Topic == to.Control {
			return w.addControl(r.Offset, r.Value)
		}
		w.add(p, r.Key, r.Value)
		return ctx.Err()
	})
	if err != nil {
		return Counts{}, err
	}
	return w.finish(h.Relayed)
}
