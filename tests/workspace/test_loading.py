"""What may be read on another file's account."""

import pytest

CONFIG = "promptfooconfig.yaml"
FAULTY = "Good\u200bday"


def refer_to(project, name):
    project.write(CONFIG, f"prompts: ['file://{name}', Hello there]\nproviders: [echo]\n")
    return project.findings(CONFIG)


@pytest.mark.parametrize("name", ["texts/a.txt", "texts/*.txt"])
def test_a_reference_is_read(project, name):
    project.init().write("texts/a.txt", FAULTY)
    assert refer_to(project, name) == [("texts/a.txt", 1, "invisible-character")]


def test_a_glob_does_not_climb_after_a_wildcard(project):
    project.init().write("texts/a.txt", FAULTY)
    assert refer_to(project, "*/../texts/a.txt") == []


def test_gits_own_files_are_not_read(project):
    project.init().write(".git/a.txt", FAULTY)
    assert refer_to(project, ".git/a.txt") == []


def test_an_excluded_file_is_not_read(project):
    project.init().write("old/a.txt", FAULTY)
    project.write(".promptlint.toml", 'exclude = ["old/"]')
    assert refer_to(project, "old/a.txt") == []


def test_a_reference_that_cannot_be_read_is_reported(project):
    project.init().write("a.txt", b"Gr\xfc\xdfe")
    assert refer_to(project, "a.txt") == [("a.txt", 1, "encoding")]


@pytest.mark.parametrize(
    ("line", "missing"),
    [
        ("prompts: [file://a.txt]", True),
        ("prompts: [a.txt]", True),
        ("prompts: ['file://make.py:first']", True),
        ("prompts: [Hi]\ntests: file://cases.csv", True),
        ("prompts: ['file://here.txt', 'file://*.md', 'file://{{env.DIR}}/a.txt']", False),
        ("prompts: [file://built/a.txt, file://../a.txt]", False),
    ],
)
def test_a_file_that_is_not_there(project, line, missing):
    project.init().write(".gitignore", "built/\n")
    project.write("here.txt", "Hello there")
    project.write(CONFIG, f"providers: [echo]\n{line}\n")
    assert [rule for _, _, rule in project.findings(CONFIG)] == ["missing-file"] * missing
