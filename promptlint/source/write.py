"""Writing a file so that, whatever happens, it holds either its old bytes or its new ones."""

import contextlib
import os
import secrets
import shutil
import signal
import threading
from collections.abc import Iterator

from promptlint.errors import PromptlintError
from promptlint.source.files import forget_files


class WriteError(PromptlintError):
    def __init__(self, path: str, reason: str) -> None:
        super().__init__(f"{path} was not written: {reason}")


def replace_file(path: str, old: bytes, new: bytes) -> None:
    """Put `new` in place of a file that still holds `old`. A link stays, and its target changes."""
    target = os.path.realpath(path)
    try:
        status = os.stat(target)
        # The rename would succeed, but a read-only file is not meant to change.
        if not (status.st_mode & 0o222 and os.access(target, os.W_OK)):
            raise WriteError(path, "it is read-only. Make it writable, or use `--patch`.")
        with _temporary_file(target, new, 0o600) as temporary:
            _copy_attributes(target, status, temporary)
            with open(target, "rb") as file:
                if file.read(len(old) + 1) != old:
                    raise WriteError(path, "it changed after it was read. Run the command again.")
            os.replace(temporary, target)
    except OSError as error:
        raise WriteError(path, _reason(error)) from None


def write_file(path: str, data: bytes) -> None:
    """Create a file and its folder, or replace whatever has its name."""
    try:
        os.makedirs(os.path.dirname(path) or ".", exist_ok=True)
        with _temporary_file(path, data, 0o666) as temporary:
            os.replace(temporary, path)
    except OSError as error:
        raise WriteError(path, _reason(error)) from None


@contextlib.contextmanager
def _temporary_file(target: str, data: bytes, mode: int) -> Iterator[str]:
    """A file beside `target` with `data` safely on disk. It is removed unless it was renamed."""
    path = os.path.join(os.path.dirname(target), f".promptlint-{secrets.token_hex(8)}.tmp")
    with _termination_deferred():
        try:
            with open(path, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            yield path
        finally:
            forget_files()
            with contextlib.suppress(OSError):
                os.unlink(path)


@contextlib.contextmanager
def _termination_deferred() -> Iterator[None]:
    """Holds back the signals that would end the process without running any `finally`."""
    received: list[int] = []
    handlers = {}
    if threading.current_thread() is threading.main_thread():  # No other may set a handler.
        for name in ("SIGTERM", "SIGHUP"):
            if number := getattr(signal, name, None):
                handlers[number] = signal.signal(number, lambda sent, frame: received.append(sent))
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for number in received:
            signal.raise_signal(number)


def _copy_attributes(target: str, status: os.stat_result, temporary: str) -> None:
    if hasattr(os, "chown"):
        with contextlib.suppress(OSError):  # Only root may give a file away.
            os.chown(temporary, status.st_uid, status.st_gid)
    shutil.copystat(target, temporary)
    os.utime(temporary)


def _reason(error: OSError) -> str:
    return f"{(error.strerror or str(error)).lower()}."
