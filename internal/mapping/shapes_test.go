package mapping

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/vigie-pricing/vigie/internal/tables"
	"github.com/vigie-pricing/vigie/internal/testkit/naive"
	"github.com/vigie-pricing/vigie/schemas"
)

const periodsMapping = `
kind: contract
shape: periods
fields: {policy_id: p, effective: from, last_day: to, recorded_at: at, product: {value: van}}
attributes: {zone: zone}
cover_rows: {cover: cover, premium: premium}`

const periodsHeader = "p,from,to,at,zone,cover,premium\n"

func story(events []*schemas.Event) string {
	var lines []string
	for _, e := range events {
		line := fmt.Sprint(e.Type, " ", e.EventID, " ", e.Effective, " ", e.Expiry)
		for _, c := range e.Covers {
			line += fmt.Sprint(" ", c.Name, "=", c.Premium)
		}
		lines = append(lines, strings.Join(strings.Fields(line), " "))
	}
	return strings.Join(lines, "\n")
}

func wantStory(t *testing.T, events []*schemas.Event, lines ...string) {
	t.Helper()
	if got, want := story(events), strings.Join(lines, "\n"); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

// premiumOn asks the naive oracle, which folds events day by day.
func premiumOn(t *testing.T, events []*schemas.Event, day schemas.Date) float64 {
	var lines [][]byte
	for _, e := range events {
		lines = append(lines, e.AppendJSON(nil))
	}
	oracle, err := naive.New(nil, lines)
	if err != nil {
		t.Fatal(err)
	}
	var answer struct{ Total struct{ Premium float64 } }
	if body, _, err := oracle.Answer("/v1/portfolio?on=" + day.String()); err != nil || json.Unmarshal(body, &answer) != nil {
		t.Fatalf("%v in %s", err, body)
	}
	return answer.Total.Premium
}

func TestOnEveryDayAPolicyPaysWhatItsRowsSay(t *testing.T) {
	type row struct {
		from, to schemas.Date
		premium  int
	}
	start, extracted := schemas.NewDate(2023, 1, 1), schemas.NewDate(2027, 6, 1)
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 0))
		var rows []row
		var lines []string
		for _, cover := range []string{"glass", "theft"} {
			for day, left := start+schemas.Date(random.IntN(2)*59), random.IntN(5); left >= 0 && day < extracted; left-- {
				r := row{day, day + schemas.Date([]int{1, 90, 365, 366, 500}[random.IntN(5)]), 100 * (1 + random.IntN(2))}
				last := (r.to - 1).String()
				if left == 0 && random.IntN(2) == 0 {
					r.to, last = openEnd, []string{"", "9999-12-31"}[random.IntN(2)]
				}
				rows, lines = append(rows, r), append(lines, fmt.Sprintf("A,%s,%s,%s,z,%s,%d\n", r.from, last, extracted, cover, r.premium))
				day = r.to + schemas.Date(random.IntN(3)/2*40)
			}
		}
		random.Shuffle(len(lines), func(i, j int) { lines[i], lines[j] = lines[j], lines[i] })
		events := mustRead(t, periodsMapping, periodsHeader+strings.Join(lines, "")).events
		for _, edge := range rows {
			for _, day := range []schemas.Date{edge.from - 1, edge.from, min(edge.to, extracted) - 1, min(edge.to, extracted)} {
				want := 0
				for _, r := range rows {
					if r.from <= day && day < r.to {
						want += r.premium
					}
				}
				if got := premiumOn(t, events, day); got != float64(want) {
					t.Fatalf("seed %d, on %s: got %v, want %d, from\n%s%s", seed, day, got, want, strings.Join(lines, ""), story(events))
				}
			}
		}
	}
}

func TestALaterExtractEndsAnOpenPeriodInThePast(t *testing.T) {
	first := mustRead(t, periodsMapping, periodsHeader+"A,2023-03-01,9999-12-31,2024-04-01,z,glass,100\n").events
	wantStory(t, first, "issue period|2023-03-01 2023-03-01 2024-03-01 glass=100.00", "renew period|2023-03-01|2024-03-01 2024-03-01 2025-03-01")
	both := slices.Concat(first, mustRead(t, periodsMapping, periodsHeader+"A,2023-03-01,2024-01-31,2024-05-01,z,glass,100\n").events)
	for day, want := range map[schemas.Date]float64{schemas.NewDate(2024, 1, 31): 100, schemas.NewDate(2024, 2, 1): 0, schemas.NewDate(2024, 4, 1): 0} {
		if got := premiumOn(t, both, day); got != want {
			t.Errorf("on %s: got %v, want %v", day, got, want)
		}
	}
}

func TestAPolicyIsLoadedWholeOrNotAtAll(t *testing.T) {
	got := mustRead(t, periodsMapping, periodsHeader+"A,2024-01-01,,2024-04-01,z,glass,1\nB,2024-01-01,,2024-04-01,z,glass,2\nA,2024-01-01,,2024-04-01,z,theft,x\nB,2024-02-01,2024-01-31,2024-04-01,z,theft,9\n")
	wantStory(t, got.events, "issue period|2024-01-01 2024-01-01 2025-01-01 glass=2.00")
	if len(got.rejects) != 2 || got.rejects[1].Position != "line 2" || !strings.Contains(got.rejects[1].Reason, "as line 4 of t.csv is rejected") {
		t.Errorf("rejects: %+v", got.rejects)
	}
}

func TestSnapshotsAcrossFiles(t *testing.T) {
	m := mustParse(t, `{kind: contract, shape: snapshots, fields: {policy_id: p, as_of: month, inception: since, product: {value: van}}, covers: {all: premium}}`)
	var files []*tables.File
	for _, row := range []string{"2024-04,A,2023-03-15,120", "31/01/2024,A,2023-03-15,100", "202402,A,2023-03-15,100", "03/2024,A,2023-03-15,100", "2024-06,A,2023-03-15,120"} {
		files = append(files, tables.FromBytes("m.csv", []byte("month,p,since,premium\n"+row)))
	}
	var got recorder
	if _, err := m.ReadFiles(t.Context(), files, &got, Options{runBytes: 100}); err != nil {
		t.Fatal(err)
	}
	wantStory(t, got.events, "issue period|2024-01-01 2024-01-01 2024-03-15 all=100.00", "void period|2024-02-01", "void period|2024-03-01",
		"renew period|2024-03-01|2024-03-15 2024-03-15 2024-05-01", "amend period|2024-04-01 2024-04-01 all=120.00", "issue period|2024-06-01 2024-06-01 2024-07-01 all=120.00")
}

func TestCoversDownRows(t *testing.T) {
	const events = `
kind: contract
only: {line: auto}
fields: {policy_id: p, event_id: n, type: type, effective: day, recorded_at: day, product: {value: van}}
cover_rows:
  cover: {column: code, translate: {RCM: liability, RCC: liability, BDG: glass, TAX: null}}
  premium: premium
  unlisted: `
	const table = "line,p,n,type,day,code,premium\nauto,A,1,issue,2024-01-01,RCM,100\nauto,A,2,renew,2025-01-01,RCM,110\nhome,H,1,issue,2024-01-01,FIRE,5\n" +
		"auto,A,1,issue,2024-01-01,BDG,30\nAuto,A,1,issue,2024-01-01,RCC,50.5\nauto,A,1,issue,2024-01-01,TAX,20\nauto,A,3,cancel,2025-02-01,,-90\n"
	issue := "issue 1 2024-01-01 2025-01-01 glass=30.00 liability=150.50"
	wantStory(t, mustRead(t, events+"kept", table).events, issue, "renew 2 2025-01-01 2026-01-01 liability=110.00", "cancel 3 2025-02-01")
	wantStory(t, mustRead(t, events+"removed", table).events, issue, "renew 2 2025-01-01 2026-01-01 glass=0.00 liability=110.00", "cancel 3 2025-02-01")
}

func TestDayNumbersAreDatesOnlyInAColumnOfThem(t *testing.T) {
	got := mustRead(t, simpleMapping, simpleHeader+"A,2024-01-01,25569,1\nB,2024-01-01,45292,1\n")
	if len(got.events) != 2 || got.events[0].Effective.String() != "1970-01-01" || len(got.warnings) != 1 {
		t.Errorf("got %+v", got)
	}
	for _, rows := range []string{"A,2024-01-01,2024-01-01,1\nB,2024-01-01,45292,1\n", "A,2024-01-01,,1\nB,2024-01-01,23376,1\n"} {
		got = mustRead(t, simpleMapping, simpleHeader+rows)
		if !slices.ContainsFunc(got.rejects, func(r schemas.Reject) bool {
			return r.Position == "line 3" && strings.Contains(r.Reason, "set dates to spreadsheet")
		}) {
			t.Errorf("%q: got %+v", rows, got.rejects)
		}
	}
}

// FuzzPeriods checks that any table gives only events that the server would take.
func FuzzPeriods(f *testing.F) {
	f.Add("A,2024-01-01,,2026-04-01,z,glass,1\nA,29/02/2024,2025-06-30,2024-04-01,,theft,\"1,5\"\n")
	m := mustParse(f, periodsMapping)
	f.Fuzz(func(t *testing.T, rows string) {
		var got recorder
		_, _ = m.ReadFiles(t.Context(), []*tables.File{tables.FromBytes("t", []byte(periodsHeader+rows))}, &got, Options{})
		allValid(t, got.events)
	})
}

func allValid(t *testing.T, events []*schemas.Event) {
	for _, e := range events {
		if _, err := schemas.ParseEvent(e.AppendJSON(nil), 0); err != nil {
			t.Fatalf("%s: %v", e.AppendJSON(nil), err)
		}
	}
}
