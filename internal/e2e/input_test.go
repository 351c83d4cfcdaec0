package e2e

import (
	"bytes"
	"encoding/base64"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/vigie-pricing/vigie/internal/testkit/deployment"
)

const goodAmendment = `{"kind":"contract","policy_id":"P1","event_id":"9","recorded_at":"2024-11-01T00:00:00Z","type":"amend","effective":"2024-11-01","covers":{"legal":{"premium":31}}}`

type rejectList struct {
	Rejects []struct {
		Source, Position, Field, Reason, Record string
		Exact                                   string `json:"record_base64"`
		Truncated                               bool
	}
}

func premium(t *testing.T, d *deployment.Deployment, route string) float64 {
	t.Helper()
	return decode[struct{ Premium float64 }](t, d.OK(route, nil)).Premium
}

func TestBadLinesAreKeptAndStopNothing(t *testing.T) {
	d := startSmall(t, deployment.Options{})
	bad := lines(`{"kind":`, strings.Replace(goodAmendment, "31", "31.001", 1), "\"caf\xe9\"", strings.Repeat("x", 3<<20))
	body := d.OK("/v1/events?wait=true", bytes.Join(slices.Concat(bad[:2], lines("", goodAmendment), bad[2:]), []byte("\n")))
	contains(t, string(body), `"accepted":1`, `{"line":1,"field":""`, `{"line":2,"field":"covers.legal.premium","reason":"\"31.001\" has more than two decimals"}`, `"line":5`, `"line":6`)
	if got := premium(t, d, "/v1/policies/P1?on=2024-11-01"); got != 900+95.5+31 {
		t.Errorf("the premium is %v after the good line", got)
	}
	kept := decode[rejectList](t, d.OK("/v1/rejects", nil)).Rejects
	if len(kept) != 4 || kept[1].Record != string(bad[1]) || kept[1].Position != "line 2" || kept[2].Exact != base64.StdEncoding.EncodeToString(bad[2]) || !kept[3].Truncated {
		t.Errorf("the rejects are %.300v", kept)
	}

	contains(t, string(d.OK("/v1/events", []byte("\x00x\x00y\n"+goodAmendment))), `"accepted":1`)

	file := write(t, "events.jsonl", "\n"+goodAmendment+"\n\n"+string(bad[1])+"\n")
	for range 2 {
		contains(t, d.Vigie(1, "load", file).Stderr, "events.jsonl, line 4: covers.legal.premium")
	}
	if listed := d.Vigie(0, "rejects", "--list", "--source", "events.jsonl").Stdout; strings.Count(listed, "events.jsonl, line 4") != 1 {
		t.Errorf("a file loaded twice has these rejects:\n%s", listed)
	}
}

func TestSourceTopics(t *testing.T) {
	d := startSmall(t, deployment.Options{Separate: true})
	producer, err := kgo.NewClient(kgo.SeedBrokers(d.Brokers), kgo.TransactionalID(d.TopicPrefix+"producer"),
		kgo.DefaultProduceTopic(d.TopicPrefix+"contracts"), kgo.RecordPartitioner(kgo.ManualPartitioner()))
	if err != nil {
		t.Fatal(err)
	}
	defer producer.Close()
	transact := func(end kgo.TransactionEndTry, values ...string) {
		err := producer.BeginTransaction()
		for _, value := range values {
			if err == nil {
				err = producer.ProduceSync(t.Context(), kgo.StringRecord(value)).FirstErr()
			}
		}
		if err == nil {
			err = producer.EndTransaction(t.Context(), end)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	transact(kgo.TryCommit, "not json", strings.Replace(goodAmendment, `"kind":"contract",`, "", 1))
	transact(kgo.TryAbort, strings.NewReplacer("31", "5000", "T00", "T01").Replace(goodAmendment))
	deployment.Eventually(t, "the committed events", func() bool {
		d.Sync()
		return premium(t, d, "/v1/policies/P1?on=2024-11-01") != 900+95.5+30
	})
	if got := premium(t, d, "/v1/policies/P1?on=2024-11-01"); got != 900+95.5+31 {
		t.Errorf("the premium is %v: an event without its kind must count, and an aborted one must not", got)
	}
	contains(t, d.Vigie(0, "rejects").Stdout, "contracts, partition 0, offset ", "not valid JSON", "not json")
}

func TestBadTariffIsRefusedWhole(t *testing.T) {
	d := startSmall(t, deployment.Options{})
	const route = "/v1/policies/P1?on=2024-03-01"
	before := d.OK(route, nil)
	const bad = "product: van\nvalid_from: 2023-01-01\ncovers:\n  legal: {loss_ratio: 0.9}\n  glass: {los_ratio: 0.5}\n"
	reply := d.Call("/v1/tariffs?wait=true", []byte(bad))
	if reply.Status != http.StatusUnprocessableEntity || reply.Header.Get("Content-Type") != "application/problem+json" {
		t.Errorf("a bad tariff got %d, %s", reply.Status, reply.Header.Get("Content-Type"))
	}
	contains(t, string(reply.Body), `"line":5,"column":11`, "los_ratio")
	good := write(t, "good.yaml", strings.Replace(bad, "los_", "loss_", 1))
	contains(t, d.Vigie(1, "publish", good, write(t, "bad.yaml", bad)).Stderr, "bad.yaml: line 5, column 11", "nothing was published")
	if d.Sync(); !bytes.Equal(before, d.OK(route, nil)) {
		t.Error("a refused tariff changed a price")
	}
}

func TestConflictIsReportedUntilSettled(t *testing.T) {
	d := startSmall(t, deployment.Options{})
	rival := strings.Replace(goodAmendment, "31", "32", 1)
	contains(t, d.Vigie(0, "load", write(t, "e.jsonl", rival+"\n"+goodAmendment)).Stderr, "vigie conflicts")
	contains(t, d.Vigie(0, "conflicts").Stdout, "Policy P1, contract event 9", "kept:    covers=legal=premium=32.00", "premium=31.00")
	d.OK("/v1/events?wait=true", []byte(strings.Replace(goodAmendment, "T00", "T05", 1)))
	if contains(t, d.Vigie(0, "conflicts").Stdout, "no conflict"); premium(t, d, "/v1/policies/P1?on=2024-11-01") != 900+95.5+31 {
		t.Error("the later version does not stand")
	}
}

func TestOddTextAndFarDates(t *testing.T) {
	d := startSmall(t, deployment.Options{})
	const id, zone = `a/b'); DROP TABLE intervals; -- {x:String} ? $1 \ é`, "it's: a, b\n<i>"
	d.OK("/v1/events?wait=true", []byte(`{"kind":"contract","policy_id":"a/b'); DROP TABLE intervals; -- {x:String} ? $1 \\ é","event_id":"1",`+
		`"recorded_at":"1960-01-01T00:00:00Z","type":"issue","effective":"1960-03-01","expiry":"9999-12-31","product":"old",`+
		`"attributes":{"zone":"it's: a, b\n<i>"},"covers":{"fire":{"premium":"365.00"}}}`))
	if got := premium(t, d, "/v1/policies/"+url.PathEscape(id)+"?on=2100-01-01"); got != 365 {
		t.Errorf("the open-ended policy has a premium of %v", got)
	}
	// 365 euros a year of 365 days is a euro a day, and 1968 has 366 of them.
	earned := d.OK("/v1/portfolio?from=1968-01-01&to=1969-01-01&by=policy_id,year&where="+url.QueryEscape("zone:"+zone), nil)
	contains(t, string(earned), `"premium":366.00`, `"year":"1968"`, "DROP TABLE")
	contains(t, string(d.OK("/v1/portfolio?from=0001-01-01&to=9999-12-31&by=month&limit=1&where=product:old", nil)), `"month":"1960-03"`, `"row_count":4078`)
	contains(t, d.Vigie(0, "policy", id, "--on", "2024-01-01").Stdout, "no tariff on that day")
}

func TestWrongCalls(t *testing.T) {
	d := startSmall(t, deployment.Options{})
	for route, want := range map[string]struct {
		status int
		detail string
	}{
		"/v1/portfolio?on=2024-02-30":                 {400, "2024-02-30"},
		"/v1/portfolio?from=2024-01-01":               {400, "go together"},
		"/v1/portfolio?from=2024-02-01&to=2024-01-01": {400, "before from"},
		"/v1/portfolio?where=zone":                    {400, "NAME:VALUE"},
		"/v1/portfolio?sort=zone":                     {400, "sort"},
		"/v1/portfolio?group=zone":                    {400, "group: unknown"},
		"/v1/portfolio?known_at=yesterday":            {400, "RFC 3339"},
		"/v1/policies/P2":                             {404, "P2"},
		"/v1/policies/P2/timeline":                    {404, "P2"},
		"/v1/nothing":                                 {404, "no route"},
		"/v1/events":                                  {405, "no route GET"},
	} {
		reply := d.Call(route, nil)
		if reply.Status != want.status || reply.Header.Get("Content-Type") != "application/problem+json" || !strings.Contains(string(reply.Body), want.detail) {
			t.Errorf("%s answered %d, %s: %s", route, reply.Status, reply.Header.Get("Content-Type"), reply.Body)
		}
	}
	d.Vigie(1, "policy", "P2")
	d.Vigie(1, "load", "absent.jsonl")
	d.Vigie(2, "report", "--from", "2024-01-01")
	d.Vigie(2, "report", "--on", "tomorrow")
	d.Vigie(2, "repport")
	contains(t, d.Vigie(2, "load", write(t, "book.csv", "a,b\n1,2\n")).Stderr, "--mapping")
	contains(t, d.Vigie(1, "report", "--server", deployment.FreeAddress(t)).Stderr, "vigie up")
	contains(t, string(d.OK("/metrics", nil)), "vigie_results_stored_total")
}

func TestWaitThatTimesOutKeepsTheEvents(t *testing.T) {
	d := startSmall(t, deployment.Options{Separate: true})
	// Alerts go through the log too, and would be pending if they came later.
	alertsOf(t, d)
	d.Sync()
	for _, pricer := range d.Pricers() {
		pricer.End(syscall.SIGTERM)
	}
	if reply := d.Call("/v1/events?wait=true&timeout=0.3", []byte(goodAmendment)); reply.Status != http.StatusGatewayTimeout {
		t.Errorf("with no pricer, a wait got %d: %s", reply.Status, reply.Body)
	}
	contains(t, string(d.OK("/v1/status", nil)), `"pending":1`)
	d.Restart()
	if d.Sync(); premium(t, d, "/v1/policies/P1?on=2024-11-01") != 900+95.5+31 {
		t.Error("the event was lost")
	}
}

func TestDemo(t *testing.T) {
	deployment.SkipUnderRace(t)
	outcome := deployment.Run(t, nil, "vigie", "demo", "--policies=300", "--for=1s", "--listen=127.0.0.1:0")
	if contains(t, outcome.Stdout, "AP/TP", "van", "fleet", "shop", "haulage", "keep flowing", "technical price"); outcome.Status != 0 {
		t.Errorf("the demo exited with %d: %s", outcome.Status, outcome.Stderr)
	}
}
