"""A file's lint does not depend on what was linted before it."""

import pickle
from concurrent.futures import ThreadPoolExecutor

from promptlint.lint.facts import Facts
from promptlint.lint.index import Index
from promptlint.lint.linter import Linter
from promptlint.source.file import Source
from promptlint.workspace.discovery import File
from tests.support import config_of

NAMED = "name: same\nversion: 1\nmessages: [{role: user, content: Name three rivers.}]\n"


def index_of(project, texts, **options):
    linter = Linter(config_of(**options))
    index = Index(linter.config)
    sources = {name: Source(name, text) for name, text in texts}
    for name, text in texts:
        linted = linter.lint(File(name, str(project.path)), Source(name, text))
        assert linted.findings == []
        index.update(name, pickle.loads(pickle.dumps(linted.facts)))
    return index, sources


def duplicates(project, *texts, **options):
    index, sources = index_of(project, texts, **options)
    return [(found.path, found.severity) for found in index.findings(sources)]


def test_a_duplicate_is_reported_in_the_later_path_whatever_the_order(project):
    a, b = ("a.prompt.yaml", NAMED), ("b.prompt.yaml", NAMED)
    assert duplicates(project, a, b) == duplicates(project, b, a) == [(b[0], "warning")]


def test_a_duplicate_goes_when_the_first_loses_its_version(project):
    a, b = ("a.prompt.yaml", NAMED), ("b.prompt.yaml", NAMED)
    assert duplicates(project, a, b, (a[0], NAMED.replace("version: 1\n", ""))) == []
    index, sources = index_of(project, [a, b])
    index.update(a[0], Facts())
    assert list(index.findings(sources)) == []


def test_rules_across_files_obey_comments_and_settings(project):
    a, b = ("a.prompt.yaml", NAMED), ("b.prompt.yaml", NAMED)
    for name in ("duplicate-name", "version"):
        assert duplicates(project, a, (b[0], f"# promptlint: ignore[{name}]\n{NAMED}")) == []
    assert duplicates(project, a, b, ignore=["duplicate-name"]) == []
    assert duplicates(project, a, b, severity={"version": "error"}) == [(b[0], "error")]


def test_facts_hold_none_of_the_text(project):
    source = Source("a.prompt.yaml", NAMED)
    facts = Linter(config_of()).lint(File(source.path, str(project.path)), source).facts
    assert facts.names
    assert b"rivers" not in pickle.dumps(facts)


def test_threads_share_one_linter(project):
    names = [f"{number}.prompt.yaml" for number in range(40)]
    for name in names:
        project.write(name, NAMED.replace("rivers", name))
    project.init().commit()
    for name in names:
        project.write(name, NAMED)
    linter = Linter(config_of(base="HEAD"))
    with ThreadPoolExecutor(8) as pool:
        results = list(pool.map(linter.lint, (File(name, str(project.path)) for name in names)))
    assert [[f.rule for f in each.findings] for each in results] == [["version-not-bumped"]] * 40
