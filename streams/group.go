package streams

import (
	"context"
	"errors"
	"fmt"
	"maps"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
)

func (s *Stage[P]) groupOptions() []kgo.Opt {
	return []kgo.Opt{
		kgo.ConsumerGroup(s.options.Group),
		kgo.ConsumeTopics(s.options.Input),
		kgo.ConsumeResetOffset(kgo.NoResetOffset()),
		kgo.FetchIsolationLevel(kgo.ReadCommitted()),
		kgo.DisableAutoCommit(),
		kgo.BlockRebalanceOnPoll(),
		kgo.RecordPartitioner(kgo.ManualPartitioner()),
		kgo.OnPartitionsAssigned(func(_ context.Context, _ *kgo.Client, assigned map[string][]int32) {
			s.opening.Add(int32(len(assigned[s.options.Input])))
			s.joined.Store(true)
		}),
		kgo.OnOffsetsFetched(s.noteCommits),
		kgo.AdjustFetchOffsetsFn(s.acquire),
		kgo.OnPartitionsRevoked(func(_ context.Context, _ *kgo.Client, revoked map[string][]int32) {
			var tasks []*task[P]
			for _, id := range revoked[s.options.Input] {
				if t := (*s.tasks.Load())[id]; t != nil {
					tasks = append(tasks, t)
				}
			}
			s.release(tasks, true)
		}),
		kgo.OnPartitionsLost(func(context.Context, *kgo.Client, map[string][]int32) {
			s.joined.Store(false)
			s.opening.Store(0)
			s.release(s.owned(), false)
		}),
	}
}

func (s *Stage[P]) noteCommits(_ context.Context, _ *kgo.Client, response *kmsg.OffsetFetchResponse) error {
	s.working.Lock()
	defer s.working.Unlock()
	for _, topic := range response.Topics {
		for _, p := range topic.Partitions {
			if s.committed[p.Partition] = 0; p.Metadata != nil && *p.Metadata == s.options.Lineage {
				s.committed[p.Partition] = max(p.Offset, 0)
			}
		}
	}
	return nil
}

// acquire opens newly assigned partitions, and resumes each from its local state.
func (s *Stage[P]) acquire(ctx context.Context, offsets map[string]map[int32]kgo.Offset) (map[string]map[int32]kgo.Offset, error) {
	<-s.connected
	ends, err := kadm.NewClient(s.client).ListEndOffsets(ctx, s.options.Input)
	if err = errors.Join(err, ends.Error()); err != nil {
		return nil, err
	}
	s.working.Lock()
	defer s.working.Unlock()
	if err := s.alive.Err(); err != nil {
		return nil, err
	}
	tasks := maps.Clone(*s.tasks.Load())
	defer s.opening.Store(0)
	defer s.tasks.Store(&tasks)
	for id := range offsets[s.options.Input] {
		if tasks[id] == nil {
			t, err := s.openTask(id, ends[s.options.Input][id].Offset)
			if err != nil {
				s.fail(err)
				return nil, err
			}
			tasks[id] = t
		}
		offsets[s.options.Input][id] = kgo.NewOffset().At(tasks[id].next).WithEpoch(-1)
	}
	return offsets, nil
}

func (s *Stage[P]) openTask(id int32, end int64) (*task[P], error) {
	partition, err := openPartition(&s.options, id, s.fail)
	if err != nil {
		return nil, err
	}
	// A new leader may briefly report an end below what the group has seen.
	if partition.next > max(end, s.committed[id]) {
		return nil, errors.Join(fmt.Errorf("%w: %s has read partition %d of %s up to offset %d, but it ends at %d; delete the folder to rebuild it",
			ErrForeignState, s.options.Dir, id, s.options.Input, partition.next, end), partition.cache.disk.Close())
	}
	partition.published = s.committed[id]
	t := &task[P]{Partition: partition, end: end, trace: s.options.Trace}
	if t.processor, err = s.open(partition); err != nil {
		return nil, errors.Join(fmt.Errorf("opening partition %d: %w", id, err), t.close())
	}
	t.restored.Store(t.next >= end)
	t.behind.Store(max(end-t.next, 0))
	s.options.Log.Debug("partition assigned", "partition", id, "from", t.next, "published", t.published, "end", end)
	return t, nil
}

// release gives partitions up. Their state stays on disk, and shortens the
// replay if they come back.
func (s *Stage[P]) release(released []*task[P], checkpoint bool) {
	s.working.Lock()
	defer s.working.Unlock()
	tasks := maps.Clone(*s.tasks.Load())
	var open []*task[P]
	for _, t := range released {
		if tasks[t.ID()] == t {
			open = append(open, t)
			delete(tasks, t.ID())
		}
	}
	var err error
	if checkpoint && s.alive.Err() == nil {
		err = s.checkpoint(open)
	}
	s.tasks.Store(&tasks)
	for _, t := range open {
		err = errors.Join(err, t.close())
	}
	if err != nil {
		s.fail(err)
	}
}
