package program

import (
	"cmp"
	"runtime/debug"
)

// release is set by make dist.
var release string

// Version is the release, or else what Go knows of the commit.
func Version() string {
	built := ""
	if info, ok := debug.ReadBuildInfo(); ok {
		built = info.Main.Version
	}
	return cmp.Or(release, built, "(devel)")
}
