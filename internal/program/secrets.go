package program

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"unsafe"
)

var (
	secretFlag = regexp.MustCompile(`^--(webhook|token|[a-z-]*(secret|password))(=|$)`)
	// secretInURL is a password before the host, or among the parameters.
	secretInURL = regexp.MustCompile(`://[^:/@]*:([^/]*)@|[?&]password=([^&]*)`)
)

// takeArguments copies the command line, and blots out its secrets where the process list reads them.
// They show there until this has run, so the environment or the configuration file is the better place.
func takeArguments() (arguments []string) {
	for i, argument := range os.Args[1:] {
		arguments = append(arguments, strings.Clone(argument))
		// On Linux and macOS, these strings are the kernel's own copy.
		shown := unsafe.Slice(unsafe.StringData(argument), len(argument))
		blot := func(from, to int) { copy(shown[from:to], slices.Repeat([]byte("x"), to-from)) }
		if i > 0 && secretFlag.FindString(arguments[i-1]) == arguments[i-1] && arguments[i-1] != "" && !strings.HasSuffix(arguments[i-1], "=") {
			blot(0, len(shown))
		} else if flag := secretFlag.FindString(argument); flag != "" {
			blot(len(flag), len(shown))
		}
		for _, at := range secretInURL.FindAllStringSubmatchIndex(argument, -1) {
			blot(max(at[2], at[4]), max(at[3], at[5]))
		}
	}
	return arguments
}
