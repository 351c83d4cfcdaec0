// Package client calls a Vigie server, for the command line and the demo.
package client

import (
	"bytes"
	"cmp"
	"context"
	"crypto/x509"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"mime/multipart"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/vigie-pricing/vigie/internal/api"
	"github.com/vigie-pricing/vigie/internal/retry"
	"github.com/vigie-pricing/vigie/internal/tariff"
)

// Client is one server.
type Client struct {
	URL string
	// Token is sent as a bearer's, if set. HTTP is by default Go's own client.
	Token string
	HTTP  *http.Client
	// Grace is how long a refused connection is tried again, for a server that has only just been started.
	Grace time.Duration
	// OnWait, if set, is told once a call why the server cannot answer yet.
	OnWait func(reason string)
	// OnProgress, if set, is told how far a study is.
	OnProgress func(done, total int64)
}

// patience is how long a call is repeated while the server answers 503 or 429. Every
// call can be repeated: they are all idempotent.
const patience = time.Minute

var errNoServer = errors.New("nothing answers")

// Waiting is the query of a call that waits, for a day if need be, until its effect shows.
func Waiting() url.Values { return url.Values{"wait": {"true"}, "timeout": {"86400"}} }

// Get reads a route. The error of a refusal is an *[api.Problem].
func (c *Client) Get(ctx context.Context, path string, query url.Values) ([]byte, error) {
	return c.call(ctx, http.MethodGet, path, query, "", nil)
}

// Post sends a body.
func (c *Client) Post(ctx context.Context, path string, query url.Values, contentType string, body []byte) ([]byte, error) {
	return c.call(ctx, http.MethodPost, path, query, contentType, body)
}

// Delete removes something.
func (c *Client) Delete(ctx context.Context, path string, query url.Values) ([]byte, error) {
	return c.call(ctx, http.MethodDelete, path, query, "", nil)
}

// Decode reads the answer of a call.
func Decode[T any](body []byte, err error) (T, error) {
	var answer T
	if err == nil {
		if err = json.Unmarshal(body, &answer); err != nil {
			err = fmt.Errorf("the server's answer is not Vigie's: %w", err)
		}
	}
	return answer, err
}

func (c *Client) call(ctx context.Context, method, path string, query url.Values, contentType string, body []byte) ([]byte, error) {
	target := strings.TrimRight(c.URL, "/") + path + "?" + query.Encode()
	if !strings.Contains(c.URL, "://") {
		target = "http://" + target
	}
	for start, told := time.Now(), false; ; {
		answer, err := c.once(ctx, method, target, contentType, body)
		refusal, _ := errors.AsType[*api.Problem](err)
		busy := refusal != nil && (refusal.Status == http.StatusServiceUnavailable || refusal.Status == http.StatusTooManyRequests)
		again := busy && time.Since(start) <= patience || errors.Is(err, errNoServer) && time.Since(start) < c.Grace
		if !again {
			return answer, err
		}
		if busy && !told && c.OnWait != nil {
			told = true
			c.OnWait(refusal.Detail)
		}
		if err := retry.Sleep(ctx, 250*time.Millisecond); err != nil {
			return nil, err
		}
	}
}

func (c *Client) once(ctx context.Context, method, target, contentType string, body []byte) ([]byte, error) {
	request, err := http.NewRequestWithContext(ctx, method, target, bytes.NewReader(body))
	if err != nil {
		return nil, fmt.Errorf("the server's address: %w", err)
	}
	if contentType != "" {
		request.Header.Set("Content-Type", contentType)
	}
	if c.OnProgress != nil {
		request.Header.Set("Accept", api.ProgressType)
	}
	if c.Token != "" {
		request.Header.Set("Authorization", "Bearer "+c.Token)
	}
	response, err := cmp.Or(c.HTTP, http.DefaultClient).Do(request)
	if errors.Is(err, syscall.ECONNREFUSED) {
		return nil, fmt.Errorf("%w at %s; start it with `vigie up`, or name another with --server", errNoServer, c.URL)
	}
	if errors.As(err, new(x509.UnknownAuthorityError)) {
		return nil, fmt.Errorf("the certificate of %s is signed by an unknown authority; name it with --server-ca", c.URL)
	} else if err != nil {
		return nil, fmt.Errorf("calling %s: %w", c.URL, errors.Unwrap(err))
	}
	defer response.Body.Close()
	status, answer, err := c.read(response)
	if err != nil || status == http.StatusOK {
		return answer, err
	}
	// These are the words of Go's own server.
	if status == http.StatusBadRequest && bytes.HasPrefix(answer, []byte("Client sent an HTTP request to an HTTPS server")) {
		return nil, fmt.Errorf("%s speaks TLS; start its address with https://", c.URL)
	}
	refusal := new(api.Problem)
	if json.Unmarshal(answer, refusal) != nil || refusal.Detail == "" {
		return nil, fmt.Errorf("%s answered %s; is it a Vigie server?", c.URL, response.Status)
	}
	return nil, refusal
}

func (c *Client) read(response *http.Response) (status int, answer []byte, err error) {
	if response.Header.Get("Content-Type") != api.ProgressType {
		answer, err = io.ReadAll(response.Body)
		return response.StatusCode, answer, err
	}
	for lines := json.NewDecoder(response.Body); ; {
		var line struct {
			Done, Total int64
			Status      int
			Answer      json.RawMessage
		}
		if err := lines.Decode(&line); err != nil || line.Status != 0 {
			return line.Status, line.Answer, err
		}
		c.OnProgress(line.Done, line.Total)
	}
}

// TariffForm is the body of a request that carries a tariff with its tables.
func TariffForm(source tariff.Source) (contentType string, body []byte) {
	return Form("tariff", source)
}

// Form carries a text under some name, and each of its tables under its own.
func Form(name string, source tariff.Source) (contentType string, body []byte) {
	var buffer bytes.Buffer
	form := multipart.NewWriter(&buffer)
	// A buffer takes everything.
	_ = form.WriteField(name, source.Text)
	for _, name := range slices.Sorted(maps.Keys(source.Tables)) {
		_ = form.WriteField(name, string(source.Tables[name]))
	}
	_ = form.Close()
	return form.FormDataContentType(), buffer.Bytes()
}

// Publish sends a tariff, and waits for the book to be restated if asked to.
func (c *Client) Publish(ctx context.Context, source tariff.Source, wait bool) (tariff.Reference, error) {
	contentType, body := TariffForm(source)
	var query url.Values
	if wait {
		query = Waiting()
	}
	return Decode[tariff.Reference](c.Post(ctx, "/v1/tariffs", query, contentType, body))
}

// Sync returns once all that the server has accepted shows in every query.
func (c *Client) Sync(ctx context.Context) error {
	_, err := c.Get(ctx, "/v1/status", Waiting())
	return err
}

// EventLines are the events of a renewal scenario, as JSON Lines.
func EventLines(scenario []byte) (lines []byte, count int, err error) {
	answer, err := Decode[struct{ Events []json.RawMessage }](scenario, nil)
	for _, event := range answer.Events {
		lines = append(append(lines, event...), '\n')
	}
	return lines, len(answer.Events), err
}
