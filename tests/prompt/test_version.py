import pytest

from promptlint.prompt.version import Version, bump
from promptlint.source.file import Source
from promptlint.syntax.editing import apply_edits
from promptlint.syntax.yaml import parse_yaml


def bumped(written, breaking=False):
    document = parse_yaml(Source("a.yaml", f"version: {written}  # ours\n"))
    edit = bump(document.roots[0].get("version"), breaking)
    text = edit and apply_edits(document, [edit]).document.source.text
    return text and text.removeprefix("version: ").removesuffix("  # ours\n")


@pytest.mark.parametrize(
    ("written", "patch", "major"),
    [
        ("7", "8", "8"),
        ("'9'", "'10'", "'10'"),
        ("1.2", "1.3", "2.0"),
        ('"1.2"', '"1.3"', '"2.0"'),
        ("1.9", '"1.10"', "2.0"),
        ("1.2.9", "1.2.10", "2.0.0"),
        ("0.4.1", "0.4.2", "0.4.2"),
        ("v3.1", "v3.2", "v4.0"),
        ('"007"', '"008"', '"008"'),
        ("latest", None, None),
        ("1.0.0-rc.1", None, None),
        ("2026-01-05", None, None),
        ("9" * 5000, None, None),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_bump_keeps_the_style(written, patch, major):
    assert (bumped(written), bumped(written, breaking=True)) == (patch, major)


def test_versions_compare_number_by_number():
    ranks = [Version.parse(text).rank for text in ("0.9", "1", "1.0.1", "1.9", "1.10", "v2")]
    assert ranks == sorted(set(ranks))
    assert Version.parse("1.2").same_as(Version.parse("v1.2.0"))
    assert not Version.parse("1.2-a").same_as(Version.parse("1.2-b"))
