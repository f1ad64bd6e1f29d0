"""Writing files so that, whatever happens, each holds either its old bytes or its new ones."""

import contextlib
import os
import secrets
import shutil
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from promptlint.errors import PromptlintError
from promptlint.source.files import forget_files
from promptlint.system import WINDOWS


class WriteError(PromptlintError):
    def __init__(self, path: str, reason: str) -> None:
        super().__init__(f"{path} was not written: {reason}")


class Replacement(NamedTuple):
    path: str
    old: bytes | None
    """What the file must still hold; None if it must not exist yet."""
    new: bytes


def replace_files(replacements: Sequence[Replacement]) -> None:
    """Write all of the files, or raise `WriteError` and leave all of them as they were.

    A link stays, and its target changes.
    """
    with contextlib.ExitStack() as temporaries, contextlib.ExitStack() as undo:
        # All the bytes are on disk before the first rename, so undoing one needs no more room.
        staged = [
            _stage(each, temporaries, undo, keep_old=len(replacements) > 1) for each in replacements
        ]
        for (path, old, _), (target, new_copy, old_copy) in zip(replacements, staged, strict=True):
            with _reported(path):
                _require_unchanged(path, target, old)
                os.replace(new_copy, target)
            if old is None:
                undo.callback(_remove, os.unlink, target)
            elif old_copy:
                undo.callback(os.replace, old_copy, target)
        undo.pop_all()


def _stage(
    replacement: Replacement,
    temporaries: contextlib.ExitStack,
    undo: contextlib.ExitStack,
    keep_old: bool,
) -> tuple[str, str, str | None]:
    """The real path of a file, and temporary files beside it with its new and its old bytes."""
    path, old, new = replacement
    target = os.path.realpath(path)

    def copy_of(data: bytes) -> str:
        temporary = temporaries.enter_context(_temporary_file(target, data, 0o600))
        _copy_attributes(target, temporary)
        return temporary

    with _reported(path):
        if old is None:
            _make_folder(os.path.dirname(target), undo)
            temporary = temporaries.enter_context(_temporary_file(target, new, 0o666))
            undo.callback(_remove, os.unlink, temporary)  # Or its folder could not be removed.
            return target, temporary, None
        # The rename would succeed, but a read-only file is not meant to change.
        if not (os.stat(target).st_mode & 0o222 and os.access(target, os.W_OK)):
            raise WriteError(path, "it is read-only. Make it writable, or use `--patch`.")
        return target, copy_of(new), copy_of(old) if keep_old else None


def _make_folder(folder: str, undo: contextlib.ExitStack) -> None:
    if not os.path.lexists(folder):
        _make_folder(os.path.dirname(folder), undo)
        os.mkdir(folder)
        undo.callback(_remove, os.rmdir, folder)


def _require_unchanged(path: str, target: str, old: bytes | None) -> None:
    if old is None:
        if os.path.lexists(path):
            raise WriteError(path, "a file of that name exists. Move it away.")
        return
    with open(target, "rb") as file:
        if file.read(len(old) + 1) != old:
            raise WriteError(path, "it changed after it was read. Run the command again.")


def write_file(path: str, data: bytes) -> None:
    """Create a file and its folder, or replace whatever has its name."""
    with _reported(path):
        os.makedirs(os.path.dirname(path) or ".", exist_ok=True)
        with _temporary_file(path, data, 0o666) as temporary:
            os.replace(temporary, path)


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
            _remove(os.unlink, path)


def _remove(remove: Callable[[str], None], path: str) -> None:
    with contextlib.suppress(OSError):
        remove(path)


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


def _copy_attributes(target: str, temporary: str) -> None:
    if hasattr(os, "chown"):
        status = os.stat(target)
        with contextlib.suppress(OSError):  # Only root may give a file away.
            os.chown(temporary, status.st_uid, status.st_gid)
    shutil.copystat(target, temporary)
    os.utime(temporary)


@contextlib.contextmanager
def _reported(path: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        reason = f"{(error.strerror or str(error)).lower().rstrip('.')}."
        if WINDOWS and isinstance(error, PermissionError):
            reason += " Another program may have it open: close it there, and try again."
        raise WriteError(path, reason) from None
