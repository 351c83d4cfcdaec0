package service

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"

	"github.com/vigie-pricing/vigie/internal/cluster"
	"github.com/vigie-pricing/vigie/internal/embedded"
	"github.com/vigie-pricing/vigie/internal/yamlfile"
)

// Folder is where vigie up keeps everything. The tags make it flags.
type Folder struct {
	Data        string `help:"The folder of vigie up." default:"vigie-data" placeholder:"DIR"`
	ChdbLibrary string `env:"VIGIE_CHDB_LIBRARY" help:"A local copy of the embedded ClickHouse engine (default: fetched once, with npm)." placeholder:"FILE"`
}

// brokerFile is a configuration file that leads to the running broker.
const brokerFile = "broker.yaml"

// embeddedPartitions are few, as the embedded broker syncs each one to disk.
const embeddedPartitions = 4

// Lock creates the folder if need be, and takes it. The error is [embedded.ErrInUse] while another process has it.
func (f *Folder) Lock() (unlock func(), err error) {
	if err := os.MkdirAll(f.StateDir(), 0o700); err != nil {
		return nil, fmt.Errorf("the data folder: %w", err)
	}
	lock := flock.New(filepath.Join(f.Data, "lock"))
	if locked, err := lock.TryLock(); err != nil {
		return nil, fmt.Errorf("locking the data folder: %w", err)
	} else if !locked {
		return nil, fmt.Errorf("the folder %s is %w", f.Data, embedded.ErrInUse)
	}
	return func() { _ = lock.Close() }, nil // at worst it lasts until the process ends
}

// StateDir is the pricer's.
func (f *Folder) StateDir() string { return filepath.Join(f.Data, "state") }

// HasBroker reports whether the embedded broker has ever run in the folder.
func (f *Folder) HasBroker() bool {
	_, err := os.Stat(filepath.Join(f.Data, "kafka"))
	return err == nil
}

// StartEngine starts the embedded ClickHouse.
func (f *Folder) StartEngine(ctx context.Context) (*embedded.Engine, error) {
	return embedded.StartEngine(ctx, embedded.EngineOptions{Dir: filepath.Join(f.Data, "clickhouse"), Library: f.ChdbLibrary, Progress: os.Stderr})
}

// StartBroker starts the embedded Kafka, and points config at it. Only who can read the folder has its password.
func (f *Folder) StartBroker(config *cluster.Config) (stop func() error, err error) {
	password, path := rand.Text(), filepath.Join(f.Data, brokerFile)
	broker, err := embedded.StartBroker(filepath.Join(f.Data, "kafka"), password)
	if err != nil {
		return nil, err
	}
	pointAt(config, broker.Addr(), password)
	stop = func() error {
		broker.Close()
		return os.Remove(path)
	}
	text := fmt.Sprintf("# The embedded broker, until it stops.\nbrokers: %s\nkafka_sasl: %s\nkafka_user: %s\nkafka_password: %s\n", broker.Addr(), config.Security.SASL, embedded.User, password)
	if err := errors.Join(os.RemoveAll(path), os.WriteFile(path, []byte(text), 0o600)); err != nil {
		broker.Close()
		return nil, err
	}
	return stop, nil
}

// FindBroker points config at the broker of the vigie up that has the folder.
func (f *Folder) FindBroker(config *cluster.Config) error {
	text, err := os.ReadFile(filepath.Join(f.Data, brokerFile))
	if err != nil {
		return fmt.Errorf("no vigie up runs a broker in %s; name its folder with --data, or others with --brokers: %w", f.Data, err)
	}
	doc, root := yamlfile.Parse(text)
	settings := root.Fields("brokers", "kafka_sasl", "kafka_user", "kafka_password")
	pointAt(config, settings.Required("brokers").Text(), settings.Required("kafka_password").Text())
	return doc.Err()
}

func pointAt(config *cluster.Config, address, password string) {
	config.Brokers, config.Partitions, config.Replication = []string{address}, cmp.Or(config.Partitions, embeddedPartitions), 0
	config.Security = cluster.Security{SASL: "scram-sha-256", User: embedded.User, Password: password}
}
