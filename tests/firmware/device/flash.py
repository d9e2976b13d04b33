"""MicroPython: NOR flash in a file, under littlefs as an RP2 mounts it. Its power can be cut."""

# ruff: noqa: PTH102, PTH123, SIM105

import array
import os

import vfs

BLOCK = 4096
PICO_W_BLOCKS = 212
_ERASED = b"\xff" * 256
_EIO = -5


class Flash:
    """The write or erase numbered ``cut_at`` does only a share of its work, and is the last."""

    def __init__(self, file, blocks, cut_at=None, share=0.0):
        self._file, self._blocks = file, blocks
        self._cut_at, self._share = cut_at, share
        self.operations = 0
        self.erases = array.array("I", bytes(4 * blocks))
        self.is_dead = False

    def readblocks(self, block, buffer, offset):
        self._file.seek(block * BLOCK + offset)
        self._file.readinto(buffer)

    def writeblocks(self, block, data, offset):
        self._file.seek(block * BLOCK + offset)
        self._file.write(memoryview(data)[: self._powered_part(len(data))])
        return _EIO if self.is_dead else 0

    def ioctl(self, operation, block):
        if operation == 6:
            self.erases[block] += 1
            self._file.seek(block * BLOCK)
            for _ in range(self._powered_part(BLOCK // len(_ERASED))):
                self._file.write(_ERASED)
            return _EIO if self.is_dead else 0
        return {4: self._blocks, 5: BLOCK}.get(operation, 0)

    def format(self):
        for block in range(self._blocks):
            self.ioctl(6, block)
        vfs.VfsLfs2.mkfs(self, progsize=256)

    def mount(self):
        try:
            vfs.umount("/flash")
        except OSError:
            pass
        vfs.mount(vfs.VfsLfs2(self, progsize=256), "/flash")
        os.chdir("/flash")

    def _powered_part(self, size):
        if self.is_dead:
            return 0
        self.is_dead = self.operations == self._cut_at
        self.operations += 1
        return int(size * self._share) if self.is_dead else size


def copy_in(source, target):
    """Copy a folder of the host's onto the mounted flash."""
    for name, kind, *_ in os.ilistdir(source):
        if name in (".", ".."):
            continue
        if kind == 0x4000:
            os.mkdir(f"{target}/{name}")
            copy_in(f"{source}/{name}", f"{target}/{name}")
            continue
        with open(f"{source}/{name}", "rb") as old, open(f"{target}/{name}", "wb") as new:
            while chunk := old.read(256):
                new.write(chunk)
