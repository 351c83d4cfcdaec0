apiVersion: 1
providers:
  - {name: vigie, type: file, options: {path: /var/lib/grafana/dashboards}}
