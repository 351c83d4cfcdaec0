// Command vigie runs Vigie on one machine, and is the client of any Vigie server.
package main

import (
	_ "time/tzdata" // mappings name time zones, and a small image has no table of them

	"github.com/vigie-pricing/vigie/internal/cli"
	"github.com/vigie-pricing/vigie/internal/embedded"
	"github.com/vigie-pricing/vigie/internal/program"
	"github.com/vigie-pricing/vigie/internal/service"
)

func main() {
	embedded.RunEngineChild()
	program.Main(new(cli.Commands), "vigie", "Live technical prices and AP/TP for a non-life book.", cli.DefaultListen, new(service.Settings))
}
