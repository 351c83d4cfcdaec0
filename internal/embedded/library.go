package embedded

import (
	"archive/tar"
	"cmp"
	"compress/gzip"
	"context"
	"crypto/sha512"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"

	"github.com/gofrs/flock"
)

const (
	libraryVersion = "26.7.3-stable.1"
	libraryFile    = "libchdb.so"
)

// A release is the npm package that holds libchdb for one platform.
type release struct {
	name string
	// integrity is the tarball's SHA-512, as printed by
	// `npm view NAME@VERSION dist.integrity`. The library is native code, so a
	// release without one is never fetched on the user's behalf.
	integrity string
}

var releases = map[string]release{
	"linux/amd64": {
		name:      "@chdb/lib-linux-x64-gnu",
		integrity: "sha512-XP97mMqnc5tZpKQywR8N7cLTsHNiTmHr30pC5mzo3jWmukjKn2IBa60c2B/gWUNcuFjOMjWoorQICCqBVj5wpw==",
	},
	"linux/arm64":  {name: "@chdb/lib-linux-arm64-gnu"},
	"darwin/amd64": {name: "@chdb/lib-darwin-x64"},
	"darwin/arm64": {name: "@chdb/lib-darwin-arm64"},
}

func (r release) spec() string { return r.name + "@" + libraryVersion }

func releaseFor(platform string) (release, error) {
	r, ok := releases[platform]
	if !ok {
		return release{}, fmt.Errorf("libchdb is not built for %s: use a ClickHouse server", platform)
	}
	if r.integrity == "" {
		return release{}, fmt.Errorf("no checksum of libchdb is pinned for %s: run `npm pack %s`, unpack it, "+
			"and set VIGIE_CHDB_LIBRARY to the libchdb file inside", platform, r.spec())
	}
	return r, nil
}

// findLibrary returns the absolute path of the libchdb that o asks for.
func findLibrary(ctx context.Context, o EngineOptions) (string, error) {
	if o.Library != "" {
		if _, err := os.Stat(o.Library); err != nil {
			return "", fmt.Errorf("libchdb: %w", err)
		}
		return filepath.Abs(o.Library)
	}
	r, dir, err := ownRelease()
	if err != nil {
		return "", err
	}
	return r.install(ctx, dir, cmp.Or(o.Progress, io.Discard))
}

// ownRelease is that of this platform, with its folder in the user's cache.
func ownRelease() (r release, dir string, err error) {
	if r, err = releaseFor(runtime.GOOS + "/" + runtime.GOARCH); err != nil {
		return r, "", err
	}
	cache, err := os.UserCacheDir()
	if err != nil {
		return r, "", fmt.Errorf("no place to keep libchdb: %w", err)
	}
	return r, filepath.Join(cache, "vigie", "chdb-"+libraryVersion+"-"+runtime.GOOS+"-"+runtime.GOARCH), nil
}

// CheckLibrary says where the engine would come from, and fetches nothing.
func CheckLibrary(path string) (string, error) {
	if path != "" {
		_, err := os.Stat(path)
		return "embedded, from " + path, err
	}
	_, dir, err := ownRelease()
	if err != nil || exists(filepath.Join(dir, libraryFile)) {
		return "embedded, from " + dir, err
	}
	_, err = exec.LookPath("npm")
	return "embedded; npm will fetch it at the first start", err
}

// install returns the path of the library in dir, fetching it if it is absent.
// The file appears there by a rename, so it is always whole and verified.
func (r release) install(ctx context.Context, dir string, progress io.Writer) (string, error) {
	library := filepath.Join(dir, libraryFile)
	if exists(library) {
		return library, nil
	}
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return "", err
	}
	lock := flock.New(filepath.Join(dir, "fetch.lock"))
	defer lock.Close()
	locked, err := lock.TryLock()
	if err == nil && !locked {
		fmt.Fprintln(progress, "Waiting for another process to fetch the ClickHouse engine.")
		_, err = lock.TryLockContext(ctx, lockRetry)
	}
	if err != nil {
		return "", fmt.Errorf("lock %s: %w", dir, err)
	}
	if exists(library) {
		return library, nil
	}

	// The name is fixed so that what an interrupted fetch left is cleared.
	work := filepath.Join(dir, "partial")
	if err := os.RemoveAll(work); err != nil {
		return "", err
	}
	if err := os.Mkdir(work, 0o700); err != nil {
		return "", err
	}
	defer os.RemoveAll(work)

	fmt.Fprintf(progress, "Fetching the ClickHouse engine (about 180 MB, once) into %s\n", dir)
	tarball, err := npmPack(ctx, r.spec(), work, progress)
	if err != nil {
		return "", err
	}
	fmt.Fprintln(progress, "Verifying and unpacking the ClickHouse engine.")
	unpacked := filepath.Join(work, libraryFile)
	if err := r.unpack(tarball, unpacked); err != nil {
		return "", fmt.Errorf("%s: %w", r.spec(), err)
	}
	return library, os.Rename(unpacked, library)
}

// unpack checks the tarball, and only then copies the library out of it.
func (r release) unpack(tarball, dst string) error {
	f, err := os.Open(tarball)
	if err != nil {
		return err
	}
	defer f.Close()

	hash := sha512.New()
	size, err := io.Copy(hash, f)
	if err != nil {
		return err
	}
	if got := "sha512-" + base64.StdEncoding.EncodeToString(hash.Sum(nil)); got != r.integrity {
		return fmt.Errorf("checksum is %s, want %s", got, r.integrity)
	}

	unzipped, err := gzip.NewReader(io.NewSectionReader(f, 0, size))
	if err != nil {
		return err
	}
	archive := tar.NewReader(unzipped)
	for {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			return fmt.Errorf("the package holds no %s", libraryFile)
		}
		if err != nil {
			return err
		}
		if header.Name == "package/"+libraryFile {
			return writeSynced(dst, archive)
		}
	}
}

func writeSynced(path string, content io.Reader) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o755)
	if err != nil {
		return err
	}
	_, err = io.Copy(f, content)
	return errors.Join(err, f.Sync(), f.Close())
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
