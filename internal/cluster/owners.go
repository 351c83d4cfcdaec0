package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
)

// A pricer's address travels in its client id, which Kafka shows with its
// partitions to anyone who describes the group.
const advertisedPrefix = "vigie@"

// Advertise tells other services where a pricer listens.
func Advertise(url string) kgo.Opt { return kgo.ClientID(advertisedPrefix + url) }

// ErrNoOwner means that no pricer has the partition just now.
var ErrNoOwner = errors.New("no pricer holds this policy just now")

// Owners finds the pricer that holds a policy.
type Owners struct {
	Cluster *Cluster
	// Linker makes it find the pricer that runs the linker instead.
	Linker bool

	mu     sync.Mutex
	urls   map[int32]string
	listed time.Time
}

// Of is the URL of the pricer that holds a policy. Ask with stale once the last
// answer has proved wrong.
func (o *Owners) Of(ctx context.Context, policyID string, stale bool) (string, error) {
	const leastBetweenListings = 100 * time.Millisecond
	partition := o.Cluster.PartitionOf([]byte(policyID))
	if o.Linker {
		partition = 0
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	if (stale || o.urls[partition] == "") && time.Since(o.listed) > leastBetweenListings {
		if err := o.list(ctx); err != nil {
			return "", fmt.Errorf("asking Kafka for the pricers: %w", err)
		}
	}
	if o.urls[partition] == "" {
		return "", ErrNoOwner
	}
	return o.urls[partition], nil
}

func (o *Owners) list(ctx context.Context) error {
	name := o.Cluster.Group("pricer")
	if o.Linker {
		name = o.Cluster.Group("linker")
	}
	groups, err := o.Cluster.Admin.DescribeGroups(ctx, name)
	if err = cmp.Or(err, groups.Error()); err != nil {
		return err
	}
	o.urls, o.listed = map[int32]string{}, time.Now()
	for _, member := range groups[name].Members {
		url, advertised := strings.CutPrefix(member.ClientID, advertisedPrefix)
		if assignment, ok := member.Assigned.AsConsumer(); ok && advertised {
			for _, topic := range assignment.Topics {
				for _, partition := range topic.Partitions {
					o.urls[partition] = url
				}
			}
		}
	}
	return nil
}
