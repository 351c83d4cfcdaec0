package e2e

import (
	"archive/tar"
	"bytes"
	"encoding/pem"
	"errors"
	"flag"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/klauspost/compress/zstd"

	"github.com/vigie-pricing/vigie/internal/testkit/deployment"
)

var newFixture = flag.String("fixture", "", "write a fixture of today's formats, under this name in testdata")

// A fixture is the whole folder of a vigie up on the small acceptance case, with its backup, as a tar in zstd in base 64.
// It is never written again: a later format gets a fixture of its own.
func writeFixture(t *testing.T) {
	d := startSmall(t, deployment.Options{Dir: t.TempDir(), Partitions: 1, MonitorFlags: []string{"--silent-after=100ms"}})
	d.OK("/v1/events?wait=true", []byte("no event"))
	d.OK("/v1/treaties", []byte("{treaty: t, layers: [{priority: 100}]}"))
	d.OK("/v1/credibility/estimates?wait=true", []byte(`{"product":"van"}`))
	d.OK("/v1/alerts/"+awaitAlert(t, d, "source_silent").ID+"/acknowledge", []byte(`{"note":"seen"}`))
	d.Sync()
	d.Vigie(0, "backup", filepath.Join(d.Dir, "backup"), "--data", d.Dir)
	d.Stop()
	var packed bytes.Buffer
	zipped := must(zstd.NewWriter(&packed, zstd.WithEncoderLevel(zstd.SpeedBestCompression)))
	archive := tar.NewWriter(zipped)
	must(0, filepath.Walk(d.Dir, func(path string, info os.FileInfo, err error) error {
		if err != nil || info.Name() == "engine.log" || info.Name() == "vigie-0.log" {
			return err
		}
		target, _ := os.Readlink(path)
		header := must(tar.FileInfoHeader(info, target))
		header.Name, header.Uname, header.Gname = must(filepath.Rel(d.Dir, path)), "", ""
		if must(0, archive.WriteHeader(header)); info.Mode().IsRegular() {
			must(archive.Write(must(os.ReadFile(path))))
		}
		return nil
	}))
	must(0, errors.Join(archive.Close(), zipped.Close()))
	must(0, os.WriteFile("testdata/"+*newFixture, pem.EncodeToMemory(&pem.Block{Type: "VIGIE FOLDER", Bytes: packed.Bytes()}), 0o600))
}

func unpackFixture(t *testing.T, path string) (dir string) {
	block, _ := pem.Decode(must(os.ReadFile(path)))
	unzipped := must(zstd.NewReader(bytes.NewReader(block.Bytes)))
	defer unzipped.Close()
	dir = t.TempDir()
	for archive := tar.NewReader(unzipped); ; {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			return dir
		}
		switch path := filepath.Join(dir, must(header, err).Name); header.Typeflag {
		case tar.TypeDir:
			must(0, os.MkdirAll(path, 0o700))
		case tar.TypeSymlink:
			must(0, os.Symlink(header.Linkname, path))
		default:
			must(0, os.WriteFile(path, must(io.ReadAll(archive)), 0o600))
		}
	}
}

func TestEarlierFormatsOpen(t *testing.T) {
	if *newFixture != "" {
		writeFixture(t)
	}
	small, dir := acceptanceCase("small"), unpackFixture(t, "testdata/format1.txt")
	routes := []string{"/v1/portfolio?on=2024-06-01&by=policy_id,cover", "/v1/portfolio?from=2024-01-01&to=2026-01-01&by=month", "/v1/policies/F1?on=2024-06-01"}
	restored := t.TempDir()
	offline(t, "restore", filepath.Join(dir, "backup"), "--data", restored)
	for _, folder := range []string{dir, restored} {
		d := deployment.Start(t, deployment.Options{Dir: folder})
		d.Sync()
		agreeWithOracle(t, d, small.Tariffs, small.Events, routes)
		if metrics := string(d.OK("/metrics", nil)); folder == dir && len(regexp.MustCompile(`(records_priced|results_stored)_total \d\n`).FindAllString(metrics, -1)) != 2 {
			t.Error("the state or the tables were rebuilt, and not opened")
		}
		contains(t, string(d.OK("/v1/alerts", nil))+string(d.OK("/v1/rejects", nil))+string(d.OK("/v1/treaties", nil))+string(d.OK("/v1/credibility/estimates", nil)),
			`"note":"seen"`, `"record":"no event"`, `"treaty":"t"`, `"status":"proposed"`)
		d.Send(lines(goodAmendment))
		d.Sync()
		agreeWithOracle(t, d, small.Tariffs, append(lines(goodAmendment), small.Events...), routes)
		d.Stop()
	}
	later := must(zstd.NewWriter(nil)).EncodeAll([]byte(`{"vigie_backup":2}`), nil)
	contains(t, deployment.Run(t, nil, "vigie", "restore", write(t, "later", string(later)), "--check").Stderr, "from a later release")
}
