// Package source reads the files that a study names.
package source

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"strings"

	"github.com/vigie-pricing/vigie/internal/calibrate"
	"github.com/vigie-pricing/vigie/internal/fleet"
	"github.com/vigie-pricing/vigie/internal/tables"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
)

// Files are those of one study.
type Files struct {
	Study *calibrate.Study
	// DataDir is searched first, and then StudyDir.
	DataDir, StudyDir string
	Warn              func(message string)
}

// find also takes the file gzipped.
func (f *Files) find(name string) (string, error) {
	if name = strings.ReplaceAll(name, `\`, "/"); filepath.IsAbs(name) {
		return name, nil
	}
	dirs := []string{f.StudyDir}
	if f.DataDir != "" {
		dirs = []string{f.DataDir, f.StudyDir}
	}
	for _, dir := range dirs {
		for _, suffix := range []string{"", ".gz"} {
			path := filepath.Join(dir, name+suffix)
			if err := tables.Exists(path); !errors.Is(err, fs.ErrNotExist) {
				return path, nil
			}
		}
	}
	return "", fmt.Errorf("there is no %s in %s; say where the data is with --data", name, dirs[0])
}

// Book reads the study's data, with what a base tariff needs. That may be nil.
func (f *Files) Book(ctx context.Context, base *tariff.Tariff, today schemas.Date) (*calibrate.Book, error) {
	if f.Study.Data.Events != nil {
		return f.replay(ctx, base, today)
	}
	return f.join(ctx, base)
}

// Test are the policies to hold out, or nil if the study lists none.
func (f *Files) Test(ctx context.Context) (map[string]bool, error) {
	if f.Study.TestFile == "" {
		return nil, nil
	}
	columns := []string{"policy_id"}
	if d := f.Study.Data; d != nil && d.Events == nil {
		columns = d.Periods.Policy
	}
	t, err := f.read(ctx, f.Study.TestFile, columns, nil)
	if err != nil {
		return nil, err
	}
	policies := map[string]bool{}
	for row := range t.Lines {
		policies[t.key(columns, row)] = true
	}
	return policies, nil
}

// Areas are where each area lies, or nil if the study has none. The first row of an area that has coordinates stands.
func (f *Files) Areas(ctx context.Context) (map[string]fleet.Point, error) {
	a := f.Study.Areas
	if a == nil {
		return nil, nil
	}
	t, err := f.read(ctx, a.File, []string{a.Key, a.Latitude, a.Longitude}, nil)
	if err != nil {
		return nil, err
	}
	places := map[string]fleet.Point{}
	for row := range t.Lines {
		code, latitude, longitude := t.Columns[a.Key].Text(row), t.Columns[a.Latitude].Text(row), t.Columns[a.Longitude].Text(row)
		if _, known := places[code]; known || code == "" || latitude+longitude == "" {
			continue
		}
		point, valid := fleet.ParsePoint(latitude, longitude)
		if places[code] = point; !valid {
			return nil, t.Fail(row, "%q and %q are not a latitude and a longitude in degrees", latitude, longitude)
		}
	}
	return places, nil
}
