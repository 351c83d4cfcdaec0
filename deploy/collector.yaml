# Prints the traces. Add an exporter for your own store.
receivers:
  otlp:
    protocols:
      http: {endpoint: "0.0.0.0:4318"}
exporters:
  debug: {verbosity: normal}
  nop: {}
service:
  pipelines:
    traces: {receivers: [otlp], exporters: [debug]}
    # Prometheus has the same figures from the services themselves.
    metrics: {receivers: [otlp], exporters: [nop]}
