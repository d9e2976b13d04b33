apiVersion: 1

datasources:
  - name: pipedrift
    uid: pipedrift
    type: influxdb
    access: proxy
    url: ${INFLUXDB_URL}
    jsonData:
      version: InfluxQL
      dbName: ${INFLUXDB_BUCKET}
      httpMode: GET
      httpHeaderName1: Authorization
    secureJsonData:
      httpHeaderValue1: Token ${INFLUXDB_TOKEN} # on InfluxDB 1.8 the token is user:password
