package alerts

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/vigie-pricing/vigie/internal/retry"
)

// refusal is a receiver's answer other than 2xx.
type refusal struct{ status int }

func (r refusal) Error() string {
	return "it answered " + strconv.Itoa(r.status) + " " + http.StatusText(r.status)
}

func post(ctx context.Context, target *url.URL, header http.Header, body []byte) error {
	ctx, cancel := context.WithTimeout(ctx, 15*time.Second)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, target.String(), bytes.NewReader(body))
	if err == nil {
		request.Header = header
		request.Header.Set("Content-Type", "application/json")
		var response *http.Response
		if response, err = http.DefaultClient.Do(request); err == nil {
			defer response.Body.Close()
			if response.StatusCode/100 != 2 {
				return refusal{response.StatusCode}
			}
		}
	}
	// The rest of a URL is often its secret, and must stay out of the log.
	if withURL, ok := errors.AsType[*url.Error](err); ok {
		return withURL.Err
	}
	return err
}

// postAll posts the alerts topic to a webhook, in order. Each webhook is a
// consumer group, so Kafka remembers where it got to and picks one monitor to send.
func (s *Service) postAll(ctx context.Context, target *url.URL) error {
	c := s.Monitor.Cluster
	group := fmt.Sprintf("webhook-%.6x", sha256.Sum256([]byte(target.String())))
	client, err := kgo.NewClient(c.MemberOptions(group, kgo.ConsumeTopics(c.Alerts), kgo.DisableAutoCommit())...)
	if err != nil {
		return retry.Permanent(err)
	}
	defer client.Close()
	for {
		fetches := client.PollRecords(ctx, 1)
		if err := fetches.Err(); err != nil {
			return err
		}
		for record := range fetches.RecordsAll() {
			header := http.Header{"Idempotency-Key": {fmt.Sprintf("%s-%.6x", record.Key, sha256.Sum256(record.Value))}}
			err := retry.Do(ctx, s.Log, "posting to the webhook at "+target.Host, func(ctx context.Context) error {
				err := post(ctx, target, header.Clone(), record.Value)
				// What a receiver will never take must not hold up the alerts behind it.
				if r, _ := errors.AsType[refusal](err); r.status == http.StatusBadRequest || r.status == http.StatusRequestEntityTooLarge || r.status == http.StatusUnprocessableEntity {
					s.Log.Error("a webhook refused an alert, which is skipped", "host", target.Host, "alert", string(record.Key), "status", r.status)
					return nil
				}
				return err
			})
			if err == nil {
				err = client.CommitRecords(ctx, record)
			}
			if err != nil {
				return err
			}
		}
	}
}

// alertmanager keeps one Alertmanager up to date. It forgets an alert that is
// not repeated, so all that are firing go again at every change and every minute.
type alertmanager struct {
	url    *url.URL
	sent   string
	sentAt time.Time
}

const (
	repeatEvery = time.Minute
	// endedFor is how long the end of an alert is repeated.
	endedFor = 15 * time.Minute
)

// postable is an alert in Alertmanager's API, version 2.
type postable struct {
	Labels      map[string]string `json:"labels"`
	Annotations map[string]string `json:"annotations"`
	StartsAt    time.Time         `json:"startsAt"`
	EndsAt      time.Time         `json:"endsAt"`
}

func (a *alertmanager) step(ctx context.Context, s *Service) (time.Duration, error) {
	list, err := s.List(ctx)
	now, state := time.Now(), ""
	var alerts []postable
	for i := range list {
		alert, ends := &list[i], now.Add(5*repeatEvery)
		if alert.Status == StatusResolved || alert.Status == StatusSilenced {
			if ends = alert.UpdatedAt; now.Sub(ends) > endedFor {
				continue
			}
		}
		alerts, state = append(alerts, postableOf(alert, ends)), state+alert.ID+string(alert.Status)
	}
	if err != nil || len(alerts) == 0 || state == a.sent && now.Sub(a.sentAt) < repeatEvery {
		return time.Second, err
	}
	body, err := json.Marshal(alerts)
	if err == nil {
		err = post(ctx, a.url.JoinPath("api/v2/alerts"), http.Header{}, body)
	}
	if err == nil {
		a.sent, a.sentAt = state, now
	}
	return time.Second, err
}

// postableOf keeps in the labels, which are an alert's identity there, only what never changes.
func postableOf(alert *Alert, ends time.Time) postable {
	labels := map[string]string{
		"alertname": "Vigie", "vigie_id": alert.ID, "monitor": alert.Monitor, "signal": string(alert.Signal), "segment": alert.Segment.String(),
	}
	if alert.Product != "" {
		labels["product"] = alert.Product
	}
	starts := alert.OpenedAt
	if ends.Before(starts) {
		starts = ends // two monitors' clocks differ
	}
	return postable{Labels: labels, StartsAt: starts, EndsAt: ends, Annotations: map[string]string{
		"summary": alert.Summary, "status": string(alert.Status), "raised_on": alert.RaisedOn.String(), "onset": alert.Onset.String(),
		"euros_per_year": strconv.FormatFloat(alert.EurosPerYear, 'f', 0, 64),
	}}
}
