# docs/operations.md says what to do about each.
groups:
  - name: vigie
    rules:
      - alert: VigieDown
        expr: up{job="vigie"} == 0
        for: 2m
        labels: {severity: critical}
        annotations: {summary: "{{ $labels.instance }} does not answer"}
      - alert: VigieNotReady
        expr: vigie_ready == 0 unless on (instance) deriv(vigie_restore_remaining_records[5m]) < 0
        for: 10m
        labels: {severity: warning}
        annotations: {summary: "{{ $labels.instance }} is not ready, and is not restoring"}
      - alert: VigieStoreDown
        expr: max(vigie_stores_up) == 0
        for: 2m
        labels: {severity: critical}
        annotations: {summary: "No monitor reaches both Kafka and ClickHouse"}
      - alert: VigieStale
        expr: max(vigie_staleness_seconds) > 120
        for: 5m
        labels: {severity: warning}
        annotations: {summary: "Accepted events take over two minutes to show"}
      - alert: VigieIngestStuck
        expr: max(min_over_time(vigie_lag_unread_records[10m])) > 0 and max(deriv(vigie_lag_unread_records[10m])) >= 0
        for: 10m
        labels: {severity: warning}
        annotations: {summary: "The source topics are not being caught up with"}
      - alert: VigieRejecting
        expr: sum(rate(vigie_events_rejected_total[15m])) > 0.01 * sum(rate(vigie_events_accepted_total[15m]))
        for: 15m
        labels: {severity: warning}
        annotations: {summary: "Over one record in a hundred is rejected"}
      - alert: VigieQuotesSlow
        expr: histogram_quantile(0.99, sum by (le) (rate(vigie_request_duration_seconds_bucket{operation="quote"}[5m]))) > 0.1
        for: 10m
        labels: {severity: warning}
        annotations: {summary: "Quotes take over 100 ms at p99"}
