package streams

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// checkpoint does the three steps of the package comment, in that order.
func (s *Stage[P]) checkpoint(tasks []*task[P]) error {
	err := s.save(tasks)
	if err == nil {
		s.commit(tasks)
	}
	s.lastCheckpoint = time.Now()
	return err
}

// save is the first two, which are all that a full cache needs.
func (s *Stage[P]) save(tasks []*task[P]) error {
	if len(tasks) == 0 {
		return nil
	}
	for _, t := range tasks {
		if t.heldBack != nil {
			select {
			case <-t.heldBack:
			case <-s.alive.Done():
			}
		}
	}
	if err := s.client.Flush(s.alive); err != nil || s.alive.Err() != nil {
		return cmp.Or(context.Cause(s.alive), err)
	}
	// Evicting half at once leaves room for the work up to the next checkpoint.
	keepBytes := s.options.CacheBytes / 2
	total := 0
	for _, t := range s.owned() {
		total += t.cachedBytes()
	}
	keptShare := min(float64(keepBytes)/float64(max(total, 1)), 1)
	return inParallel(tasks, func(t *task[P]) error { return t.save(keptShare) })
}

// commit may fail, as in a rebalance: the next owner then emits more again.
func (s *Stage[P]) commit(tasks []*task[P]) {
	offsets := map[int32]kgo.EpochOffset{}
	for _, t := range tasks {
		if settled, _ := t.settled(); settled > s.committed[t.ID()] {
			offsets[t.ID()] = kgo.EpochOffset{Epoch: -1, Offset: settled}
		}
	}
	if len(offsets) == 0 {
		return
	}
	ctx := kgo.PreCommitFnContext(s.alive, func(request *kmsg.OffsetCommitRequest) error {
		for _, topic := range request.Topics {
			for i := range topic.Partitions {
				topic.Partitions[i].Metadata = &s.options.Lineage
			}
		}
		return nil
	})
	s.client.CommitOffsetsSync(ctx, map[string]map[int32]kgo.EpochOffset{s.options.Input: offsets},
		func(_ *kgo.Client, _ *kmsg.OffsetCommitRequest, response *kmsg.OffsetCommitResponse, err error) {
			if err == nil {
				for _, topic := range response.Topics {
					for _, p := range topic.Partitions {
						if p.ErrorCode == 0 {
							s.committed[p.Partition] = offsets[p.Partition].Offset
						} else {
							err = kerr.ErrorForCode(p.ErrorCode)
						}
					}
				}
			}
			if err != nil && !errors.Is(err, kerr.RebalanceInProgress) {
				s.options.Log.Warn("committing offsets failed; trying again at the next checkpoint", "error", err)
			}
		})
}
