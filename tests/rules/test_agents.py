"""The agents family, and the other families on agents' files."""

import pytest

from tests.support import lint

AGENT, COMMAND = ".claude/agents/a.md", ".claude/commands/a.md"
SKILL, COPILOT = ".claude/skills/a/SKILL.md", ".github/instructions/a.instructions.md"
NAMED = "name: a\ndescription: Plans walks."


def found(name, text):
    return [f"{f.span.line} {f.severity} {f.rule}" for f in lint(text.encode(), name)]


@pytest.mark.parametrize(
    ("name", "header", "expected"),
    [
        (AGENT, "name: a", ["1 error incomplete-header"]),
        (AGENT, 'name: a\ndescription: ""', ["1 error incomplete-header"]),
        (AGENT, "name: a:b\ndescription: c", ["2 error incomplete-header"]),
        (AGENT, "name: {{name}}\ndescription: {{text}}", []),
        (SKILL, "name: a", ["1 warning incomplete-header"]),
        (SKILL, "description: [What it does]", ["2 warning incomplete-header"]),
        (COMMAND, "", []),
        (SKILL, "when_to_use: For tides.", []),
        (SKILL, "disable-model-invocation: true", []),
        (SKILL, "disable-model-invocation: false", ["1 warning incomplete-header"]),
        (AGENT, "name: -a\ndescription: b", ["2 error incomplete-header"]),
        (AGENT, "name: 1.5\ndescription: b", ["2 error incomplete-header"]),
        (AGENT, 'name: "123"\ndescription: b', []),
        (AGENT, "name: a\ndescription:\n  short: b", ["4 error incomplete-header"]),
        (AGENT, f"{NAMED}\ntools: All available tools", ["4 error no-known-tool"]),
        (AGENT, f"{NAMED}\ntools: NotebookEdit", []),
        (SKILL, "name: Tide Tables\ndescription: b", []),
        ("skills/a/SKILL.md", "name: Tide Tables\ndescription: b", ["2 warning nonportable-name"]),
        ("skills/a/SKILL.md", "name: a--b\ndescription: b", ["2 warning nonportable-name"]),
        ("skills/a/SKILL.md", f"name: {'a' * 65}\ndescription: b", ["2 warning nonportable-name"]),
        ("skills/a/SKILL.md", "name: b\ndescription: b", ["2 note nonportable-name"]),
        ("skills/a/SKILL.md", NAMED, []),
        (".claude/skills/archive/a/SKILL.md", NAMED, []),
        (".claude/skills/sea/a/SKILL.md", NAMED, ["1 warning misplaced-skill"]),
        (AGENT, f"{NAMED}\nallowedTools: Read", ["4 error ignored-key"]),
        (AGENT, f"{NAMED}\ndisallowed-tools: Bash", ["4 error ignored-key"]),
        (AGENT, f"{NAMED}\nallowed-tools: Read\ntools: Read", []),
        (AGENT, f"{NAMED}\nmax_turns: 3\nmode: subagent", ["4 warning unknown-key"]),
        (SKILL, f"{NAMED}\nwhen-to-use: b\nagents: [c]\nversion: 1.10", ["4 warning unknown-key"]),
        (AGENT, f"{NAMED}\ntools: [read, grep]", ["4 error no-known-tool"]),
        (AGENT, f"{NAMED}\ntools: Read, psql", []),
        (AGENT, f"{NAMED}\ntools: [mcp__tides__today]", []),
        (AGENT, f"{NAMED}\ntools: '*'", []),
        (AGENT, f"{NAMED}\ntools: []", []),
        (AGENT, f"{NAMED}\ntools: {{write: false}}", []),
        (AGENT, f"{NAMED}\nContext: b\nuser: c", ["4 error split-description"]),
        (AGENT, f"{NAMED}\nAuthor: b\ncolor: red\nuser: c", []),
        (AGENT, f"{NAMED}\ncolor: red\ncolor: blue", ["5 error duplicate-key"]),
        (AGENT, "name: a\ndescription: Plans.\\n\\n<example>Context: b\\nuser: c", []),
        (AGENT, "name: a\ndescription: Plans.\\nUse it in OrlÃ©ans.", ["3 warning mojibake"]),
        (AGENT, "name: a\ndescription: See: ticket #41 first", []),
        (SKILL, "description: See: the tides", ["2 warning nonportable-header"]),
        (SKILL, f"description: {'a' * 1024}", []),
        (SKILL, f"description: {'a' * 1025}", ["2 warning description-too-long"]),
        (AGENT, f"{NAMED}\nmodel: claude-opus-4-1-20250805", ["4 warning retired-model"]),
        (AGENT, f"{NAMED}\nmodel: claude-sonnet-4.6", ["4 warning unknown-model"]),
        (AGENT, f"{NAMED}\nmodel: claude-opus-5-5\ntemperature: 0.3\ntools: [Read]", []),
        (COPILOT, "applies_to: '**'", ["2 warning ignored-key"]),
        (COPILOT, "description: a\nand b\napplyTo: '**'", ["2 warning unread-header"]),
        (AGENT, "name: a\ndescription: , b", []),
        (AGENT, "name: a\ndescription: b\nContext: c\n<example>", ["3 error unread-header"]),
        (COPILOT, 'description: "a\nand b"\nmodel: claude-2.1', []),
        (COPILOT, "description: 'it's --- here'", []),
        (".cursor/rules/a.mdc", "description: a\nand b\nglobs: *.ts", []),
        (".claude/skills/a/skill.md", NAMED, ["1 warning misplaced-skill"]),
    ],
)
def test_headers(project, name, header, expected):
    assert found(name, f"---\n{header}\n---\nPlan {{{{a}} walk.\n") == expected


@pytest.mark.parametrize(
    ("name", "text", "line"),
    [
        (COMMAND, "Plan.\nTown: $1, pace: $2\n", 2),
        (COMMAND, "---\nargument-hint: [town]\n---\n```sh\ntide $1\n```\n", 5),
        (SKILL, "---\ndescription: a\nargument-hint: [town]\n---\nGo to `$1`.\n", 5),
        (COMMAND, "Go to $1, for $2.50 at most.\n", 1),
        (COMMAND, "From $0 to $1.\n", None),
        (COMMAND, "From $ARGUMENTS[0] to $1.\n", None),
        (COMMAND, "It costs $1.50, or $1 per mile.\nAbout $1-3M.\n", None),
        (COMMAND, "Run `awk '{print $1}'` and `SELECT a WHERE b = $1`.\n", None),
        (COMMAND, "Write this script:\n```sh\nTOWN=$1\n```\n", None),
        (SKILL, "---\ndescription: a\n---\nCommands get `$1`.\n", None),
        (AGENT, f"---\n{NAMED}\nargument-hint: a\n---\nGo to $1.\n", None),
        (".codex/skills/a/SKILL.md", "---\ndescription: a\nargument-hint: b\n---\nGo $1\n", None),
    ],
)
def test_arguments(project, name, text, line):
    assert found(name, text) == ([f"{line} warning argument-off-by-one"] if line else [])


def test_dead_links(project):
    dead = ["references/a.md#top", "./scripts/a.py", "FORMS.md", "notes/gone.md"]
    fine = ["notes/a%20b.md", "docs/guide.md", "../b/SKILL.md", "URL", "out/a.md", "assets/foo.png"]
    links = "".join(f"[a]({path})\n" for path in dead + fine + dead)
    code = "`[a](references/a.md)`\n```md\n[a](references/a.md)\n```\n"
    for name in (SKILL, "templates/a/SKILL.md"):
        project.write(name, f"---\ndescription: a\n---\n{links}{code}")
    for name in (".claude/skills/a/notes/a b.md", ".claude/skills/a/docs/a.md", "docs/guide.md"):
        project.write(name, "Text\n")
    assert project.findings() == [(SKILL, line, "missing-file") for line in (4, 5, 6, 7)]


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
@pytest.mark.parametrize(
    ("name", "before", "after", "is_safe"),
    [
        (AGENT, f"\n---\n{NAMED}\n---\nA\n", f"---\n{NAMED}\n---\nA\n", True),
        (SKILL, f"\n---\n{NAMED}\n---\nA\n", f"---\n{NAMED}\n---\nA\n", False),
        (
            SKILL,
            f"<!-- b -->\n---\n{NAMED}\n---\nA\n",
            f"---\n{NAMED}\n---\n<!-- b -->\nA\n",
            False,
        ),
        (
            SKILL,
            "---\ndescription: a: b\nname: c #d\nallowed-tools: Bash(git *)\n---\n",
            '---\ndescription: "a: b"\nname: "c #d"\nallowed-tools: Bash(git *)\n---\n',
            True,
        ),
        (
            COMMAND,
            "---\ndescription: As in:\n\n<example>\nuser: a\n</example>\n\nmodel: opus\n---\n",
            "---\ndescription: |-\n  As in:\n\n  <example>\n  user: a\n  </example>\n\n"
            "model: opus\n---\n",
            False,
        ),
        (
            COMMAND,
            "---\ndescription: Use it\n  for: walks\n---\n",
            "---\ndescription: >-\n  Use it\n  for: walks\n---\n",
            False,
        ),
        (COMMAND, '---\ndescription: "a\nb"\n---\n', '---\ndescription: "a\n  b"\n---\n', False),
        (
            COMMAND,
            "---\ndescription: |\n  a # b\nargument-hint: [b] [c]\n---\n",
            '---\ndescription: |\n  a # b\nargument-hint: "[b] [c]"\n---\n',
            False,
        ),
        (
            AGENT,
            f"---\n{NAMED}\nallowed-tools: Read\n---\n",
            f"---\n{NAMED}\ntools: Read\n---\n",
            False,
        ),
        (COMMAND, "From $1 to $2 for $1.50.\nAt $2.\nTo $1\n", None, False),
        (COMMAND, "Go to $1, where the fare is $2.\n", None, False),
        (COMMAND, "Go to $1.\nGive the driver $2.\n", None, False),
        (COMMAND, "---\nargument-hint: <town>\n---\nGo to $1 with $2.\n", None, False),
        (COMMAND, "Town: $1\nPace: $2\n", "Town: $0\nPace: $1\n", False),
        (COMMAND, "Go to $1.\nNever pay more than $5.\n", None, False),
        (COMMAND, "From $1 to $2.\nIt is $1.50.\n", "From $0 to $1.\nIt is $1.50.\n", False),
    ],
)
def test_fixes(project, name, before, after, is_safe, newline):
    before, after = before.replace("\n", newline), (after or before).replace("\n", newline)
    project.write(name, before.encode())
    project.run("fix")
    assert project.read(name) == (after if is_safe else before)
    project.run("fix", "--unsafe")
    assert project.read(name) == after


def test_a_command_with_named_arguments_may_mention_a_number():
    body = "---\nOpen $town, and not `$1`.\n"
    assert found(COMMAND, f"---\narguments: town\n{body}") == []
    assert found(COMMAND, f"---\ndescription: a\n{body}") == ["4 warning argument-off-by-one"]


@pytest.mark.parametrize("other", [".claude/skills/sea/SKILL.md", ".claude/skills/a/SKILL.md"])
def test_a_deep_skill_that_is_bundled_or_also_in_its_place(project, other):
    for name in (".claude/skills/sea/a/SKILL.md", other):
        project.write(name, "---\ndescription: Plans walks.\n---\nPlan.\n")
    assert project.findings() == []


def test_two_agents_of_one_name(project):
    second = ".claude/agents/more/b.md"
    for name in (AGENT, second, f"other/{AGENT}"):
        project.write(name, f"---\n{NAMED}\n---\nPlan.\n")
    assert project.findings() == [(second, 2, "duplicate-name")]
