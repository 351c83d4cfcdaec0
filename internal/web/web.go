// Package web is the dashboard. Pages are made on the server from the answers of
// the public API, so they show nothing that a program cannot ask for. They work
// with no script; static/app.js adds live updates, and navigation with no reload.
package web

import (
	"bytes"
	"embed"
	"fmt"
	"io/fs"
	"net/http"
	"strings"
	"sync/atomic"
	"time"

	g "maragu.dev/gomponents"

	"github.com/vigie-pricing/vigie/internal/progress"
	"github.com/vigie-pricing/vigie/internal/sheet"
)

//go:embed static
var static embed.FS

// A section is an entry of the menu.
type section struct {
	path string
	name phrase
	icon string
}

var (
	overviewSection = section{"/", "Overview", "M3 13a9 9 0 0 1 18 0M12 13l4-5M3 18h18"}
	explorerSection = section{"/explorer", "Explorer", "M5 20v-8M12 20V4M19 20V9"}
	alertsSection   = section{"/alerts", "Alerts", "M12 3 2 20h20zM12 10v4M12 17v.1"}
	policiesSection = section{"/policies", "Policies", "M6 3h8l5 5v13H6zM10 13h5M10 17h5"}
	steeringSection = section{"/steering", "Steering", "M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18M15.5 8.5l-2 5-5 2 2-5z"}
	claimsSection   = section{"/claims", "Claims", "M4 4h16L4 20zM4 10h10M10 4v10"}
	dataSection     = section{"/data", "Data", "M4 6c0-4 16-4 16 0v12c0 4-16 4-16 0zM4 6c0 4 16 4 16 0M4 12c0 4 16 4 16 0"}

	sections = []section{overviewSection, explorerSection, alertsSection, policiesSection, steeringSection, claimsSection, dataSection}
)

// New serves the pages, and leaves every other request to api. now gives the day that pages open on.
func New(api http.Handler, now func() time.Time) http.Handler {
	mux := http.NewServeMux()
	route := func(pattern string, in section, build func(*page) g.Node) {
		mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) { newPage(r, api, in, now()).serve(w, build) })
	}
	route("GET /{$}", overviewSection, (*page).overview)
	route("GET /explorer", explorerSection, (*page).explorer)
	route("GET /explorer/policies", explorerSection, (*page).policyList)
	route("GET /explorer/distribution", explorerSection, (*page).distribution)
	route("GET /explorer/niches", explorerSection, (*page).niches)
	route("GET /explorer/clients", explorerSection, (*page).clients)
	route("GET /alerts", alertsSection, (*page).alerts)
	route("GET /alerts/{id}", alertsSection, (*page).alert)
	route("POST /alerts/{id}", alertsSection, (*page).actOnAlert)
	route("GET /policies", policiesSection, (*page).search)
	route("GET /policy", policiesSection, (*page).policy)
	route("GET /steering", steeringSection, (*page).bridge)
	route("GET /steering/sensitivity", steeringSection, (*page).sensitivity)
	route("GET /steering/tariff", steeringSection, (*page).tariffImpact)
	route("GET /steering/rates", steeringSection, (*page).rateChanges)
	route("GET /steering/pruning", steeringSection, (*page).pruning)
	route("GET /steering/surveillance", steeringSection, (*page).surveillance)
	route("GET /steering/discounts", steeringSection, (*page).discounts)
	route("GET /steering/lapses", steeringSection, (*page).lapses)
	for _, method := range []string{"GET", "POST"} {
		route(method+" /steering/renewals", steeringSection, (*page).renewals)
		route(method+" /steering/scenarios", steeringSection, (*page).scenarios)
	}
	route("GET /claims", claimsSection, (*page).triangle)
	route("GET /claims/large", claimsSection, (*page).largeLosses)
	route("GET /claims/threshold", claimsSection, (*page).threshold)
	route("GET /claims/reinsurance", claimsSection, (*page).reinsurance)
	route("GET /data", dataSection, (*page).faults)
	route("GET /data/fleets", dataSection, (*page).fleetChecks)
	route("GET /data/parameters", dataSection, (*page).parameters)
	files, _ := fs.Glob(static, "static/*") // the pattern is valid
	for _, file := range files {
		mux.Handle("GET /"+file, http.FileServerFS(static))
	}
	mux.Handle("/", api)
	return mux
}

// contentPolicy lets a page load and run nothing but the binary's own files.
const contentPolicy = "default-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"

func setPageHeaders(w http.ResponseWriter) {
	w.Header().Set("Content-Security-Policy", contentPolicy)
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.Header().Set("Cache-Control", "no-store")
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
}

func (p *page) serve(w http.ResponseWriter, build func(*page) g.Node) {
	setPageHeaders(w)
	var begun atomic.Bool
	if p.request.Header.Get("Vigie-Progress") != "" && p.request.Method == http.MethodGet && p.export == "" {
		p.request = p.request.WithContext(progress.With(p.request.Context(), reporter(w, &begun)))
	}
	status := p.ask("/v1/status")
	content := build(p)
	if p.failure == nil && p.redirect != "" {
		http.Redirect(w, p.request, p.redirect, http.StatusSeeOther)
		return
	} else if p.failure == nil && p.export != "" && p.download(w) {
		return
	}
	if p.failure != nil {
		if content = p.failed(); !begun.Load() {
			w.WriteHeader(p.failure.Status)
		}
	}
	// Nothing can be done for a client that has gone.
	_ = p.layout(content, status).Render(w)
}

// reporter sends the script a study's progress, as comments before the page. A page has one study at most, and waits for it.
func reporter(w http.ResponseWriter, begun *atomic.Bool) func(done, total int) {
	const pause = 200 * time.Millisecond
	last := time.Now()
	return func(done, total int) {
		if time.Since(last) >= pause {
			begun.Store(true)
			_, _ = fmt.Fprintf(w, "<!--%.3f-->", float64(done)/float64(total))
			_, last = http.NewResponseController(w).Flush(), time.Now()
		}
	}
}

// download sends the table that the export parameter names, as NAME.csv or NAME.xlsx.
func (p *page) download(w http.ResponseWriter) (sent bool) {
	name, format, _ := strings.Cut(p.export, ".")
	var file bytes.Buffer
	var err error
	mediaType := "text/csv; charset=utf-8"
	switch t := p.tables[name]; {
	case p.file != nil:
		file, mediaType = *bytes.NewBuffer(p.file), "application/x-ndjson"
	case t != nil && format == "csv":
		err = t.sheet().WriteCSV(&file, sheet.Dialect{Mark: true, DecimalComma: p.decimal == ","})
	case t != nil && format == "xlsx":
		err, mediaType = t.sheet().WriteXLSX(&file), "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
	default:
		p.fail(http.StatusNotFound, p.t("This page has no table to export as %q.", p.export))
		return false
	}
	if err != nil {
		p.fail(http.StatusInternalServerError, err.Error())
		return false
	}
	w.Header().Set("Content-Type", mediaType)
	w.Header().Set("Content-Disposition", fmt.Sprintf(`attachment; filename="vigie-%s-%s.%s"`, name, p.today, format))
	_, _ = file.WriteTo(w)
	return true
}

// StyleSheet is that of the pages, for a document that stands alone.
func StyleSheet() string {
	sheet, _ := static.ReadFile("static/app.css") // it is built in
	return string(sheet)
}
