package e2e

import (
	"fmt"
	"slices"
	"testing"

	"github.com/vigie-pricing/vigie/internal/testkit/acceptance"
	"github.com/vigie-pricing/vigie/internal/testkit/deployment"
	"github.com/vigie-pricing/vigie/internal/testkit/stories"
)

func TestAcceptance(t *testing.T) {
	for _, c := range acceptance.Cases() {
		reversed := slices.Clone(c.Events)
		slices.Reverse(reversed)
		for order, events := range map[string][][]byte{"in file order": c.Events, "reversed": reversed} {
			t.Run(c.Name+" "+order, func(t *testing.T) {
				d := deployment.Start(t, deployment.Options{})
				// Reversed, the tariffs come last too, and restate the book.
				if order == "in file order" {
					d.Publish(c.Tariffs...)
				}
				for _, time := range []string{"once", "twice"} {
					d.Send(events)
					d.Publish(c.Tariffs...)
					d.Sync()
					for route, want := range c.Expected {
						report(t, "sent "+time+", "+route, acceptance.Diff(want, d.OK(route, nil), acceptance.Published))
					}
				}
			})
		}
	}
}

// Neither order, batch size, partition count nor the size of a cache may change an answer.
func TestAnyOrderEqualsNaiveComputation(t *testing.T) {
	for i, c := range []struct{ partitions, batchRecords, sendRecords, reportMemoryMB int }{{1, 1, 1000, 64}, {2, 7, 13, 64}, {7, 0, 200, 0}} {
		t.Run(fmt.Sprintf("%+v", c), func(t *testing.T) {
			d := deployment.Start(t, deployment.Options{Partitions: c.partitions, PricerFlags: []string{
				fmt.Sprint("--batch-records=", c.batchRecords), "--cache-mb=1", "--checkpoint-every=50ms",
			}, MonitorFlags: []string{fmt.Sprint("--report-memory-mb=", c.reportMemoryMB)}})
			for seed := uint64(3 * i); seed < uint64(3*i+3); seed++ {
				story := stories.GenerateLinked(seed, 14)
				unpublished := story.Tariffs
				for events := range slices.Chunk(shuffled(seed, story.Events), c.sendRecords) {
					// Tariffs land among the events, so restatements run while they flow.
					if d.Send(events); len(unpublished) > 0 {
						d.Publish(unpublished[0])
						unpublished = unpublished[1:]
					}
				}
				d.Publish(unpublished...)
				d.Sync()
				if agreeWithOracle(t, d, story.Tariffs, story.Events, story.ScopedRoutes()); t.Failed() {
					t.Fatalf("seed %d", seed)
				}
			}
		})
	}
}

func TestRealBook(t *testing.T) {
	needPublicData(t)
	const data, example = publicData, "../../examples/fremotor/"
	d := deployment.Start(t, deployment.Options{})
	d.Vigie(0, "publish", example+"tariff.yaml")
	var reports []string
	for range 2 {
		loaded := d.Vigie(0, "load", data+"fremotor1prem0304a.csv.gz", "--mapping", example+"policies.mapping.yaml")
		contains(t, loaded.Stdout, "51,943 events accepted, 0 rejected")
		contains(t, loaded.Stderr, "warning", "line")
		d.Vigie(0, "load", data+"fremotor1sev0304a.csv.gz", "--mapping", example+"claims.mapping.yaml")
		reports = append(reports, d.Vigie(0, "report", "--from", "2003-01-01", "--to", "2005-01-01", "--by", "cover").Stdout)
	}
	// The totals are those that the data's publisher gives.
	if contains(t, reports[0], "22,267,873.40", "9,351,540.00", "1,751,392.00"); reports[0] != reports[1] {
		t.Errorf("loading again changed the report from\n%s\nto\n%s", reports[0], reports[1])
	}
	contains(t, d.Vigie(0, "conflicts").Stdout, "no conflict")
}
