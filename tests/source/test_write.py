import errno
import os

import pytest

from promptlint.source.write import WriteError, replace_file, write_file


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "a.yaml"
    path.write_bytes(b"old")
    return path


def untouched(file, content=b"old"):
    return file.read_bytes() == content and os.listdir(file.parent) == [file.name]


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
    with pytest.raises(WriteError, match="no such file"):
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
