// Command bench measures the built programs on a simulated book. It uses the
// brokers in VIGIE_TEST_BROKERS, or else an embedded one in a process of its own.
// docs/performance.md gives the method.
package main

import (
	"github.com/vigie-pricing/vigie/internal/embedded"
	"github.com/vigie-pricing/vigie/internal/program"
)

type commands struct {
	Pricer      pricerBench      `cmd:"" help:"Events a second and peak memory of the pricer, beside Kafka Streams and a bare consume-and-produce loop."`
	History     historyBench     `cmd:"" help:"The cost of an event on a long history, beside that on a short one."`
	Recovery    recoveryBench    `cmd:"" help:"Restarting, rebuilding and restating a large book."`
	Pipeline    pipelineBench    `cmd:"" help:"From a file to ClickHouse, and the time until an event shows in a report."`
	Quotes      quoteBench       `cmd:"" help:"Latency of quotes over HTTP, beside that of /healthz."`
	Fleets      fleetBench       `cmd:"" help:"The cost of an event on a large fleet, beside that on small ones."`
	Load        loadBench        `cmd:"" help:"Time and peak memory of vigie load, on one and on ten million rows."`
	Monitor     monitorBench     `cmd:"" help:"One day of the detectors, and estimating credibility, on a large book."`
	Dashboard   dashboardBench   `cmd:"" help:"The time to serve each page of the dashboard, on a large book."`
	Studies     studyBench       `cmd:"" help:"A tariff impact and the other studies, on a large book."`
	Fit         fitBench         `cmd:"" help:"A Poisson GLM on freMTPL2, beside glum."`
	Reinsurance reinsuranceBench `cmd:"" help:"A million simulated years of a treaty."`

	Broker brokerProcess `cmd:"" hidden:""`
	Bare   bareProcess   `cmd:"" hidden:""`
}

func main() {
	embedded.RunEngineChild()
	program.Main(new(commands), "bench", "Measures Vigie.", "", nil)
}
