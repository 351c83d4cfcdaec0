// Package deploy_test gives each file to its own tool.
package deploy_test

import (
	"os"
	"os/exec"
	"strings"
	"testing"
)

func TestFilesPassTheirOwnTools(t *testing.T) {
	for command, neededInCI := range map[string]bool{
		"promtool check config --syntax-only prometheus/prometheus.yml": true,
		"promtool check rules prometheus/rules.yaml":                    true,
		"promtool test rules prometheus/rules_test.yaml":                true,
		"amtool check-config alertmanager.yaml":                         true,
		"docker-compose config --quiet":                                 false,
		"kubectl kustomize kubernetes":                                  false,
		"otelcol validate --config collector.yaml":                      false,
	} {
		t.Run(command, func(t *testing.T) {
			words := strings.Fields(command)
			if _, err := exec.LookPath(words[0]); err != nil && (!neededInCI || os.Getenv("CI") == "") {
				t.Skip(err)
			}
			tool := exec.CommandContext(t.Context(), words[0], words[1:]...)
			tool.Env = append(os.Environ(), "VIGIE_SERVICE_SECRET=x", "CLICKHOUSE_PASSWORD=x", "GRAFANA_PASSWORD=x")
			if output, err := tool.CombinedOutput(); err != nil {
				t.Errorf("%v\n%s", err, output)
			}
		})
	}
}
