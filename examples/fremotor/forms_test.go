package fremotor_test

import (
	"bytes"
	"compress/gzip"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/vigie-pricing/vigie/internal/mapping"
	"github.com/vigie-pricing/vigie/internal/tables"
	"github.com/vigie-pricing/vigie/schemas"
)

// table has its header first. Amounts are float64 and dates time.Time.
type table [][]any

func readTable(t *testing.T, name string) (rows table) {
	records := must(csv.NewReader(must(gzip.NewReader(bytes.NewReader(must(os.ReadFile(dataPath(t, name))))))).ReadAll())
	for i, record := range records {
		row := make([]any, len(record))
		for j, cell := range record {
			if row[j] = cell; i > 0 && records[0][j] == "OccurDate" {
				row[j] = must(time.Parse(time.DateOnly, cell))
			} else if i > 0 && (strings.HasPrefix(records[0][j], "Prem") || records[0][j] == "Payment") {
				row[j] = must(strconv.ParseFloat(cell, 64))
			}
		}
		rows = append(rows, row)
	}
	return rows
}

func plain(amount float64) string { return strconv.FormatFloat(amount, 'f', -1, 64) }

func french(amount float64) string {
	text := strings.Replace(fmt.Sprintf("%.2f\u00a0€", max(amount, -amount)), ".", ",", 1)
	for at := strings.IndexByte(text, ',') - 3; at > 0; at -= 3 {
		text = text[:at] + " " + text[at:]
	}
	if amount < 0 {
		return "(" + text + ")"
	}
	return text
}

// text writes a spreadsheet's day numbers if dates is empty.
func (rows table) text(separator rune, amounts func(float64) string, dates string) []byte {
	var out bytes.Buffer
	w := csv.NewWriter(&out)
	w.Comma = separator
	for _, row := range rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			switch v := cell.(type) {
			case float64:
				cells[i] = amounts(v)
			case time.Time:
				if cells[i] = v.Format(dates); dates == "" {
					cells[i] = fmt.Sprint(v.Unix()/86400 + 25569)
				}
			case string:
				cells[i] = v
			}
		}
		must(0, w.Write(cells))
	}
	w.Flush()
	return out.Bytes()
}

func (rows table) csv() []byte { return rows.text(',', plain, time.DateOnly) }

// dressed is as a person would have it: a title, loose headers, an empty row and a total.
func (rows table) dressed() table {
	header, total := make([]any, len(rows[0])), make([]any, len(rows[0]))
	for i, name := range rows[0] {
		header[i] = " " + strings.NewReplacer("E", "É", "ID", "id_").Replace(strings.ToUpper(name.(string)))
		if _, isAmount := rows[1][i].(float64); isAmount {
			total[i] = 12345.67
		}
	}
	total[0] = "Total général"
	return slices.Concat(table{{"Portefeuille automobile"}, {}, header}, rows[1:100], table{make([]any, len(header))}, rows[100:], table{total})
}

func (rows table) workbook() []byte {
	f := excelize.NewFile()
	sheet := must(f.NewStreamWriter("Sheet1"))
	for i, row := range rows {
		must(0, sheet.SetRow(fmt.Sprint("A", i+1), row))
	}
	must(0, sheet.Flush())
	return must(f.WriteToBuffer()).Bytes()
}

func (rows table) objects() (objects []map[string]any) {
	for _, row := range rows[1:] {
		object := map[string]any{}
		for i, cell := range row {
			if cell != "" {
				object[rows[0][i].(string)] = cell
			}
		}
		objects = append(objects, object)
	}
	return objects
}

func (rows table) jsonLines() (lines []byte) {
	for _, object := range rows.objects() {
		lines = append(append(lines, must(json.Marshal(object))...), '\n')
	}
	return lines
}

func (rows table) parquet() []byte {
	columns := parquet.Group{}
	for i, name := range rows[0] {
		columns[name.(string)] = map[string]parquet.Node{
			"string": parquet.Optional(parquet.String()), "float64": parquet.Leaf(parquet.DoubleType), "time.Time": parquet.Timestamp(parquet.Millisecond),
		}[fmt.Sprintf("%T", rows[1][i])]
	}
	var out bytes.Buffer
	must(0, parquet.Write(&out, rows.objects(), parquet.NewSchema("row", columns), parquet.Compression(&parquet.Snappy), parquet.MaxRowsPerRowGroup(20_000)))
	return out.Bytes()
}

func gzipped(content []byte) []byte {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	must(w.Write(content))
	must(0, w.Close())
	return out.Bytes()
}

func lineEnds(text []byte, end string) []byte {
	return bytes.ReplaceAll(text, []byte("\n"), []byte(end))
}

func inUTF16(text []byte) []byte {
	return must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes(text))
}

// eventsOf reads a stream, as standard input is.
func eventsOf(t *testing.T, mappingText, content []byte) []*schemas.Event {
	b, file := &book{t: t}, tables.FromStream("t", bytes.NewBuffer(content))
	defer file.Close()
	must(must(mapping.Parse(mappingText)).ReadFiles(t.Context(), []*tables.File{file}, b, mapping.Options{}))
	return b.events
}

func TestEveryFormGivesTheSameEvents(t *testing.T) {
	forms := map[string]func(table) []byte{
		"UTF-8 with a mark, CR, compact dates": func(r table) []byte {
			return append([]byte("\ufeff"), lineEnds(r.text(',', plain, "20060102"), "\r")...)
		},
		"UTF-16, tabs, day numbers": func(r table) []byte { return inUTF16(lineEnds(r.text('\t', plain, ""), "\r\n")) },
		"French, in Windows-1252": func(r table) []byte {
			return must(charmap.Windows1252.NewEncoder().Bytes(lineEnds(r.dressed().text(';', french, "02/01/2006"), "\r\n")))
		},
		"XLSX":               func(r table) []byte { return r.dressed().workbook() },
		"Parquet":            table.parquet,
		"Parquet, gzipped":   func(r table) []byte { return gzipped(r.parquet()) },
		"JSON Lines gzipped": func(r table) []byte { return gzipped(r.jsonLines()) },
	}
	for name, data := range map[string]string{"policies": "fremotor1prem0304a.csv.gz", "claims": "fremotor1sev0304a.csv.gz"} {
		rows, want := readTable(t, data), load(t, name+".mapping.yaml", data).events
		fromWindows := inUTF16(lineEnds(must(os.ReadFile(name+".mapping.yaml")), "\r\n"))
		for form, save := range forms {
			t.Run(name+" as "+form, func(t *testing.T) {
				t.Parallel()
				if !slices.EqualFunc(eventsOf(t, fromWindows, save(rows)), want, func(a, b *schemas.Event) bool { return bytes.Equal(a.AppendProto(nil), b.AppendProto(nil)) }) {
					t.Error("the events differ")
				}
			})
		}
	}
}

func TestEveryShapeGivesTheSameTotals(t *testing.T) {
	years := map[string]map[string]any{}
	for _, row := range readTable(t, "fremotor1prem0304a.csv.gz").objects() {
		years[fmt.Sprint(row["IDpol"], " ", row["Year"])] = row
	}
	periods, snapshots := table{{"p", "from", "to", "cover", "premium"}}, table{{"p", "month", "premium"}}
	for _, key := range slices.Sorted(maps.Keys(years)) {
		row, total := years[key], 0.0
		year := row["Year"].(string)
		for name, premium := range row {
			if strings.HasPrefix(name, "Prem") && name != "PremTot" && premium != 0.0 {
				end := map[string]string{"2003": "2003-12-31", "2004": "9999-12-31"}[year]
				periods, total = append(periods, []any{row["IDpol"], year + "-01-01", end, name, premium}), total+premium.(float64)
			}
		}
		for month := 1; month <= 12; month++ {
			snapshots = append(snapshots, []any{row["IDpol"], fmt.Sprintf("%s-%02d", year, month), total})
		}
	}
	const fields = `kind: contract, fields: {policy_id: p, product: {value: a}, recorded_at: {value: 2004-12-31}, `
	for text, rows := range map[string]table{
		`{shape: periods, ` + fields + `effective: from, last_day: to}, cover_rows: {cover: cover, premium: premium}}`: periods,
		`{shape: snapshots, ` + fields + `as_of: month}, covers: {all: premium}}`:                                      snapshots,
	} {
		var premium schemas.Cents
		for _, e := range eventsOf(t, []byte(text), rows.csv()) {
			if e.Type != schemas.TypeVoid && e.Expiry != e.Effective.AddYears(1) {
				t.Fatalf("%s is not a whole year", e.AppendJSON(nil))
			}
			for _, cover := range e.Covers {
				premium += cover.Premium
			}
		}
		if premium != 22_267_873_40 {
			t.Errorf("%s: the premium is %s", text, premium)
		}
	}

	movements := table{{"p", "claim", "day", "nature", "amount"}}
	for _, row := range readTable(t, "fremotor1sev0304a.csv.gz").objects() {
		for nature, amount := range map[string]float64{"opened": 1500, "paid": row["Payment"].(float64) + 10, "recovered": -10, "released": -1500} {
			movements = append(movements, []any{row["IDpol"], row["IDclaim"], row["OccurDate"], nature, amount})
		}
	}
	var incurred schemas.Cents
	for _, e := range eventsOf(t, []byte(`{kind: claim, shape: movements, fields: {policy_id: p, claim_id: claim, event_id: [claim, nature], cover: {value: a},
		occurred: day, valued: day, recorded_at: day, paid: {column: amount, when: {nature: paid}}, reserve: {column: amount, when: {nature: [opened, released]}},
		recovered: {column: amount, when: {nature: recovered}, negate: true}}}`), movements.text(';', french, time.DateOnly)) {
		incurred += e.Incurred()
	}
	if incurred != 11_102_932_00 {
		t.Errorf("the movements add up to %s", incurred)
	}
}
