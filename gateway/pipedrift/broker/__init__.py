"""The MQTT broker: the built-in one, who may use it, and the same rules for Mosquitto."""
