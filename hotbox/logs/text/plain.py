"""A short cut for the bulk of a long, plain file, which is rewritten in place and not decoded.

Without it, a file with "°C" in its header and Windows' line ends takes twice as long to read.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from hotbox.logs.text.lines import BLOCK_BYTES

HEAD_BYTES = 65_536
_TAB, _LF, _CR = b"\t\n\r"


def plain_start(data: bytearray) -> int:
    """From where the file is all ASCII, without quotes or odd line ends; 0 if it is short or not so."""
    start = data.find(b"\n", HEAD_BYTES) + 1
    if not 0 < start < len(data) or any(data.find(mark, start) >= 0 for mark in b'"\0\x1a\x1e'):
        return 0
    has_cr = data.find(_CR, start) >= 0
    for block in _blocks(data, start, overlap=1):
        if block.max() > 127 or (has_cr and ((block[:-1] == _CR) & (block[1:] != _LF)).any()):
            return 0
    return start


def put_tabs(data: bytearray, start: int, separator: str) -> None:
    """Make each separator a tab, and each carriage return or other tab a space."""
    changes = [(_CR, ord(" "))] + ([(_TAB, ord(" ")), (ord(separator), _TAB)] if separator != "\t" else [])
    for old, new in changes:
        if data.find(old, start) >= 0:
            for block in _blocks(data, start):
                block ^= (block == old).view(np.uint8) * np.uint8(old ^ new)


def _blocks(data: bytes | bytearray, start: int, overlap: int = 0) -> Iterator[NDArray[np.uint8]]:
    buffer = np.frombuffer(data, np.uint8)
    return (buffer[at : at + BLOCK_BYTES + overlap] for at in range(start, len(data), BLOCK_BYTES))
