"""`fix --improve` on skills, subagents and commands."""

import pytest

from tests.propose.helpers import apply, patches, revised

HEADER = "---\nname: ship\ndescription: Ships a release\narguments: [tag]\n---\n"
BODY = """\
you MUST ship $ARGUMENTS as $tag, starting from $0. Status: !`git status`
Read @docs/release.md and [the guide](https://docs.example/ship), then run `make test`.

```sh
make release
```
"""
CALM = BODY.replace("you MUST ship", "Ship")


@pytest.mark.parametrize(
    "path", [".claude/skills/ship/SKILL.md", ".claude/agents/ship.md", ".claude/commands/ship.md"]
)
def test_the_body_is_rewritten_and_the_header_stays(project, server, path):
    project.init().write(path, HEADER + BODY)
    server.script(revised(p1=CALM))
    assert project.run("fix", "--improve").code == 0
    assert "Description: Ships a release" in server.requests[0].body["messages"][0]["content"]
    assert "Check:" not in apply(project)
    assert project.read(path) == HEADER + CALM
    assert "not a template" in project.run("fix", "--templatize").err


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("$ARGUMENTS", "the arguments", "drops `$ARGUMENTS`"),
        ("$ARGUMENTS", "$ARGUMENTS[1]", "drops $ARGUMENTS,"),
        ("$tag", "a tag", "drops `$tag`"),
        ("$0", "$1", "drops $0"),
        ("!`git status`", "`git status`", "drops !`git status`"),
        ("Status:", "!`make clean` Status:", "adds !`make clean`"),
        ("@docs/release.md", "docs/release.md", "drops @docs/release.md"),
        ("example/ship", "example/shipping", "drops the link"),
        ("make test", "make tests", "changes `make test`"),
        ("make release", "make publish", "changes `make release`"),
    ],
)
def test_what_a_program_acts_on_must_stay(project, server, old, new, said):
    project.init().write(".claude/commands/ship.md", HEADER + BODY)
    server.script(revised(p1=CALM.replace(old, new)))
    result = project.run("fix", "--improve")
    assert (result.code, patches(project)) == (1, [])
    assert said in result.err


def test_the_feedback_may_ask_for_another_command(project, server):
    project.init().write(".claude/commands/ship.md", HEADER + BODY)
    server.script(revised(p1=CALM.replace("make test", "just test")))
    assert project.run("fix", "--improve", "--feedback", "Use just for make test").code == 0
