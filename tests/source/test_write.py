import errno
import os

import pytest

from promptlint.source.write import Replacement, WriteError, replace_files, write_file

ABSENT = "no such file|not found|cannot find"


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "a.yaml"
    path.write_bytes(b"old")
    return path


def replace_file(path, old, new):
    replace_files([Replacement(path, old, new)])


def untouched(file, content=b"old"):
    return file.read_bytes() == content and os.listdir(file.parent) == [file.name]


@pytest.mark.posix
def test_the_mode_survives_and_the_time_moves_on(file):
    file.chmod(0o750)
    os.utime(file, (0, 0))
    replace_file(str(file), b"old", b"new")
    assert untouched(file, b"new")
    assert file.stat().st_mode & 0o777 == 0o750
    assert file.stat().st_mtime > 0


def test_a_link_stays_a_link(file):
    link = file.with_name("link.yaml")
    link.symlink_to(file.name)
    replace_file(str(link), b"old", b"new")
    assert link.is_symlink()
    assert file.read_bytes() == b"new"


@pytest.mark.parametrize("read", [b"ol", b"odd", b"older"])
def test_a_file_that_changed_is_not_overwritten(file, read):
    with pytest.raises(WriteError, match="changed after it was read"):
        replace_file(str(file), read, b"new")
    assert untouched(file)


def test_a_file_that_was_deleted_is_not_brought_back(file):
    file.unlink()
    with pytest.raises(WriteError, match=ABSENT):
        replace_file(str(file), b"old", b"new")
    assert not os.listdir(file.parent)


def test_a_read_only_file_is_left(file):
    file.chmod(0o444)
    with pytest.raises(WriteError, match="read-only"):
        replace_file(str(file), b"old", b"new")
    assert untouched(file)


@pytest.mark.parametrize(
    ("failure", "raised"),
    [(OSError(errno.ENOSPC, "No space left"), WriteError), (KeyboardInterrupt, KeyboardInterrupt)],
)
@pytest.mark.parametrize("step", ["fsync", "replace"])
def test_a_full_disk_or_an_interrupt_loses_nothing(file, monkeypatch, step, failure, raised):
    def fail(*arguments):
        raise failure

    monkeypatch.setattr(os, step, fail)
    with pytest.raises(raised):
        replace_file(str(file), b"old", b"new")
    assert untouched(file)


def test_a_new_file_gets_its_folder_and_the_usual_mode(tmp_path, file):
    path = tmp_path / "deep" / "er" / "b"
    write_file(str(path), b"new")
    assert untouched(path, b"new")
    assert path.stat().st_mode == file.stat().st_mode


def three_changes(file, last):
    new = Replacement(str(file.parent / "deep" / "er" / "b"), None, b"made")
    return [Replacement(str(file), b"old", b"new"), new, last]


def test_several_files_are_written_together(file):
    replace_files(three_changes(file, Replacement(str(file.with_name("c")), None, b"")))
    files = {p.name: p.read_bytes() for p in file.parent.rglob("*") if p.is_file()}
    assert files == {"a.yaml": b"new", "b": b"made", "c": b""}


@pytest.mark.parametrize(
    ("name", "old", "reason"),
    [("c", b"stale", "changed after"), ("c", None, "that name exists"), ("d", b"", ABSENT)],
)
def test_if_one_file_cannot_be_written_none_is(file, name, old, reason):
    file.chmod(0o750)
    mode = file.stat().st_mode
    file.with_name("c").write_bytes(b"mine")
    with pytest.raises(WriteError, match=reason):
        replace_files(three_changes(file, Replacement(str(file.with_name(name)), old, b"new")))
    files = {path.name: path.read_bytes() for path in file.parent.iterdir()}
    assert files == {"a.yaml": b"old", "c": b"mine"}
    assert file.stat().st_mode == mode
