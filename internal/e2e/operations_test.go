package e2e

import (
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/vigie-pricing/vigie/internal/testkit/deployment"
	"github.com/vigie-pricing/vigie/internal/testkit/stories"
)

func TestABookMovesFromAFolderToAClusterAndGrows(t *testing.T) {
	deployment.SkipUnderRace(t)
	story, backup := stories.GenerateLinked(7, 25), filepath.Join(t.TempDir(), "vigie.backup")
	events, half := story.Events, len(story.Events)/2
	folder := deployment.Start(t, deployment.Options{Dir: t.TempDir(), Partitions: 2})
	folder.Publish(story.Tariffs[:1]...)
	folder.Send(events[:half])
	folder.Publish(story.Tariffs[1:]...)
	folder.OK("/v1/events?wait=true", []byte("no event"))
	folder.Sync()
	folder.Vigie(0, "backup", backup, "--data", folder.Dir)
	contains(t, folder.Vigie(1, "rebuild", "--data", folder.Dir).Stderr, "stop vigie up first")
	tariffs := string(folder.OK("/v1/tariffs", nil))
	folder.Stop()

	saved := string(must(os.ReadFile(backup)))
	contains(t, folder.Vigie(1, "restore", write(t, "cut", saved[:len(saved)-3]), "--data", folder.Dir, "--replace").Stderr, "damaged")
	cluster := deployment.Start(t, deployment.Options{Separate: true})
	cluster.Stop()
	operate := func(status int, arguments ...string) string {
		outcome := cluster.Vigie(status, append(arguments, cluster.StoreFlags()...)...)
		return outcome.Stdout + outcome.Stderr
	}
	contains(t, operate(1, "restore", backup), "add --replace")
	operate(0, "restore", backup, "--replace")
	cluster.Restart()
	cluster.Sync()
	agreeWithOracle(t, cluster, story.Tariffs, events[:half], story.Routes)

	cluster.Send(events[half : half+half/2])
	cluster.Sync()
	cluster.Stop()
	contains(t, operate(0, "rebuild", "--partitions=5"), "Generation 3", "in 5 partitions")
	cluster.Restart()
	cluster.Send(events[half+half/2:])
	cluster.Sync()
	agreeWithOracle(t, cluster, story.Tariffs, events, story.Routes)
	expect(t, cluster.OK("/v1/rejects", nil), "count", "1")
	if now := string(cluster.OK("/v1/tariffs", nil)); now != tariffs {
		t.Errorf("the tariffs were %s, and are %s", tariffs, now)
	}
	contains(t, cluster.Vigie(0, "audit").Stdout, "restored the backup", "rebuilt the book as generation 3")
}

func TestErase(t *testing.T) {
	d := deployment.Start(t, deployment.Options{Dir: t.TempDir()})
	// The texts are odd enough to survive compression whole, so that a search of the files would find them.
	const policy, client, plate, name = "QZ7XW1KJ", "VB9YH3MQ", "KW-837-ZQ", "Xyzzy Qwv"
	rates := map[string]any{"van": map[string]any{"glass": map[string]any{"premium": 50}}}
	d.Publish(acceptanceCase("small").Tariffs...)
	d.Send([][]byte{
		issue(policy, "north", 100, "event_id", policy+"|1", "client_id", "c"), issue("kept", "north", 200, "attributes", map[string]any{"name": "Other"}),
		issue("of the client", "south", 400, "client_id", client, "attributes", map[string]any{"zone": "south", "name": name}),
		event("policy_id", "F", "type", "issue", "effective", today-600, "expiry", today+200, "product", "fleet", "rates", rates),
		event("kind", "vehicle", "policy_id", "F", "type", "enter", "effective", today-600, "plate", plate, "event_id", "in|"+plate, "attributes", map[string]any{"category": "van"}),
		event("kind", "vehicle", "policy_id", "F", "type", "exit", "effective", today-300, "plate", plate, "event_id", "out|"+plate),
		event("kind", "vehicle", "policy_id", "F", "type", "void", "event_id", "out|"+plate, "recorded_at", "2021-01-01T00:00:00Z"),
		event("kind", "claim", "plate", plate, "claim_id", "K", "cover", "glass", "occurred", today-100, "paid", 70),
		event("kind", "claim", "policy_id", policy, "claim_id", "K", "cover", "all", "occurred", today-100, "reserve", 9),
	})
	d.OK("/v1/events?wait=true", []byte("bad, of kw 837 zq\nbad, of nobody"))
	d.OK("/v1/treaties", []byte("{treaty: t, reporting_threshold: 5, layers: [{priority: 100}]}"))
	earlier := time.Now().UTC().Format(time.RFC3339Nano)
	d.Send([][]byte{issue("later", "north", 800)})
	contains(t, string(d.OK("/v1/alerts?wait=true", nil)), policy)
	totals := func() string {
		period := fmt.Sprintf("/v1/portfolio?from=%s&to=%s&by=", today-700, today)
		return string(d.OK(period+"product,cover,zone", nil)) + string(d.OK(fmt.Sprintf("/v1/portfolio?on=%s&known_at=%s", today, earlier), nil))
	}
	before := totals()
	d.Stop()
	holding := func() (files []string) {
		must(0, filepath.WalkDir(d.Dir, func(path string, _ fs.DirEntry, err error) error {
			content, _ := os.ReadFile(path) // folders have none
			for _, text := range []string{policy, client, plate, "KW837ZQ", "kw 837 zq", name} {
				if bytes.Contains(content, []byte(text)) {
					files = append(files, path+": "+text)
				}
			}
			return err
		}))
		return files
	}
	contains(t, strings.Join(holding(), "\n"), "/kafka/", "/state/", "/clickhouse/")

	list := write(t, "people.csv", "policy_id;client_id;plate\n"+policy+";;\n;"+client+";kw837zq\n")
	contains(t, d.Vigie(1, "erase", list, "--data", d.Dir, "--attribute", "zone").Stderr, "rest on the attribute zone", "generation 1 is still in use")
	contains(t, d.Vigie(0, "erase", list, "--data", d.Dir, "--attribute", "name").Stdout, "replaced in 7 events, and 1 reject dropped")
	d.Restart()
	alerts := string(d.OK("/v1/alerts?wait=true", nil))
	if after := totals(); after != before || strings.Contains(alerts, policy) {
		t.Errorf("the totals were\n%s\nand are\n%s\nwith the alerts %s", before, after, alerts)
	}
	contains(t, string(d.OK(fmt.Sprintf("/v1/portfolio?on=%s&by=policy_id,name", today), nil)), `"policy_id":"ERASED`, `"policy_id":"kept","name":"Other"`, `"name":"erased"`)
	if d.Stop(); len(holding()) > 0 {
		t.Errorf("these remain: %q", holding())
	}
	contains(t, d.Vigie(1, "erase", list, "--data", d.Dir).Stderr, "no event had client_id "+client)
}

func TestSettingsAndShell(t *testing.T) {
	outcome := deployment.Run(t, nil, "pricer", "--config", write(t, "vigie.yaml", "brokers: [a, b]\npricer:\n  cache: 5\n"))
	if contains(t, outcome.Stderr, "vigie.yaml: line 3, column 10: pricer.cache: is no setting"); outcome.Status != 2 {
		t.Errorf("it exits with %d", outcome.Status)
	}
	for line, want := range map[string]string{"vigie res": "restore\n", "vigie load --dr": "--dry-run\n", "vigie status --format j": "json\n", "vigie tariff ch": "check\n", "vigie load ": ""} {
		if got := offline(t, "completion", "bash", "--line", line); got != want {
			t.Errorf("%q: got %q", line, got)
		}
	}
	contains(t, offline(t, "version"), "stored format 1")
	later := deployment.Run(t, nil, "vigie", "tariff", "check", write(t, "t.yaml", "{version: 2, product: a, something: new}"))
	contains(t, later.Stderr, "from a later release")
}
