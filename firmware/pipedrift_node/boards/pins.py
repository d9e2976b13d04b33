"""The one table of GPIO numbers. The drawings in hardware/ are generated from it.

sda, scl: the ADS1115, on I2C bus 0.   pulse: the meter.   onewire: the DS18B20.
reed: the meter again, after the RC filter that an ESP32 needs.
adc0 to adc2: the on-chip converter's inputs for p1, p2 and the sensor supply, for the bench.
"""

# On an ESP32 every analogue pin is on ADC1, as ADC2 fails while WiFi is on. Nothing is on GPIO 36
# or 39, which glitch, or on a pin that sets the boot mode.
PINS = {
    "pico": {"sda": 4, "scl": 5, "pulse": 6, "onewire": 7, "adc0": 26, "adc1": 27, "adc2": 28},
    "esp32": {
        "sda": 21, "scl": 22, "pulse": 27, "reed": 26, "onewire": 25,
        "adc0": 34, "adc1": 35, "adc2": 32,
    },
    "esp32s3": {
        "sda": 8, "scl": 9, "pulse": 15, "reed": 16, "onewire": 17,
        "adc0": 4, "adc1": 5, "adc2": 6,
    },
}  # fmt: skip
