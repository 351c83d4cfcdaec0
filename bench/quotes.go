package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"net/http"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"time"

	"github.com/vigie-pricing/vigie/internal/cli/render"
	"github.com/vigie-pricing/vigie/schemas"
)

type quoteBench struct {
	Setup
	Policies int `default:"1000000"`
	Vehicles int `default:"20000" help:"The size of the fleet that gains a vehicle."`
	Requests int `default:"10000" help:"Of each kind, in each phase."`
	Stream   int `default:"5000" help:"Events a second in the second phase."`
}

const bigFleet = "BIG-FLEET"

func (b *quoteBench) Run(ctx context.Context) error {
	return b.with(ctx, func(r *rig) error {
		vans, later, err := b.prepare(ctx, r)
		if err != nil {
			return err
		}
		debug.FreeOSMemory()
		pricer, url, _, err := r.readyPricer(ctx)
		if err != nil {
			return err
		}
		fmt.Printf("%s simulated policies and a fleet of %s, on %s; %d cores; %s requests of each kind, one at a time\n\n",
			thousands(float64(b.Policies)), thousands(float64(b.Vehicles)), r.brokerKind, runtime.NumCPU(), thousands(float64(b.Requests)))
		// The linker's backlog belongs to neither phase.
		if err := r.awaitCommits(ctx); err != nil {
			return err
		}
		t := &render.Table{Left: 2, Header: []string{"phase", "request", "p50 µs", "p99 µs", "p99 over /healthz"}}
		if err := b.phase(ctx, t, "at rest", url, vans); err != nil {
			return err
		}
		streaming, stop := context.WithCancel(ctx)
		defer stop()
		streamed := make(chan error, 1)
		go func() { streamed <- b.stream(streaming, r, later) }()
		err = b.phase(ctx, t, thousands(float64(b.Stream))+" events/s", url, vans)
		stop()
		if err := cmp.Or(err, <-streamed, pricer.stop(ctx), t.Write(os.Stdout)); err != nil {
			return err
		}
		fmt.Printf("\nThe pricer's peak memory was %s MiB.\n", thousands(float64(pricer.peakKiB>>10)))
		return nil
	})
}

// prepare loads a year of history and the fleet. It gives the vans in force at
// the end, and the events of the following months.
func (b *quoteBench) prepare(ctx context.Context, r *rig) (vans []string, later [][]byte, err error) {
	book, err := simulation(b.Policies, 1)
	if err != nil {
		return nil, nil, err
	}
	var fleet, vehicle *schemas.Event
	inForce := vanList{}
	err = cmp.Or(r.publish(ctx), r.load(ctx, func(yield func(*schemas.Event) bool) {
		for e := range book.Until(lastDay.Time()) {
			switch inForce.note(e); {
			case e.Type == schemas.TypeIssue && e.Fleet:
				fleet = e
			case e.Type == schemas.TypeEnter && e.Attributes.Get("category") != "":
				vehicle = e
			}
			yield(e)
		}
		// The fleet's vehicles joined all through its term, so that its totals have a step on every day.
		fleet.PolicyID, fleet.Effective, fleet.Expiry = bigFleet, lastDay-300, lastDay+65
		yield(fleet)
		for i := range b.Vehicles {
			vehicle.PolicyID, vehicle.EventID, vehicle.Plate, vehicle.VIN = bigFleet, fmt.Sprint(i), fmt.Sprint("BIG", i), fmt.Sprint("VIN", i)
			vehicle.Effective = fleet.Effective + schemas.Date(300*i/b.Vehicles)
			yield(vehicle)
		}
	}))
	for e := range book.Until((lastDay + 60).Time()) {
		later = append(later, e.AppendProto(nil))
	}
	return slices.Sorted(maps.Keys(inForce)), later, err
}

// stream sends events at a steady rate, in bursts 10 ms apart.
func (b *quoteBench) stream(ctx context.Context, r *rig, events [][]byte) error {
	const burstsPerSecond = 100
	ticks := time.NewTicker(time.Second / burstsPerSecond)
	defer ticks.Stop()
	for burst := range slices.Chunk(events, max(b.Stream/burstsPerSecond, 1)) {
		select {
		case <-ctx.Done():
			return nil
		case <-ticks.C:
		}
		err := r.load(context.WithoutCancel(ctx), func(yield func(*schemas.Event) bool) {
			var event schemas.Event
			for _, encoded := range burst {
				if event.UnmarshalProto(string(encoded)) == nil {
					yield(&event)
				}
			}
		})
		if err != nil {
			return err
		}
	}
	return errors.New("the stream ran out of events before the phase ended; use more policies or fewer requests")
}

// phase takes the kinds of request in turn, so that all meet the same noise.
// Each quote on a van is on one picked at random, and so is rarely in the cache.
func (b *quoteBench) phase(ctx context.Context, t *render.Table, name, url string, vans []string) error {
	random := rand.New(rand.NewPCG(1, uint64(len(t.Rows))))
	kinds := []struct {
		name, path string
		body       func() []byte
		latencies  []time.Duration
	}{
		{name: "/healthz", path: "/healthz", body: func() []byte { return nil }},
		{name: "amend one van", path: "/v1/quotes", body: func() []byte {
			return quoteVan(vans[random.IntN(len(vans))])
		}},
		{name: "add a vehicle to the fleet", path: "/v1/quotes", body: func() []byte {
			return quote(bigFleet, fmt.Sprintf(`"kind":"vehicle","type":"enter","plate":"NEW%d","attributes":{"category":"car","energy":"diesel","first_registration":"2024-05-01"}`, random.Int()))
		}},
	}
	for range b.Requests {
		for _, i := range random.Perm(len(kinds)) {
			latency, err := timeRequest(ctx, url+kinds[i].path, kinds[i].body())
			if err != nil {
				return err
			}
			kinds[i].latencies = append(kinds[i].latencies, latency)
		}
	}
	micros := func(kind, percent int) float64 {
		return float64(percentile(kinds[kind].latencies, percent).Microseconds())
	}
	for i, kind := range kinds {
		t.Add(name, kind.name, thousands(micros(i, 50)), thousands(micros(i, 99)), fmt.Sprintf("%.1f", micros(i, 99)/micros(0, 99)))
	}
	return nil
}

func quote(policy, fields string) []byte {
	return fmt.Appendf(nil, `{"on":"%s","events":[{"policy_id":%q,"event_id":"q","recorded_at":"2030-01-01T00:00:00Z","effective":"%[1]s",%[3]s}]}`, lastDay, policy, fields)
}

func quoteVan(policy string) []byte {
	return quote(policy, `"kind":"contract","type":"amend","attributes":{"zone":"paris"}`)
}

// vanList is the vans in force after some events.
type vanList map[string]bool

func (l vanList) note(e *schemas.Event) {
	if e.Type == schemas.TypeIssue && e.Product == "van" {
		l[e.PolicyID] = true
	} else if e.Type == schemas.TypeCancel {
		delete(l, e.PolicyID)
	}
}

func timeRequest(ctx context.Context, url string, body []byte) (time.Duration, error) {
	method := http.MethodPost
	if body == nil {
		method = http.MethodGet
	}
	request, err := http.NewRequestWithContext(ctx, method, url, bytes.NewReader(body))
	if err != nil {
		return 0, err
	}
	start := time.Now()
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return 0, err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		refusal, _ := io.ReadAll(response.Body) // the status is error enough
		return 0, fmt.Errorf("%s answered %s: %s", url, response.Status, refusal)
	}
	_, err = io.Copy(io.Discard, response.Body)
	return time.Since(start), err
}
