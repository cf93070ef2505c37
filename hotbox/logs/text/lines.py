"""Lines of tab-separated cells, in one buffer: a million strings would cost more than their parsing."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Rows = NDArray[np.intp]

_TAB, _END = 9, 10
BLOCK_BYTES = 1 << 18  # within the processor's cache


@dataclass(frozen=True)
class Lines:
    """Each runs from its start up to its end, where a line feed stands."""

    data: bytes | bytearray
    starts: Rows
    ends: Rows
    widths: Rows
    """The number of cells."""

    @classmethod
    def of(cls, data: bytes | bytearray, most: float = np.inf) -> "Lines":
        """From UTF-8 that ends in a line feed. It stops soon after ``most`` lines."""
        buffer, ends, tabs, count = np.frombuffer(data, np.uint8), [], [], 0
        for start in range(0, len(buffer), BLOCK_BYTES):
            block = buffer[start : start + BLOCK_BYTES]
            places = np.flatnonzero(block == _END)
            before = count + _count_before(block == _TAB, np.append(places, len(block)))
            ends.append(start + places)
            tabs.append(before[:-1])
            count, most = before[-1], most - len(places)
            if most < 0:
                break
        all_ends = np.concatenate(ends)
        starts = np.concatenate([[0], all_ends[:-1] + 1])
        return cls(data, starts, all_ends, np.diff(np.concatenate(tabs), prepend=0).astype(np.intp) + 1)

    def __len__(self) -> int:
        return len(self.ends)

    def __getitem__(self, row: int) -> str:
        return self.data[self.starts[row] : self.ends[row]].decode()

    def __iter__(self) -> Iterator[str]:
        for start, end in zip(self.starts.tolist(), self.ends.tolist(), strict=True):
            yield self.data[start:end].decode()

    def take(self, rows: Rows | slice) -> "Lines":
        """Some of the lines, without copying their text."""
        return Lines(self.data, self.starts[rows], self.ends[rows], self.widths[rows])

    def filled(self) -> Rows:
        """The lines that have more than tabs, and the space that a carriage return became."""
        has_space = np.frombuffer(self.data, np.uint8)[self.ends - 1] == ord(" ")
        return np.flatnonzero(self.ends - self.starts - has_space >= self.widths)

    def joined(self, first: bytes) -> bytes:
        """The text, after ``first``."""
        breaks = np.flatnonzero(self.starts[1:] != self.ends[:-1] + 1)
        starts, ends = self.starts[np.append(0, breaks + 1)], self.ends[np.append(breaks, -1)] + 1
        view = memoryview(self.data)
        return b"".join([first, *(view[a:b] for a, b in zip(starts.tolist(), ends.tolist(), strict=True))])

    def begin_with_digit(self, column: int) -> NDArray[np.bool_]:
        """For each line, whether it has this cell and the cell begins with a digit."""
        buffer, starts = np.frombuffer(self.data, np.uint8), self.starts
        if column:
            tabs = np.flatnonzero(buffer == _TAB)
            starts = tabs.take(np.searchsorted(tabs, starts) + column - 1, mode="clip") + 1
        return (buffer[starts] - np.uint8(ord("0")) < 10) & (self.widths > column)


def _count_before(flags: NDArray[np.bool_], places: Rows) -> Rows:
    """A running sum of ``flags`` up to each place, taken 64 at a time."""
    bits = np.packbits(flags, bitorder="little")
    words = np.append(bits, np.zeros(8 - len(bits) % 8 + 8, np.uint8)).view("<u8")
    whole = np.cumsum(np.bitwise_count(words), dtype=np.intp)
    word = places >> 6
    return whole[word] - np.bitwise_count(words[word] >> (places & 63).astype(np.uint64))
