package e2e

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/vigie-pricing/vigie/internal/embedded"
	"github.com/vigie-pricing/vigie/internal/testkit/deployment"
	"github.com/vigie-pricing/vigie/internal/testkit/kafka"
	"github.com/vigie-pricing/vigie/internal/testkit/relay"
)

// Each service proves itself to Apache Kafka in another way, over mutual TLS. ClickHouse's TLS is that of a relay before the embedded engine.
func TestTLSAndSASLEverywhere(t *testing.T) {
	files := deployment.Certificate(t)
	broker := kafka.Start(t, 1, fmt.Sprintf(`listener.security.protocol.map=CLIENT:SASL_SSL,INNER:PLAINTEXT,CONTROLLER:PLAINTEXT
ssl.keystore.type=PEM
ssl.keystore.location=%s
ssl.truststore.type=PEM
ssl.truststore.location=%s
listener.name.client.ssl.client.auth=required
sasl.enabled.mechanisms=SCRAM-SHA-256,SCRAM-SHA-512,OAUTHBEARER
listener.name.client.scram-sha-256.sasl.jaas.config=org.apache.kafka.common.security.scram.ScramLoginModule required;
listener.name.client.scram-sha-512.sasl.jaas.config=org.apache.kafka.common.security.scram.ScramLoginModule required;
listener.name.client.oauthbearer.sasl.jaas.config=org.apache.kafka.common.security.oauthbearer.OAuthBearerLoginModule required unsecuredLoginStringClaim_sub="broker";`,
		write(t, "both.pem", string(must(os.ReadFile(files.Key)))+string(must(os.ReadFile(files.Cert)))), files.CA),
		"--add-scram", "SCRAM-SHA-256=[name=vigie,password=sesame]", "--add-scram", "SCRAM-SHA-512=[name=vigie,password=sesame]")[0]
	issuer := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if _, secret, _ := r.BasicAuth(); secret == "sesame" {
			part := base64.RawURLEncoding.EncodeToString
			w.Header().Set("Content-Type", "application/json")
			fmt.Fprintf(w, `{"access_token":"%s.%s."}`, part([]byte(`{"alg":"none"}`)), part(fmt.Appendf(nil, `{"sub":"vigie","exp":%d}`, time.Now().Add(time.Hour).Unix())))
		}
	}))
	defer issuer.Close()
	engine := must(embedded.StartEngine(t.Context(), embedded.EngineOptions{Dir: t.TempDir(), Library: os.Getenv("VIGIE_CHDB_LIBRARY")}))
	defer engine.Close()
	dsn := must(url.Parse(engine.DSN()))
	dsn.Host = relay.Start(t, dsn.Host, must(files.Config())).Addr
	tokensFile, tokens := makeTokens(t)
	address := deployment.FreeAddress(t)
	t.Setenv("VIGIE_CONFIG", write(t, "vigie.yaml", fmt.Sprintf(`
{brokers: %q, partitions: 2, kafka_ca: %[2]q, kafka_cert: %[2]q, kafka_key: %[3]q, kafka_user: vigie, kafka_password: sesame, kafka_sasl: scram-sha-512,
 clickhouse: %q, clickhouse_ca: %[2]q, tls_ca: %[2]q, tls_cert: %[2]q, tls_key: %[3]q, tokens_file: %[5]q, service_secret: %s, log_format: json,
 ingest: {listen: %q, kafka_sasl: scram-sha-256}, pricer: {listen: %q, data: %q, kafka_sasl: oauthbearer, kafka_token_url: %q}, monitor: {listen: %q}}`,
		broker.Relay.Addr, files.Cert, files.Key, dsn, tokensFile, serviceSecret, deployment.FreeAddress(t), deployment.FreeAddress(t), t.TempDir(), issuer.URL, address)))
	for _, name := range []string{"ingest", "pricer", "monitor"} {
		var log bytes.Buffer
		service := exec.CommandContext(t.Context(), deployment.Program(name))
		service.Stderr = &log
		must(0, service.Start())
		t.Cleanup(func() {
			if _ = service.Wait(); t.Failed() || !strings.Contains(log.String(), `"msg":"ready","url":"https://`) || strings.Contains(log.String(), "sesame") {
				t.Errorf("%s printed:\n%s", name, &log)
			}
		})
	}
	vigie := func(arguments ...string) deployment.Outcome {
		return deployment.Run(t, []string{"VIGIE_SERVER=https://" + address, "VIGIE_SERVER_CA=" + files.CA, "VIGIE_TOKEN=" + tokens["admin"]}, "vigie", arguments...)
	}
	deployment.Eventually(t, "the monitor", func() bool { return vigie("status").Status == 0 })
	contains(t, vigie("publish", "../../examples/first/van.yaml").Stdout, "Published the tariff")
	contains(t, vigie("load", "../../examples/first/events.jsonl").Stdout, "accepted, 0 rejected")
	contains(t, vigie("timeline", "P1").Stdout, "issue")
	contains(t, deployment.Run(t, nil, "vigie", "status", "--server", "https://"+address).Stderr, "certificate")
	contains(t, vigie("doctor").Stdout, "cert.pem expires on", "has one replica", "migrations", "you are admin")
	contains(t, deployment.Run(t, nil, "ingest", "--kafka-password=wrong", "--listen", deployment.FreeAddress(t)).Stderr, "refuse Vigie's credentials")
	if outcome := vigie("doctor", "--kafka-cert=", "--kafka-key="); outcome.Status != 1 || !strings.Contains(outcome.Stdout, "failed   Kafka") {
		t.Errorf("with no certificate of its own: %+v", outcome)
	}
}
