brokers: [kafka-0.kafka:9092, kafka-1.kafka:9092, kafka-2.kafka:9092]
partitions: 24
replication: 3
listen: 0.0.0.0:8080
tokens_file: /etc/vigie-tokens/tokens.yaml
log_format: json

pricer:
  data: /data

monitor:
  public_url: https://vigie.example.com
