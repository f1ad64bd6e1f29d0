"""What differs between Linux, macOS and Windows: file names, finding programs, and shells."""

import os
import re
import sys
from collections.abc import Iterable
from functools import cache

WINDOWS = os.name == "nt"


def named_paths(arguments: Iterable[str]) -> list[str]:
    """The paths that a user names, as the disk spells them.

    No shell expands them on Windows. That is done here, but never to a path that exists, since
    `app/[id]/` is a usual name for a folder.
    """
    paths: list[str] = []
    for argument in arguments:
        matches = []
        if WINDOWS and not os.path.lexists(argument):
            import glob

            pattern = os.path.expandvars(os.path.expanduser(argument))
            matches = sorted(glob.glob(pattern, recursive=True))
        paths += map(as_on_disk, matches or [argument])
    return paths


def as_on_disk(path: str, start: str = "") -> str:
    """A path in the letter case of its files, where the file system takes any. Links stay.

    `start` is the folder that it starts from, with a `/` at its end.
    """
    drive, rest = os.path.splitdrive(path)
    done = drive.upper() if drive.endswith(":") else drive
    for name in re.split(r"([/\\])" if WINDOWS else "(/)", rest):
        done += _stored_name(start + done, name)
    return done


def _stored_name(folder: str, name: str) -> str:
    other = name.swapcase()
    # A file system that tells cases apart does not have both, so most folders are never listed.
    if other == name or not os.path.lexists(folder + other) or not os.path.lexists(folder + name):
        return _composed(name)
    try:
        names = [_composed(each) for each in os.listdir(folder or ".")]
    except OSError:
        return name
    name = _composed(name)
    alike = (each for each in names if each.casefold() == name.casefold())
    return name if name in names else next(alike, name)


def _composed(name: str) -> str:
    """macOS takes `é` as one character or as two, and git records it as one."""
    if sys.platform == "darwin" and not name.isascii():
        import unicodedata

        return unicodedata.normalize("NFC", name)
    return name


def is_in_another_case(top: str, name: str) -> bool:
    """Whether a path from the folder `top` leads to a file only where case is ignored."""
    return as_on_disk(name, f"{top}/") != _composed(name)


def is_within(path: str, folder: str) -> bool:
    """Whether one absolute path is another, or is below it, by their names alone."""
    path, folder = os.path.normcase(path), os.path.normcase(folder)
    return path == folder or path.startswith(folder.rstrip(os.sep) + os.sep)


def find_program(name: str) -> str | None:
    """A program's absolute path. It is never taken from the working folder, as Windows would.

    That folder may hold a pull request's files.
    """
    return _find_program(name + ".exe" * WINDOWS, os.getcwd(), *os.get_exec_path())


@cache
def _find_program(name: str, here: str, *folders: str) -> str | None:
    for folder in folders:
        path = os.path.join(folder, name)
        is_program = os.path.isabs(folder) and os.path.isfile(path) and os.access(path, os.X_OK)
        if is_program and not os.path.samefile(folder, here):
            return path
    return None


def shell_word(word: str) -> str:
    """An argument as the user would type it. On Windows it suits both cmd and PowerShell."""
    if not WINDOWS:
        import shlex

        return shlex.quote(word)
    return word if re.fullmatch(r"[\w./\\:=+-]+", word) else '"' + word.replace('"', '""') + '"'


def enable_terminal_escapes() -> bool:
    """Whether the terminal shows colours. A Windows console has to be asked to."""
    if sys.platform == "win32":
        import ctypes
        import msvcrt

        kernel, mode = ctypes.windll.kernel32, ctypes.c_ulong()
        console = ctypes.c_void_p(msvcrt.get_osfhandle(sys.stdout.fileno()))
        virtual_terminal = 0x4
        is_console = kernel.GetConsoleMode(console, ctypes.byref(mode))
        return bool(is_console and kernel.SetConsoleMode(console, mode.value | virtual_terminal))
    return True
