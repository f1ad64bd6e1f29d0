import pytest

from tests.support import lint, rules

IGNORE = "# promptlint: ignore"
FAULTY = "- role: user\n  content: |\n    a\u200bb\n"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (f"{IGNORE}[invisible-character]\nmessages:\n{FAULTY}{FAULTY}", []),
        (f"messages:\n{IGNORE}[text] pasted\n\n# more\n{FAULTY}{FAULTY}", ["invisible-character"]),
        (f"messages:\n- role: user\n  content: |  {IGNORE}[text]\n    a\u200bb\n", []),
        (f"messages:\n{FAULTY}{IGNORE}-file[invisible-character]\n", []),
        (f"messages:\n{FAULTY}    {IGNORE}-file[text]\n", ["invisible-character"]),
        (
            f"{IGNORE}[text]\nname: a\nmessages:\n{FAULTY}",
            ["unused-suppression", "invisible-character"],
        ),
        (f"{IGNORE}\nmessages:\n{FAULTY}", ["unused-suppression", "invisible-character"]),
        (f"{IGNORE}[text, secret]\nmessages:\n{FAULTY}", ["unused-suppression"]),
        (f"{IGNORE}-file[yaml-syntax]\nmessages: [\n", []),
    ],
)
def test_what_a_comment_covers(text, expected):
    assert rules(text) == expected


def test_a_misspelt_rule_gets_a_suggestion():
    [found] = lint(f"{IGNORE}[retird-model]\nmessages: [{{role: user, content: Hi}}]")
    assert found.help == "Did you mean `retired-model`?"


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("retired-model", {"ignore": ["model"]}),
        ("retired-model", {"model": "claude-opus-5"}),
        ("turn-order", {"endpoint": "messages"}),
        ("version-not-bumped", {}),
    ],
)
def test_a_comment_is_not_stale_when_its_rule_was_not_heard(name, options):
    assert rules(f"{IGNORE}[{name}]\nmessages: [{{role: user, content: Hi}}]", **options) == []
