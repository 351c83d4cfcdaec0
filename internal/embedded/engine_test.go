package embedded

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/ClickHouse/clickhouse-go/v2"
	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"
	"golang.org/x/sync/errgroup"
)

func engineOptions(dir string) EngineOptions {
	return EngineOptions{Dir: dir, Library: os.Getenv("VIGIE_CHDB_LIBRARY"), Progress: os.Stderr}
}

func runEngine(t *testing.T, dir string) *Engine {
	t.Helper()
	e, err := StartEngine(t.Context(), engineOptions(dir))
	must(t, err)
	t.Cleanup(func() { must(t, e.Close()) })
	return e
}

// connect logs in to the database "default", which always exists.
func connect(t *testing.T, dsn string, changes ...func(*clickhouse.Auth)) driver.Conn {
	t.Helper()
	o, err := clickhouse.ParseDSN(dsn)
	must(t, err)
	o.Auth.Database = "default"
	for _, change := range changes {
		change(&o.Auth)
	}
	conn, err := clickhouse.Open(o)
	must(t, err)
	t.Cleanup(func() { conn.Close() })
	return conn
}

func execAll(t *testing.T, conn driver.Conn, queries ...string) {
	t.Helper()
	for _, query := range queries {
		must(t, conn.Exec(t.Context(), query))
	}
}

func value(t *testing.T, conn driver.Conn, query string) (s string) {
	t.Helper()
	must(t, conn.QueryRow(t.Context(), "SELECT toString(assumeNotNull(("+query+")))").Scan(&s))
	return s
}

func wantValue(t *testing.T, conn driver.Conn, query, want string) {
	t.Helper()
	if got := value(t, conn, query); got != want {
		t.Errorf("%s: got %s, want %s", query, got, want)
	}
}

var schema = []string{
	"CREATE DATABASE vigie",
	"CREATE TABLE vigie.claims (cents UInt64) ENGINE = MergeTree ORDER BY cents",
	"CREATE TABLE vigie.total (cents UInt64) ENGINE = SummingMergeTree ORDER BY tuple()",
	"CREATE MATERIALIZED VIEW vigie.summing TO vigie.total AS SELECT cents FROM vigie.claims",
}

func insert(ctx context.Context, conn driver.Conn, cents uint64) error {
	batch, err := conn.PrepareBatch(ctx, "INSERT INTO vigie.claims")
	if err != nil {
		return err
	}
	return errors.Join(batch.Append(cents), batch.Send())
}

func TestEngineServes(t *testing.T) {
	t.Setenv("TZ", "Europe/Paris")
	t.Setenv("CLICKHOUSE_USER", "someone")
	dir := filepath.Join(t.TempDir(), "l'été & co")
	e := runEngine(t, dir)
	conn := connect(t, e.DSN())
	execAll(t, conn, schema...)

	t.Run("DSN", func(t *testing.T) {
		o, err := clickhouse.ParseDSN(e.DSN())
		must(t, err)
		direct, err := clickhouse.Open(o)
		must(t, err)
		defer direct.Close()
		wantValue(t, direct, "SELECT (currentUser(), currentDatabase(), serverTimezone())", "('vigie','vigie','UTC')")
	})

	t.Run("parameters", func(t *testing.T) {
		ctx := clickhouse.Context(t.Context(), clickhouse.WithParameters(clickhouse.Parameters{
			"city": "L'Haÿ", "day": "2024-02-28",
		}))
		var got string
		must(t, conn.QueryRow(ctx, "SELECT concat({city:String}, ' ', {day:Date32} + 1)").Scan(&got))
		if want := "L'Haÿ 2024-02-29"; got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	})

	t.Run("concurrent inserts are merged", func(t *testing.T) {
		group, ctx := errgroup.WithContext(t.Context())
		for range 4 {
			group.Go(func() error {
				for range 8 {
					if err := errors.Join(insert(ctx, conn, 1), conn.Exec(ctx, "SELECT count() FROM vigie.claims")); err != nil {
						return err
					}
				}
				return nil
			})
		}
		must(t, group.Wait())
		wantValue(t, conn, "SELECT sum(cents) FROM vigie.total", "32")
		eventually(t, "parts are merged", func() bool {
			return value(t, conn, "SELECT max(level) FROM system.parts WHERE table = 'claims'") != "0"
		})
	})

	t.Run("data needs the password", func(t *testing.T) {
		wrong := connect(t, e.DSN(), func(a *clickhouse.Auth) { a.Password = "" })
		wantError(t, wrong.Ping(t.Context()), "Authentication failed")
		anonymous := connect(t, e.DSN(), func(a *clickhouse.Auth) { a.Username, a.Password = "default", "" })
		wantError(t, anonymous.Exec(t.Context(), "SELECT 1"), "session")

		info, err := os.Stat(filepath.Join(dir, configFile))
		must(t, err)
		if info.Mode().Perm() != 0o600 {
			t.Errorf("the configuration has mode %v", info.Mode())
		}
	})

	t.Run("clients that fail do not stop it", func(t *testing.T) {
		lost := connect(t, e.DSN(), func(a *clickhouse.Auth) { a.Database = "absent" })
		wantError(t, lost.Ping(t.Context()), "does not exist")

		browser, err := net.Dial("tcp", e.addr)
		must(t, err)
		defer browser.Close()
		fmt.Fprint(browser, "GET / HTTP/1.1\r\n\r\n")
		_, _ = io.Copy(io.Discard, browser) // Until the engine hangs up.

		ctx, cancel := context.WithCancel(t.Context())
		rows, err := conn.Query(ctx, "SELECT number FROM system.numbers")
		must(t, err)
		rows.Next()
		cancel()
		rows.Close()
		eventually(t, "the cancelled query is gone", func() bool {
			return value(t, conn, "SELECT count() FROM system.processes WHERE user = 'vigie'") == "1"
		})
		must(t, e.Err())
	})

	t.Run("drop", func(t *testing.T) {
		execAll(t, conn, "DROP DATABASE vigie SYNC")
		execAll(t, conn, schema...)
		wantValue(t, conn, "SELECT count() FROM vigie.claims", "0")
	})
}

func TestEngineRestart(t *testing.T) {
	dir := t.TempDir()
	dsn, _, kill := startHost(t, "engine", dir)
	conn := connect(t, dsn)
	execAll(t, conn, schema...)
	must(t, insert(t.Context(), conn, 1))
	kill()

	// This start would wait for ever if the first child had outlived its parent.
	e := runEngine(t, dir)
	conn = connect(t, e.DSN())
	must(t, insert(t.Context(), conn, 10))
	must(t, e.Close())
	must(t, e.Err())
	if c, err := net.Dial("tcp", e.addr); err == nil {
		c.Close()
		t.Error("the engine still listens after Close")
	}

	e = runEngine(t, dir)
	conn = connect(t, e.DSN())
	must(t, insert(t.Context(), conn, 100))
	wantValue(t, conn, "SELECT sum(cents) FROM vigie.claims", "111")
	wantValue(t, conn, "SELECT sum(cents) FROM vigie.total", "111")
	must(t, e.Close())

	must(t, os.RemoveAll(dir))
	wantValue(t, connect(t, runEngine(t, dir).DSN()), "SELECT count() FROM system.databases WHERE name = 'vigie'", "0")
}

// Signals are for the parent, which stops the engine when it is ready to.
func TestEngineOutlastsSignals(t *testing.T) {
	t.Parallel()
	const outlastsAWakeUp = "SELECT sleep(1.2)" // The keep-alive query wakes once a second.

	t.Run("Ctrl-C", func(t *testing.T) {
		t.Parallel()
		dsn, pid, _ := startHost(t, "engine", t.TempDir())
		must(t, syscall.Kill(-pid, syscall.SIGINT))
		execAll(t, connect(t, dsn), outlastsAWakeUp)
		must(t, connect(t, dsn).Ping(t.Context()))
	})
	t.Run("service manager", func(t *testing.T) {
		t.Parallel()
		e := runEngine(t, t.TempDir())
		must(t, e.child.cmd.Process.Signal(syscall.SIGTERM))
		execAll(t, connect(t, e.DSN()), outlastsAWakeUp)
		must(t, connect(t, e.DSN()).Ping(t.Context()))
	})
}

func TestEngineReportsItsEnd(t *testing.T) {
	e := runEngine(t, t.TempDir())
	must(t, e.Err())
	wantError(t, connect(t, e.DSN()).Exec(t.Context(), "SELECT last_words"), "last_words")
	eventually(t, "the error is logged", func() bool {
		return bytes.Contains(tail(filepath.Join(e.child.cmd.Dir, logFile)), []byte("last_words"))
	})

	must(t, e.child.cmd.Process.Kill())
	<-e.Done()
	wantError(t, e.Err(), "signal: killed")
	wantError(t, e.Err(), "last_words")
}

func TestEngineRefusesFolderInUse(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	first := runEngine(t, dir)
	if _, err := StartEngine(t.Context(), engineOptions(dir)); !errors.Is(err, ErrInUse) {
		t.Fatalf("got %v, want ErrInUse", err)
	}
	must(t, connect(t, first.DSN()).Ping(t.Context()))
}

func TestEngineRefusesBadLibrary(t *testing.T) {
	o := EngineOptions{Dir: t.TempDir(), Library: filepath.Join(t.TempDir(), libraryFile)}
	if _, err := StartEngine(t.Context(), o); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("got %v, want ErrNotExist", err)
	}
	must(t, os.WriteFile(o.Library, []byte("not a library"), 0o600))
	_, err := StartEngine(t.Context(), o)
	wantError(t, err, "load libchdb")

	runEngine(t, o.Dir) // The failure left the folder free.
}

func TestEngineEndsWithItsKeepAlive(t *testing.T) {
	t.Parallel()
	e := runEngine(t, t.TempDir())
	conn := connect(t, e.DSN())
	eventually(t, "the keep-alive query runs", func() bool {
		return value(t, conn, "SELECT count() FROM system.processes WHERE startsWith(query, 'SELECT sleep')") == "1"
	})
	execAll(t, conn, "KILL QUERY WHERE startsWith(query, 'SELECT sleep')")
	must(t, conn.Close())
	eventually(t, "the engine ends", func() bool { return e.Err() != nil })
}

// launch is retried on the strength of this wording.
func TestEngineNamesATakenPort(t *testing.T) {
	dir := t.TempDir()
	must(t, runEngine(t, dir).Close())
	library, err := findLibrary(t.Context(), engineOptions(dir))
	must(t, err)
	taken, err := net.Listen("tcp", net.JoinHostPort(loopback, "0"))
	must(t, err)
	defer taken.Close()
	_, port, err := net.SplitHostPort(taken.Addr().String())
	must(t, err)

	child, err := spawn(dir, library, port)
	must(t, err)
	defer child.kill()
	<-child.ended
	wantError(t, child.err, portTaken)
}
