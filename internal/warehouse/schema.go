package warehouse

import (
	"context"
	"crypto/rand"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"regexp"
	"strings"

	"github.com/ClickHouse/clickhouse-go/v2"

	"github.com/vigie-pricing/vigie/internal/retry"
)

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
		return "", w.foreign()
	}
	return storeID, err
}

func (w *Warehouse) store(ctx context.Context) (id, lineage string, err error) {
	err = w.conn.QueryRow(ctx, "SELECT argMin(id, (created_at, id)), argMin(lineage, (created_at, id)) FROM store").Scan(&id, &lineage)
	return id, lineage, err
}

func isMissingDatabase(err error) bool {
	const unknownDatabase = 81
	refusal, ok := errors.AsType[*clickhouse.Exception](err)
	return ok && refusal.Code == unknownDatabase
}

// IsUnprepared is true of a query that came before its tables were made.
func IsUnprepared(err error) bool {
	const unknownTable = 60
	refusal, ok := errors.AsType[*clickhouse.Exception](err)
	return isMissingDatabase(err) || ok && refusal.Code == unknownTable
}

// createDatabase does nothing if it exists, so that a user may lack the right.
func (w *Warehouse) createDatabase(ctx context.Context) error {
	if err := w.conn.Exec(ctx, "SHOW TABLES"); !isMissingDatabase(err) {
		return err
	}
	return w.outside(ctx, w.creation())
}

// creation makes a database that, on a cluster, passes each change of its tables on to every replica.
func (w *Warehouse) creation() string {
	statement := "CREATE DATABASE IF NOT EXISTS " + w.database()
	if w.cluster != "" {
		statement += fmt.Sprintf(" ENGINE = Replicated('/vigie/%s', '{shard}', '{replica}')", notInPath.ReplaceAllString(w.options.Auth.Database, "_"))
	}
	return statement
}

var notInPath, mergeTree = regexp.MustCompile(`\W`), regexp.MustCompile(`ENGINE = (\w*MergeTree)`)

// replicated is a statement as the cluster needs it, if there is one.
func (w *Warehouse) replicated(statement string) string {
	if w.cluster == "" {
		return statement
	}
	return mergeTree.ReplaceAllString(statement, "ENGINE = Replicated$1")
}

// database is its name in SQL, on the cluster if there is one.
func (w *Warehouse) database() string {
	quote := func(name string) string { return "`" + strings.NewReplacer(`\`, `\\`, "`", "\\`").Replace(name) + "`" }
	if w.cluster != "" {
		return quote(w.options.Auth.Database) + " ON CLUSTER " + quote(w.cluster)
	}
	return quote(w.options.Auth.Database)
}

// Drop removes the database and its files, if it is there.
func (w *Warehouse) Drop(ctx context.Context) error {
	return w.outside(ctx, "DROP DATABASE IF EXISTS "+w.database()+" SYNC")
}

func (w *Warehouse) outside(ctx context.Context, statement string) error {
	options := *w.options
	options.Auth.Database = "system"
	conn, err := clickhouse.Open(&options)
	if err != nil {
		return err
	}
	return errors.Join(conn.Exec(ctx, statement), conn.Close())
}

// Check describes the server and the database, and changes nothing. An empty lineage is any.
func (w *Warehouse) Check(ctx context.Context, lineage string) (string, error) {
	var version string
	var applied int64
	err := w.conn.QueryRow(ctx, "SELECT version(), max(version) FROM migrations").Scan(&version, &applied)
	if IsUnprepared(err) {
		return "it answers, and the monitor will make the tables of " + w.options.Auth.Database, nil
	} else if err != nil {
		return "", err
	}
	files, _ := fs.Glob(migrations, "migrations/*.sql") // the pattern is valid
	if applied > int64(len(files)) {
		return "", w.tooNew(applied, len(files))
	} else if _, stored, _ := w.store(ctx); stored != "" && lineage != "" && stored != lineage {
		return "", w.foreign()
	}
	return fmt.Sprintf("version %s; the database %s has %d of %d migrations", version, w.options.Auth.Database, applied, len(files)), nil
}

func (w *Warehouse) tooNew(applied int64, known int) error {
	return retry.Permanent(fmt.Errorf("the ClickHouse database %s is at version %d, from a later release; this one reads up to %d, so upgrade it", w.options.Auth.Database, applied, known))
}

func (w *Warehouse) foreign() error {
	return retry.Permanent(fmt.Errorf("the ClickHouse database %s was built from other topics, or they were recreated; drop it to rebuild it, or name another", w.options.Auth.Database))
}

func (w *Warehouse) migrate(ctx context.Context) error {
	const table = `CREATE TABLE IF NOT EXISTS migrations (version Int64, name String, applied_at DateTime DEFAULT now())
		ENGINE = ReplacingMergeTree ORDER BY version`
	if err := w.conn.Exec(ctx, w.replicated(table)); err != nil {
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
		return w.tooNew(applied, len(files))
	}
	for i, file := range files[applied:] {
		script, err := migrations.ReadFile(file)
		if err != nil {
			return err
		}
		record := fmt.Sprintf("INSERT INTO migrations (version, name) SELECT %d, %s", applied+int64(i)+1, literal(file))
		for statement := range strings.SplitSeq(string(script)+record, ";\n") {
			if err := w.conn.Exec(ctx, w.replicated(statement)); err != nil {
				return fmt.Errorf("applying %s: %w", file, err)
			}
		}
	}
	return nil
}
