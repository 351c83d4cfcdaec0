package warehouse

import (
	"io/fs"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/vigie-pricing/vigie/internal/embedded"
)

func TestMain(m *testing.M) {
	embedded.RunEngineChild()
	os.Exit(m.Run())
}

// The embedded engine cannot join a cluster, but it has the server's parser.
func TestAClusterGetsOnlyReplicatedTables(t *testing.T) {
	engine, err := embedded.StartEngine(t.Context(), embedded.EngineOptions{Dir: t.TempDir(), Library: os.Getenv("VIGIE_CHDB_LIBRARY")})
	if err != nil {
		t.Fatal(err)
	}
	defer engine.Close()
	w, err := Open(Config{DSN: strings.TrimSuffix(engine.DSN(), "/vigie") + "/system", Cluster: "our `cluster`"}, 1)
	if err != nil {
		t.Fatal(err)
	}
	defer w.Close()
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
