package tables

import (
	"archive/zip"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"regexp"
	"slices"
	"strings"
)

// maxSharedBytes bounds the parts of a workbook that are held in memory.
const maxSharedBytes = 512 << 20

// workbook is what the sheets of an XLSX file share. excelize can stream rows too, but it does not
// tell a number from a text or a date, and takes a damaged sheet for a finished one.
type workbook struct {
	archive  *zip.Reader
	sheets   []sheetEntry
	strings  []string
	styles   []cellStyle
	from1904 bool
}

type sheetEntry struct {
	Name  string `xml:"name,attr"`
	State string `xml:"state,attr"`
	// Part is a relationship's id at first, and then the part that it leads to.
	Part string `xml:"id,attr"`
}

// cellStyle is what a number format says of a value.
type cellStyle struct {
	isDate bool
	// digits is the width of a format such as 00000, which stands for leading zeros.
	digits int
}

func damagedWorkbook(cause error) error {
	return errors.New("the workbook is cut short or damaged: " + cause.Error())
}

// workbookRows reads the sheet that is named, or else the one that has the expected columns.
func workbookRows(whole *io.SectionReader, options Options) (*RowReader, error) {
	w, err := openWorkbook(whole)
	if err != nil {
		return nil, err
	}
	var names, rivals Header
	var best *RowReader
	for _, sheet := range w.sheets {
		names = append(names, sheet.Name)
		if hidden := sheet.State != "" && sheet.State != "visible"; options.Sheet == "" && hidden || options.Sheet != "" && FoldName(sheet.Name) != FoldName(options.Sheet) {
			continue
		}
		rows, err := w.rows(sheet, options)
		switch {
		case err != nil:
			return nil, fmt.Errorf("sheet %s: %w", Quote(sheet.Name), err)
		case rows == nil:
		case best == nil || rows.header.count(options.Columns) > best.header.count(options.Columns):
			best, rivals = rows, Header{sheet.Name}
		case rows.header.count(options.Columns) == best.header.count(options.Columns):
			rivals = append(rivals, sheet.Name)
		}
	}
	switch {
	case len(rivals) > 1:
		return nil, &SheetsError{rivals}
	case best == nil && options.Sheet != "":
		return nil, fmt.Errorf("there is no sheet %s with a table; the sheets are %s", Quote(options.Sheet), names)
	case best == nil:
		return nil, errors.New("the workbook is empty")
	}
	return best, nil
}

// SheetsError is a workbook in which several sheets could be the table.
type SheetsError struct{ Sheets Header }

func (e *SheetsError) Error() string {
	return fmt.Sprintf("the sheets %s could each be the table; name one after the file, as in book.xlsx#%s", e.Sheets, e.Sheets[0])
}

func openWorkbook(whole *io.SectionReader) (*workbook, error) {
	archive, err := zip.NewReader(whole, whole.Size())
	if err != nil {
		return nil, damagedWorkbook(err)
	}
	// The archive reader holds each part to the size that it declares.
	for _, part := range archive.File {
		if part.UncompressedSize64 > freeUnpackedBytes+maxUnpackRatio*uint64(whole.Size()) {
			return nil, errBomb
		}
	}
	w := &workbook{archive: archive}
	var book struct {
		Settings struct {
			From1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Sheets []sheetEntry `xml:"sheets>sheet"`
	}
	var links struct {
		Items []struct {
			ID     string `xml:"Id,attr"`
			Target string `xml:",attr"`
		} `xml:"Relationship"`
	}
	if w.part("xl/workbook.xml") == nil {
		return nil, errors.New("the file is a ZIP archive, but no XLSX workbook; unpack it, or save it as XLSX or CSV")
	} else if err := cmp.Or(w.decode("xl/workbook.xml", &book), w.decode("xl/_rels/workbook.xml.rels", &links), w.readStyles(), w.readStrings()); err != nil {
		return nil, err
	}
	parts := map[string]string{}
	for _, link := range links.Items {
		if parts[link.ID] = path.Join("xl", link.Target); path.IsAbs(link.Target) {
			parts[link.ID] = link.Target[1:]
		}
	}
	for _, sheet := range book.Sheets {
		sheet.Part = parts[sheet.Part]
		w.sheets = append(w.sheets, sheet)
	}
	w.from1904 = book.Settings.From1904
	return w, nil
}

func (w *workbook) part(name string) *zip.File {
	if at := slices.IndexFunc(w.archive.File, func(f *zip.File) bool { return strings.EqualFold(f.Name, name) }); at >= 0 {
		return w.archive.File[at]
	}
	return nil
}

// shared reads a part that is held in memory, unless the workbook lacks it.
func (w *workbook) shared(name string, read func(*xml.Decoder) error) error {
	part := w.part(name)
	if part == nil {
		return nil
	} else if part.UncompressedSize64 > maxSharedBytes {
		return fmt.Errorf("the workbook's %s unpacks to more than the limit of %d MiB; save the table as CSV", name, maxSharedBytes>>20)
	}
	content, err := part.Open()
	if err == nil {
		defer content.Close()
		err = read(xml.NewDecoder(content))
	}
	if err != nil {
		return damagedWorkbook(err)
	}
	return nil
}

func (w *workbook) decode(name string, into any) error {
	return w.shared(name, func(d *xml.Decoder) error { return d.Decode(into) })
}

func (w *workbook) readStrings() error {
	return w.shared("xl/sharedStrings.xml", func(d *xml.Decoder) error {
		for {
			token, err := d.RawToken()
			if start, ok := token.(xml.StartElement); ok && start.Name.Local == "si" {
				var text string
				text, err = valueText(d, "si")
				w.strings = append(w.strings, unescapeCell(text))
			} else if errors.Is(err, io.EOF) {
				return nil
			}
			if err != nil {
				return err
			}
		}
	})
}

// literalFormat is what a number format prints as it is, or gives as a colour or a language.
var literalFormat = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].`)

func (w *workbook) readStyles() error {
	type numberFormat struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	var styles struct {
		Formats []numberFormat `xml:"numFmts>numFmt"`
		Cells   []numberFormat `xml:"cellXfs>xf"`
	}
	err := w.decode("xl/styles.xml", &styles)
	codes := map[int]string{}
	for _, f := range styles.Formats {
		codes[f.ID] = strings.ToLower(literalFormat.ReplaceAllString(f.Code, ""))
	}
	const mostDigits = 30
	for _, cell := range styles.Cells {
		id := cell.ID
		style := cellStyle{isDate: 14 <= id && id <= 17 || id == 22 || 27 <= id && id <= 31 || id == 36 || 50 <= id && id <= 58}
		if code, custom := codes[id]; custom && strings.Trim(code, "0") == "" {
			style = cellStyle{digits: min(len(code), mostDigits)}
		} else if custom {
			style = cellStyle{isDate: strings.ContainsAny(code, "yd")}
		}
		w.styles = append(w.styles, style)
	}
	return err
}
