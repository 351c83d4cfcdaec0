package embedded

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha256"
	_ "embed"
	"errors"
	"fmt"
	"io"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/ClickHouse/clickhouse-go/v2"
	"github.com/gofrs/flock"
)

// User is the one that the broker and the engine know, as in engine.xml.
const User = "vigie"

const (
	loopback   = "127.0.0.1"
	configFile = "config.xml"
	database   = "vigie"

	// portAttempts bounds the retries when another program takes the free port
	// before the child has bound it.
	portAttempts = 3
	portTaken    = "Address already in use"

	readyPoll   = 25 * time.Millisecond
	pingTimeout = 5 * time.Second
)

//go:embed engine.xml
var configTemplate string

// EngineOptions configures [StartEngine].
type EngineOptions struct {
	// Dir holds all of the engine's files, and is created if need be. Deleting
	// it gives a fresh engine.
	Dir string
	// Library is the path of a local libchdb. If it is empty, the copy in the
	// user's cache is used, and fetched with npm when absent.
	Library string
	// Password is that of [User]. By default it is random, and new at each start.
	Password string
	// Progress receives lines of text during that fetch. It may be nil.
	Progress io.Writer
}

// Engine is a ClickHouse server in a child process, which ends when this
// process does. Its time zone is UTC.
type Engine struct {
	addr     string
	password string
	owner    *flock.Flock
	child    *process

	closing atomic.Bool
	failed  chan struct{}
}

// StartEngine returns once the engine answers queries; ctx bounds only that
// wait. The error is [ErrInUse] if another engine has the folder.
func StartEngine(ctx context.Context, o EngineOptions) (*Engine, error) {
	e, err := startEngine(ctx, o)
	if err != nil {
		return nil, fmt.Errorf("embedded ClickHouse: %w", err)
	}
	return e, nil
}

func startEngine(ctx context.Context, o EngineOptions) (*Engine, error) {
	if isChild() {
		// Going on would start children without end.
		return nil, errors.New("main must call RunEngineChild first")
	}
	if o.Dir == "" {
		return nil, errors.New("no folder given")
	}
	dir, err := filepath.Abs(o.Dir)
	if err != nil {
		return nil, err
	}
	library, err := findLibrary(ctx, o)
	if err != nil {
		return nil, err
	}
	owner, err := own(ctx, dir)
	if err != nil {
		return nil, err
	}

	e := &Engine{password: cmp.Or(o.Password, rand.Text()), owner: owner, failed: make(chan struct{})}
	for range portAttempts {
		if err = e.launch(ctx, dir, library); err == nil || !strings.Contains(err.Error(), portTaken) {
			break
		}
	}
	if err != nil {
		return nil, errors.Join(err, owner.Unlock())
	}
	go func() {
		<-e.child.ended
		if !e.closing.Load() {
			close(e.failed)
		}
	}()
	return e, nil
}

// launch starts a child on a free port and waits until it answers.
func (e *Engine) launch(ctx context.Context, dir, library string) error {
	// Only the hash leaves this process.
	hash := fmt.Sprintf("%x", sha256.Sum256([]byte(e.password)))
	config := strings.Replace(configTemplate, "{{PASSWORD_SHA256}}", hash, 1)
	if err := os.WriteFile(filepath.Join(dir, configFile), []byte(config), 0o600); err != nil {
		return err
	}
	port, err := freePort()
	if err != nil {
		return err
	}
	e.addr = net.JoinHostPort(loopback, port)
	if e.child, err = spawn(dir, library, port); err != nil {
		return err
	}

	for {
		err := e.ping(ctx)
		if err == nil {
			return nil
		}
		select {
		case <-e.child.ended:
			return e.child.err
		case <-ctx.Done():
			e.child.kill()
			return fmt.Errorf("%w while waiting for the engine: %w", ctx.Err(), err)
		case <-time.After(readyPoll):
		}
	}
}

func freePort() (string, error) {
	l, err := net.Listen("tcp", net.JoinHostPort(loopback, "0"))
	if err != nil {
		return "", err
	}
	return strconv.Itoa(l.Addr().(*net.TCPAddr).Port), l.Close()
}

// ping logs in, which also tells our child from a stranger on the same port.
func (e *Engine) ping(ctx context.Context) error {
	conn, err := clickhouse.Open(&clickhouse.Options{
		Addr:        []string{e.addr},
		Auth:        clickhouse.Auth{Database: "system", Username: User, Password: e.password},
		DialTimeout: pingTimeout,
	})
	if err != nil {
		return err
	}
	defer conn.Close()
	return conn.Ping(ctx)
}

// DSN returns the address for clickhouse-go, password included. It names the
// database "vigie", which the caller creates from a connection to another,
// such as "default".
func (e *Engine) DSN() string {
	u := url.URL{Scheme: "clickhouse", User: url.UserPassword(User, e.password), Host: e.addr, Path: database}
	return u.String()
}

// Done is closed if the engine ends by itself. [Engine.Close] does not close it.
func (e *Engine) Done() <-chan struct{} { return e.failed }

// Err is nil until Done is closed. Then it says how the engine ended, with the
// tail of its log.
func (e *Engine) Err() error {
	select {
	case <-e.failed:
		return fmt.Errorf("embedded ClickHouse %w", e.child.err)
	default:
		return nil
	}
}

// Close ends the engine at once, waits for it and frees its folder. Queries in
// flight fail; acknowledged writes are already on disk. Further calls do
// nothing.
func (e *Engine) Close() error {
	e.closing.Store(true)
	// ClickHouse's own shutdown saves nothing more, and takes seconds: it
	// waits for every idle connection.
	e.child.kill()
	return e.owner.Unlock()
}
