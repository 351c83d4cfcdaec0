package e2e

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/vigie-pricing/vigie/internal/testkit/deployment"
	"github.com/vigie-pricing/vigie/internal/testkit/stories"
)

// afterthoughts void some standing events and backdate an amendment on every policy.
func afterthoughts(t *testing.T, round int, events [][]byte) (more [][]byte) {
	amended := map[string]bool{}
	for i, event := range events {
		e := decode[struct {
			Kind   string
			Policy string `json:"policy_id"`
			Event  string `json:"event_id"`
		}](t, event)
		add := func(fields map[string]any) {
			fields["policy_id"], fields["recorded_at"] = e.Policy, fmt.Sprintf("2031-01-%02dT00:00:00Z", round+1)
			line, _ := json.Marshal(fields)
			more = append(more, line)
		}
		if i%23 == round {
			add(map[string]any{"kind": e.Kind, "event_id": e.Event, "type": "void"})
		}
		if !amended[e.Policy] {
			amended[e.Policy] = true
			add(map[string]any{
				"kind": "contract", "event_id": fmt.Sprint("late", round), "type": "amend", "effective": fmt.Sprintf("2024-%02d-11", round+2),
				"attributes": map[string]any{"zone": []string{"north", "south"}[round%2]},
			})
		}
	}
	return more
}

func TestRecovery(t *testing.T) {
	for name, separate := range map[string]bool{"one process": false, "separate processes": true} {
		t.Run(name, func(t *testing.T) {
			d := deployment.Start(t, deployment.Options{Separate: separate, Partitions: 4, PricerFlags: []string{"--checkpoint-every=100ms", "--batch-records=40"}})
			story := stories.Generate(100, 40)
			events, round := shuffled(1, story.Events), 0
			check := func(after string) {
				t.Helper()
				d.Restart()
				d.Sync()
				agreeWithOracle(t, d, story.Tariffs, events, story.Routes)
				more := afterthoughts(t, round, story.Events)
				events, round = append(events, more...), round+1
				d.Send(more)
				d.Sync()
				if agreeWithOracle(t, d, story.Tariffs, events, story.Routes[:6]); t.Failed() {
					t.Fatal("wrong after " + after)
				}
			}

			// Each kill comes straight after a write, with another still arriving.
			parts := slices.Collect(slices.Chunk(events, len(events)/3+1))
			for i, part := range parts {
				d.Publish(story.Tariffs[i*len(story.Tariffs)/len(parts) : (i+1)*len(story.Tariffs)/len(parts)]...)
				var sending sync.WaitGroup
				sending.Go(func() {
					again := bytes.Repeat(append(bytes.Join(part, []byte("\n")), '\n'), 20)
					if response, err := http.Post(d.URL+"/v1/events", "", bytes.NewReader(again)); err == nil {
						response.Body.Close()
					}
				})
				d.Send(part)
				time.Sleep(time.Duration(i) * 60 * time.Millisecond)
				d.Kill()
				sending.Wait()
				d.Restart()
			}
			check("SIGKILL in mid-load")

			d.Kill()
			d.DeleteState()
			check("deleting the state folders")

			d.Stop()
			d.DeleteDatabase()
			check("deleting the ClickHouse database")

			if len(d.Processes) > 1 {
				d.DeleteDatabase()
				check("dropping the database under a running monitor")

				// The other pricer takes the partitions over, with no state for them.
				d.Pricers()[0].End(syscall.SIGKILL)
				more := afterthoughts(t, 8, story.Events)
				events = append(events, more...)
				d.Send(more)
				d.Sync()
				agreeWithOracle(t, d, story.Tariffs, events, story.Routes)
				check("a pricer came back with old state")
			}
		})
	}
}

func TestSecondUpOnOneFolderIsRefused(t *testing.T) {
	d := deployment.Start(t, deployment.Options{})
	if len(d.Processes) > 1 {
		t.Skip("it is about vigie up")
	}
	contains(t, d.Vigie(1, "up", "--data", d.Dir, "--listen", deployment.FreeAddress(t)).Stderr, d.Dir, "in use by another Vigie")
	d.OK("/readyz", nil)
	d.Stop()
}
