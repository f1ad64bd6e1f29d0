"""Reading a file's bytes within the size limit."""

import os
import stat
from collections.abc import Iterator
from contextlib import suppress
from typing import BinaryIO

from promptlint.source.file import Source, SourceError, Span, decode
from promptlint.source.limits import max_bytes

# How much of an oversized file is kept, to tell whether it looks like a prompt.
_SAMPLE_BYTES = 64 * 1024
_READ_FLAGS = os.O_RDONLY | getattr(os, "O_BINARY", 0)
_PEEK_FLAGS = _READ_FLAGS | getattr(os, "O_NOFOLLOW", 0) | getattr(os, "O_NONBLOCK", 0)


def read_source(path: str) -> Source:
    """Read and decode a file, or raise `SourceError`."""
    try:
        status = os.stat(path)
        if not stat.S_ISREG(status.st_mode):  # Opening a named pipe would block.
            raise unreadable(path, "it is not a regular file")
        if status.st_size > max_bytes(path):
            raise _too_large(path, _read(path, _SAMPLE_BYTES))
        return decode(path, _read(path, status.st_size))
    except OSError as error:
        dangling = os.path.islink(path) and not os.path.exists(path)
        reason = "it is a link to nothing" if dangling else (error.strerror or "").lower()
        raise unreadable(path, reason) from None


def _read(path: str, size: int) -> bytes:
    """Up to `size` bytes. `open` would make several more system calls."""
    descriptor = os.open(path, _READ_FLAGS)
    try:
        data = os.read(descriptor, size)
        while len(data) < size and (more := os.read(descriptor, size - len(data))):
            data += more
        return data
    finally:
        os.close(descriptor)


def peek(path: str) -> bytes | None:
    """A regular file's bytes up to the size limit, as quickly as they can be had.

    None for a link, and for a file that cannot be read: `read_source` says why.
    """
    try:
        descriptor = os.open(path, _PEEK_FLAGS)
    except OSError:
        return None
    try:
        data = os.read(descriptor, _SAMPLE_BYTES)
        return data + _rest(descriptor, path) if len(data) == _SAMPLE_BYTES else data
    except OSError:
        return None
    finally:
        os.close(descriptor)


def _rest(descriptor: int, path: str) -> bytes:
    return os.read(descriptor, min(os.fstat(descriptor).st_size, max_bytes(path)))


def pieces_of(path: str) -> Iterator[str]:
    """The text of a file of any size or encoding, in overlapping pieces, for a search."""
    with suppress(OSError), open(path, "rb") as file:
        overlap = b""
        while data := file.read(16 * _SAMPLE_BYTES):
            yield (overlap + data).replace(b"\0", b"").decode("latin-1")
            overlap = data[-1000:]


def read_stream(path: str, stream: BinaryIO) -> Source:
    """Read and decode a stream as if it were the file `path`, or raise `SourceError`."""
    data = stream.read(max_bytes(path) + 1)
    if len(data) > max_bytes(path):
        raise _too_large(path, data[:_SAMPLE_BYTES])
    return decode(path, data)


def unreadable(path: str, reason: str) -> SourceError:
    return SourceError(
        "unreadable",
        Span(Source(path, ""), 0, 0),
        f"The file cannot be read: {reason}",
        "Make it a readable file inside the repository, or add it to `exclude`.",
    )


def _too_large(path: str, sample: bytes) -> SourceError:
    return SourceError(
        "limit",
        Span(Source(path, sample.replace(b"\0", b"").decode("utf-8-sig", "replace")), 0, 0),
        f"The file is larger than {max_bytes(path) // 2**20} MiB",
        "Pass long documents in as variables, or add the file to `exclude`.",
    )
