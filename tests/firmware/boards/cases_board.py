from fake_esp32 import board, chip, clock, failure, radio

WIFI = {"ssid": "works", "password": "secret", "country": "NZ"}


def test_an_s3_gets_its_own_pins():
    for name in ("ESP32S3", "ESP32-S3"):
        chip.name = "Generic ESP32S3 module with Octal-SPIRAM with " + name
        board().open_adc({"adc": "ads1115"})
        assert chip.i2c_pins == (8, 9)


def test_a_chip_with_no_counter_is_refused_by_name():
    chip.name = "ESP32C3 module with ESP32C3"
    assert "esp32c3" in failure(board)


def test_the_radio_joins_without_power_saving_and_may_retry():
    node = board()
    node.radio_on(WIFI)
    node.radio_on(WIFI)
    assert (radio.joining, radio.country) == (("works", "secret"), "NZ")
    assert radio.power_mode == "no power saving"
    assert (node.radio_connected(), node.signal_dbm(), clock.ms) == (False, None, 0)
    radio.in_range = True
    assert (node.radio_connected(), node.signal_dbm()) == (True, -61)
    assert node.dns_server() == ("127.0.0.53", 53)
    radio.dbm = None
    assert node.signal_dbm() is None


def test_the_radio_can_be_restarted():
    node = board()
    radio.in_range = True
    node.radio_off()
    node.radio_on(WIFI)
    node.radio_off()
    assert (radio.on, node.radio_connected(), node.signal_dbm()) == (False, False, None)
    node.radio_on(WIFI)
    assert node.radio_connected()


def test_the_watchdog_is_fed_only_once_started():
    node = board()
    node.feed_watchdog()
    node.start_watchdog()
    node.idle(250, False)
    node.idle(250, True)
    node.feed_watchdog()
    assert (chip.watchdog_ms, chip.fed_ms) == (8000, 260)


def test_reset_causes():
    for chip.cause, word in ((1, "power"), (2, "other"), (3, "watchdog")):
        assert board().reset_cause() == word


def test_the_calendar_takes_its_weekday_before_the_hour():
    board().set_rtc((2026, 12, 20, 1, 2, 3, 6, 354))
    assert chip.rtc == (2026, 12, 20, 6, 1, 2, 3, 0)
