package embedded

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"

	"github.com/gofrs/flock"
	"github.com/twmb/franz-go/pkg/kfake"
)

const (
	// offsetsRetentionMinutes is a century. With the default, a week, a
	// consumer that was away for longer would lose its place.
	offsetsRetentionMinutes = 100 * 365 * 24 * 60

	// segmentBytes is below the default of 1 GiB because kfake reads each
	// segment into memory in one piece when it starts.
	segmentBytes = 64 << 20
)

// Broker is a single Kafka broker in this process. It has no replication.
type Broker struct {
	cluster *kfake.Cluster
	addr    string
	owner   *flock.Flock
}

// StartBroker serves the topics and group offsets kept in dir, which it creates
// if need be. Records and commits are synced to disk before they are
// acknowledged. The error is [ErrInUse] if another broker has the folder.
//
// [User] gets in by SCRAM-SHA-256 with the password. With none, as in tests, anybody does.
func StartBroker(dir, password string) (_ *Broker, err error) {
	owner, err := own(context.Background(), dir)
	if err != nil {
		return nil, fmt.Errorf("embedded broker: %w", err)
	}
	defer func() {
		if err != nil {
			err = fmt.Errorf("embedded broker in %s: %w", dir, errors.Join(err, owner.Unlock()))
		}
	}()

	// kfake saves the members of each group when it closes. They cannot come
	// back, as the port changes, and the next to join would wait for their
	// sessions to time out. It also saves the last password.
	if err := errors.Join(os.RemoveAll(filepath.Join(dir, "session_state.json")), os.RemoveAll(filepath.Join(dir, "sasl.json"))); err != nil {
		return nil, err
	}

	var closed []kfake.Opt
	if password != "" {
		closed = []kfake.Opt{kfake.EnableSASL(), kfake.Superuser("SCRAM-SHA-256", User, password)}
	}
	cluster, err := kfake.NewCluster(append(closed,
		kfake.NumBrokers(1),
		kfake.DataDir(dir),
		kfake.SyncWrites(),
		kfake.BrokerConfigs(map[string]string{
			"offsets.retention.minutes": strconv.Itoa(offsetsRetentionMinutes),
			"log.segment.bytes":         strconv.Itoa(segmentBytes),
		}),
	)...)
	if err != nil {
		return nil, err
	}
	return &Broker{cluster: cluster, addr: cluster.ListenAddrs()[0], owner: owner}, nil
}

// Addr returns the broker's host:port.
func (b *Broker) Addr() string { return b.addr }

// Close stops the broker and frees its folder. Further calls do nothing.
func (b *Broker) Close() {
	b.cluster.Close()
	_ = b.owner.Unlock() // At worst the lock lasts until the process ends.
}
