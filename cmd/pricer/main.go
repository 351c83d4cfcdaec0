// Command pricer keeps each policy's history, prices it and answers quotes.
package main

import (
	"github.com/vigie-pricing/vigie/internal/program"
	"github.com/vigie-pricing/vigie/internal/service"
)

func main() {
	program.Main(new(service.Pricer), "pricer", "Keeps each policy's history, prices it and answers quotes.", "127.0.0.1:8082", new(service.Settings))
}
