package tables

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// RejectNote starts the line above each record, in JSON Lines that were rejected.
const RejectNote = "# line "

// noteColumns come first in a table of rejected rows. Readers hide them, so that it loads as it is once mended.
var noteColumns = []string{"vigie_line", "vigie_reason"}

// RejectedHeader is the first line of a file of rejected rows. JSON Lines have none.
func (l Layout) RejectedHeader() string {
	if l.Separator == 0 {
		return ""
	}
	// The mark tells spreadsheets the encoding, and overrides a mapping's.
	return utf8Mark + joinCells(noteColumns, l.Separator) + string(l.Separator) + l.HeaderText + "\n"
}

// Rejected is a row of that file.
func (l Layout) Rejected(line int, reason, row string) string {
	if reason = strings.Join(strings.Fields(reason), " "); l.Separator == 0 {
		return RejectNote + strconv.Itoa(line) + ": " + reason + "\n" + row + "\n"
	}
	return joinCells([]string{strconv.Itoa(line), reason}, l.Separator) + string(l.Separator) + row + "\n"
}

func (r *RowReader) hideNotes() {
	if len(r.header) <= len(noteColumns) || !slices.Equal(r.header[:len(noteColumns)], noteColumns) || r.Separator == 0 {
		return
	}
	separator := `\x{` + strconv.FormatInt(int64(r.Separator), 16) + `}`
	cell := `( *"(?:[^"]|"")*" *|[^` + separator + `]*)` + separator
	r.notes, r.header, r.width = regexp.MustCompile(`^`+cell+cell), r.header[len(noteColumns):], r.width-len(noteColumns)
	r.HeaderText = r.notes.ReplaceAllString(r.HeaderText, "")
}

func (r *RowReader) stripNotes(row *Row) {
	line := ""
	if match := r.notes.FindStringSubmatch(row.Raw); match != nil {
		line, row.Raw = strings.Trim(match[1], `" `), row.Raw[len(match[0]):]
	}
	if len(row.Cells) >= len(noteColumns) {
		line, row.Cells = row.Cells[0], row.Cells[len(noteColumns):]
	}
	if origin, err := strconv.Atoi(line); err == nil {
		row.Origin = origin
	}
}
