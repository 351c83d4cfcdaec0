// Package warehouse keeps the results in ClickHouse and answers from them.
//
// Nothing here is the only copy: the database can be dropped, and the monitor
// builds it again from the topics. Rows carry an identity and a version, so
// writing them twice, or out of order, changes no answer.
package warehouse

import (
	"cmp"
	"context"
	"crypto/rand"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"strings"
	"time"

	"github.com/ClickHouse/clickhouse-go/v2"
	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"

	"github.com/vigie-pricing/vigie/internal/cube"
	"github.com/vigie-pricing/vigie/internal/retry"
)

// Warehouse is a pool of connections to one database.
type Warehouse struct {
	// Memory, if set, gives a cube that holds all that the database does, or nil.
	// Reports are then added up there, and else in ClickHouse.
	Memory func(context.Context) *cube.Cube

	conn     driver.Conn
	options  *clickhouse.Options
	patterns patternCache
}

// Open checks a DSN. It connects on first use.
func Open(dsn string) (*Warehouse, error) {
	options, err := clickhouse.ParseDSN(dsn)
	if err != nil {
		// The parser's message would repeat the password.
		return nil, errors.New("the ClickHouse DSN must look like clickhouse://user:password@host:9000/database")
	}
	options.Auth.Database = cmp.Or(options.Auth.Database, "vigie")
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
	return &Warehouse{conn: conn, options: options}, nil
}

// Close ends the connections.
func (w *Warehouse) Close() error { return w.conn.Close() }

//go:embed migrations/*.sql
var migrations embed.FS

// Prepare creates or upgrades the database, and gives the id that it keeps until
// it is dropped. It refuses one that was built from topics of another lineage.
func (w *Warehouse) Prepare(ctx context.Context, lineage string) (storeID string, err error) {
	if err := w.createDatabase(ctx); err != nil {
		return "", fmt.Errorf("reaching ClickHouse: %w", err)
	}
	if err := w.migrate(ctx); err != nil {
		return "", err
	}
	storeID, stored, err := w.store(ctx)
	if err == nil && storeID == "" {
		if err = w.conn.Exec(ctx, "INSERT INTO store (id, lineage) SELECT "+literal(rand.Text())+", "+literal(lineage)); err == nil {
			storeID, stored, err = w.store(ctx)
		}
	}
	if err == nil && stored != lineage {
		return "", retry.Permanent(fmt.Errorf(
			"the ClickHouse database %s was built from other topics, or they were recreated; drop it to rebuild it, or name another", w.options.Auth.Database))
	}
	return storeID, err
}

func (w *Warehouse) store(ctx context.Context) (id, lineage string, err error) {
	err = w.conn.QueryRow(ctx, "SELECT argMin(id, (created_at, id)), argMin(lineage, (created_at, id)) FROM store").Scan(&id, &lineage)
	return id, lineage, err
}

// createDatabase does nothing if it exists, so that a user may lack the right.
func (w *Warehouse) createDatabase(ctx context.Context) error {
	const unknownDatabase = 81
	var missing *clickhouse.Exception
	err := w.conn.Exec(ctx, "SHOW TABLES")
	if !errors.As(err, &missing) || missing.Code != unknownDatabase {
		return err
	}
	options := *w.options
	options.Auth.Database = "system"
	outside, err := clickhouse.Open(&options)
	if err != nil {
		return err
	}
	name := strings.NewReplacer(`\`, `\\`, "`", "\\`").Replace(w.options.Auth.Database)
	return errors.Join(outside.Exec(ctx, "CREATE DATABASE IF NOT EXISTS `"+name+"`"), outside.Close())
}

func (w *Warehouse) migrate(ctx context.Context) error {
	const table = `CREATE TABLE IF NOT EXISTS migrations (version Int64, name String, applied_at DateTime DEFAULT now())
		ENGINE = ReplacingMergeTree ORDER BY version`
	if err := w.conn.Exec(ctx, table); err != nil {
		return err
	}
	var applied int64
	if err := w.conn.QueryRow(ctx, "SELECT max(version) FROM migrations").Scan(&applied); err != nil {
		return err
	}
	files, err := fs.Glob(migrations, "migrations/*.sql")
	if err != nil {
		return err
	}
	if applied > int64(len(files)) {
		return retry.Permanent(fmt.Errorf("the ClickHouse database %s is at version %d, from a later release; this one reads up to %d, so upgrade it",
			w.options.Auth.Database, applied, len(files)))
	}
	for i, file := range files[applied:] {
		script, err := migrations.ReadFile(file)
		if err != nil {
			return err
		}
		record := fmt.Sprintf("INSERT INTO migrations (version, name) SELECT %d, %s", applied+int64(i)+1, literal(file))
		for statement := range strings.SplitSeq(string(script)+record, ";\n") {
			if err := w.conn.Exec(ctx, statement); err != nil {
				return fmt.Errorf("applying %s: %w", file, err)
			}
		}
	}
	return nil
}
