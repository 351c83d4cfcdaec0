# All is well for half an hour, and then everything goes wrong.
rule_files: [rules.yaml]
tests:
  - interval: 1m
    input_series:
      - {series: 'up{job="vigie",instance="p"}', values: 1x30 0x40}
      - {series: 'vigie_ready{instance="restoring"}', values: 0x70}
      - {series: 'vigie_restore_remaining_records{instance="restoring"}', values: 9000-100x70}
      - {series: 'vigie_ready{instance="p"}', values: 1x30 0x40}
      - {series: 'vigie_stores_up', values: 1x30 0x40}
      - {series: 'vigie_staleness_seconds', values: 0x30 0+60x40}
      - {series: 'vigie_lag_unread_records', values: 5000-150x30 500+10x40}
      - {series: 'vigie_events_accepted_total', values: 0+1000x70}
      - {series: 'vigie_events_rejected_total', values: 0+1x30 30+100x40}
      - {series: 'vigie_request_duration_seconds_bucket{operation="quote",le="0.1"}', values: 0+100x30 3000+50x40}
      - {series: 'vigie_request_duration_seconds_bucket{operation="quote",le="1"}', values: 0+100x71}
      - {series: 'vigie_request_duration_seconds_bucket{operation="quote",le="+Inf"}', values: 0+100x71}
    alert_rule_test:
      - {alertname: VigieDown, eval_time: 29m}
      - alertname: VigieDown
        eval_time: 65m
        exp_alerts: [{exp_labels: {severity: critical, job: vigie, instance: p}, exp_annotations: {summary: "p does not answer"}}]
      - {alertname: VigieNotReady, eval_time: 29m}
      - alertname: VigieNotReady
        eval_time: 65m
        exp_alerts: [{exp_labels: {severity: warning, instance: p}, exp_annotations: {summary: "p is not ready, and is not restoring"}}]
      - {alertname: VigieStoreDown, eval_time: 29m}
      - alertname: VigieStoreDown
        eval_time: 65m
        exp_alerts: [{exp_labels: {severity: critical}, exp_annotations: {summary: "No monitor reaches both Kafka and ClickHouse"}}]
      - {alertname: VigieStale, eval_time: 29m}
      - alertname: VigieStale
        eval_time: 65m
        exp_alerts: [{exp_labels: {severity: warning}, exp_annotations: {summary: "Accepted events take over two minutes to show"}}]
      - {alertname: VigieIngestStuck, eval_time: 29m}
      - alertname: VigieIngestStuck
        eval_time: 65m
        exp_alerts: [{exp_labels: {severity: warning}, exp_annotations: {summary: "The source topics are not being caught up with"}}]
      - {alertname: VigieRejecting, eval_time: 29m}
      - alertname: VigieRejecting
        eval_time: 65m
        exp_alerts: [{exp_labels: {severity: warning}, exp_annotations: {summary: "Over one record in a hundred is rejected"}}]
      - {alertname: VigieQuotesSlow, eval_time: 29m}
      - alertname: VigieQuotesSlow
        eval_time: 65m
        exp_alerts: [{exp_labels: {severity: warning}, exp_annotations: {summary: "Quotes take over 100 ms at p99"}}]
