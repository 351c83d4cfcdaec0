package streams

import (
	"cmp"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
)

// task is a partition while it is assigned.
type task[P Processor] struct {
	*Partition
	processor P
	// end is where the input ended when the partition was assigned.
	end      int64
	restored atomic.Bool
	// behind is how far the last batch was from that end.
	behind atomic.Int64
	trace  func(*kgo.Record) func([]*kgo.Record)

	// mu guards the partition and the processor, and viewers count the readers
	// waiting for it. closed says that they came too late.
	mu      sync.Mutex
	viewers atomic.Int32
	closed  bool

	// aside counts the batch's records for other topics that Kafka does not have yet; it is nil if there was none.
	aside *sync.WaitGroup
	// heldBack is closed once the last batch's end has been sent. It is nil if that was not held back.
	heldBack chan struct{}
}

// sender produces a record. It calls Done on pending, if not nil, once Kafka has it or the stage has failed.
type sender func(record *kgo.Record, pending *sync.WaitGroup)

// recordsPerLock keeps a viewer's wait to a fraction of a millisecond.
const recordsPerLock = 32

// work processes a batch, then does a step of background work if there is any.
func (t *task[P]) work(records []*kgo.Record, send sender) error {
	for unannounced := records; len(records) > 0; {
		err := t.locked(send, func() error {
			unannounced = t.announce(unannounced, len(records))
			for n := 0; len(records) > 0 && n < recordsPerLock && (n == 0 || t.viewers.Load() == 0); n++ {
				record := records[0]
				if records = records[1:]; record.Offset < t.next {
					continue
				}
				if err := t.process(record); err != nil {
					return fmt.Errorf("topic %s, partition %d, offset %d: %w", record.Topic, record.Partition, record.Offset, err)
				}
				t.next = record.Offset + 1
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	for start := time.Now(); t.canAdvance() && time.Since(start) < backgroundSlice; {
		if err := t.locked(send, t.processor.Advance); err != nil {
			return fmt.Errorf("partition %d: %w", t.ID(), err)
		}
	}
	t.restored.Store(t.next >= t.end)
	t.behind.Store(max(t.end-t.next, 0))
	return t.endBatch(send)
}

// recordsAhead is how far the disk is told of keys before their turn.
const recordsAhead = 128

// announce takes the last records of a batch, of which so many are still to process, and gives those that it has not reached.
func (t *task[P]) announce(records []*kgo.Record, unprocessed int) []*kgo.Record {
	records = records[max(len(records)-unprocessed, 0):]
	for ; len(records) > max(unprocessed-recordsAhead, 0) && t.cache.disk.Cold(); records = records[1:] {
		t.cache.expect(nameOf(asText(records[0].Key), ofKey))
	}
	return records
}

func (t *task[P]) process(record *kgo.Record) error {
	if len(record.Headers) > 0 && t.trace != nil && record.Offset >= t.published {
		done, earlier := t.trace(record), len(t.outbox)
		defer func() { done(t.outbox[earlier:]) }()
	}
	return t.processor.Process(record.Offset, asText(record.Key), asText(record.Value))
}

// endBatch lets the next batch start while its own records wait for those set aside.
func (t *task[P]) endBatch(send sender) error {
	select {
	case <-t.heldBack:
		t.heldBack = nil
	default:
	}
	if t.aside == nil && t.heldBack == nil {
		return t.locked(send, t.processor.EndBatch)
	}
	var held []*kgo.Record
	aside, earlier, done := cmp.Or(t.aside, new(sync.WaitGroup)), t.heldBack, make(chan struct{})
	err := t.locked(func(record *kgo.Record, pending *sync.WaitGroup) {
		if pending != nil {
			send(record, pending)
		} else {
			held = append(held, record)
		}
	}, t.processor.EndBatch)
	t.aside, t.heldBack = nil, done
	go func() {
		defer close(done)
		if aside.Wait(); earlier != nil {
			<-earlier
		}
		for _, record := range held {
			send(record, nil)
		}
	}()
	return err
}

// backgroundSlice is how long background work may hold up new records.
const backgroundSlice = 20 * time.Millisecond

// locked runs a step, and sends its output once the lock is free: sending
// blocks while Kafka is slow.
func (t *task[P]) locked(send sender, step func() error) error {
	t.mu.Lock()
	err := step()
	err = cmp.Or(t.cache.err, err)
	t.closed = t.closed || err != nil
	t.mu.Unlock()
	if t.viewers.Load() > 0 {
		runtime.Gosched()
	}
	if err == nil && len(t.outbox) > 0 {
		now := time.Now()
		for _, record := range t.outbox {
			if record.Timestamp = now; record.Topic == t.output {
				send(record, nil)
				continue
			} else if t.aside == nil {
				t.aside = new(sync.WaitGroup)
			}
			t.aside.Add(1)
			send(record, t.aside)
		}
	}
	clear(t.outbox)
	t.outbox = t.outbox[:0]
	return err
}

// settled is the offset below which the processor has emitted everything.
func (t *task[P]) settled() (offset int64, unsettled bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if offset, unsettled = t.processor.Unsettled(); unsettled {
		return offset, true
	}
	return t.next, false
}

func (t *task[P]) canAdvance() bool {
	offset, unsettled := t.settled()
	return unsettled && offset < t.stored
}

func (t *task[P]) cachedBytes() int {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.cache.bytes
}

// save is step 2 of a checkpoint. It then keeps a share of the cache.
func (t *task[P]) save(keptShare float64) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	err := t.processor.Flush()
	if err == nil && (t.next != t.stored || len(t.cache.dirty) > 0) {
		err = t.cache.writeBack(t.next)
	}
	if err != nil {
		t.closed = true
		return fmt.Errorf("saving partition %d: %w", t.ID(), err)
	}
	t.stored = t.next
	if keptShare < 1 {
		t.cache.evict(int(keptShare * float64(t.cache.bytes)))
	}
	return nil
}

func (t *task[P]) close() error {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.closed = true
	return diskError(t.cache.disk.Close())
}
