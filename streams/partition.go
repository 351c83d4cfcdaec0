package streams

import (
	"fmt"
	"strings"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/vigie-pricing/vigie/internal/pagelog"
)

// Partition is a processor's state and output. Use it only from the processor's
// methods, or within [Stage.View].
type Partition struct {
	id    int32
	cache cache
	// next is the offset to process, and stored the one that the disk holds.
	next, stored int64
	published    int64

	output string
	outbox []*kgo.Record
	// Records and their bytes are cut from chunks: one allocation serves hundreds.
	records []kgo.Record
	bytes   []byte
}

// openPartition calls onError with the first failure of the disk.
func openPartition(options *Options, id int32, onError func(error)) (*Partition, error) {
	disk, droppedBytes, err := pagelog.Open(options.Dir, fmt.Sprint(id, "-"))
	if err != nil {
		return nil, diskError(err)
	} else if droppedBytes > 0 {
		options.Log.Warn("the end of the local state is unfinished or damaged, and is being rebuilt from the log", "folder", options.Dir, "partition", id, "bytes", droppedBytes)
	}
	return &Partition{id: id, cache: cache{disk: disk, pages: map[uint32]*page{}, onError: onError}, next: disk.Mark(), stored: disk.Mark(), output: options.Output}, nil
}

// ID is the partition's number.
func (p *Partition) ID() int32 { return p.id }

// Next is the first offset that has not been processed.
func (p *Partition) Next() int64 { return p.next }

// Stored is the first offset that the last checkpoint did not cover.
func (p *Partition) Stored() int64 { return p.stored }

// Published is the offset below which all output is known to be in Kafka.
func (p *Partition) Published() int64 { return p.published }

// Rows is the state of a key, which may hold no NUL byte. It is valid until the
// processor's next Flush returns.
func (p *Partition) Rows(key string) (*Rows, error) {
	if strings.IndexByte(key, 0) >= 0 {
		return nil, fmt.Errorf("the key %q holds a NUL byte", key)
	}
	rows := (*Rows)(p.cache.page(nameOf(key, ofKey)))
	return rows, p.cache.err
}

// Keys lists up to limit keys that follow after, in the order of [CompareKeys], and had
// rows at the last checkpoint. One that once had many may be listed after the last has gone.
func (p *Partition) Keys(after string, limit int) ([]string, error) {
	return p.cache.storedKeys(after, limit)
}

const (
	recordsPerChunk = 128
	bytesPerChunk   = 31 << 10
)

// Emit copies a record for the output topic. An empty key is none.
func (p *Partition) Emit(key string, value []byte) { p.EmitTo(p.output, p.ID(), key, value) }

// EmitTo is [Partition.Emit] for any partition of any topic. What [Processor.EndBatch] emits is
// held back until Kafka has the records so far for other topics, so a marker can vouch for them.
func (p *Partition) EmitTo(topic string, partition int32, key string, value []byte) {
	if len(p.records) == 0 {
		p.records = make([]kgo.Record, recordsPerChunk)
	}
	if size := len(key) + len(value); size > cap(p.bytes) {
		p.bytes = make([]byte, 0, max(size, bytesPerChunk))
	}
	data := append(append(p.bytes, key...), value...)
	record := &p.records[0]
	record.Topic, record.Partition, record.Value = topic, partition, data[len(key):]
	if key != "" {
		record.Key = data[:len(key)]
	}
	p.records, p.bytes, p.outbox = p.records[1:], data[len(data):], append(p.outbox, record)
}
