package deployment

import (
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"os"
	"os/exec"
	"testing"
)

// Reply is an HTTP answer.
type Reply struct {
	Status int
	Header http.Header
	Body   []byte
}

// Call makes one request; with a body it is a POST.
func Call(t testing.TB, url string, body []byte) Reply {
	t.Helper()
	method := http.MethodGet
	if body != nil {
		method = http.MethodPost
	}
	request, err := http.NewRequestWithContext(t.Context(), method, url, bytes.NewReader(body))
	if err != nil {
		t.Fatal(err)
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	if err != nil {
		t.Fatal(err)
	}
	return Reply{response.StatusCode, response.Header, answer}
}

// Call makes a request again for as long as the answer is 503, as clients are told to.
func (d *Deployment) Call(route string, body []byte) (reply Reply) {
	d.t.Helper()
	Eventually(d.t, "an answer from "+route, func() bool {
		reply = Call(d.t, d.URL+route, body)
		return reply.Status != http.StatusServiceUnavailable
	})
	return reply
}

// OK is the body of a call that must succeed.
func (d *Deployment) OK(route string, body []byte) []byte {
	d.t.Helper()
	reply := d.Call(route, body)
	if reply.Status != http.StatusOK {
		d.t.Fatalf("%s answered %d: %s", route, reply.Status, reply.Body)
	}
	return reply.Body
}

// Publish publishes tariffs without waiting for the restatement.
func (d *Deployment) Publish(tariffs ...[]byte) {
	d.t.Helper()
	for _, tariff := range tariffs {
		d.OK("/v1/tariffs", tariff)
	}
}

// Sync waits until all that was sent shows.
func (d *Deployment) Sync() {
	d.t.Helper()
	d.OK("/v1/status?wait=true", nil)
}

// Send makes valid events durable: through kcat on an outside broker, and else over HTTP.
func (d *Deployment) Send(events [][]byte) {
	d.t.Helper()
	if os.Getenv("VIGIE_TEST_BROKERS") == "" || d.Brokers == "" {
		var receipt struct{ Accepted int }
		body := d.OK("/v1/events", append(bytes.Join(events, []byte("\n")), '\n'))
		if d.must(json.Unmarshal(body, &receipt)); receipt.Accepted != len(events) {
			d.t.Fatalf("sent %d events, and the answer is %s", len(events), body)
		}
		return
	}
	byTopic := map[string][]byte{}
	for _, event := range events {
		var head struct{ Kind string }
		d.must(json.Unmarshal(event, &head))
		if head.Kind == "registration" || head.Kind == "catalogue" {
			head.Kind = "vehicle"
		}
		byTopic[head.Kind+"s"] = append(append(byTopic[head.Kind+"s"], event...), '\n')
	}
	for topic, lines := range byTopic {
		// Random partitions: nothing may rest on those of a source topic.
		kcat := exec.Command("kcat", "-P", "-b", d.Brokers, "-t", d.TopicPrefix+topic, "-X", "sticky.partitioning.linger.ms=0")
		kcat.Stdin = bytes.NewReader(lines)
		if output, err := kcat.CombinedOutput(); err != nil {
			d.t.Fatalf("kcat: %v\n%s", err, output)
		}
	}
}
