package mapping

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/vigie-pricing/vigie/internal/tables"
	"github.com/vigie-pricing/vigie/schemas"
)

type recorder struct {
	events                []*schemas.Event
	lines                 []int
	rejects               []schemas.Reject
	warnings              []string
	doneBytes, totalBytes int64
	failure               error
}

func (r *recorder) Event(e *schemas.Event, line int) error {
	r.events, r.lines = append(r.events, e), append(r.lines, line)
	return r.failure
}

func (r *recorder) Reject(reject schemas.Reject, _ int) error {
	r.rejects = append(r.rejects, reject)
	return nil
}

func (r *recorder) Warn(message string)        { r.warnings = append(r.warnings, message) }
func (r *recorder) Progress(done, total int64) { r.doneBytes, r.totalBytes = done, total }

func mustParse(tb testing.TB, text string) *Mapping {
	tb.Helper()
	m, err := Parse([]byte(text))
	if err != nil {
		tb.Fatal(err)
	}
	return m
}

func writeTable(tb testing.TB, table string) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), "t.csv")
	if err := os.WriteFile(path, []byte(table), 0o600); err != nil {
		tb.Fatal(err)
	}
	return path
}

func mustRead(t *testing.T, mapping, table string) *recorder {
	t.Helper()
	var got recorder
	if err := mustParse(t, mapping).Read(t.Context(), writeTable(t, table), &got); err != nil {
		t.Fatal(err)
	}
	if got.doneBytes != got.totalBytes || got.totalBytes != int64(len(table)) {
		t.Errorf("progress ends at %d of %d bytes", got.doneBytes, got.totalBytes)
	}
	return &got
}

// checkEvents compares with what the JSON reader makes of the same events.
func checkEvents(t *testing.T, got *recorder, shared string, want ...string) {
	t.Helper()
	if len(got.events) != len(want) {
		t.Fatalf("got %d events, want %d; rejects: %+v", len(got.events), len(want), got.rejects)
	}
	for i, fields := range want {
		event, err := schemas.ParseEvent([]byte("{"+shared+","+fields+"}"), 0)
		if err != nil {
			t.Fatal(err)
		}
		if got, want := got.events[i].AppendJSON(nil), event.AppendJSON(nil); !bytes.Equal(got, want) {
			t.Errorf("\n got %s\nwant %s", got, want)
		}
	}
}

func TestContracts(t *testing.T) {
	got := mustRead(t, `
kind: contract
file: {decimal: comma, dates: day-first, time_zone: Europe/Paris, missing: [NA]}
fields:
  type: {column: Acte, translate: {AFN: issue, AVT: amend, RES: cancel, ANN: void}}
  policy_id: Police
  event_id: Avenant
  recorded_at: Saisie
  effective: Date d'effet
  expiry: Echeance
  product: {value: van}
attributes:
  zone: {column: Zone, translate: {01: north}, other: south}
  weight: {column: Poids, as: number}
  registered: {column: MEC, as: date}
covers:
  liability: {premium: [RC, DR], list_premium: Tarif}
  glass: BDG
`, `Portefeuille
POLICE;Avenant;Acte;Saisie;DATE_D_EFFET;Échéance;Zone;Poids;MEC;RC;DR;Tarif;BDG
007;1;AFN;01/07/2024 12:00;03/04/2024;01/01/2025;01;3,50;05/06/2019;1.200,005 €;20;1 500;0
007;2;avt;01/07/2024 12:00;01/05/2024;01/01/2025;02;NA;;900;;;
007;3;RES;01/07/2024 12:00;01/06/2024;01/01/2025;;;;(300);;;
007;4;ANN;01/07/2024 12:00;?;?;;?;;?;;;
`)
	checkEvents(t, got, `"kind":"contract","policy_id":"007","recorded_at":"2024-07-01T10:00:00Z"`,
		`"event_id":"1","type":"issue","effective":"2024-04-03","expiry":"2025-01-01","product":"van",
		"attributes":{"zone":"north","weight":3.5,"registered":"2019-06-05"},"covers":{"liability":{"premium":1220.01,"list_premium":1500}}`,
		`"event_id":"2","type":"amend","effective":"2024-05-01",
		"attributes":{"zone":"south","weight":null,"registered":null},"covers":{"liability":{"premium":900},"glass":null}`,
		`"event_id":"3","type":"cancel","effective":"2024-06-01"`,
		`"event_id":"4","type":"void"`)
}

func TestFleetRates(t *testing.T) {
	got := mustRead(t, `
kind: contract
fields: {type: {value: renew}, policy_id: p, event_id: y, recorded_at: {value: 2024-01-02}, effective: {column: y, as: year}}
rates:
  van: {liability: a, glass: {value: 30}}
  truck: {liability: b}
`, "p,y,a,b\nF,2024,500,0\n")
	checkEvents(t, got, `"kind":"contract","policy_id":"F","recorded_at":"2024-01-02T00:00:00Z"`,
		`"event_id":"2024","type":"renew","effective":"2024-01-01",
		"rates":{"van":{"liability":{"premium":500},"glass":{"premium":30}},"truck":{"liability":null}}`)
}

func TestVehicles(t *testing.T) {
	got := mustRead(t, `
kind: vehicle
fields: {type: move, policy_id: p, event_id: [plate, {column: day, as: date}], recorded_at: {value: 2024-01-02}, effective: day, plate: plate}
attributes: {category: cat}
`, "p,move,plate,day,cat\nF,Enter,ab-123,20240101,van\nF,exit,ab-123,25/01/2024,\n")
	checkEvents(t, got, `"kind":"vehicle","policy_id":"F","recorded_at":"2024-01-02T00:00:00Z","plate":"AB123"`,
		`"event_id":"ab-123|2024-01-01","type":"enter","effective":"2024-01-01","attributes":{"category":"van"}`,
		`"event_id":"ab-123|2024-01-25","type":"exit","effective":"2024-01-25"`)
}

func TestClaims(t *testing.T) {
	got := mustRead(t, `
kind: claim
fields: {policy_id: {value: P}, event_id: [a, b], claim_id: {value: C}, recorded_at: {value: 2024-02-01},
  cover: {column: c, default: glass}, occurred: {value: 2024-01-01}, paid: paid, reserve: res, status: s}
`, "a,b,c,paid,res,s\nx|y,z,,10,,\nx,y|z,fire,,5,\nx\\,y,,1,0,OPEN\n")
	checkEvents(t, got, `"kind":"claim","policy_id":"P","claim_id":"C","recorded_at":"2024-02-01T00:00:00Z","occurred":"2024-01-01"`,
		`"event_id":"x\\|y|z","cover":"glass","paid":10`,
		`"event_id":"x|y\\|z","cover":"fire","reserve":5`,
		`"event_id":"x\\\\|y","cover":"glass","paid":1,"status":"open"`)
}

const (
	simpleMapping = `
kind: contract
fields: {type: {value: issue}, policy_id: p, event_id: {value: 1}, recorded_at: at, effective: day, product: {value: van}}
covers: {glass: premium}
`
	simpleHeader = "p,at,day,premium\n"
)

func TestRejects(t *testing.T) {
	cases := []struct{ row, field, reason string }{
		{"A,2024-01-01,2024-02-30,1", `effective (column "day")`, `"2024-02-30" is not an existing date such as 2024-12-31`},
		{"A,,2024-01-01,1", `recorded_at (column "at")`, "is empty"},
		{"A,2024-01-01,2024-01-01,-1", `covers.glass.premium (column "premium")`, "must be between 0 and ten billion euros"},
		{"A,2024-01-01", "", "the row should have 4 cells, but has 2"},
		{"TOTAL,2024-01-01,2024-01-01,1", `policy_id (column "p")`, errTotalRow.Error()},
		{"1.23E+11,2024-01-01,2024-01-01,1", `policy_id (column "p")`, `"1.23E+11" is an identifier that a spreadsheet has rounded; export the column as text`},
	}
	for _, c := range cases {
		got := mustRead(t, simpleMapping, simpleHeader+c.row+"\nB,2024-01-01,2024-01-01,1\n")
		if len(got.rejects) != 1 || !slices.Equal(got.lines, []int{3}) {
			t.Fatalf("%s: %+v", c.row, got)
		}
		want := schemas.Reject{Source: "t.csv", Position: "line 2", Field: c.field, Reason: c.reason, Record: []byte(c.row), RejectedAt: got.rejects[0].RejectedAt}
		want.Form, want.Header, want.Separator = schemas.RejectedRow, strings.TrimSpace(simpleHeader), ","
		if !reflect.DeepEqual(got.rejects[0], want) {
			t.Errorf("\n got %+v\nwant %+v", got.rejects[0], want)
		}
	}
}

func TestLaterRowStands(t *testing.T) {
	got := mustRead(t, simpleMapping, simpleHeader+`A,2024-01-01,2024-01-01,1
A,2024-01-02,2024-01-01,2
A,2024-01-01,2024-01-01,3
A,2024-01-01,2024-01-01,oops
`)
	want := []string{`t.csv: line 2 and line 4 are both event "1" of policy "A"; line 4 stands`}
	if !slices.Equal(got.lines, []int{3, 4}) || !slices.Equal(got.warnings, want) || len(got.rejects) != 1 {
		t.Errorf("lines %v, warnings %q, %d rejects", got.lines, got.warnings, len(got.rejects))
	}
}

func TestSpillingChangesNothing(t *testing.T) {
	const rows = 3000
	random := rand.New(rand.NewPCG(1, 2))
	table, lastLine := []byte(simpleHeader), map[int]int{}
	for i := range rows {
		policy := random.IntN(rows / 2)
		table, lastLine[policy] = fmt.Appendf(table, "%d,2024-01-01,2024-01-01,1\n", policy), i+2
	}
	want := slices.Sorted(maps.Values(lastLine))
	for _, runBytes := range []int{1, 7 * 40, rows / 3 * 40, defaultRunBytes} {
		var got recorder
		file := tables.FromStream("t", bytes.NewReader(table))
		_, err := mustParse(t, simpleMapping).ReadFiles(t.Context(), []*tables.File{file}, &got, Options{runBytes: runBytes})
		if err := errors.Join(err, file.Close()); err != nil {
			t.Fatal(err)
		}
		if !slices.Equal(got.lines, want) || len(got.warnings) != rows-len(want) {
			t.Errorf("runs of %d bytes: %d events and %d warnings, want %d events", runBytes, len(got.lines), len(got.warnings), len(want))
		}
	}
}

func TestColumnSettlesItsNotation(t *testing.T) {
	got := mustRead(t, simpleMapping, simpleHeader+"A,2024-01-01,03/04/2024,\"1,234\"\nB,2024-01-01,25/04/2024,12.5\n")
	if e := got.events[0]; e.Effective.String() != "2024-04-03" || e.Covers[0].Premium != 1234_00 {
		t.Errorf("got %s", e.AppendJSON(nil))
	}
	want := `t.csv: line 2: effective (column "day"): "03/04/2024" is read as 3 April 2024, going by "25/04/2024" on line 3; set dates to day-first to confirm this`
	if len(got.warnings) != 2 || got.warnings[0] != want {
		t.Errorf("warnings: %q", got.warnings)
	}
}

func TestFaultOfTheFileSendsNothing(t *testing.T) {
	const good = "A,2024-01-01,2024-01-01,1\n"
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write([]byte(simpleHeader + strings.Repeat(good, 10_000)))
	_ = w.Close()
	for _, c := range []struct{ table, want string }{
		{"p,at,start,premium\n" + good, "there is no column \"day\"\nthe file's columns are \"p\", \"at\", \"start\", \"premium\""},
		{simpleHeader + good + "B,2024-01-01,2024-01-01,1.234\n", `line 3: covers.glass.premium (column "premium"): "1.234" is ambiguous: set decimal`},
		{simpleHeader + "A,2024-01-01,25/04/2024,1\nB,2024-01-01,04/25/2024,1\nC,2024-01-01,03/04/2024,1\n", "set dates to day-first"},
		{packed.String()[:packed.Len()-4], "cut short"},
	} {
		var got recorder
		err := mustParse(t, simpleMapping).Read(t.Context(), writeTable(t, c.table), &got)
		if err == nil || !strings.Contains(err.Error(), c.want) || len(got.events)+len(got.rejects) > 0 {
			t.Errorf("got %v after %d events, want %q", err, len(got.events), c.want)
		}
	}
}

func TestReadStops(t *testing.T) {
	m, path := mustParse(t, simpleMapping), writeTable(t, simpleHeader+"A,2024-01-01,2024-01-01,1\nB,2024-01-01,2024-01-01,1\n")
	sink := recorder{failure: errors.New("server is down")}
	if err := m.Read(t.Context(), path, &sink); !errors.Is(err, sink.failure) || len(sink.events) != 1 {
		t.Errorf("got %v after %d events", err, len(sink.events))
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := m.Read(ctx, path, &recorder{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

type discard struct{ recorder }

func (*discard) Event(*schemas.Event, int) error { return nil }

func BenchmarkRead(b *testing.B) {
	for _, rows := range []int{10_000, 1_000_000} {
		b.Run(fmt.Sprint(rows), func(b *testing.B) {
			table := []byte(simpleHeader)
			for i := range rows {
				table = fmt.Appendf(table, "P%d,2024-01-01T08:00:00Z,2024-01-01,%d.50\n", i, i%900)
			}
			m, path := mustParse(b, simpleMapping), writeTable(b, string(table))
			for b.Loop() {
				if err := m.Read(b.Context(), path, &discard{}); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(rows*b.N)/b.Elapsed().Seconds(), "rows/s")
		})
	}
}
