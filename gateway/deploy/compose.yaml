# Mosquitto, InfluxDB, Grafana and the gateway. Run ./prepare first: see docs/deployment.md.
services:
  mosquitto:
    image: eclipse-mosquitto:2.0.22
    # As the owner of ./site, since nobody else may read its secrets.
    user: ${SITE_OWNER:?run ./prepare first}
    command: [mosquitto, -c, /site/mosquitto/mosquitto.conf]
    volumes:
      - ./site/mosquitto:/site/mosquitto:ro
    ports:
      - "8883:8883"
    restart: unless-stopped

  influxdb:
    image: influxdb:1.8.10
    environment:
      INFLUXDB_DB: pipedrift
      INFLUXDB_HTTP_AUTH_ENABLED: "true"
      INFLUXDB_HTTP_LOG_ENABLED: "false"
      INFLUXDB_REPORTING_DISABLED: "true"
      INFLUXDB_ADMIN_USER: admin
      INFLUXDB_ADMIN_PASSWORD: ${INFLUXDB_ADMIN_PASSWORD:?}
      INFLUXDB_USER: pipedrift
      INFLUXDB_USER_PASSWORD: ${INFLUXDB_GATEWAY_PASSWORD:?}
      INFLUXDB_READ_USER: grafana
      INFLUXDB_READ_USER_PASSWORD: ${INFLUXDB_GRAFANA_PASSWORD:?}
    volumes:
      - influxdb:/var/lib/influxdb
    restart: unless-stopped

  grafana:
    image: grafana/grafana:12.1.1
    environment:
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_ADMIN_PASSWORD:?}
      INFLUXDB_URL: http://influxdb:8086
      INFLUXDB_BUCKET: pipedrift
      INFLUXDB_TOKEN: grafana:${INFLUXDB_GRAFANA_PASSWORD:?}
    volumes:
      - ./grafana/provisioning:/etc/grafana/provisioning:ro
      - ./grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana
    ports:
      - "127.0.0.1:3000:3000"
    depends_on: [influxdb]
    restart: unless-stopped

  gateway:
    build:
      context: ../..
      dockerfile: gateway/deploy/Dockerfile
    user: ${SITE_OWNER:?run ./prepare first}
    init: true
    environment:
      PIPEDRIFT_INFLUXDB_TOKEN: ${INFLUXDB_GATEWAY_PASSWORD:?}
    volumes:
      - ./site:/site
    ports:
      - "127.0.0.1:8750:8750"
    depends_on: [mosquitto, influxdb]
    restart: unless-stopped

volumes:
  influxdb:
  grafana:
