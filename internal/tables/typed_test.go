package tables

import (
	"archive/zip"
	"bytes"
	"errors"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/xuri/excelize/v2"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// savedWorkbook is written by excelize, which shares no code with the reader.
func savedWorkbook(tb testing.TB, from1904 bool) string {
	f := excelize.NewFile()
	format := func(cell, code string) error {
		return f.SetCellStyle("Polices", cell, cell, must(f.NewStyle(&excelize.Style{CustomNumFmt: &code})))
	}
	must(f.NewSheet("Polices"))
	err := errors.Join(
		f.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &from1904}),
		f.SetSheetRow("Sheet1", "A1", &[]any{"Read me", "first"}),
		f.SetSheetRow("Polices", "A1", &[]any{"Extract of March"}),
		f.SetSheetRow("Polices", "B3", &[]any{"id", "day", "prime", "ok"}),
		f.SetSheetRow("Polices", "B4", &[]any{7, time.Date(2024, 4, 3, 0, 0, 0, 0, time.UTC), 1.234, true, nil, "a note"}),
		f.SetSheetRow("Polices", "B6", &[]any{"008", time.Date(2024, 4, 3, 8, 30, 0, 0, time.UTC), 0.30000000000000004}),
		f.SetCellRichText("Polices", "E6", []excelize.RichTextRun{{Text: "Nî"}, {Text: "mes "}}),
		f.SetSheetRow("Polices", "B7", &[]any{"Total", nil, 1.534}),
		format("B4", "000"), format("C4", `[$-40C]d\ mmmm\ yyyy`), format("D4", `#,##0.00 "days";[Red]0`),
	)
	if err != nil {
		tb.Fatal(err)
	}
	return must(f.WriteToBuffer()).String()
}

func TestWorkbooks(t *testing.T) {
	const want = "+id+day+prime+ok / 4:+007+2024-04-03+1.2340+true / 6:+008+2024-04-03T08:30:00+0.3+Nîmes / line 7 is a row of totals, and is skipped"
	saved := savedWorkbook(t, false)
	for name, content := range map[string]string{"plain": saved, "1904": savedWorkbook(t, true), "gzip": gzipped(saved)} {
		if got, err := transcript(content, Options{Columns: []string{"ID", "prime"}}); got != want {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
	if got, err := transcript(saved, Options{Sheet: "polices", Decimal: Comma}); !strings.Contains(got, "+1,234+") {
		t.Errorf("by its sheet's name: got %q, %v", got, err)
	}
	for sheet, want := range map[string]string{"": `the sheets "Sheet1", "Polices" could each`, "Claims": `there is no sheet "Claims"`} {
		if _, err := transcript(saved, Options{Sheet: sheet}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("sheet %q: got %v", sheet, err)
		}
	}
}

// workbookOf is the least that makes a workbook around some XML.
func workbookOf(sheet, shared, styles string) string {
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	for name, content := range map[string]string{
		"xl/workbook.xml": `<workbook><sheets><sheet name="s" id="1"/></sheets></workbook>`, "xl/_rels/workbook.xml.rels": `<r><Relationship Id="1" Target="s.xml"/></r>`,
		"xl/s.xml": sheet, "xl/sharedStrings.xml": shared, "xl/styles.xml": styles,
	} {
		must(io.WriteString(must(archive.CreateHeader(&zip.FileHeader{Name: name})), content))
	}
	_ = archive.Close()
	return packed.String()
}

const smallSheet = `<worksheet><row><c t="s"><v>0</v></c></row><row r="3"><c r="A3" s="0"><f>1+1</f><v>45385</v></c></row></worksheet>`
const smallStrings, smallStyles = `<sst><si><t>a_x0062_</t><rPh><t>x</t></rPh></si></sst>`, `<s><cellXfs><xf numFmtId="14"/></cellXfs></s>`

func TestASheetCutShortIsNotTakenForWhole(t *testing.T) {
	if got, err := transcript(workbookOf(smallSheet, smallStrings, smallStyles), Options{}); got != "ab / 3:2024-04-03" {
		t.Errorf("got %q, %v", got, err)
	}
	for size := range len(smallSheet) {
		if _, err := transcript(workbookOf(smallSheet[:size], smallStrings, smallStyles), Options{}); err == nil || !strings.Contains(err.Error(), "cut short") {
			t.Errorf("cut at byte %d: %v", size, err)
		}
	}
}

func savedParquet() string {
	type row struct {
		ID      string  `parquet:"id"`
		Day     int32   `parquet:"day,date"`
		At      int64   `parquet:"at,timestamp(millisecond)"`
		Premium int64   `parquet:"premium,decimal(3:12)"`
		Rate    float32 `parquet:"rate,optional"`
		Tags    []int32 `parquet:"tags,list"`
		Vehicle struct {
			Plate string `parquet:"plate"`
		} `parquet:"vehicle"`
	}
	rows := []row{{ID: "007", Day: 19816, At: 1712133000500, Premium: -1234, Rate: 0.1, Tags: []int32{1, 2}}, {ID: "008", Day: -1, Premium: 5000}}
	rows[0].Vehicle.Plate = "AB"
	var file bytes.Buffer
	must(0, parquet.Write(&file, rows, parquet.MaxRowsPerRowGroup(1)))
	return file.String()
}

func TestParquet(t *testing.T) {
	const want = "id+day+at+premium+rate+vehicle.plate / 2:007+2024-04-03+2024-04-03T08:30:00.5Z+-1.2340+0.1+AB / 3:008+1969-12-31+1970-01-01T00:00:00Z+5++"
	saved := savedParquet()
	for _, content := range []string{saved, gzipped(saved)} {
		if got, err := transcript(content, Options{}); got != want {
			t.Errorf("got %q, %v", got, err)
		}
	}
	for size := magicBytes; size < len(saved); size += 7 {
		if _, err := transcript(saved[:size], Options{}); err == nil || !strings.Contains(err.Error(), "cut short") {
			t.Errorf("cut at byte %d: %v", size, err)
		}
	}
}

func TestABombIsRefusedEarly(t *testing.T) {
	file := FromBytes("", []byte(strings.Repeat(gzipped(strings.Repeat(" ", 16<<20)), 200)))
	_, err := must(file.Lines()).Next()
	if done, total := file.Progress(); !errors.Is(err, errBomb) || done > total/4 {
		t.Errorf("after %d of %d bytes: %v", done, total, err)
	}
}

// readsOrRefuses holds a table to its promise: an error, or rows as wide as its header.
func readsOrRefuses(t *testing.T, content string) {
	file := FromBytes("", []byte(content))
	defer file.Close()
	rows, err := file.Rows(Options{})
	for count := 0; err == nil && count < 10_000; count++ {
		var row Row
		if row, err = rows.Next(); err == nil && row.Fault == nil && len(row.Cells) != len(rows.Header()) {
			t.Fatalf("%q under %q", row.Cells, rows.Header())
		}
	}
}

func FuzzWorkbook(f *testing.F) {
	f.Add(smallSheet, smallStrings, smallStyles)
	f.Fuzz(func(t *testing.T, sheet, shared, styles string) { readsOrRefuses(t, workbookOf(sheet, shared, styles)) })
}

func FuzzParquet(f *testing.F) {
	f.Add(savedParquet())
	f.Fuzz(readsOrRefuses)
}

func FuzzJSONRows(f *testing.F) {
	f.Add(`"a":{"b":[1.5e2,"x",null]},"c":{}}` + "\n# line 4: x\n{\"c\":1}")
	f.Fuzz(func(t *testing.T, rest string) { readsOrRefuses(t, "{"+rest) })
}
