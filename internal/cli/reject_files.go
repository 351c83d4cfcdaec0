package cli

import (
	"bufio"
	"cmp"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/vigie-pricing/vigie/internal/ingest"
	"github.com/vigie-pricing/vigie/schemas"
)

// rejectFiles give each source's rejected rows back as a file that can be mended and loaded.
// One that cannot be written is only a warning, as the server keeps the rejects too.
type rejectFiles struct {
	dir     string
	byTable map[[2]string]*rejectFile
	all     []*rejectFile
}

type rejectFile struct {
	*bufio.Writer
	file *os.File
	err  error
}

// sourceSuffix is what a file's name loses in that of its rejects.
var sourceSuffix = regexp.MustCompile(`(?i)(\.rejected(-\d+)?)?(\.(csv|tsv|txt|xlsx|parquet|jsonl?|ndjson))?(\.gz)?$`)

var unsafeInName = regexp.MustCompile(`[^\pL\pN._-]+`)

func stemOf(source string) string {
	return unsafeInName.ReplaceAllString(sourceSuffix.ReplaceAllString(strings.Replace(source, ".xlsx#", "-", 1), ""), "-")
}

func (r *rejectFiles) write(reject *schemas.Reject, line int) {
	layout, table := ingest.LayoutOf(reject), [2]string{reject.Source, reject.Header}
	f := r.byTable[table]
	if f == nil {
		extension := ".csv"
		if layout.Separator == 0 {
			extension = ".jsonl"
		}
		f = new(rejectFile)
		f.file, f.err = createNew(filepath.Join(r.dir, stemOf(reject.Source)+".rejected"), extension)
		if f.Writer, r.all = bufio.NewWriter(f.file), append(r.all, f); r.byTable == nil {
			r.byTable = map[[2]string]*rejectFile{}
		}
		r.byTable[table] = f
		_, _ = f.WriteString(layout.RejectedHeader()) // Flush reports it
	}
	_, _ = f.WriteString(layout.Rejected(line, fault(reject.Field, reject.Reason), string(reject.Record))) // likewise
}

// createNew numbers the name if it is taken: someone may be mending that file.
func createNew(stem, extension string) (*os.File, error) {
	for n, path := 2, stem+extension; ; n, path = n+1, stem+"-"+strconv.Itoa(n)+extension {
		if file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600); !errors.Is(err, fs.ErrExist) {
			return file, err
		}
	}
}

// close names the files that were written.
func (r *rejectFiles) close() (paths []string) {
	for _, f := range r.all {
		if err := cmp.Or(f.err, f.Flush(), f.file.Close()); err != nil {
			warn("warning: the rejected rows could not be written: %v; `vigie rejects --out DIR` gives them", err)
		} else {
			paths = append(paths, f.file.Name())
		}
	}
	return paths
}
