package e2e

import (
	"bytes"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/vigie-pricing/vigie/internal/simulate"
	"github.com/vigie-pricing/vigie/internal/testkit/deployment"
	"github.com/vigie-pricing/vigie/schemas"
)

type alert struct {
	ID, Product, Signal, Status, Event, Summary string
	Segment                                     map[string]string
	RaisedOn                                    string `json:"raised_on"`
	ResolvedOn                                  string `json:"resolved_on"`
	Policies                                    []struct{ Claims int }
}

type alertList struct{ Alerts []alert }

func alertsOf(t *testing.T, d *deployment.Deployment) []alert {
	t.Helper()
	list := decode[alertList](t, d.OK("/v1/alerts?wait=true&timeout=600", nil)).Alerts
	slices.SortFunc(list, func(a, b alert) int { return strings.Compare(a.ID, b.ID) })
	return list
}

func awaitAlert(t *testing.T, d *deployment.Deployment, signal string) alert {
	t.Helper()
	var found []alert
	deployment.Eventually(t, "an alert on "+signal, func() bool {
		found = decode[alertList](t, d.OK("/v1/alerts?status=open&signal="+signal, nil)).Alerts
		return len(found) > 0
	})
	return found[0]
}

// stepBook has 200 policies in each of three zones, and one claim a day in each,
// as the tariff expects. From day 500 the north has a second one, until day 700.
func stepBook(fromDay, toDay int) (events [][]byte) {
	first := schemas.NewDate(2021, 1, 1)
	for z, zone := range []string{"north", "south", "west"} {
		for i := 0; fromDay == 0 && i < 200; i++ {
			events = append(events, fmt.Appendf(nil, `{"kind":"contract","policy_id":"%s%d","event_id":"1","recorded_at":"2020-12-01T00:00:00Z","type":"issue",`+
				`"effective":"2021-01-01","expiry":"2025-01-01","product":"van","attributes":{"zone":%[1]q},"covers":{"all":{"premium":1900}}}`, zone, i))
		}
		for day := fromDay; day < toDay; day++ {
			for n := 0; n == 0 || n == 1 && z == 0 && day >= 500 && day < 700; n++ {
				events = append(events, fmt.Appendf(nil, `{"kind":"claim","policy_id":"%s%d","event_id":"%d-%d","claim_id":"%[3]d-%[4]d","recorded_at":"%sT12:00:00Z",`+
					`"cover":"all","occurred":"%[5]s","paid":%d}`, zone, (day*7+n*101)%200, day, n, first+schemas.Date(day), 500+(day*37+z*11)%1000))
			}
		}
	}
	return events
}

const stepTariff = `{product: van, valid_from: 2020-01-01, covers: {all: {components: {all: {
  frequency: {base: 1.825, factors: {zone: {levels: {north: 1, south: 1, west: 1}}}}, severity: {base: 1000}}}}}}`

// webhook refuses its first requests, then keeps the rest.
type webhook struct {
	mu       sync.Mutex
	refusals int
	received []alert
}

func (w *webhook) start(t *testing.T) string {
	server := httptest.NewServer(http.HandlerFunc(func(response http.ResponseWriter, r *http.Request) {
		w.mu.Lock()
		defer w.mu.Unlock()
		if body, _ := io.ReadAll(r.Body); w.refusals > 0 || r.Header.Get("Idempotency-Key") == "" {
			w.refusals--
			response.WriteHeader(http.StatusBadGateway)
		} else {
			w.received = append(w.received, decode[alert](t, body))
		}
	}))
	t.Cleanup(server.Close)
	return server.URL
}

// events are what was received about an alert, less repeats.
func (w *webhook) events(id string) (events []string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, a := range w.received {
		if a.ID == id && !slices.Contains(events, a.Event) {
			events = append(events, a.Event)
		}
	}
	return events
}

func TestLivingThroughHistoryGivesTheAlertsOfLoadingIt(t *testing.T) {
	const days = 1100
	loaded := deployment.Start(t, deployment.Options{})
	loaded.Publish([]byte(stepTariff))
	// Contracts alone are a book too: the claims that follow must make the detector start again.
	all := stepBook(0, days)
	loaded.Send(slices.DeleteFunc(slices.Clone(all), func(e []byte) bool { return bytes.Contains(e, []byte(`"claim"`)) }))
	alertsOf(t, loaded)
	loaded.Send(shuffled(1, all))
	want := alertsOf(t, loaded)
	if len(want) != 1 || want[0].Signal != "frequency" || want[0].Segment["zone"] != "north" || want[0].Status != "resolved" ||
		want[0].RaisedOn < "2022-05-16" || want[0].RaisedOn > "2022-07-16" || want[0].ResolvedOn < "2022-12-02" || len(want[0].Policies) != 5 {
		t.Fatalf("a doubling in the north from 2022-05-16 to 2022-12-02 gave %+v", want)
	}
	id := want[0].ID

	backtest := func(from, to string) []alert {
		return decode[alertList](t, loaded.OK("/v1/backtests", fmt.Appendf(nil, `{"product":"van","by":[["zone"]],"from":%q,"to":%q,"false_alarms_per_year":1}`, from, to))).Alerts
	}
	if found := backtest("2021-06-01", "2023-01-01"); len(found) != 1 || found[0].RaisedOn != want[0].RaisedOn || !maps.Equal(found[0].Segment, want[0].Segment) {
		t.Errorf("the backtest found %+v", found)
	}
	if found := backtest("2021-01-01", want[0].RaisedOn); len(found) != 0 {
		t.Errorf("a backtest that ends before the alert found %+v", found)
	}
	contains(t, loaded.Vigie(0, "backtest", "--product=van", "--by=zone", "--from=2022-01-01", "--to=2022-10-01").Stdout, "frequency", "zone=north")
	contains(t, loaded.Vigie(0, "backtest", "--product=van", "--by=zoen", "--covers=nope", "--from=2022-01-01", "--to=2022-10-01").Stdout, `value for "zoen"`, `cover "nope"`)
	loaded.Vigie(1, "backtest", "--product=boat", "--from=2022-01-01", "--to=2022-10-01")
	loaded.Stop()

	hook := &webhook{refusals: 2}
	lived := deployment.Start(t, deployment.Options{MonitorFlags: []string{"--webhook", hook.start(t)}})
	lived.Publish([]byte(stepTariff))
	cuts := []int{0, 490, 505, 600, 720, days}
	for i := range len(cuts) - 1 {
		lived.Send(stepBook(cuts[i], cuts[i+1]))
		alertsOf(t, lived)
		switch cuts[i+1] {
		case 505: // with the evidence half gathered
			lived.Kill()
			lived.Restart()
		case 600:
			contains(t, lived.Vigie(0, "alerts", "acknowledge", id, "--note", "seen").Stdout, "is acknowledged")
			contains(t, lived.Vigie(0, "alerts", "silence", id).Stdout, "is silenced")
			contains(t, lived.Vigie(0, "alerts", "show", id).Stdout, "note=seen", "main policies", "fortnight")
			lived.Stop()
			lived.DeleteDatabase()
			lived.Restart()
			contains(t, lived.Vigie(0, "alerts").Stdout, id, "silenced")
		}
	}
	if got := alertsOf(t, lived); len(got) != 1 || got[0].ID != id || got[0].Summary != want[0].Summary || got[0].ResolvedOn != want[0].ResolvedOn {
		t.Errorf("living through it gave %+v, and loading it %+v", got, want)
	}
	deployment.Eventually(t, "the webhook", func() bool { return len(hook.events(id)) == 4 })
	if got := hook.events(id); !slices.Equal(got, []string{"opened", "acknowledged", "silenced", "resolved"}) {
		t.Errorf("the webhook got %q", got)
	}

	// Data that would have raised it sooner rewrites nothing.
	before := lived.OK("/v1/alerts/"+id, nil)
	for _, claim := range stepBook(480, 560) {
		if bytes.Contains(claim, []byte("north")) {
			all = append(all, bytes.ReplaceAll(claim, []byte(`_id":"4`), []byte(`_id":"late4`)))
		}
	}
	lived.Send(all)
	if got := alertsOf(t, lived); len(got) != 1 || !bytes.Equal(lived.OK("/v1/alerts/"+id, nil), before) {
		t.Errorf("after late claims the alerts are %+v", got)
	}
}

func TestExtractRaisesItsAlertWhichComesBackWithItsMonitor(t *testing.T) {
	d := deployment.Start(t, deployment.Options{})
	d.Publish([]byte(stepTariff))
	events := stepBook(0, 650)
	for i := range events {
		events[i] = bytes.Replace(events[i], []byte(`"paid"`), []byte(`"valued":"2022-10-13","paid"`), 1)
	}
	d.Send(events)
	north := func() (statuses []string) {
		for _, a := range alertsOf(t, d) {
			if a.Signal == "frequency" && a.Segment["zone"] == "north" {
				statuses = append(statuses, a.Status)
			}
		}
		slices.Sort(statuses)
		return statuses
	}
	expect := func(want ...string) {
		t.Helper()
		if got := north(); !slices.Equal(got, want) {
			t.Fatalf("the north's alerts are %v, want %v", got, want)
		}
	}
	expect("open")
	d.Vigie(0, "publish", write(t, "m.yaml", "monitor: mine\nproduct: van\nby: [[zone]]\nsignals: [discount]\n"))
	expect("resolved")
	d.Vigie(0, "monitors", "--withdraw=mine")
	expect("open", "resolved")
}

func TestMonitorsAndSilentSources(t *testing.T) {
	d := startSmall(t, deployment.Options{MonitorFlags: []string{"--silent-after=1s"}})
	contains(t, d.Vigie(0, "monitors", "--format=csv").Stdout, "van,van,true", "activity*zone")
	contains(t, d.Vigie(1, "publish", write(t, "m.yaml", "monitor: m\nproduct: van\nbye: [[zone]]\n")).Stderr, "m.yaml: line 3, column 1")
	d.Vigie(0, "publish", write(t, "m.yaml", "monitor: mine\nproduct: van\nby: [[zone]]\nfalse_alarms_per_year: 0.5\n"))
	if listed := d.Vigie(0, "monitors", "--format=csv").Stdout; !strings.Contains(listed, "mine,van,false,0.5") || strings.Contains(listed, "van,van") {
		t.Errorf("the monitors are:\n%s", listed)
	}
	contains(t, d.Vigie(0, "monitors", "--withdraw=mine", "--format=csv").Stdout, "van,van,true")

	var silent alert
	deployment.Eventually(t, "the contracts to be silent", func() bool {
		for _, a := range decode[alertList](t, d.OK("/v1/alerts?signal=source_silent", nil)).Alerts {
			if a.Segment["source"] == "contracts" {
				silent = a
			}
		}
		return silent.ID != ""
	})
	d.Send(lines(goodAmendment))
	deployment.Eventually(t, "the silence to end", func() bool { return decode[alert](t, d.OK("/v1/alerts/"+silent.ID, nil)).Status == "resolved" })
}

func startAlertmanager(t *testing.T) string {
	program, err := exec.LookPath("prometheus-alertmanager")
	if err != nil {
		program, err = exec.LookPath("alertmanager")
	}
	if err != nil && os.Getenv("CI") == "" {
		t.Skip("Alertmanager is not installed")
	}
	address := deployment.FreeAddress(t)
	command := exec.CommandContext(t.Context(), program, "--web.listen-address", address, "--cluster.listen-address=", "--storage.path", t.TempDir(),
		"--config.file", write(t, "alertmanager.yml", "route: {receiver: none}\nreceivers: [{name: none}]\n"))
	if err := command.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = command.Wait() }) // the test's context has killed it
	return "http://" + address
}

// The demo's book, on a fixed day.
func TestPlantedDeteriorationsReachAlertmanager(t *testing.T) {
	deployment.SkipUnderRace(t)
	alertmanager := startAlertmanager(t)
	d := deployment.Start(t, deployment.Options{MonitorFlags: []string{"--alertmanager", alertmanager}})
	today, dir := schemas.NewDate(2026, 12, 1), t.TempDir()
	planted := simulate.DemoDeteriorations(today)
	arguments := []string{"simulate", "--policies=20000", "--until", today.String(), "--tariffs", dir, "--out", dir + "/events.jsonl"}
	for _, p := range planted {
		arguments = append(arguments, "--plant", p.String())
	}
	d.Vigie(0, arguments...)
	d.Vigie(0, "publish", dir+"/van.yaml", dir+"/fleet.yaml", dir+"/shop.yaml")
	d.Vigie(0, "load", dir+"/events.jsonl")
	raised := alertsOf(t, d)
	firing := func(id string) bool {
		return bytes.Contains(deployment.Call(t, alertmanager+"/api/v2/alerts", nil).Body, []byte(`"vigie_id":"`+id+`"`))
	}
	for _, p := range planted {
		found := slices.DeleteFunc(slices.Clone(raised), func(a alert) bool {
			return a.Product != p.Product || a.Signal != string(p.Signal) || a.RaisedOn < p.From.String()
		})
		if len(found) != 1 || !maps.Equal(found[0].Segment, p.Segment) {
			t.Fatalf("%s raised %+v", p, found)
		}
		deployment.Eventually(t, "Alertmanager to have "+p.String(), func() bool { return firing(found[0].ID) })
		d.Vigie(0, "alerts", "silence", found[0].ID)
		deployment.Eventually(t, "the silenced alert to end", func() bool { return !firing(found[0].ID) })
	}
}
