// Package warehouse keeps the results in ClickHouse and answers from them.
//
// Nothing here is the only copy: the database can be dropped, and the monitor
// builds it again from the topics. Rows carry an identity and a version, so
// writing them twice, or out of order, changes no answer.
package warehouse

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/ClickHouse/clickhouse-go/v2"
	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"

	"github.com/vigie-pricing/vigie/internal/certificates"
	"github.com/vigie-pricing/vigie/internal/cube"
)

// Warehouse is a pool of connections to one database.
type Warehouse struct {
	// Memory, if set, gives a cube that holds all that the database does, or nil.
	// Reports are then added up there, and else in ClickHouse.
	Memory func(context.Context) *cube.Cube

	conn     driver.Conn
	options  *clickhouse.Options
	cluster  string
	patterns patternCache
}

// Config is how to reach ClickHouse. The tags make it flags.
type Config struct {
	DSN     string             `name:"clickhouse" env:"VIGIE_CLICKHOUSE" placeholder:"DSN" help:"An outside ClickHouse, as clickhouse://user:password@host:9000/database; add ?secure=true for TLS."`
	TLS     certificates.Files `embed:"" prefix:"clickhouse-"`
	Cluster string             `name:"clickhouse-cluster" placeholder:"NAME" help:"Replicate the database on that ClickHouse cluster, which has one shard."`
}

// Open checks the settings. It connects on first use, to the database of a generation.
func Open(config Config, generation int) (*Warehouse, error) {
	options, err := clickhouse.ParseDSN(config.DSN)
	if err != nil {
		// The parser's message would repeat the password.
		return nil, errors.New("the ClickHouse DSN must look like clickhouse://user:password@host:9000/database")
	}
	if options.Auth.Database = cmp.Or(options.Auth.Database, "vigie"); generation > 1 {
		options.Auth.Database += fmt.Sprint("_g", generation)
	}
	if config.TLS != (certificates.Files{}) {
		if options.TLS, err = config.TLS.Config(); err != nil {
			return nil, fmt.Errorf("TLS for ClickHouse: %w", err)
		}
	}
	if config.Cluster != "" {
		// Progress is written after its rows, so it must never outlive them.
		options.Settings["insert_quorum"] = "auto"
		// An identical block may be due again, in a database that was rebuilt.
		options.Settings["insert_deduplicate"] = 0
	}
	options.MaxOpenConns, options.MaxIdleConns = cmp.Or(options.MaxOpenConns, 24), cmp.Or(options.MaxIdleConns, 12)
	options.DialTimeout = cmp.Or(options.DialTimeout, 10*time.Second)
	// The monitor makes its own batches, and must know that they are stored.
	options.Settings["async_insert"] = 0
	// Compiling a report's expressions takes half a second, and gains nothing on plain sums.
	for _, setting := range []string{"compile_expressions", "compile_aggregate_expressions", "compile_sort_description"} {
		options.Settings[setting] = 0
	}
	options.Settings["prefer_column_name_to_alias"] = 1
	conn, err := clickhouse.Open(options)
	if err != nil {
		return nil, fmt.Errorf("the ClickHouse settings: %w", err)
	}
	return &Warehouse{conn: conn, options: options, cluster: config.Cluster}, nil
}

// Close ends the connections.
func (w *Warehouse) Close() error { return w.conn.Close() }

// WithMemoryLimit bounds each query made under a context, unless the limit is 0.
func WithMemoryLimit(ctx context.Context, limitMB uint) context.Context {
	if limitMB == 0 {
		return ctx
	}
	return clickhouse.Context(ctx, clickhouse.WithSettings(clickhouse.Settings{"max_memory_usage": limitMB << 20}))
}

// IsOverMemoryLimit is true of a query that passed its own limit, and not of one that met the server's.
func IsOverMemoryLimit(err error) bool {
	const memoryLimitExceeded = 241
	refusal, ok := errors.AsType[*clickhouse.Exception](err)
	return ok && refusal.Code == memoryLimitExceeded && !strings.Contains(refusal.Message, "(total)")
}
