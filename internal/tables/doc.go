// Package tables streams the tables and JSON Lines files that people have, as
// their systems and spreadsheets saved them.
//
// [Open] a file, then read it with [File.Rows] or [File.Lines]. The format (text,
// XLSX, Parquet or JSON Lines), compression, encoding, line ends, the separator and
// the header's place are detected. A fault in one row comes back in that row, and
// reading goes on; an error means that the rest of the file cannot be trusted.
//
// Cells are text, so identifiers keep their leading zeros. A [Notation] reads
// them as numbers, amounts, dates and times. It never guesses: a cell with two
// readings gives an [AmbiguousError], which a setting or a [Survey] of the
// column decides.
package tables
