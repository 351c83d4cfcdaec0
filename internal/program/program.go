// Package program is what Vigie's four commands have in common: flags from a
// struct, the configuration file, signals and exit statuses.
package program

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"

	"github.com/alecthomas/kong"
)

// The exit statuses.
const (
	statusFailure   = 1
	statusWrongCall = 2
)

type usageError struct{ error }

// Usage is the error of a wrong call.
func Usage(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// Main parses the command line into flags, calls its Run method and exits.
// listen is the default address, and settings a struct with every flag that a configuration file may set.
func Main(flags any, name, description, listen string, settings any) {
	// The first signal asks for a clean stop; a second one kills.
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	parser := kong.Must(flags, kong.Name(name), kong.Description(description), kong.Vars{"listen": listen},
		kong.ConfigureHelp(kong.HelpOptions{Compact: true, NoExpandSubcommands: true}),
		kong.BindTo(ctx, (*context.Context)(nil)), kong.Resolvers(&resolver{known: settings}))
	arguments := takeArguments()
	if slices.Equal(arguments, []string{"--version"}) {
		fmt.Println(name, Version())
		return
	}
	command, err := parser.Parse(arguments)
	if fault, ok := errors.AsType[settingsError](err); ok {
		err = usageError{fault}
	} else if err != nil {
		err = usageError{err}
	} else if err = command.Run(); err == nil {
		return
	}
	fmt.Fprintf(os.Stderr, "%s: %s\n", name, strings.ReplaceAll(err.Error(), "\n", "\n  "))
	if errors.As(err, new(usageError)) {
		fmt.Fprintf(os.Stderr, "Add --help for the commands and flags.\n")
		os.Exit(statusWrongCall)
	}
	os.Exit(statusFailure)
}
