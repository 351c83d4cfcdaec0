# One machine, with one broker: for trying the three services together. See docs/deployment.md.
name: vigie

x-vigie: &vigie
  image: vigie
  build: {context: .., dockerfile: deploy/Dockerfile}
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  tmpfs: [/tmp]
  depends_on: [kafka, clickhouse]
  environment:
    VIGIE_CONFIG: /etc/vigie.yaml
    VIGIE_SERVICE_SECRET: ${VIGIE_SERVICE_SECRET:?run ./make-secrets first}
    VIGIE_CLICKHOUSE: clickhouse://vigie:${CLICKHOUSE_PASSWORD:?}@clickhouse:9000/vigie
  volumes:
    - &settings ./vigie.yaml:/etc/vigie.yaml:ro
    - &tokens ./secrets/vigie:/etc/vigie-tokens:ro

services:
  ingest:
    <<: *vigie
    command: [ingest]
  pricer:
    <<: *vigie
    command: [pricer, --advertise, "http://pricer:8080"]
    volumes: [*settings, *tokens, "pricer:/data"]
  monitor:
    <<: *vigie
    command: [monitor]
    ports: ["127.0.0.1:8080:8080"]

  kafka:
    image: apache/kafka:4.4.0
    restart: unless-stopped
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: PLAINTEXT://:9092,CONTROLLER://:9093
      KAFKA_ADVERTISED_LISTENERS: PLAINTEXT://kafka:9092
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@kafka:9093
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
      KAFKA_LOG_DIRS: /var/lib/kafka/data
    volumes: ["kafka:/var/lib/kafka/data"]
  clickhouse:
    image: clickhouse/clickhouse-server:26.7
    restart: unless-stopped
    environment:
      CLICKHOUSE_USER: vigie
      CLICKHOUSE_PASSWORD: ${CLICKHOUSE_PASSWORD:?}
    ulimits: {nofile: 262144}
    volumes: ["clickhouse:/var/lib/clickhouse"]

  collector:
    image: otel/opentelemetry-collector:0.165.0
    restart: unless-stopped
    volumes: ["./collector.yaml:/etc/otelcol/config.yaml:ro"]
  prometheus:
    image: prom/prometheus:v3.5.0
    restart: unless-stopped
    volumes: ["./prometheus:/etc/prometheus:ro", "./secrets/prometheus-token:/run/vigie-token:ro", "prometheus:/prometheus"]
    ports: ["127.0.0.1:9090:9090"]
  alertmanager:
    image: prom/alertmanager:v0.28.1
    restart: unless-stopped
    volumes: ["./alertmanager.yaml:/etc/alertmanager/alertmanager.yml:ro"]
    ports: ["127.0.0.1:9093:9093"]
  grafana:
    image: grafana/grafana:12.1.0
    restart: unless-stopped
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?}
    volumes: ["./grafana/provisioning:/etc/grafana/provisioning:ro", "./grafana/dashboards:/var/lib/grafana/dashboards:ro"]
    ports: ["127.0.0.1:3000:3000"]

volumes: {kafka: {}, clickhouse: {}, pricer: {}, prometheus: {}}
