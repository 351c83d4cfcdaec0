package sheet

import (
	"bytes"
	"testing"

	"github.com/xuri/excelize/v2"
)

var sample = &Sheet{Header: []string{"=name", "premium", "ap_tp", "on"}, Rows: [][]Cell{
	{{Text: `=HYPERLINK("x")`}, {"-1234.50", Money}, {"0.95", Ratio}, {"2025-03-04", Date}},
	{{Text: "007"}, {Text: " +1;é"}, {Text: "-5"}, {}},
}}

func TestCSVKeepsTextAsText(t *testing.T) {
	for dialect, want := range map[Dialect]string{
		Plain:                            "'=name,premium,ap_tp,on\n\"'=HYPERLINK(\"\"x\"\")\",-1234.50,0.95,2025-03-04\n007,' +1;é,-5,\n",
		{Mark: true, DecimalComma: true}: "\ufeff'=name;premium;ap_tp;on\n\"'=HYPERLINK(\"\"x\"\")\";-1234,50;0,95;2025-03-04\n007;\"' +1;é\";-5;\n",
	} {
		var out bytes.Buffer
		if err := sample.WriteCSV(&out, dialect); err != nil || out.String() != want {
			t.Errorf("%+v: got %q, %v; want %q", dialect, out.String(), err, want)
		}
	}
}

func TestWorkbookHasTypedCellsAndNoFormula(t *testing.T) {
	var out bytes.Buffer
	if err := sample.WriteXLSX(&out); err != nil {
		t.Fatal(err)
	}
	book, err := excelize.OpenReader(&out)
	if err != nil {
		t.Fatal(err)
	}
	// 45720 is 4 March 2025 as spreadsheets count days.
	for cell, want := range map[string]string{"A1": "=name", "A2": `=HYPERLINK("x")`, "B2": "-1234.5", "C2": "0.95", "D2": "45720", "A3": "007", "D3": ""} {
		got, _ := book.GetCellValue("Sheet1", cell, excelize.Options{RawCellValue: true})
		formula, _ := book.GetCellFormula("Sheet1", cell)
		kind, _ := book.GetCellType("Sheet1", cell)
		if isText := kind == excelize.CellTypeInlineString; got != want || formula != "" || isText != (cell[0] == 'A') {
			t.Errorf("%s is %q of type %v with the formula %q, want %q", cell, got, kind, formula, want)
		}
	}
}
