"""MicroPython: the simulated node with its files on a Pico W's littlefs."""

# ruff: noqa: PTH109, PTH123

import os

import device.board
import device.run
from flash import PICO_W_BLOCKS, Flash, copy_in


def main():
    folder = os.getcwd()
    flash = Flash(open("../flash.img", "w+b"), PICO_W_BLOCKS)  # noqa: SIM115
    flash.format()
    flash.mount()
    copy_in(folder, "/flash")
    copy_in(folder + "/../lib", "/flash")  # only to take up its room
    device.run.main(folder + "/../plan.json")
