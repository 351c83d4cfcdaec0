package api

import (
	"cmp"
	"context"
	"errors"
	"io"
	"net/http"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"github.com/vigie-pricing/vigie/internal/alerts"
	"github.com/vigie-pricing/vigie/internal/drift"
	"github.com/vigie-pricing/vigie/internal/yamlfile"
	"github.com/vigie-pricing/vigie/schemas"
)

// MonitorList is the monitors in force.
type MonitorList struct {
	Monitors []alerts.Watch `json:"monitors"`
}

// BacktestRequest is a monitor to try on the past.
type BacktestRequest struct {
	Product            string         `json:"product"`
	By                 [][]string     `json:"by,omitempty" doc:"The groupings; by default those of the product's monitor."`
	From               schemas.Date   `json:"from" doc:"The first day on which an alert may open. Earlier days warm the detector up."`
	To                 schemas.Date   `json:"to"`
	FalseAlarmsPerYear float64        `json:"false_alarms_per_year,omitempty" exclusiveMinimum:"0" doc:"1 by default."`
	Signals            []drift.Signal `json:"signals,omitempty" doc:"By default the claims signals: frequency, severity and large_claims."`
	Covers             []string       `json:"covers,omitempty"`
}

const maxMonitorBytes = 256 << 10

func (s *server) registerMonitors() {
	register(s, huma.Operation{OperationID: "list-monitors", Method: http.MethodGet, Path: "/v1/monitors", Summary: "List the monitors in force"},
		func(ctx context.Context, _ *struct{}) (*MonitorList, error) { return s.monitors(ctx) })
	register(s, huma.Operation{
		OperationID: "publish-monitor", Method: http.MethodPost, Path: "/v1/monitors", Summary: "Publish a monitor",
		Description: "It replaces any of the same name, and the product's default one.",
		RequestBody: textBody("The monitor.", "application/yaml", "application/json"),
	}, s.publishMonitor)
	register(s, huma.Operation{OperationID: "withdraw-monitor", Method: http.MethodDelete, Path: "/v1/monitors/{name}", Summary: "Withdraw a monitor"},
		func(ctx context.Context, in *struct {
			Name string `path:"name"`
		}) (*MonitorList, error) {
			if err := s.serving(ctx); err != nil {
				return nil, err
			} else if err := s.Alerts.WithdrawMonitor(ctx, in.Name); err != nil {
				return nil, notFound(err, "no monitor named %q has been published", in.Name)
			}
			return s.monitors(ctx)
		})
	register(s, huma.Operation{
		OperationID: "backtest", Method: http.MethodPost, Path: "/v1/backtests", Summary: "Try a monitor on the past",
		Description: "Each day uses only the claims that had been reported and valued by then. Nothing is stored.",
	}, func(ctx context.Context, in *struct{ Body BacktestRequest }) (*alerts.Backtest, error) {
		return s.backtest(ctx, &in.Body)
	})
}

func (s *server) monitors(ctx context.Context) (*MonitorList, error) {
	if err := s.serving(ctx); err != nil {
		return nil, err
	}
	watches, err := s.Alerts.Watches(ctx)
	return &MonitorList{append([]alerts.Watch{}, watches...)}, err
}

func (s *server) publishMonitor(ctx context.Context, in *publishRequest) (*drift.Monitor, error) {
	text, err := io.ReadAll(http.MaxBytesReader(nil, in.request.Body, maxMonitorBytes))
	if err != nil {
		return nil, badRequest("reading the monitor, which may take %d KiB: %v", maxMonitorBytes>>10, err)
	}
	m, err := drift.ParseMonitor(text)
	if err != nil {
		return nil, refused("monitor", err)
	}
	if err := s.Alerts.PublishMonitor(ctx, m); err != nil {
		return nil, err
	}
	return m, in.wait(ctx, "the monitor was published", s.Alerts.Await)
}

// refused is the problem of a file with faults.
func refused(what string, err error) *Problem {
	refusal := problem(http.StatusUnprocessableEntity, "the %s is refused: %s", what, strings.ReplaceAll(err.Error(), "\n", "; "))
	refusal.Faults, _ = errors.AsType[yamlfile.Faults](err)
	return refusal
}

func (s *server) backtest(ctx context.Context, in *BacktestRequest) (*alerts.Backtest, error) {
	if in.To <= in.From {
		return nil, badRequest("to: %s is not after from, %s", in.To, in.From)
	}
	list, err := s.monitors(ctx)
	if err != nil {
		return nil, err
	}
	m := &drift.Monitor{
		Name: in.Product, Product: in.Product, By: in.By, Signals: in.Signals, Covers: in.Covers,
		FalseAlarmsPerYear: cmp.Or(in.FalseAlarmsPerYear, drift.DefaultFalseAlarmsPerYear),
	}
	if len(m.Signals) == 0 {
		m.Signals = []drift.Signal{drift.Frequency, drift.Severity, drift.LargeClaims}
	}
	for _, watch := range list.Monitors {
		if m.By == nil && watch.Product == in.Product {
			m.By = watch.By
		}
	}
	if err := m.Validate(); err != nil {
		return nil, refused("backtest", err)
	}
	result, err := s.Alerts.Backtest(ctx, m, schemas.Period{From: in.From, To: in.To})
	return result, notFound(err, "no policy of product %q has been in force", in.Product)
}
