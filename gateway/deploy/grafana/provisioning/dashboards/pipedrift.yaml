apiVersion: 1

providers:
  - name: pipedrift
    folder: pipedrift
    type: file
    options:
      path: /etc/grafana/dashboards
