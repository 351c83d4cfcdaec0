package main

import (
	"cmp"
	"context"
	"fmt"
	"strconv"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/vigie-pricing/vigie/internal/api"
	"github.com/vigie-pricing/vigie/internal/client"
)

const burstEvery = 50 * time.Millisecond

// Each burst ends with a new policy of this product, which nothing else has.
const probe = `{"kind":"contract","type":"issue","policy_id":"%d","event_id":"1","recorded_at":"2025-01-01T00:00:00Z","effective":"2025-01-01","product":"probe","covers":{"liability":{"premium":1}}}`

// shownProbes are the numbers of those that a report lists.
func shownProbes(ctx context.Context, server *client.Client) (numbers []int, err error) {
	report, err := ask(ctx, server, "/v1/portfolio", "on", "2025-06-01", "where", "product:probe", "by", "policy_id", "measures", "premium", "limit", "100000")
	for _, row := range report.Get("rows").Items {
		number, fault := strconv.Atoi(row.Get("key").Get("policy_id").Text)
		numbers, err = append(numbers, number), cmp.Or(err, fault)
	}
	return numbers, err
}

// timeVisibility posts bursts of JSON lines at a steady pace, and asks for one report after another. A delay
// runs from when a burst was due to be sent, to the end of the first report that lists its probe.
func timeVisibility(ctx context.Context, server *client.Client, bursts [][]byte) (delays []time.Duration, sending time.Duration, err error) {
	group, ctx := errgroup.WithContext(ctx)
	start := time.Now()
	due := func(burst int) time.Time { return start.Add(time.Duration(burst) * burstEvery) }
	group.Go(func() error {
		for i, burst := range bursts {
			time.Sleep(time.Until(due(i)))
			receipt, err := client.Decode[api.Receipt](server.Post(ctx, "/v1/events", nil, "application/x-ndjson", fmt.Appendf(burst, probe, i)))
			if err != nil {
				return err
			} else if receipt.RejectedCount > 0 {
				return fmt.Errorf("an event was rejected: %s", receipt.Rejected[0].Reason)
			}
		}
		sending = time.Since(start)
		return nil
	})
	group.Go(func() error {
		for seen := make([]bool, len(bursts)); len(delays) < len(bursts); time.Sleep(burstEvery) {
			numbers, err := shownProbes(ctx, server)
			if err != nil {
				return err
			}
			for _, i := range numbers {
				if !seen[i] {
					seen[i], delays = true, append(delays, time.Since(due(i)))
				}
			}
		}
		return nil
	})
	err = group.Wait()
	return delays, sending, err
}
