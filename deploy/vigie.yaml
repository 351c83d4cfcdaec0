# The settings of the services in compose.yaml. Secrets come from the environment.
brokers: kafka:9092
listen: 0.0.0.0:8080
tokens_file: /etc/vigie-tokens/tokens.yaml
log_format: json
otlp_endpoint: http://collector:4318

pricer:
  data: /data

monitor:
  alertmanager: http://alertmanager:9093
