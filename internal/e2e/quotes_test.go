package e2e

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/vigie-pricing/vigie/internal/testkit/deployment"
	"github.com/vigie-pricing/vigie/internal/testkit/stories"
)

// askUntilAnswered calls one process again while it answers 503.
func askUntilAnswered(t *testing.T, target string, body []byte) (reply deployment.Reply) {
	t.Helper()
	deployment.Eventually(t, "an answer from "+target, func() bool {
		reply = deployment.Call(t, target, body)
		return reply.Status != http.StatusServiceUnavailable
	})
	return reply
}

// The quote comes from a pricer's state and the policy from ClickHouse, yet they are the same bytes.
func TestQuoteEqualsThePolicyOnceItsEventsAreSent(t *testing.T) {
	d := deployment.Start(t, deployment.Options{Separate: true, Partitions: 4})
	story := stories.Generate(7, 12)
	byPolicy := map[string][][]byte{}
	for _, event := range shuffled(7, story.Events) {
		id := decode[struct {
			ID string `json:"policy_id"`
		}](t, event).ID
		byPolicy[id] = append(byPolicy[id], event)
	}
	d.Publish(story.Tariffs...)
	for round, on := range []string{"2024-06-30", "2025-02-28", "2024-10-01"} {
		d.Sync()
		book := "/v1/portfolio?by=policy_id,cover&on=" + on
		untouched, afters := d.OK(book, nil), map[string]json.RawMessage{}
		var sent [][]byte
		for id, events := range byPolicy {
			events = events[round*len(events)/3 : (round+1)*len(events)/3]
			sent = append(sent, events...)
			request := fmt.Appendf(nil, `{"on":%q,"policy_id":%q,"allow_unpriced":true,"events":[%s]}`, on, id, bytes.Join(events, []byte(",")))
			reply := d.Call("/v1/quotes", request)
			for _, pricer := range d.Pricers() {
				if other := askUntilAnswered(t, pricer.URL+"/v1/quotes", request); !bytes.Equal(other.Body, reply.Body) {
					t.Fatalf("a pricer answers %s\nand the monitor %s", other.Body, reply.Body)
				}
			}
			quote := decode[struct{ Before, After json.RawMessage }](t, reply.Body)
			isPolicy(t, d, id, on, quote.Before)
			afters[id] = quote.After
		}
		if d.Sync(); !bytes.Equal(d.OK(book, nil), untouched) {
			t.Fatal("quoting changed the book")
		}
		d.Send(sent)
		d.Sync()
		for id, after := range afters {
			isPolicy(t, d, id, on, after)
		}
	}
}

func isPolicy(t *testing.T, d *deployment.Deployment, id, on string, quoted json.RawMessage) {
	t.Helper()
	policy := d.Call("/v1/policies/"+url.PathEscape(id)+"?on="+on, nil)
	if unknown := quoted == nil || string(quoted) == "null"; unknown != (policy.Status == http.StatusNotFound) || !unknown && !bytes.Equal(bytes.TrimSpace(policy.Body), quoted) {
		t.Fatalf("the policy is %s\nand the quote says %s", policy.Body, quoted)
	}
}

func quoteOf(on, event string) []byte {
	return fmt.Appendf(nil, `{"on":%q,"events":[{"effective":%[1]q,%s}]}`, on, event)
}

func TestQuotes(t *testing.T) {
	d := startSmall(t, deployment.Options{})
	const p1 = `"kind":"contract","policy_id":"P1",`
	for name, c := range map[string]struct {
		request []byte
		status  int
		want    []string
	}{
		// 1,025.50 a year, for the last 92 of 366 days.
		"cancellation": {quoteOf("2024-10-01", p1+`"type":"cancel"`), 200, []string{`"pro_rata_premium":-257.78`, `"in_force":false`, `"cause":"off_risk"`}},
		"renewal": {quoteOf("2025-01-01", p1+`"type":"renew","covers":{"liability":{"premium":1700}}`), 200,
			[]string{`"pro_rata_premium":1825.50`, `"renewal":{`, `"cause":"term"`, `"cause":"premium","premium":800.00`, `"verdict":"accept"`}},
		// North is 0.9 against 1.45: the expected loss of 1,032.45 falls to 640.83.
		"backdated amendment": {[]byte(`{"on":"2024-10-01","events":[{` + p1 + `"type":"amend","effective":"2024-05-01","attributes":{"zone":"north"}}]}`), 200,
			[]string{`"expected_loss":640.83`, `"cause":"variable","name":"zone","from":"paris","to":"north"`, `"pro_rata_premium":0.00`}},
		// 420 a year for 31 of 366 days.
		"vehicle": {quoteOf("2024-12-01", `"kind":"vehicle","policy_id":"F1","type":"enter","plate":"zz-1","attributes":{"category":"car"}`), 200,
			[]string{`"pro_rata_premium":35.57`, `"vehicles":[{"plate":"ZZ1"`, `"units":2`}},
		"new business": {quoteOf("2024-03-01", `"kind":"contract","policy_id":"N","type":"issue","product":"van","covers":{"glass":{"premium":10}}`), 200,
			[]string{`"before":null`, `"verdict":"decline"`, `"pro_rata_premium":10.00`}},
		"unknown level": {quoteOf("2024-10-01", p1+`"type":"amend","attributes":{"zone":"mars"}`), 422,
			[]string{`"variable":"zone"`, `"value":"mars"`, `"known_levels":["north","south","paris","Côte d'Azur"]`, "known levels: north"}},
		"unpriced later in the term": {[]byte(`{"on":"2024-06-01","events":[{` + p1 + `"type":"amend","effective":"2024-11-01","attributes":{"zone":"mars"}}]}`), 422,
			[]string{`"value":"mars"`}},
		"out of force":   {quoteOf("2026-01-01", p1+`"type":"amend"`), 200, []string{`"verdict":"refer"`}},
		"unknown cover":  {quoteOf("2024-10-01", p1+`"type":"amend","covers":{"theft":{"premium":5}}`), 422, []string{"theft", "liability, glass, legal"}},
		"invalid event":  {quoteOf("2024-10-01", p1+`"type":"amend","covers":{"glass":{}}`), 422, []string{"event 1: covers.glass.premium"}},
		"unknown policy": {quoteOf("2024-10-01", `"kind":"contract","policy_id":"P9","type":"cancel"`), 404, []string{"P9"}},
		"two policies":   {[]byte(`{"policy_id":"F1","events":[{"effective":"2024-10-01",` + p1 + `"type":"cancel"}]}`), 422, []string{"one policy"}},
		"no JSON":        {[]byte(`on=2024`), 400, []string{"a quote is"}},
	} {
		reply := d.Call("/v1/quotes", c.request)
		if contains(t, string(reply.Body), c.want...); reply.Status != c.status {
			t.Errorf("%s: the status is %d, want %d", name, reply.Status, c.status)
		}
	}
	file := write(t, "quote.json", `{"effective":"2024-10-01",`+p1+`"type":"amend","attributes":{"zone":"north"}}`)
	contains(t, d.Vigie(0, "quote", file, "--explain", "--target", "1.1").Stdout, "REFER", "target is 110.0%", "zone: paris -> north", "pure premium")
	contains(t, d.Vigie(0, "quote", file, "--format", "csv").Stdout, "cover,premium_before,premium_after", "\nliability,900.00,900.00,1626.64,")
}

func TestNoQuoteWhileThereIsNoState(t *testing.T) {
	d := startSmall(t, deployment.Options{Separate: true})
	request := []byte(`{"policy_id":"P1","on":"2024-10-01"}`)
	want := d.OK("/v1/quotes", request)
	for _, pricer := range d.Pricers() {
		pricer.End(syscall.SIGKILL)
	}
	d.DeleteState()
	refusals := 0
	deployment.Eventually(t, "a quote", func() bool {
		reply := deployment.Call(t, d.URL+"/v1/quotes", request)
		if reply.Status == http.StatusServiceUnavailable && reply.Header.Get("Retry-After") != "" {
			refusals++
			for _, pricer := range d.Pricers() {
				pricer.Start()
			}
			return false
		}
		if !bytes.Equal(reply.Body, want) || refusals == 0 {
			t.Errorf("after %d refusals the answer is %d: %s", refusals, reply.Status, reply.Body)
		}
		return true
	})
}

func TestChangesFeed(t *testing.T) {
	d := startSmall(t, deployment.Options{Separate: true, Partitions: 1})
	feed := d.Vigie(0, "feed", "--brokers", d.Brokers, "--topic-prefix", d.TopicPrefix, "--from-start", "--changes", "--limit", "8").Stdout
	if lines := strings.Split(strings.TrimSpace(feed), "\n"); len(lines) != 8 || !slices.ContainsFunc(lines, func(line string) bool {
		return strings.Contains(line, `"type":"issue"`) && strings.Contains(line, `"before":{"units":0,"premium":0.00`)
	}) {
		t.Errorf("the feed is:\n%s", feed)
	}
}
