package web

import (
	"cmp"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"time"

	"github.com/vigie-pricing/vigie/internal/api"
	"github.com/vigie-pricing/vigie/schemas"
)

// page is one request being answered. Its first failure takes the place of its
// content, so the code that builds it may go on with empty answers.
type page struct {
	*locale
	request *http.Request
	api     http.Handler
	section section
	today   schemas.Date
	// query is the whole state of the view.
	query url.Values
	// export names a table to download, and part the one element that the script wants.
	export, part string

	title    string
	tables   map[string]*table
	redirect string
	// file is an export that is no table.
	file []byte
	// still says that the page is too costly to follow events, and mistakes are the fields of its form that cannot be read.
	still    bool
	mistakes []string
	failure  *api.Problem
}

func newPage(r *http.Request, handler http.Handler, in section, now time.Time) *page {
	p := &page{request: r, api: handler, section: in, today: schemas.DateOf(now), query: r.URL.Query(), tables: map[string]*table{}}
	p.locale, p.export, p.part = localeOf(p.param("lang"), r.Header.Get("Accept-Language")), p.param("export"), p.param("part")
	p.query.Del("export")
	p.query.Del("part")
	p.title = p.t(in.name)
	return p
}

func (p *page) fail(status int, detail string) {
	p.failure = cmp.Or(p.failure, &api.Problem{Status: status, Detail: detail})
}

func (p *page) param(name string) string { return p.query.Get(name) }

// choice is a parameter if it is among some, and else the first of them.
func (p *page) choice(name string, among ...string) string {
	return among[max(slices.Index(among, p.param(name)), 0)]
}

func (p *page) dayParam(name string, otherwise schemas.Date) schemas.Date {
	if p.param(name) == "" {
		return otherwise
	}
	day, err := schemas.ParseDate(p.param(name))
	if err != nil {
		p.fail(http.StatusBadRequest, p.t("%s: %q is not a date between 1900 and 2299, written as YYYY-MM-DD.", name, p.param(name)))
		return otherwise
	}
	return day
}

func (p *page) countParam(name string, otherwise int) int {
	if p.param(name) == "" {
		return otherwise
	}
	n, err := strconv.ParseUint(p.param(name), 10, 31)
	if err != nil {
		p.fail(http.StatusBadRequest, p.t("%s: %q is not a whole number.", name, p.param(name)))
	}
	return int(n)
}

// with is a copy of some parameters with changes, given as name, value. A list gives
// several values, and an empty one removes the name.
func with(base url.Values, changes ...any) url.Values {
	values := url.Values{}
	maps.Copy(values, base)
	for i := 0; i < len(changes); i += 2 {
		name := changes[i].(string)
		list, isList := changes[i+1].([]string)
		if text := fmt.Sprint(changes[i+1]); !isList && text != "" {
			list = []string{text}
		}
		if values[name] = list; len(list) == 0 {
			delete(values, name)
		}
	}
	return values
}

func address(path string, query url.Values) string {
	if len(query) == 0 {
		return path
	}
	return path + "?" + query.Encode()
}

// here is this view with changes, from its first rows.
func (p *page) here(changes ...any) string {
	return address(p.request.URL.EscapedPath(), with(with(p.query, "offset", ""), changes...))
}

// to is another view, in the same language.
func (p *page) to(path string, parameters ...any) string {
	return address(path, with(with(nil, "lang", p.param("lang")), parameters...))
}

func (p *page) toPolicy(id string, parameters ...any) string {
	return p.to("/policy", append(parameters, "id", id)...)
}
