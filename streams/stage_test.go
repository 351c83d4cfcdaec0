package streams

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// counter counts each key's records, and emits every new count.
type counter struct {
	*Partition
	rig *rig
}

func (c counter) Process(offset int64, key, value string) error {
	if c.rig.processed.Add(1); c.rig.gate != nil {
		<-c.rig.gate
	}
	if value == "poison" && c.rig.poisonous.Load() {
		return errors.New("poisoned")
	}
	rows := must(c.Rows(key))
	count, _ := strconv.Atoi(must(rows.Get('n', "")))
	rows.Put('n', "", []byte(strconv.Itoa(count+1)))
	if offset >= c.Published() {
		c.Emit(key, []byte(strconv.Itoa(count+1)))
	}
	return nil
}

func (counter) Unsettled() (int64, bool) { return 0, false }
func (counter) Advance() error           { return nil }
func (counter) EndBatch() error          { return nil }
func (counter) Flush() error             { return nil }

const testPartitions, testKeys = 4, 50

type rig struct {
	t         *testing.T
	broker    *kfake.Cluster
	client    *kgo.Client
	sent      int
	emitted   map[string]bool
	processed atomic.Int64
	poisonous atomic.Bool
	gate      chan struct{}
}

func newRig(t *testing.T) *rig {
	r := &rig{t: t, broker: must(kfake.NewCluster(kfake.NumBrokers(1), kfake.SeedTopics(testPartitions, "in", "out"))), emitted: map[string]bool{}}
	r.client = must(kgo.NewClient(kgo.SeedBrokers(r.broker.ListenAddrs()...), kgo.DefaultProduceTopic("in"), kgo.ConsumeTopics("out")))
	t.Cleanup(r.broker.Close)
	t.Cleanup(r.client.Close)
	return r
}

// start gives a stage, and a function that waits for its end, asking for it if need be.
func (r *rig) start(dir, lineage string) (*Stage[counter], func(ask bool) error) {
	stage := must(New(Options{
		Kafka: []kgo.Opt{kgo.SeedBrokers(r.broker.ListenAddrs()...), kgo.HeartbeatInterval(100 * time.Millisecond), kgo.FetchMaxWait(100 * time.Millisecond)},
		Group: "group", Input: "in", Output: "out", Dir: dir, Lineage: lineage,
		CacheBytes: 2000, CheckpointEvery: 20 * time.Millisecond, MaxBatchRecords: 17,
	}, func(p *Partition) (counter, error) { return counter{p, r}, nil }))
	ctx, cancel := context.WithTimeout(r.t.Context(), time.Minute)
	ended := make(chan error, 1)
	go func() { ended <- stage.Run(ctx) }()
	return stage, func(ask bool) error {
		defer cancel()
		if ask {
			cancel()
		}
		return <-ended
	}
}

// send gives every key one more record.
func (r *rig) send(value string) {
	var records []*kgo.Record
	for key := range testKeys {
		records = append(records, kgo.KeyStringRecord(fmt.Sprint(key), value))
	}
	must(0, r.client.ProduceSync(r.t.Context(), records...).FirstErr())
	r.sent++
}

// expectCounts waits for every count of every key, and fails on any beyond what was sent.
func (r *rig) expectCounts() {
	r.t.Helper()
	ctx, cancel := context.WithTimeout(r.t.Context(), time.Minute)
	defer cancel()
	for len(r.emitted) < r.sent*testKeys {
		fetches := r.client.PollFetches(ctx)
		if err := fetches.Err(); err != nil {
			r.t.Fatalf("%d of %d counts came: %v", len(r.emitted), r.sent*testKeys, err)
		}
		for record := range fetches.RecordsAll() {
			if must(strconv.Atoi(string(record.Value))) > r.sent {
				r.t.Fatalf("key %s was counted %s times, and sent %d", record.Key, record.Value, r.sent)
			}
			r.emitted[string(record.Key)+"="+string(record.Value)] = true
		}
	}
}

func (r *rig) outputRecords() (n int64) {
	must(kadm.NewClient(r.client).ListEndOffsets(r.t.Context(), "out")).Each(func(o kadm.ListedOffset) { n += o.Offset })
	return n
}

func eventually(t *testing.T, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting")
		}
	}
}

func TestRestartResumesAndLostDiskReplaysSilently(t *testing.T) {
	r, dir := newRig(t), t.TempDir()
	for _, step := range []struct {
		dir           string
		wantProcessed int64
	}{{dir, testKeys}, {dir, testKeys}, {t.TempDir(), 3 * testKeys}, {dir, 2 * testKeys}} {
		r.processed.Store(0)
		r.send("")
		_, end := r.start(step.dir, "a")
		r.expectCounts()
		must(0, end(true))
		if r.processed.Load() != step.wantProcessed || r.outputRecords() != int64(r.sent*testKeys) {
			t.Fatalf("round %d processed %d records, want %d, and the output has %d", r.sent, r.processed.Load(), step.wantProcessed, r.outputRecords())
		}
	}
}

func TestRebalance(t *testing.T) {
	r := newRig(t)
	first, endFirst := r.start(t.TempDir(), "a")
	r.send("")
	r.expectCounts()
	second, endSecond := r.start(t.TempDir(), "a")
	eventually(t, func() bool {
		r.send("")
		return len(first.owned()) == testPartitions/2 && len(second.owned()) == testPartitions/2 && second.Ready()
	})
	r.expectCounts()
	if err := first.View(second.owned()[0].ID(), func(counter) error { return nil }); !errors.Is(err, ErrNotOwned) {
		t.Errorf("viewing another's partition gave %v", err)
	}
	must(0, endSecond(true))
	r.send("")
	r.expectCounts()
	must(0, endFirst(true))
}

func TestNothingIsStoredPastAFailure(t *testing.T) {
	for name, breakIt := range map[string]func(*rig){
		"in the processor": func(r *rig) { r.poisonous.Store(true) },
		"in writing the output": func(r *rig) {
			r.broker.ControlKey(int16(kmsg.Produce), func(request kmsg.Request) (kmsg.Response, error, bool) {
				response := request.ResponseKind().(*kmsg.ProduceResponse)
				for _, topic := range request.(*kmsg.ProduceRequest).Topics {
					refused := kmsg.ProduceResponseTopic{Topic: topic.Topic, TopicID: topic.TopicID}
					for _, p := range topic.Partitions {
						refused.Partitions = append(refused.Partitions, kmsg.ProduceResponseTopicPartition{Partition: p.Partition, ErrorCode: kerr.InvalidRecord.Code})
					}
					response.Topics = append(response.Topics, refused)
				}
				return response, nil, true
			})
		},
	} {
		t.Run(name, func(t *testing.T) {
			r, dir := newRig(t), t.TempDir()
			r.send("")
			r.send("poison")
			breakIt(r)
			if _, end := r.start(dir, "a"); !strings.Contains(fmt.Sprint(end(false)), "partition") {
				t.Fatal("the stage did not stop with an error that names the place")
			}
			r.poisonous.Store(false)
			_, end := r.start(dir, "a")
			r.expectCounts()
			must(0, end(true))
		})
	}
}

func TestViewIsRefusedUntilRestored(t *testing.T) {
	r := newRig(t)
	r.send("")
	r.gate = make(chan struct{})
	stage, end := r.start(t.TempDir(), "a")
	eventually(t, func() bool { return r.processed.Load() > 0 })
	if err := stage.View(0, func(counter) error { return nil }); !errors.Is(err, ErrRestoring) || stage.Ready() {
		t.Errorf("in mid-restore, a view gave %v and Ready is %v", err, stage.Ready())
	}
	close(r.gate)
	eventually(t, stage.Ready)
	must(0, stage.View(0, func(counter) error { return nil }))
	must(0, end(true))
}

func TestForeignStateIsRefused(t *testing.T) {
	r, dir := newRig(t), t.TempDir()
	r.send("")
	_, end := r.start(dir, "a")
	r.expectCounts()
	must(0, end(true))
	if _, end := r.start(dir, "b"); !errors.Is(end(false), ErrForeignState) {
		t.Error("state of another lineage was accepted")
	}
	if _, end := newRig(t).start(dir, "a"); !errors.Is(end(false), ErrForeignState) {
		t.Error("state ahead of its topic was accepted")
	}
	// The commits of another lineage say nothing of this one's output.
	stage, end := r.start(t.TempDir(), "b")
	eventually(t, stage.Ready)
	if must(0, end(true)); r.outputRecords() != 2*testKeys {
		t.Errorf("the output has %d records", r.outputRecords())
	}
}

func TestADamagedFolderIsRebuilt(t *testing.T) {
	for _, pattern := range []string{labelFile, "*.pages"} {
		r, dir := newRig(t), t.TempDir()
		for round := range 2 {
			r.processed.Store(0)
			r.send("")
			_, end := r.start(dir, "a")
			r.expectCounts()
			if must(0, end(true)); r.processed.Load() != int64((round+1)*testKeys) {
				t.Fatalf("with %s damaged, %d records were processed", pattern, r.processed.Load())
			}
			for _, path := range must(filepath.Glob(filepath.Join(dir, pattern))) {
				content := must(os.ReadFile(path))
				content[10]++
				must(0, os.WriteFile(path, content, 0o600))
			}
		}
	}
}

func TestAFolderInUseOrOfALaterFormatIsRefused(t *testing.T) {
	dir := t.TempDir()
	lock := must(claimFolder(dir, "a", slog.Default()))
	if _, err := claimFolder(dir, "a", slog.Default()); !strings.Contains(fmt.Sprint(err), "in use") {
		t.Errorf("a second stage got %v", err)
	}
	must(0, errors.Join(lock.Close(), os.WriteFile(filepath.Join(dir, labelFile), []byte(label("2", "a")), 0o600)))
	if _, err := claimFolder(dir, "a", slog.Default()); !strings.Contains(fmt.Sprint(err), "later release") {
		t.Errorf("a later format gave %v", err)
	}
}

func TestOptionsListEveryFault(t *testing.T) {
	_, err := New[counter](Options{CacheBytes: -1}, nil)
	if err == nil || strings.Count(err.Error(), "streams:") != 4 {
		t.Errorf("the error is %v", err)
	}
}
