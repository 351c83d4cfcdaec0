package embedded

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"

	"github.com/gofrs/flock"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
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
	if password != "" {
		if err := admitLibrdkafka(cluster); err != nil {
			cluster.Close()
			return nil, err
		}
	}
	return &Broker{cluster: cluster, addr: cluster.ListenAddrs()[0], owner: owner}, nil
}

// admitLibrdkafka makes the broker list version 0 of SaslHandshake, as Apache Kafka does. librdkafka, and so kcat,
// takes a broker that does not for one without SASL, although it then uses version 1, which kfake serves.
func admitLibrdkafka(cluster *kfake.Cluster) error {
	client, err := kgo.NewClient(kgo.SeedBrokers(cluster.ListenAddrs()...))
	if err != nil {
		return err
	}
	defer client.Close()
	ask := kmsg.NewPtrApiVersionsRequest()
	ask.ClientSoftwareName, ask.ClientSoftwareVersion = "vigie", "1"
	versions, err := ask.RequestWith(context.Background(), client.SeedBrokers()[0])
	if err == nil {
		err = kerr.ErrorForCode(versions.ErrorCode)
	}
	if err != nil {
		return fmt.Errorf("asking for its versions: %w", err)
	}
	for i, key := range versions.ApiKeys {
		if key.ApiKey == kmsg.SASLHandshake.Int16() {
			versions.ApiKeys[i].MinVersion = 0
		}
	}
	cluster.ControlKey(kmsg.ApiVersions.Int16(), func(request kmsg.Request) (kmsg.Response, error, bool) {
		cluster.KeepControl()
		answer := *versions
		answer.Version = request.GetVersion()
		// kfake itself tells a later client to try an earlier version.
		return &answer, nil, answer.Version <= versions.Version
	})
	return nil
}

// Addr returns the broker's host:port.
func (b *Broker) Addr() string { return b.addr }

// Close stops the broker and frees its folder. Further calls do nothing.
func (b *Broker) Close() {
	b.cluster.Close()
	_ = b.owner.Unlock() // At worst the lock lasts until the process ends.
}
