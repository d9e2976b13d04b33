"""The journal on disk and the InfluxDB archive that it feeds."""
