// Command ingest validates the source topics' events and keys them by policy.
package main

import (
	"github.com/vigie-pricing/vigie/internal/program"
	"github.com/vigie-pricing/vigie/internal/service"
)

func main() {
	program.Main(new(service.Ingest), "ingest", "Validates the source topics' events and keys them by policy.", "127.0.0.1:8081", new(service.Settings))
}
