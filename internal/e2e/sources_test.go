package e2e

import (
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/sr"
	"github.com/twmb/franz-go/pkg/sr/srfake"

	"github.com/vigie-pricing/vigie/internal/testkit/deployment"
)

const claimsOfTopic = `
kind: claim
topic: {name: %s, envelope: %s}
fields: {policy_id: police, event_id: numero, claim_id: numero, cover: {value: glass}, occurred: survenance, paid: regle%s}
attributes: {cause: cause}`

func expect(t *testing.T, body []byte, pairs ...string) {
	t.Helper()
	for i := 0; i < len(pairs); i += 2 {
		if got := member(t, body, pairs[i]).Text; got != pairs[i+1] {
			t.Errorf("%s is %s, want %s, in %s", pairs[i], got, pairs[i+1], body)
		}
	}
}

func TestTopicsThroughMappings(t *testing.T) {
	registry := srfake.New()
	defer registry.Close()
	var down atomic.Bool
	var refusals atomic.Int32
	registry.Intercept(func(w http.ResponseWriter, _ *http.Request) bool {
		isDown := down.Load()
		if isDown {
			refusals.Add(1)
			w.WriteHeader(http.StatusServiceUnavailable)
		}
		return isDown
	})
	d := deployment.Start(t, deployment.Options{Separate: true, Flags: []string{"--schema-registry", registry.URL()}})
	d.Send([][]byte{event("policy_id", "P1", "type", "issue", "effective", "2024-01-01", "product", "van", "covers", map[string]any{"glass": map[string]any{"premium": 90}})})
	kafka := must(kgo.NewClient(kgo.SeedBrokers(d.Brokers), kgo.RecordPartitioner(kgo.ManualPartitioner())))
	defer kafka.Close()
	newTopic := func(name string) string {
		return must(kadm.NewClient(kafka).CreateTopic(t.Context(), 2, 1, nil, d.TopicPrefix+name)).Topic
	}
	produce := func(topic string, partition int32, key string, values ...string) {
		for _, value := range values {
			record := &kgo.Record{Topic: topic, Partition: partition, Key: []byte(key)}
			if value != "" {
				record.Value = []byte(value)
			}
			must(kafka.ProduceSync(t.Context(), record).First())
		}
	}
	// Each story has a year of its own, and claims outside the policy's are totalled apart.
	cost := func(year int) string {
		return member(t, d.OK(fmt.Sprintf("/v1/portfolio?from=%d-01-01&to=%d-01-01", year, year+1), nil), "total.uncovered_incurred").Text
	}

	t.Run("changes from Debezium, a fix and a replay", func(t *testing.T) {
		d, topic := d.In(t), newTopic("db.public.sinistres")
		change := func(op, number string, paid int) string {
			row := fmt.Sprintf(`{"police":"P1","numero":%q,"survenance":18300,"regle":%d}`, number, paid)
			return fmt.Sprintf(`{"op":%q,"source":{"ts_ms":1700000000000},%q:%s}`, op, map[bool]string{true: "before", false: "after"}[op == "d"], row)
		}
		produce(topic, 0, "k", change("r", "a", 1), change("u", "a", 2), change("c", "b", 4), change("d", "b", 4), "", change("c", "b", 8), change("c", "c", 16), change("d", "c", 16), "", "{")
		text := fmt.Sprintf(claimsOfTopic, topic, "debezium", "")
		contains(t, d.Vigie(1, "publish", write(t, "m.yaml", fmt.Sprintf(claimsOfTopic, "misspelt", "none", ""))).Stderr, "no topic misspelt")
		d.Vigie(0, "publish", write(t, "m.yaml", text))
		d.Sync()
		contains(t, d.Vigie(0, "rejects").Stdout, "5  like "+topic+", partition 0, offset 0: occurred", "6 rejects in all")
		d.Vigie(0, "publish", write(t, "m.yaml", strings.Replace(text, "occurred: survenance", "occurred: {column: survenance, as: unix_days}", 1)))
		contains(t, d.Vigie(1, "rejects", "--replay").Stdout, "5 rejects passed and made 5 events; 1 left")
		if got := cost(2020); got != "10.00" {
			t.Errorf("the claims cost %s", got)
		}
		contains(t, d.Vigie(0, "rejects", "--dismiss").Stdout, "1 reject dismissed")
		contains(t, d.Vigie(0, "mappings", "--withdraw", topic).Stdout, "No topic has a mapping")
	})

	t.Run("a registry that is down pauses one partition", func(t *testing.T) {
		d, topic := d.In(t), newTopic("paused")
		registry.SeedSchema("paused", 1, 100, sr.Schema{Type: sr.TypeJSON, Schema: `{}`})
		row := func(paid int) string {
			return fmt.Sprintf(`{"police":"P1","numero":"p%d","survenance":"2021-05-01","regle":%[1]d}`, paid)
		}
		down.Store(true)
		produce(topic, 0, "", row(1), "\x00\x00\x00\x00\x64"+row(2), row(4))
		d.Vigie(0, "publish", write(t, "m.yaml", fmt.Sprintf(claimsOfTopic, topic, "none", "")))
		deployment.Eventually(t, "a second try", func() bool { return refusals.Load() > 1 })
		produce(topic, 1, "", row(8))
		deployment.Eventually(t, "the other partition", func() bool { return cost(2021) == "9.00" && member(t, d.OK("/v1/status", nil), "unread").Text == "2" })
		down.Store(false)
		d.Sync()
		if got, rejects := cost(2021), member(t, d.OK("/v1/rejects", nil), "count").Text; got != "15.00" || rejects != "0" {
			t.Errorf("the claims cost %s, with %s rejects", got, rejects)
		}
	})

	t.Run("what Python writes", func(t *testing.T) {
		python := os.Getenv("VIGIE_TEST_PYTHON")
		if python == "" {
			t.Skip("make test-kafka runs it")
		}
		d, topic, dir := d.In(t), newTopic("python"), t.TempDir()
		mapping := write(t, "m.yaml", fmt.Sprintf(claimsOfTopic, topic, "none", ", recorded_at: maj"))
		d.Vigie(0, "publish", mapping)
		if output, err := exec.Command(python, "testdata/peers.py", d.Brokers, registry.URL(), topic, dir).CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, output)
		}
		d.Vigie(0, "load", filepath.Join(dir, "claims.parquet"), filepath.Join(dir, "claims.xlsx"), "--mapping", mapping)
		expect(t, d.OK("/v1/rejects", nil), "count", "0")
		expect(t, d.OK("/v1/portfolio?from=2024-03-04&to=2024-03-05", nil), "total.claims", "7", "total.incurred", "127.07")
		events := string(d.OK("/v1/policies/P1/events", nil))
		if strings.Count(events, `"recorded_at":"2024-03-05T08:00:00Z"`) != 7 || strings.Count(events, `"cause":"hail"`) != 3 {
			t.Errorf("the events are %s", events)
		}
	})
}

func TestFromOwnExtractsToAReport(t *testing.T) {
	d, dir := deployment.Start(t, deployment.Options{}), t.TempDir()
	policies := write(t, "polices.csv", "Portefeuille\r\nN\xb0 Police;Date d\xe9but;Date fin;Prime HT;Prime technique;Zone\r\n"+
		"007;01/01/2024;30/06/2024;732,00 \x80;610;nord\r\n007;01/07/2024;31/12/2024;1 098,00 \x80;610;sud\r\n008;01/01/2024;31/12/2024;500;5OO;nord\r\n"+
		strings.Repeat("009;01/01/2023;31/12/2023;1;1;nord\r\n", 9)+"Total;;;2330;1720;\r\n")
	const header = "Police;N° sinistre;N° mouvement;Survenance;Date mouvement;Nature;Montant\n"
	later := write(t, "mouvements.csv", header+"007;S1;3;13/05/2024;15/07/2024;REG;800\n007;S1;4;13/05/2024;15/07/2024;PROV;(1000)\n007;S1;5;13/05/2024;15/09/2024;REC;50\n")
	earlier := write(t, "mai.csv", header+"007;S1;1;13/05/2024;15/05/2024;PROV;1000\n007;S1;2;13/05/2024;20/05/2024;Acompte;100\n")
	contains(t, offline(t, "init", policies, later, "--out", dir), "no tariff is needed", "one row for each period", "each payment or change of reserve")
	contains(t, d.Vigie(1, "init", policies, "--out", dir).Stderr, "is there already")
	ofPolicies, ofClaims := filepath.Join(dir, "polices.mapping.yaml"), filepath.Join(dir, "mouvements.mapping.yaml")

	trial := []byte(d.Vigie(1, "load", policies, "--mapping", ofPolicies, "--dry-run", "--format", "json").Stdout)
	expect(t, trial, "files.0.columns.Prime HT.total", "2339.00", "files.0.replaced", "8", "rejected_count", "1")
	contains(t, d.Vigie(1, "load", policies, "--mapping", ofPolicies, "--dry-run").Stdout, "The rejects, by cause:", "Nothing was sent.")
	expect(t, d.OK("/v1/portfolio?on=2024-06-01", nil), "total.policies", "0")

	rejected := filepath.Join(dir, "polices.rejected.csv")
	contains(t, d.Vigie(1, "load", policies, "--mapping", ofPolicies, "--rejects-dir", dir).Stderr, "mend "+rejected)
	text := string(must(os.ReadFile(rejected)))
	contains(t, text, "vigie_line;vigie_reason;N° Police;", `5;"covers.all.technical_price (column ""Prime technique""): ""5OO"" is not a number`)
	if again := strings.TrimSpace(d.Vigie(0, "rejects", "--out", t.TempDir()).Stdout); string(must(os.ReadFile(again))) != text {
		t.Errorf("the server gives back %s", must(os.ReadFile(again)))
	}
	d.Vigie(0, "load", write(t, "mended.csv", strings.Replace(text, ";5OO;", ";500;", 1)), "--mapping", ofPolicies)
	d.Vigie(0, "rejects", "--dismiss")
	contains(t, d.Vigie(0, "rejects").Stdout, "There is no reject.")

	// The mapping is then made strict, which rejects a row, and mended, which lets it be replayed.
	drafted := string(must(os.ReadFile(ofClaims))) + "  nature: {column: Nature, translate: {REG: a, PROV: a, REC: a}}\n"
	d.Vigie(0, "load", later, "--mapping", ofClaims)
	d.Vigie(1, "load", earlier, "--mapping", write(t, "strict.yaml", drafted))
	mended := write(t, "mended.yaml", strings.NewReplacer("REC: a", "REC: a, Acompte: a", `["REG"]`, "[REG, Acompte]").Replace(drafted))
	contains(t, d.Vigie(1, "rejects", "--replay").Stderr, "only with --source and --mapping")
	contains(t, d.Vigie(0, "rejects", "--replay", "--source", "mai.csv", "--mapping", mended).Stdout, "1 reject passed")

	// 732 for 182 of 366 days, 1,098 for 184, and 500; the claim is 100 + 800 - 50.
	year := "/v1/portfolio?from=2024-01-01&to=2025-01-01"
	expect(t, d.OK(year, nil), "total.premium", "1416.00", "total.technical_price", "1110.00", "total.unpriced_premium", "0.00", "total.claims", "1", "total.incurred", "850.00")
	expect(t, d.OK("/v1/policies/007/timeline", nil), "claims.0.valuations.1.paid", "100.00", "claims.0.valuations.1.reserve", "1000.00", "claims.0.valuations.2.closed", "true")
	expect(t, d.OK("/v1/policies/007?on=2024-08-01&explain=true", nil), "ap_tp", "1.8")
	expect(t, d.OK("/v1/quotes", quoteOf("2025-01-01", `"kind":"contract","policy_id":"007","type":"renew"`)), "after.technical_price", "610.00")
	for _, route := range []string{"/policy?id=007&on=2024-08-01", "/?on=2024-08-01", "/v1/bridge?from=2024-02-01&to=2024-08-01"} {
		d.OK(route, nil)
	}
	d.Publish([]byte("{product: main, valid_from: 2024-01-01, covers: {all: {components: {all: {frequency: {base: 0.1}, severity: {base: 1000}}}}}}"))
	d.Sync()
	expect(t, d.OK(year, nil), "total.technical_price", "200.00")
}
