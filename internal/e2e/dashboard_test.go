package e2e

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"html"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"github.com/vigie-pricing/vigie/internal/testkit/browser"
	"github.com/vigie-pricing/vigie/internal/testkit/deployment"
	"github.com/vigie-pricing/vigie/schemas"
)

// Both are HTML, SQL and a formula at once.
const (
	hostileID    = `=1+1<img src=x onerror=console.error(1)>'; DROP TABLE claims; --/../"`
	hostileLevel = `@SUM(A1)</td><script>console.error(2)</script>') OR 1=1 --`
)

var today = schemas.DateOf(time.Now())

func event(fields ...any) []byte {
	object := map[string]any{"kind": "contract", "event_id": "1", "recorded_at": "2020-01-01T00:00:00Z"}
	for pair := range slices.Chunk(fields, 2) {
		object[pair[0].(string)] = pair[1]
	}
	encoded, _ := json.Marshal(object)
	return encoded
}

func issue(id, zone string, premium int, more ...any) []byte {
	return event(append([]any{"policy_id", id, "type", "issue", "effective", today - 600, "expiry", today + 200, "product", "van", "client_id", "client of " + id,
		"attributes", map[string]any{"zone": zone}, "covers", map[string]any{"all": map[string]any{"premium": premium}}}, more...)...)
}

// startDashboard has 200 policies in each of three zones, whose claims have doubled in the
// north over the last 100 days; a fleet; a policy of hostile text; and one of each fault.
func startDashboard(t *testing.T) *deployment.Deployment {
	d := deployment.Start(t, deployment.Options{})
	d.Publish([]byte(`{product: van, valid_from: 2020-01-01, covers: {all: {components: {all: {
		frequency: {base: 1.825, factors: {zone: {levels: {north: 1, south: 1, west: 1, paris: 1.5}, other: 1}}}, severity: {base: 1000}}}}}}`))
	claim := func(policy, id string, day schemas.Date, paid int) []byte {
		return event("kind", "claim", "policy_id", policy, "event_id", id, "claim_id", id, "cover", "all", "occurred", day, "valued", day, "paid", paid)
	}
	events := [][]byte{
		issue(hostileID, hostileLevel, 2000), claim(hostileID, hostileLevel, today-20, 900), claim("nobody", "lost", today-9, 70),
		issue("odd", "west", 100, "covers", map[string]any{"hail": map[string]any{"premium": 100}}), issue("odd", "west", 101),
		event("policy_id", "fleet", "type", "issue", "effective", today-300, "product", "van", "attributes", map[string]any{"zone": "west"},
			"rates", map[string]any{"car": map[string]any{"all": map[string]any{"premium": 1850}}}),
	}
	for plate, category := range map[string]string{"AB-123-CD": "car", "EF-456-GH": "car", "IJ-789-KL": "crane"} {
		events = append(events, event("kind", "vehicle", "policy_id", "fleet", "event_id", plate, "type", "enter", "effective", today-300, "plate", plate, "attributes", map[string]any{"category": category}))
	}
	for z, zone := range []string{"north", "south", "west"} {
		for i := range 200 {
			events = append(events, issue(fmt.Sprint(zone, i), zone, 1800+100*z+i))
		}
		for day := range 600 {
			for n := 0; n == 0 || n == 1 && z == 0 && day >= 500; n++ {
				events = append(events, claim(fmt.Sprint(zone, (day*7+n*101)%200), fmt.Sprint(day, "-", n), today-600+schemas.Date(day), 500+(day*37+z*11)%1000))
			}
		}
	}
	d.Send(events)
	d.OK("/v1/events", []byte(`{"kind": "<b>nonsense</b>"}`))
	d.Sync()
	d.OK("/v1/credibility/estimates?wait=true", []byte(`{"product": "van", "years": 2, "approve": true}`))
	alertsOf(t, d)
	return d
}

type shownFigures struct {
	Policies, Premium float64
	TechnicalPrice    float64 `json:"technical_price"`
	APTP              float64 `json:"ap_tp"`
	ExpectedLossRatio float64 `json:"expected_loss_ratio"`
	UltimateLossRatio float64 `json:"ultimate_loss_ratio"`
	ActualToExpected  float64 `json:"actual_to_expected_claims"`
	Low               float64 `json:"actual_to_expected_claims_low"`
	Key               map[string]string
}

type shownBook struct {
	Total shownFigures
	Rows  []shownFigures
}

// The pages have a formatter of their own.
var inEnglish, inFrench = message.NewPrinter(language.English), message.NewPrinter(language.French)

func percent(ratio float64) string   { return inEnglish.Sprintf("%.1f%%", 100*ratio) }
func toTheCent(euros float64) string { return inEnglish.Sprintf("€%.2f", euros) }
func tileOf(name string) string      { return "[data-figure=" + name + "] .value" }

func TestDashboard(t *testing.T) {
	d := startDashboard(t)
	t.Run("from the overview to a quote", func(t *testing.T) { walkToAQuote(t, d.In(t), browser.Open(t)) })
	t.Run("live", func(t *testing.T) { seeAnEventArrive(t, d.In(t), browser.Open(t)) })
	t.Run("hostile text and narrow screens", func(t *testing.T) { seeHostileText(t, d.In(t), browser.Open(t)) })
	t.Run("steering", func(t *testing.T) { planARenewal(t, d.In(t), browser.Open(t)) })
	t.Run("every link and export", func(t *testing.T) { crawl(t, d.In(t)) })
	t.Run("exports", func(t *testing.T) { checkExports(t, d.In(t)) })
	t.Run("refusals", func(t *testing.T) { checkRefusals(t, d.In(t)) })
}

func walkToAQuote(t *testing.T, d *deployment.Deployment, tab *browser.Tab) {
	tab.Load(d.URL)
	tab.Eval("window.neverReloaded = true")
	book := decode[shownBook](t, d.OK("/v1/portfolio", nil)).Total
	year := decode[shownBook](t, d.OK(fmt.Sprintf("/v1/portfolio?from=%s&to=%s", (today+1).AddYears(-1), today+1), nil)).Total
	tab.Shows(tileOf("ap_tp"), percent(book.APTP))
	tab.Shows(tileOf("expected_loss_ratio"), percent(book.ExpectedLossRatio))
	tab.Shows(tileOf("ultimate_loss_ratio"), percent(year.UltimateLossRatio))
	tab.Shows("#products tfoot td:nth-child(3)", inEnglish.Sprintf("€%.0f", book.Premium))
	tab.Shows("#products tfoot td:nth-child(4)", inEnglish.Sprintf("€%.0f", book.TechnicalPrice))

	tab.Follow("#alerts tbody a")
	tab.Shows("h1", "Claim frequency: van · zone: north")
	route := "/v1" + tab.Eval("location.pathname")
	raised := decode[struct {
		Onset string
		Euros float64 `json:"euros_per_year"`
	}](t, d.OK(route, nil))
	tab.Shows(tileOf("euros_per_year"), inEnglish.Sprintf("€%.0f", raised.Euros))
	tab.Type("[name=note]", "seen <b>today</b>")
	tab.Click("[value=acknowledge]")
	tab.Shows(".said bdi", "seen <b>today</b>")
	for _, step := range [][3]string{{"silence", "Silenced", "silenced"}, {"unsilence", "Acknowledged", "acknowledged"}} {
		tab.Click("[value=" + step[0] + "]")
		if tab.Shows(".lead .badge", step[1]); decode[alert](t, d.OK(route, nil)).Status != step[2] {
			t.Errorf("the API does not have the alert as %s", step[2])
		}
	}

	tab.Follow("#segment")
	segment := fmt.Sprintf("/v1/portfolio?from=%s&to=%s&where=zone:north", raised.Onset, today+1)
	months := decode[shownBook](t, d.OK(segment+"&by=month", nil))
	tab.Shows("#segments tfoot .strong", percent(months.Total.ActualToExpected))
	tab.Shows("#segments tbody tr:nth-child(2) .strong", percent(months.Rows[1].ActualToExpected))
	tab.Shows("#segments tbody tr:nth-child(2) .strong + td", percent(months.Rows[1].Low))
	tab.Choose("by", "zone")
	tab.Follow("#segments .plot a .target")
	id := decode[shownBook](t, d.OK(segment+"&by=policy_id&sort=-incurred&limit=1", nil)).Rows[0].Key["policy_id"]
	tab.Shows("#policies tbody a", id)

	tab.Follow("#policies tbody a")
	policy := decode[shownFigures](t, d.OK("/v1/policies/"+id, nil))
	tab.Shows(tileOf("premium"), toTheCent(policy.Premium))
	tab.Shows("#waterfall tfoot .figure", toTheCent(policy.TechnicalPrice))

	tab.Follow(".tabs a[href*=reprice]")
	tab.Type(`[name="set.zone"]`, "paris")
	tab.Type(`.reprice [name^="premium."]`, "2,650.50")
	quote := decode[struct {
		After   shownFigures
		ProRata float64 `json:"pro_rata_premium"`
	}](t, d.OK("/v1/quotes", fmt.Appendf(nil, `{"policy_id": %q, "events": [{"kind": "contract", "type": "amend", "effective": "%s",
		"attributes": {"zone": "paris"}, "covers": {"all": {"premium": 2650.50}}}]}`, id, today)))
	for range 2 {
		tab.Shows("#quote "+tileOf("premium"), "€2,650.50")
		tab.Shows("#quote "+tileOf("technical_price"), "€2,737.50") // 1.825 claims of 1,000, times 1.5
		tab.Shows("#quote "+tileOf("ap_tp"), percent(quote.After.APTP))
		tab.Shows(tileOf("pro_rata_premium"), toTheCent(quote.ProRata))
		if tab.Shows(".verdict .badge", "Accept"); tab.Eval("window.neverReloaded") != "true" {
			t.Error("a page was reloaded")
		}
		// The address alone gives the same view.
		tab.Load(tab.Eval("location.href"))
		tab.Eval("window.neverReloaded = true")
	}
	tab.Type(`.reprice [name^="premium."]`, "12,5")
	tab.Shows("#quote .warning", "all: “12,5” is not a number. Write it like 1234.50.")
	tab.Follow(".segmented a[href*=renew]")
	tab.Type(".reprice [name=increase]", "10")
	tab.Shows("#quote "+tileOf("premium"), toTheCent(1.1*policy.Premium))

	tab.Follow(".languages [lang=fr]")
	tab.Shows(tileOf("premium"), strings.Join(strings.Fields(inFrench.Sprintf("%.2f €", policy.Premium)), " "))
	tab.Eval("history.back()")
	tab.Shows("h1", "Policy "+id)
}

func seeAnEventArrive(t *testing.T, d *deployment.Deployment, tab *browser.Tab) {
	const policies = "#products tfoot td:nth-child(2)"
	tab.Load(d.URL)
	tab.Eval("window.neverReloaded = true")
	tab.Shows(policies, "603")
	tab.Press("/")
	tab.Until(`document.activeElement.id === "search"`)
	tab.Type("#search", "ab 123")
	d.Send([][]byte{issue("newcomer", "south", 900_000)})
	tab.Shows(policies, "604")
	tab.Shows(tileOf("ap_tp"), percent(decode[shownBook](t, d.OK("/v1/portfolio", nil)).Total.APTP))
	// What was being typed has survived the update.
	tab.Press("cd\r")
	if tab.Shows("h1", "Policy fleet"); tab.Eval("window.neverReloaded") != "true" {
		t.Error("the page was reloaded")
	}
	tab.Shows("#waterfall tfoot .figure", "€1,825.00")
}

func planARenewal(t *testing.T, d *deployment.Deployment, tab *browser.Tab) {
	tab.Load(d.URL + "/steering")
	tab.Shows(tileOf("ap_tp"), percent(member(t, d.OK("/v1/bridge", nil), "after.ap_tp").Float()))
	tab.Follow(".tabs a[href*=tariff]")
	candidate := "{product: van, valid_from: 2020-01-01, covers: {all: {loss_ratio: 0.5}}}"
	tab.Type("[name=tariff]", candidate)
	tab.Follow("[data-study] .primary")
	tab.Shows(tileOf("ap_tp"), percent(member(t, d.OK("/v1/impacts/tariff", []byte(candidate)), "after.ap_tp").Float()))

	// No study of so small a book lasts long enough to be cancelled, so its request is held back.
	tab.Eval(`(real => window.fetch = (address, options) => options?.headers?.["Vigie-Progress"] ?
		new Promise((_, fail) => options.signal.onabort = () => fail(window.cancelled = options.signal.reason)) : real(address, options))(fetch)`)
	tab.Click("[data-study] .primary")
	tab.Until(`getComputedStyle(document.querySelector(".loading .working") ?? document.head).display === "flex" && !document.querySelector(".working").getAnimations().some(a => a.playState === "running")`)
	tab.Click("[data-cancel]")
	tab.Until(`window.cancelled && !document.querySelector("[data-cancel]").checkVisibility({visibilityProperty: true})`)

	address := fmt.Sprintf("/steering/renewals?from=%s&until=%[1]s", today+200)
	tab.Load(d.URL + address)
	tab.Type("[name=cap]", "8")
	tab.Type("[name=increase]", "9\r")
	tab.Until(`document.querySelector("main .warning")?.textContent.includes("out of reach")`)
	tab.Type("[name=increase]", "4\r")
	scenario := d.OK("/v1/scenarios/renewal", fmt.Appendf(nil, `{"from": "%s", "to": "%s", "target_increase": 0.04, "cap": 0.08}`, today+200, today+201))
	tab.Shows(tileOf("increase"), "+4.0%")
	tab.Shows(tileOf("ap_tp"), percent(member(t, scenario, "new_ap_tp").Float()))
	tab.Type("[name=name]", hostileLevel+"\r")
	tab.Shows("#scenarios tbody a", hostileLevel)
	tab.Follow("#scenarios tbody a")
	tab.Shows(tileOf("increase"), "+4.0%")
	if events := d.OK(address+"&increase=4&export=events.jsonl", nil); float64(bytes.Count(events, []byte(`"renew"`))) != member(t, scenario, "count").Float() {
		t.Errorf("the page exports %.300s", events)
	}
}

func seeHostileText(t *testing.T, d *deployment.Deployment, tab *browser.Tab) {
	tab.Load(d.URL + "/explorer?by=zone")
	tab.Shows("#segments tbody a", hostileLevel)
	tab.Follow("#segments tbody a")
	tab.Shows(".chips a", "zone: "+hostileLevel)
	tab.Shows("#policies tbody", hostileID+"van1€2,000€1,825109.6%€175")
	tab.Follow("#policies tbody a")
	tab.Shows("h1", "Policy "+hostileID)
	tab.Shows(".facts dd", hostileLevel)
	tab.Type("#search", hostileID[4:20]+"\r")
	tab.Shows("#matches tbody a", hostileID)

	tab.Resize(360, 800)
	policy := "/policy?id=" + url.QueryEscape(hostileID)
	for _, path := range []string{
		"/?lang=fr", "/explorer?by=zone&by2=cover", "/explorer/distribution", "/explorer/niches?min_units=1", "/explorer/clients", "/alerts?status=all", "/policies", "/claims/reinsurance",
		policy, policy + "&tab=timeline", policy + "&tab=claims", policy + "&tab=statement", policy + "&tab=reprice", "/policy?id=fleet&tab=reprice",
		"/claims", "/claims/large", "/claims/threshold", "/data", "/data/parameters",
		"/steering?by=zone", "/steering/tariff", "/steering/rates?changes=5%25&by=zone", "/steering/surveillance", "/steering/discounts?by=zone", "/steering/scenarios",
	} {
		tab.Load(d.URL + path)
		if injected := tab.Eval(`document.querySelector("main img, main script, main b")?.outerHTML ?? ""`); injected != "" {
			t.Errorf("%s has the element %s", path, injected)
		} else if tab.Eval("document.documentElement.scrollWidth > innerWidth") != "false" {
			t.Errorf("%s is wider than a narrow screen", path)
		}
	}
}

var link = regexp.MustCompile(`href="(/[^"]*)"`)

// crawl follows links from the overview: one for each path and set of parameters, and each view and export.
func crawl(t *testing.T, d *deployment.Deployment) {
	deployment.SkipUnderRace(t)
	shape := func(address string) string {
		parsed, _ := url.Parse(address)
		query := parsed.Query()
		path, _, _ := strings.Cut(parsed.Path, "/alerts/")
		return fmt.Sprint(path, query["tab"], query["export"], query["show"], query["basis"], query["event"], query.Has("offset"), query.Has("plate"), query.Has("tariff"), query.Get("id") == "fleet")
	}
	queue, seen, exports := []string{"/?lang=fr", "/policy?id=fleet&lang=fr", "/explorer?by=zone&by2=month&basis=earned&measure=loss_ratio&base100=1&lang=fr"}, map[string]bool{}, 0
	for ; len(queue) > 0; queue = queue[1:] {
		if seen[shape(queue[0])] {
			continue
		}
		seen[shape(queue[0])] = true
		page := string(d.OK(queue[0], nil))
		if strings.Contains(queue[0], "export=") {
			exports++
			continue
		} else if garbled := regexp.MustCompile(`.{0,60}(NaN|Inf\b|%!).{0,20}`).FindString(page); garbled != "" && !strings.HasPrefix(queue[0], "/static") {
			t.Errorf("%s shows %s", queue[0], garbled)
		}
		for _, match := range link.FindAllStringSubmatch(page, -1) {
			queue = append(queue, html.UnescapeString(match[1]))
		}
	}
	if len(seen)-exports < 30 || exports < 50 {
		t.Errorf("found only %d views and %d exports", len(seen)-exports, exports)
	}
}

func checkExports(t *testing.T, d *deployment.Deployment) {
	hostile := "where=" + url.QueryEscape("zone:"+hostileLevel)
	workbook := func(file []byte) [][]string {
		book, err := excelize.OpenReader(bytes.NewReader(file))
		if err != nil {
			t.Fatal(err)
		} else if formula, _ := book.GetCellFormula("Sheet1", "A2"); formula != "" {
			t.Errorf("the workbook has the formula %s", formula)
		}
		rows, _ := book.GetRows("Sheet1", excelize.Options{RawCellValue: true})
		return rows
	}
	table := func(file []byte, comma rune) [][]string {
		reader := csv.NewReader(bytes.NewReader(bytes.TrimPrefix(file, []byte("\ufeff"))))
		reader.Comma = comma
		rows, err := reader.ReadAll()
		if err != nil {
			t.Fatal(err)
		}
		return rows
	}
	command := func(format string) []byte {
		return []byte(d.Vigie(0, "report", "--by=policy_id,zone", "--where=zone:"+hostileLevel, "--measures=premium", "--format="+format).Stdout)
	}
	for _, c := range []struct{ got, want []string }{
		{workbook(d.OK("/explorer/policies?export=policies.xlsx&"+hostile, nil))[1][:4], []string{hostileID, "van", "1", "2000"}},
		{table(d.OK("/explorer/policies?export=policies.csv&"+hostile, nil), ',')[1][:4], []string{"'" + hostileID, "van", "1", "2000.00"}},
		{table(d.OK("/explorer?by=zone&export=segments.csv&lang=fr", nil), ';')[1][:3], []string{"'" + hostileLevel, "1", "2000,00"}},
		{workbook(command("xlsx"))[1], []string{hostileID, hostileLevel, "2000"}},
		{table(command("csv"), ',')[1], []string{"'" + hostileID, "'" + hostileLevel, "2000.00"}},
	} {
		if !slices.Equal(c.got, c.want) {
			t.Errorf("exported %q, want %q", c.got, c.want)
		}
	}
	if rows := table(d.OK("/explorer/policies?export=policies.csv&where=zone:north&offset=50", nil), ','); len(rows) != 202 {
		t.Errorf("a paged table exported %d lines, not a header, 200 policies and a total", len(rows))
	}
}

func checkRefusals(t *testing.T, d *deployment.Deployment) {
	for path, want := range map[string]struct {
		status int
		text   string
	}{
		"/policy?id=nobody": {404, "nobody"}, "/alerts/none": {404, "no alert"}, "/?on=31/12/2025&lang=fr": {400, "AAAA-MM-JJ"},
		"/explorer?where=zone": {400, "NAME:VALUE"}, "/?export=nothing.csv": {404, "no table"}, "/explorer/policies?offset=-1": {400, "whole number"},
		"/explorer?where=zone:mars": {200, "Nothing matches"}, "/policies?q=zzz": {200, "Try fewer characters"}, "/claims/threshold?threshold=1e9": {200, "No tail"},
		"/policy?id=north1&on=1990-01-01": {200, "not in force on that day"}, "/?on=1900-01-01": {200, "Nothing is in force"}, "/?on=2299-12-31": {200, "Nothing is in force"},
	} {
		if got := d.Call(path, nil); got.Status != want.status || !strings.Contains(string(got.Body), want.text) || got.Header.Get("Content-Security-Policy") == "" {
			t.Errorf("%s answered %d, want %d and %q: %s", path, got.Status, want.status, want.text, got.Body)
		}
	}
	request, _ := http.NewRequest(http.MethodPost, d.URL+"/alerts/"+alertsOf(t, d)[0].ID, strings.NewReader("verb=silence"))
	request.Header = http.Header{"Content-Type": {"application/x-www-form-urlencoded"}, "Sec-Fetch-Site": {"cross-site"}}
	if response, err := http.DefaultClient.Do(request); err != nil || response.Body.Close() != nil || response.StatusCode != http.StatusForbidden {
		t.Errorf("a form of another site gave %v, %v", response, err)
	}
}
