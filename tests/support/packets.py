"""MQTT 3.1.1 packets for scripted brokers, written without the firmware's code."""

CONNACK = bytes([0x20, 2, 0, 0])
SUBACK = bytes([0x90, 4, 0, 1, 0, 0])


def publication(topic, payload, retain=False):
    body = len(topic).to_bytes(2) + topic.encode() + payload
    digits = [len(body) >> shift & 127 for shift in range(0, len(body).bit_length(), 7)]
    return bytes([0x30 + retain, *(digit + 128 for digit in digits[:-1]), digits[-1]]) + body


def split_packets(data):
    while data:
        digits = next(place for place in range(1, 5) if data[place] < 128)
        length = sum((byte & 127) << 7 * n for n, byte in enumerate(data[1 : digits + 1]))
        yield data[0], data[digits + 1 : digits + 1 + length]
        data = data[digits + 1 + length :]
