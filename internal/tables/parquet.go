package tables

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/google/uuid"
	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
)

// parquetSource gives every column but the lists.
type parquetSource struct {
	groups []parquet.RowGroup
	rows   parquet.Rows
	// columns are by the file's own numbering; that of a list has no cell.
	columns []parquetColumn
	batch   []parquet.Row
	// batch[taken:read] are still to come.
	taken, read int
	line        int
	cells       []string
}

type parquetColumn struct {
	place int
	cell  func(parquet.Value) string
}

// guardParquet names the format in a failure. The library panics on some damaged files.
func guardParquet(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("%v", cause)
	}
	if *err != nil && *err != io.EOF { //nolint:errorlint // a wrapped EOF is a cut-off file
		*err = errors.New("the Parquet file is cut short or damaged: " + (*err).Error())
	}
}

func parquetRows(whole *io.SectionReader, options Options) (_ *RowReader, err error) {
	defer guardParquet(&err)
	var tail [8]byte
	if _, err := whole.ReadAt(tail[:], whole.Size()-int64(len(tail))); err != nil || int64(binary.LittleEndian.Uint32(tail[:])) > whole.Size() {
		return nil, errors.New("it has no footer")
	}
	file, err := parquet.OpenFile(whole, whole.Size(), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return nil, fmt.Errorf("its footer: %w", err)
	}
	const batchRows = 128
	s := &parquetSource{groups: file.RowGroups(), batch: make([]parquet.Row, batchRows), line: 1}
	var header Header
	for _, path := range file.Schema().Columns() {
		column := parquetColumn{place: len(header)}
		if leaf, _ := file.Schema().Lookup(path...); leaf.MaxRepetitionLevel == 0 {
			header, column.cell = append(header, cleanCell(strings.Join(path, "."))), parquetCell(leaf.Node.Type(), options.Decimal)
		}
		s.columns = append(s.columns, column)
	}
	s.cells = make([]string, len(header))
	return &RowReader{Layout: Layout{Format: "Parquet"}, header: header, source: s}, nil
}

func (s *parquetSource) next() (row Row, err error) {
	defer guardParquet(&err)
	for s.taken == s.read {
		if s.rows == nil && len(s.groups) == 0 {
			return row, io.EOF
		} else if s.rows == nil {
			s.rows, s.groups = s.groups[0].Rows(), s.groups[1:]
		}
		s.taken = 0
		if s.read, err = s.rows.ReadRows(s.batch); err != nil && err != io.EOF { //nolint:errorlint // likewise
			return row, err
		} else if s.read == 0 {
			// Values point into the group's pages, so it stays open until they are all taken.
			_ = s.rows.Close() // nothing was written
			s.rows = nil
		}
	}
	clear(s.cells)
	s.line++
	row = Row{Line: s.line, Cells: s.cells}
	for _, value := range s.batch[s.taken] {
		if column := s.columns[value.Column()]; column.cell != nil && !value.IsNull() {
			s.cells[column.place] = column.cell(value)
		}
	}
	s.taken++
	return row, nil
}

func parquetCell(t parquet.Type, mark DecimalMark) func(parquet.Value) string {
	whole := func(v parquet.Value) int64 {
		if v.Kind() == parquet.Int32 {
			return int64(v.Int32())
		}
		return v.Int64()
	}
	var logical format.LogicalTypeValue
	if t.LogicalType() != nil {
		logical = t.LogicalType().Value
	}
	switch logical := logical.(type) {
	case *format.DateType:
		return func(v parquet.Value) string { return LocalTime(SinceEpoch(whole(v), 24*time.Hour)) }
	case *format.TimestampType:
		return func(v parquet.Value) string {
			at := SinceEpoch(whole(v), logical.Unit.Value.Duration())
			if logical.IsAdjustedToUTC {
				return at.Format(time.RFC3339Nano)
			}
			return LocalTime(at)
		}
	case *format.DecimalType:
		return func(v parquet.Value) string {
			if v.Kind() == parquet.Int32 || v.Kind() == parquet.Int64 {
				return numberCell(Decimal(binary.BigEndian.AppendUint64(nil, uint64(whole(v))), int(logical.Scale)), mark)
			}
			return numberCell(Decimal(v.ByteArray(), int(logical.Scale)), mark)
		}
	case *format.UUIDType:
		return func(v parquet.Value) string { return uuid.UUID(v.ByteArray()).String() }
	case *format.IntType:
		if !logical.IsSigned {
			return func(v parquet.Value) string { return strconv.FormatUint(uint64(whole(v))&(1<<logical.BitWidth-1), 10) }
		}
	}
	return func(v parquet.Value) string {
		switch v.Kind() {
		case parquet.Boolean:
			return strconv.FormatBool(v.Boolean())
		case parquet.Int32, parquet.Int64:
			return strconv.FormatInt(whole(v), 10)
		case parquet.Float:
			return floatCell(float64(v.Float()), 32, mark)
		case parquet.Double:
			return floatCell(v.Double(), 64, mark)
		case parquet.Int96:
			// Spark and Hive: nanoseconds into the day, then the Julian day.
			const epochJulianDay = 2440588
			n := v.Int96()
			return LocalTime(SinceEpoch(int64(n[2])-epochJulianDay, 24*time.Hour).Add(time.Duration(int64(n[1])<<32 | int64(n[0]))))
		}
		if !utf8.Valid(v.ByteArray()) {
			return fmt.Sprintf("%x", v.ByteArray())
		}
		return cleanCell(string(v.ByteArray()))
	}
}
