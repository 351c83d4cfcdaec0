package streams

import (
	"cmp"
	"errors"
	"log/slog"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
)

// Options configure a [Stage].
type Options struct {
	// Kafka holds the brokers, credentials and producer settings. The stage sets
	// the group, the partitioner and the offsets itself.
	Kafka []kgo.Opt
	// Group is the consumer group.
	Group string
	// Input and Output are topics with the same number of partitions, unless the processor names those that it emits to.
	Input, Output string
	// Dir is the folder of the state. One stage at a time may use it.
	Dir string
	// Lineage names this very pair of topics, for instance by their ids. State of
	// another lineage is refused, and its commits are ignored.
	Lineage string

	// CacheBytes bounds the rows held in memory. The default is 32 MiB.
	CacheBytes int
	// CheckpointEvery bounds the work redone after a crash. The default is 2 s.
	CheckpointEvery time.Duration
	// MaxBatchRecords bounds the records of one poll. The default is all that
	// have been fetched.
	MaxBatchRecords int
	// Trace, if set, is called before the processing of each record that has headers, unless its output is
	// published already. The function that it gives gets that output, and may add headers to it.
	Trace func(input *kgo.Record) (done func(output []*kgo.Record))
	// Log defaults to [slog.Default].
	Log *slog.Logger
}

func (o *Options) setDefaults() {
	o.CacheBytes = cmp.Or(o.CacheBytes, 32<<20)
	o.CheckpointEvery = cmp.Or(o.CheckpointEvery, 2*time.Second)
	o.Log = cmp.Or(o.Log, slog.Default())
}

func (o *Options) validate() error {
	var faults []error
	require := func(holds bool, fault string) {
		if !holds {
			faults = append(faults, errors.New("streams: "+fault))
		}
	}
	require(o.Group != "", "Group is required")
	require(o.Input != "" && o.Output != "" && o.Input != o.Output, "Input and Output must name two topics")
	require(o.Dir != "", "Dir is required")
	require(o.CacheBytes > 0, "CacheBytes cannot be negative")
	require(o.CheckpointEvery > 0, "CheckpointEvery cannot be negative")
	require(o.MaxBatchRecords >= 0, "MaxBatchRecords cannot be negative")
	return errors.Join(faults...)
}

// Processor handles one partition. Its methods are never called concurrently.
// An error stops the stage, and nothing since the last checkpoint is stored.
type Processor interface {
	// Process handles the next record. Keeping key or value keeps all of its
	// fetch in memory, so copy what must last.
	Process(offset int64, key, value string) error
	// Unsettled is the offset of the oldest record whose work goes on in the
	// background. The group's commit does not pass it.
	Unsettled() (offset int64, unsettled bool)
	// Advance does a short step of that work, once a checkpoint covers the record.
	Advance() error
	// EndBatch follows each run of calls to Process and Advance.
	EndBatch() error
	// Flush puts into rows whatever the processor keeps in memory. Rows that it
	// got earlier must not be used afterwards.
	Flush() error
}

var (
	// ErrNotOwned means that the partition is not assigned to this stage.
	ErrNotOwned = errors.New("the partition is not assigned to this process")
	// ErrRestoring means that the partition has not caught up since it was assigned.
	ErrRestoring = errors.New("the partition's state is being restored")
	// ErrForeignState means that the folder's state does not come from this input
	// topic. Deleting the folder rebuilds it.
	ErrForeignState = errors.New("the local state does not match the topics")
)
