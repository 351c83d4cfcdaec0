package embedded

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"runtime"
	"syscall"

	"github.com/ebitengine/purego"
	"github.com/gofrs/flock"
)

// What the parent hands to the child, which runs in the engine's folder.
const (
	childLibraryEnv = "VIGIE_ENGINE_CHILD_LIBRARY"
	childPortEnv    = "VIGIE_ENGINE_CHILD_PORT"
	lifelineFD      = 3 // The first of exec.Cmd.ExtraFiles.
)

// serveQuery opens the port and then never ends, because libchdb shuts down
// when its last query does.
const serveQuery = `SYSTEM START LISTEN TCP;
SELECT sleep(1) FROM system.numbers SETTINGS max_block_size = 1, max_execution_time = 0 FORMAT Null`

func isChild() bool { return os.Getenv(childLibraryEnv) != "" }

func init() {
	// Keep main on the first thread: on macOS the others' stacks are too small
	// for ClickHouse.
	if isChild() {
		runtime.LockOSThread()
	}
}

// RunEngineChild becomes the engine and never returns if this process was
// started by [StartEngine]. Otherwise it returns at once.
func RunEngineChild() {
	if !isChild() {
		return
	}
	// A service manager signals every process at once, but the parent needs
	// the engine until it has written its last rows.
	signal.Ignore(syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP)

	// The parent holds the only other end of this pipe, so the read returns
	// however it dies. ClickHouse needs no shutdown to keep its data whole.
	go func() {
		_, _ = io.Copy(io.Discard, os.NewFile(lifelineFD, "lifeline"))
		exit(0)
	}()

	if err := serve(os.Getenv(childLibraryEnv), os.Getenv(childPortEnv)); err != nil {
		fmt.Fprintln(os.Stderr, err)
		exit(1)
	}
	exit(0)
}

// exit ends the process without the hooks of os.Exit, which under the race
// detector run C++ destructors beneath the engine's live threads.
func exit(code int) { syscall.Exit(code) }

func serve(library, port string) error {
	// The child of a parent that was just killed may still be on its way out.
	lock := flock.New("engine.lock")
	if err := lock.Lock(); err != nil {
		return err
	}
	defer lock.Close()

	handle, err := purego.Dlopen(library, purego.RTLD_NOW|purego.RTLD_LOCAL)
	if err != nil {
		return fmt.Errorf("load libchdb: %w", err)
	}
	var (
		setSignalHandlers func(enabled int32)
		queryCmdline      func(argc int32, argv []*byte) uintptr
		resultError       func(result uintptr) string
	)
	for name, fn := range map[string]any{
		"chdb_set_signal_handlers_enabled": &setSignalHandlers,
		"chdb_query_cmdline":               &queryCmdline,
		"chdb_result_error":                &resultError,
	} {
		symbol, err := purego.Dlsym(handle, name)
		if err != nil {
			return fmt.Errorf("%s is not libchdb %s: %w", library, libraryVersion, err)
		}
		purego.RegisterFunc(fn, symbol)
	}

	if err := attachTerminal(); err != nil {
		return fmt.Errorf("open a pseudo-terminal: %w", err)
	}
	// With a relative path, ClickHouse cannot find the folders it must sync.
	data, err := filepath.Abs("data")
	if err != nil {
		return err
	}
	args := []string{
		"clickhouse", "--path=" + data, "--config-file=" + configFile,
		"--logger.console=1", "--log-level=error", // Idle tables warn every second.
		"--interactive", // See attachTerminal.
		"--listen_host=" + loopback, "--tcp_port=" + port, "--query=" + serveQuery,
	}
	argv := make([]*byte, len(args)+1) // C expects a final NULL.
	for i, arg := range args {
		if argv[i], err = syscall.BytePtrFromString(arg); err != nil {
			return err
		}
	}

	setSignalHandlers(0) // They would displace those of the Go runtime.
	result := queryCmdline(int32(len(args)), argv)
	runtime.KeepAlive(argv)
	if message := resultError(result); message != "" {
		return errors.New(message)
	}
	return nil
}
