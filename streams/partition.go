package streams

import (
	"encoding/binary"

	"github.com/cockroachdb/pebble/v2"
	"github.com/twmb/franz-go/pkg/kgo"
)

// Partition is a processor's state and output. Use it only from the processor's
// methods, or within [Stage.View].
type Partition struct {
	cache cache
	// next is the offset to process, and stored the one that Pebble holds.
	next, stored int64
	published    int64

	output string
	outbox []*kgo.Record
	// Records and their bytes are cut from chunks: one allocation serves hundreds.
	records []kgo.Record
	bytes   []byte
}

func openPartition(db *pebble.DB, id int32, output string) (*Partition, error) {
	p := &Partition{cache: cache{db: db, partition: id}, output: output}
	offset, err := read(db, offsetKey(id))
	if err != nil {
		return nil, err
	}
	if p.cache.whole = offset == ""; !p.cache.whole {
		p.stored = int64(binary.BigEndian.Uint64([]byte(offset)))
	}
	p.next = p.stored
	return p, nil
}

// ID is the partition's number.
func (p *Partition) ID() int32 { return p.cache.partition }

// Next is the first offset that has not been processed.
func (p *Partition) Next() int64 { return p.next }

// Stored is the first offset that the last checkpoint did not cover.
func (p *Partition) Stored() int64 { return p.stored }

// Published is the offset below which all output is known to be in Kafka.
func (p *Partition) Published() int64 { return p.published }

// Rows is the state of a key, which may hold no NUL byte. It is valid until the
// processor's next Flush returns.
func (p *Partition) Rows(key string) (*Rows, error) { return p.cache.rows(key) }

// Keys lists in byte order up to limit keys that follow after and had rows at
// the last checkpoint.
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
