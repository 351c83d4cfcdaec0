package streams

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"golang.org/x/sync/errgroup"
)

// Stage is one member of a consumer group, with the state of its partitions.
type Stage[P Processor] struct {
	options Options
	open    func(*Partition) (P, error)
	client  *kgo.Client
	// connected is closed once client is set; the group's callbacks may come first.
	connected chan struct{}

	// alive ends with the first failure, or a grace period after Run is told to stop.
	alive context.Context
	fail  context.CancelCauseFunc

	// working is held by whoever processes, checkpoints or reassigns.
	working        sync.Mutex
	lastCheckpoint time.Time
	// committed is the group's commit for each partition last assigned.
	committed map[int32]int64
	// tasks is replaced whole, so that viewers read it without a lock.
	tasks atomic.Pointer[map[int32]*task[P]]
	// joined says that the group has answered, and opening counts the assigned
	// partitions that are not yet tasks.
	joined  atomic.Bool
	opening atomic.Int32
}

// stopGrace is how long a stopping stage waits for Kafka before it gives up its
// last checkpoint, which only means more to replay.
const stopGrace = 10 * time.Second

// New checks the options. open is called each time a partition is assigned.
func New[P Processor](options Options, open func(*Partition) (P, error)) (*Stage[P], error) {
	options.setDefaults()
	if err := options.validate(); err != nil {
		return nil, err
	}
	s := &Stage[P]{options: options, open: open, connected: make(chan struct{}), committed: map[int32]int64{}}
	s.tasks.Store(&map[int32]*task[P]{})
	return s, nil
}

// Run processes records until ctx ends, then checkpoints and returns nil. It
// rides out Kafka's outages, and returns any other failure. Call it once.
func (s *Stage[P]) Run(ctx context.Context) (err error) {
	s.alive, s.fail = context.WithCancelCause(context.WithoutCancel(ctx))
	defer s.fail(nil)
	lock, err := claimFolder(s.options.Dir, s.options.Lineage, s.options.Log)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, lock.Close()) }()
	if s.client, err = kgo.NewClient(slices.Concat(s.options.Kafka, s.groupOptions())...); err != nil {
		return err
	}
	close(s.connected)

	polling, stopPolling := context.WithCancel(s.alive)
	defer stopPolling()
	defer context.AfterFunc(ctx, func() {
		stopPolling()
		time.AfterFunc(stopGrace, func() { s.fail(nil) })
	})()
	for busy := false; polling.Err() == nil; s.client.AllowRebalance() {
		busy = s.stepOrFail(s.poll(polling, busy))
	}
	s.release(s.owned(), true)
	err = context.Cause(s.alive)
	s.fail(nil)
	s.client.CloseAllowingRebalance()
	s.release(s.owned(), false) // those assigned while the stage was stopping
	if errors.Is(err, context.Canceled) {
		return nil
	}
	return err
}

// poll does not wait while there is background work to do.
func (s *Stage[P]) poll(ctx context.Context, busy bool) kgo.Fetches {
	if busy {
		return s.client.PollRecords(nil, s.options.MaxBatchRecords) //nolint:staticcheck // nil asks for what is buffered
	}
	const idleWake = 100 * time.Millisecond
	ctx, cancel := context.WithTimeout(ctx, idleWake)
	defer cancel()
	return s.client.PollRecords(ctx, s.options.MaxBatchRecords)
}

// stepOrFail fails before it lets a rebalance in, which would checkpoint rows that are half written.
func (s *Stage[P]) stepOrFail(fetches kgo.Fetches) (busy bool) {
	s.working.Lock()
	defer s.working.Unlock()
	busy, err := s.step(fetches)
	if err != nil {
		s.fail(err)
	}
	return busy
}

// step handles one poll, and reports whether background work remains.
func (s *Stage[P]) step(fetches kgo.Fetches) (busy bool, err error) {
	if err := s.checkFetches(fetches); err != nil {
		return false, err
	}
	batches := map[int32][]*kgo.Record{}
	fetches.EachPartition(func(p kgo.FetchTopicPartition) {
		batches[p.Partition] = append(batches[p.Partition], p.Records...)
	})
	tasks, sent := s.owned(), s.sent
	send := func(record *kgo.Record, pending *sync.WaitGroup) {
		if pending != nil {
			s.client.Produce(s.alive, record, func(record *kgo.Record, err error) {
				defer pending.Done()
				s.sent(record, err)
			})
		} else if s.alive.Err() == nil { // after a failure, a marker would vouch for what is lost
			s.client.Produce(s.alive, record, sent)
		}
	}
	err = inParallel(tasks, func(t *task[P]) error {
		if records := batches[t.ID()]; len(records) > 0 || t.canAdvance() {
			return t.work(records, send)
		}
		return nil
	})
	if err != nil {
		return false, err
	}
	due, cachedBytes := time.Since(s.lastCheckpoint) >= s.options.CheckpointEvery, 0
	for _, t := range tasks {
		offset, unsettled := t.settled()
		busy, due = busy || unsettled, due || unsettled && offset >= t.stored
		cachedBytes += t.cachedBytes()
	}
	if due {
		return busy, s.checkpoint(tasks)
	} else if cachedBytes > s.options.CacheBytes {
		return busy, s.save(tasks)
	}
	return busy, nil
}

func (s *Stage[P]) sent(record *kgo.Record, err error) {
	if err != nil {
		s.fail(fmt.Errorf("writing to topic %s, partition %d: %w", record.Topic, record.Partition, err))
	}
}

func (s *Stage[P]) checkFetches(fetches kgo.Fetches) (fatal error) {
	fetches.EachError(func(topic string, partition int32, err error) {
		var lost *kgo.ErrDataLoss
		switch {
		case errors.Is(err, context.Canceled), errors.Is(err, context.DeadlineExceeded):
		case errors.Is(err, kerr.OffsetOutOfRange), errors.As(err, &lost):
			fatal = fmt.Errorf("topic %s, partition %d has lost records; restore the topic from a backup: %w", topic, partition, err)
		case errors.Is(err, kerr.FencedInstanceID), errors.Is(err, kerr.UnknownTopicID):
			fatal = fmt.Errorf("reading topic %s: %w", s.options.Input, err)
		default:
			s.options.Log.Warn("reading from Kafka failed; trying again", "topic", s.options.Input, "error", err)
		}
	})
	return fatal
}

func inParallel[P Processor](tasks []*task[P], do func(*task[P]) error) error {
	var group errgroup.Group
	group.SetLimit(2 * runtime.GOMAXPROCS(0)) // some wait for the disk
	for _, t := range tasks {
		group.Go(func() error { return do(t) })
	}
	return group.Wait()
}

func (s *Stage[P]) owned() (tasks []*task[P]) {
	for _, t := range *s.tasks.Load() {
		tasks = append(tasks, t)
	}
	return tasks
}

// Ready reports whether the stage is in its group and has restored all of its partitions.
func (s *Stage[P]) Ready() bool {
	return s.joined.Load() && s.opening.Load() == 0 &&
		!slices.ContainsFunc(s.owned(), func(t *task[P]) bool { return !t.restored.Load() })
}

// Restoring is how many records the stage has still to go through before its partitions are restored.
func (s *Stage[P]) Restoring() (records int64) {
	for _, t := range s.owned() {
		records += t.behind.Load()
	}
	return records
}

// View lends a partition's processor between two records. look must change no
// rows and emit nothing. The error may be [ErrNotOwned] or [ErrRestoring].
func (s *Stage[P]) View(partition int32, look func(P) error) error {
	t := (*s.tasks.Load())[partition]
	if t == nil {
		return ErrNotOwned
	}
	if !t.restored.Load() {
		return ErrRestoring
	}
	t.viewers.Add(1)
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.viewers.Add(-1); t.closed {
		return ErrNotOwned
	}
	return look(t.processor)
}
