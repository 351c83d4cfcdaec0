package web

import (
	"bytes"
	"encoding/json"
	"net/http"
	"net/url"
	"sync"

	"github.com/vigie-pricing/vigie/internal/api"
	"github.com/vigie-pricing/vigie/internal/jsontree"
)

type value = jsontree.Value

// answer is a call to the API, under way or done.
type answer struct {
	page *page
	wait func() (value, *api.Problem)
	body []byte
}

// ask starts a call at once, so that those of a page run side by side. Parameters are as in [with].
func (p *page) ask(path string, parameters ...any) *answer {
	return p.call(http.MethodGet, address(path, with(nil, parameters...)), "", nil)
}

// report asks for the portfolio.
func (p *page) report(base url.Values, changes ...any) *answer {
	return p.call(http.MethodGet, address("/v1/portfolio", with(base, changes...)), "", nil)
}

func (p *page) post(path string, body any) *answer {
	encoded, _ := json.Marshal(body) // requests hold nothing that cannot be encoded
	return p.call(http.MethodPost, path, "application/json", encoded)
}

func (p *page) call(method, target, contentType string, body []byte) *answer {
	a := &answer{page: p}
	a.wait = sync.OnceValues(func() (value, *api.Problem) {
		request, err := http.NewRequestWithContext(p.request.Context(), method, target, bytes.NewReader(body))
		if err != nil {
			return value{}, &api.Problem{Status: http.StatusBadRequest, Detail: err.Error()}
		}
		request.Header.Set("Content-Type", contentType)
		reply := api.NewRecorder()
		p.api.ServeHTTP(reply, request)
		parsed, err := jsontree.Parse(reply.Bytes())
		if err != nil {
			return value{}, &api.Problem{Status: http.StatusBadGateway, Detail: err.Error()}
		} else if reply.Status != http.StatusOK {
			return value{}, &api.Problem{Status: reply.Status, Detail: parsed.Get("detail").Text}
		}
		a.body = reply.Bytes()
		return parsed, nil
	})
	go func() {
		// A handler's panic comes again in the request's own goroutine, where the server survives it.
		defer func() { _ = recover() }()
		_, _ = a.wait()
	}()
	return a
}

// get waits for a member of the answer. A refusal fails the page; a nil answer is null.
func (a *answer) get(path ...string) value {
	if a == nil {
		return value{}
	}
	body, refusal := a.wait()
	if refusal != nil {
		a.page.fail(refusal.Status, refusal.Detail)
	}
	return body.Get(path...)
}

// bytes waits for the answer as the API wrote it.
func (a *answer) bytes() []byte {
	a.get()
	return a.body
}

// number is a member that is waited for only when it is needed.
func (a *answer) number(path ...string) func() float64 {
	return func() float64 { return a.get(path...).Float() }
}

// orRefusal gives the reason why a request cannot be met as it stands, for a page that can go on.
func (a *answer) orRefusal() (body value, reason string) {
	if _, refusal := a.wait(); refusal != nil && refusal.Status < http.StatusInternalServerError && refusal.Status != http.StatusForbidden {
		return value{}, refusal.Detail
	}
	return a.get(), ""
}

// keyed indexes the rows of a report by their keys, joined with a zero byte.
func keyed(report value) map[string]value {
	rows := map[string]value{}
	for _, row := range report.Get("rows").Items {
		key := ""
		for i, part := range row.Get("key").Items {
			if i > 0 {
				key += "\x00"
			}
			key += part.Text
		}
		rows[key] = row
	}
	return rows
}
