package embedded

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"crypto/sha512"
	"encoding/base64"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"testing"

	"golang.org/x/sync/errgroup"
)

// fakeNPM puts first on the PATH an npm that runs script. It returns that
// program's folder, which the script knows as $HERE.
func fakeNPM(t *testing.T, script string) string {
	t.Helper()
	bin := t.TempDir()
	must(t, os.WriteFile(filepath.Join(bin, "npm"), []byte("#!/bin/sh\nHERE=$(dirname \"$0\")\n"+script), 0o700))
	t.Setenv("PATH", bin+string(os.PathListSeparator)+os.Getenv("PATH"))
	return bin
}

// publish makes npm serve a package of one file, and note each call in calls.
func publish(t *testing.T, file string) (r release, calls string) {
	t.Helper()
	var tarball bytes.Buffer
	zipped := gzip.NewWriter(&tarball)
	archive := tar.NewWriter(zipped)
	must(t, archive.WriteHeader(&tar.Header{Name: "package/" + file, Size: int64(len("engine"))}))
	fmt.Fprint(archive, "engine")
	must(t, archive.Close())
	must(t, zipped.Close())

	bin := fakeNPM(t, `echo "$1 $2" >>"$HERE/calls"; cp "$HERE/lib.tgz" . && echo lib.tgz`)
	must(t, os.WriteFile(filepath.Join(bin, "lib.tgz"), tarball.Bytes(), 0o600))
	sum := sha512.Sum512(tarball.Bytes())
	return release{name: "lib", integrity: "sha512-" + base64.StdEncoding.EncodeToString(sum[:])}, filepath.Join(bin, "calls")
}

func wantFile(t *testing.T, path, want string) {
	t.Helper()
	got, err := os.ReadFile(path)
	must(t, err)
	if string(got) != want {
		t.Errorf("%s holds %q, want %q", path, got, want)
	}
}

func TestInstallFetchesOnce(t *testing.T) {
	r, calls := publish(t, libraryFile)
	dir := t.TempDir()
	leftOver := filepath.Join(dir, "partial", libraryFile)
	must(t, os.MkdirAll(leftOver, 0o700))

	var group errgroup.Group
	for range 4 {
		group.Go(func() error {
			_, err := r.install(t.Context(), dir, io.Discard)
			return err
		})
	}
	must(t, group.Wait())

	wantFile(t, filepath.Join(dir, libraryFile), "engine")
	wantFile(t, calls, "pack lib@"+libraryVersion+"\n")
	if exists(filepath.Dir(leftOver)) {
		t.Error("the download was left behind")
	}
}

func TestInstallFailures(t *testing.T) {
	for want, prepare := range map[string]func(*testing.T) release{
		"checksum is": func(t *testing.T) release {
			r, _ := publish(t, libraryFile)
			r.integrity = releases["linux/amd64"].integrity
			return r
		},
		"holds no libchdb.so": func(t *testing.T) release {
			r, _ := publish(t, "index.js")
			return r
		},
		"npm is needed": func(t *testing.T) release {
			t.Setenv("PATH", t.TempDir())
			return release{name: "lib"}
		},
		"E404": func(t *testing.T) release {
			fakeNPM(t, "echo E404 >&2; exit 1")
			return release{name: "lib"}
		},
	} {
		t.Run(want, func(t *testing.T) {
			dir := t.TempDir()
			_, err := prepare(t).install(t.Context(), dir, io.Discard)
			wantError(t, err, want)
			if exists(filepath.Join(dir, libraryFile)) {
				t.Error("a library was installed")
			}
		})
	}
}

func TestPlatformsWithoutAFetch(t *testing.T) {
	_, err := releaseFor("linux/riscv64")
	wantError(t, err, "use a ClickHouse server")
	_, err = releaseFor("darwin/arm64")
	wantError(t, err, "npm pack @chdb/lib-darwin-arm64@"+libraryVersion)
}
