// Command monitor writes results to ClickHouse and serves the whole API.
package main

import (
	"github.com/vigie-pricing/vigie/internal/program"
	"github.com/vigie-pricing/vigie/internal/service"
)

func main() {
	program.Main(new(service.Monitor), "monitor", "Writes results to ClickHouse and serves the whole API.", "127.0.0.1:8080", new(service.Settings))
}
