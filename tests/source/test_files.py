import os

import pytest

from promptlint.source.file import Source
from promptlint.source.files import Files
from promptlint.source.write import write_file
from promptlint.workspace.repository import Repository

PY = (".py",)


@pytest.fixture
def store(project):
    project.write(".gitignore", "secret.py\n")
    project.write("app/settings.py", "MODEL = 'a'\n")
    project.write("app/main.py", "from .settings import MODEL\nopen('p/system.txt')\n")
    project.write("app/other.py", "MODELS = 1\n")
    project.write("app/secret.py", "MODEL = 'b'\n")
    project.write("vendor/lib.py", "MODEL = 'c'\n")
    project.init().commit()
    return Repository(os.getcwd())


def overlay(**texts):
    return {f"app/{n}.py": text and Source(f"app/{n}.py", text) for n, text in texts.items()}


def test_reads_absences_and_searches_are_recorded(store):
    files = Files(store)
    assert files.read("app/settings.py").text == "MODEL = 'a'\n"
    assert files.read("app/absent.py") is None
    assert files.glob("app", "../req*.txt") == []
    assert files.ending_in("p/system.txt") == []
    assert files.mentioning("TEMPERATURE", PY) == []
    touched = files.reads.touched_by
    assert all(map(touched, ["app/settings.py", "app/absent.py", "reqs.txt", "a/p/system.txt"]))
    assert not any(map(touched, ["app/other.py", "app/reqs.txt", "ap/system.txt"]))
    assert touched("new.py", Source("new.py", "TEMPERATURE = 1"))
    assert not touched("new.py", Source("new.py", "TEMPERATURES = 1"))


def test_ignored_and_outside_files_are_refused(store, project):
    (project.path.parent / "outside.py").write_text("x = 1")
    os.symlink("../outside.py", "link.py")
    files = Files(store)
    for path in ("app/secret.py", "../outside.py", "link.py", ".git/config"):
        assert files.read(path) is None
    assert files.exists("lib/secret.py") is None
    assert files.exists("lib/public.py") is False


def test_words_are_found_whole_before_and_after_the_index_is_built(store):
    for number in range(30):
        assert store.mentioning(f"word{number}", PY) == []
        if number == 0:
            assert Files(store).mentioning("MODEL", PY) == ["app/main.py", "app/settings.py"]
    assert Files(store).mentioning("system.txt", PY) == ["app/main.py"]
    assert Files(store).mentioning("MODELS", PY) == ["app/other.py"]
    assert Files(store).mentioning("stem.txt", PY) == []


def test_the_overlay_holds_for_every_question(store):
    files = Files(store, overlay(main=None, new="MODEL", settings="x = 1"))
    assert files.mentioning("MODEL", PY) == files.ending_in("new.py") == ["app/new.py"]
    assert files.glob("app", "[mn]*.py") == ["new.py"]
    assert (files.exists("app/main.py"), files.exists("app/new.py")) == (False, True)
    assert files.folders_above("app/new.py") == ["app", "."]


def test_a_remembered_answer_replays_its_reads_and_is_never_stale(store):
    runs = []

    def model(files):
        return files.remember("k", lambda: runs.append(1) or files.read("app/settings.py").text)

    first, second = Files(store), Files(store)
    assert model(first) == model(second)
    assert (len(runs), second.reads.paths) == (1, {"app/settings.py"})
    assert model(Files(store, overlay(settings="edited"))) == "edited"
    assert model(Files(store)) == "MODEL = 'a'\n"
    write_file("app/settings.py", b"written")
    assert model(Files(store)) == "written"


def test_a_text_is_parsed_once(store):
    def parser(source):
        return [source.text]

    first = Files(store).parsed("app/other.py", parser)
    assert Files(store).parsed("app/other.py", parser) is first
    assert Files(store, overlay(other="new")).parsed("app/other.py", parser) == ["new"]
