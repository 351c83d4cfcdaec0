package warehouse

import (
	"io/fs"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/vigie-pricing/vigie/internal/cluster"
	"github.com/vigie-pricing/vigie/internal/embedded"
)

func TestMain(m *testing.M) {
	embedded.RunEngineChild()
	os.Exit(m.Run())
}

// openBare gives a database with none of Vigie's tables.
func openBare(t *testing.T, clusterName string) *Warehouse {
	t.Helper()
	engine, err := embedded.StartEngine(t.Context(), embedded.EngineOptions{Dir: t.TempDir(), Library: os.Getenv("VIGIE_CHDB_LIBRARY")})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = engine.Close() })
	w, err := Open(Config{DSN: strings.TrimSuffix(engine.DSN(), "/vigie") + "/system", Cluster: clusterName}, 1)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = w.Close() })
	return w
}

func TestAQueryBeforeTheTablesIsToldApart(t *testing.T) {
	w := openBare(t, "")
	if _, err := w.Progress(t.Context(), new(cluster.Cluster)); !IsUnprepared(err) {
		t.Errorf("with no table: %v", err)
	}
	if err := w.conn.Exec(t.Context(), "SELECT nothing"); err == nil || IsUnprepared(err) {
		t.Errorf("with no column: %v", err)
	}
}

// The embedded engine cannot join a cluster, but it has the server's parser.
func TestAClusterGetsOnlyReplicatedTables(t *testing.T) {
	w := openBare(t, "our `cluster`")
	statements := []string{w.creation()}
	files, _ := fs.Glob(migrations, "migrations/*.sql")
	for _, file := range files {
		script, _ := migrations.ReadFile(file)
		statements = append(statements, strings.Split(strings.TrimSuffix(string(script), ";\n"), ";\n")...)
	}
	tables, engineName := 0, regexp.MustCompile(`(\w*MergeTree)`)
	for _, statement := range statements {
		var parsed string
		if err := w.conn.QueryRow(t.Context(), "SELECT formatQuery("+literal(w.replicated(statement))+")").Scan(&parsed); err != nil {
			t.Fatalf("%s: %v", statement, err)
		}
		if name := engineName.FindStringSubmatch(parsed); name != nil {
			if tables++; !strings.HasPrefix(name[1], "Replicated") {
				t.Errorf("not replicated: %s", statement)
			}
		}
	}
	if tables == 0 {
		t.Error("no table was made")
	}
}
