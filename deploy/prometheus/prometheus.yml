global:
  scrape_interval: 15s
rule_files: [rules.yaml]
alerting:
  alertmanagers:
    - static_configs: [{targets: ["alertmanager:9093"]}]
scrape_configs:
  - job_name: vigie
    authorization: {credentials_file: /run/vigie-token}
    static_configs: [{targets: ["ingest:8080", "pricer:8080", "monitor:8080"]}]
