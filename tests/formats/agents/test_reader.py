"""Which Markdown files are prompts, and the commands on them."""

import json

import pytest

AGENT = "---\nname: planner\ndescription: Plans walks.\nmodel: {}\n---\nYou plan walks.\n"
GOOD = AGENT.format("opus")


def formats(project):
    return {p["path"]: p["format"] for p in project.run("list", "--format", "json").json}


def test_files_are_found_by_their_place(project):
    expected = {
        ".claude/agents/team/a.md": "subagent",
        "app/.claude/commands/tests/a.md": "command",
        ".agents/skills/test/SKILL.md": "skill",
        ".claude/skills/build/SKILL.md": "skill",
        "own/agents/a.md": "subagent",
        "own/extra/listed.md": "command",
        "market/one/commands/a.md": "command",
        ".github/agents/a.md": "copilot",
        ".github/prompts/a.prompt.md": "copilot",
        ".github/copilot-instructions.md": "copilot",
        "a.instructions.md": "copilot",
        ".cursor/rules/a.mdc": "cursor",
    }
    others = [
        "docs/agents/a.md",
        "agents/a.md",
        "own/extra/unlisted.md",
        "own/skills/a/agents/a.md",
        ".claude/skills/a/references/a.md",
        ".opencode/agents/a.md",
        "logs/a.prompt.md",
        "tests/data/.claude/agents/a.md",
        "src/fixtures/skills/a/SKILL.md",
    ]
    for name in [*expected, *others]:
        project.write(name, GOOD)
    project.write("own/.claude-plugin/plugin.json", json.dumps({"commands": "./extra/listed.md"}))
    market = {"plugins": [{"source": "./market/one"}, {"source": {"repo": "a/b"}}, 3]}
    project.write(".claude-plugin/marketplace.json", json.dumps(market))
    project.write("docs/.claude-plugin/marketplace.json", "{not json")
    assert formats(project) == expected


def test_documentation_among_agents_is_no_agent(project):
    for name in ("README", "CLAUDE", "_shared", "style-guide", "docs/tides"):
        project.write(f".claude/agents/{name}.md", "# Notes\n")
    project.write(".claude/agents/QA.md", "You are a tester.\n")
    project.write(".claude/commands/sync-readme.md", "Update it.\n")
    project.write("t/.claude/agents/a.md", "---\nname: a\n{% if x %}\nmodel: b\n{% endif %}\n---\n")
    assert list(formats(project)) == [".claude/agents/QA.md", ".claude/commands/sync-readme.md"]


def test_a_dead_link_to_a_skill_is_no_error(project):
    (project.path / "skills/a").mkdir(parents=True)
    (project.path / "skills/a/SKILL.md").symlink_to("gone.md")
    project.init().commit()
    assert project.findings("--allow-empty") == []


def test_a_move_changes_ids_and_nothing_else(project):
    kept = {
        ".claude/agents/alias.md": GOOD,
        ".claude/commands/none.md": "We used claude-sonnet-4-6.\n",
        ".github/agents/copilot.md": AGENT.format("claude-sonnet-4.6"),
    }
    for name, text in kept.items():
        project.write(name, text)
    header = "---\nname: a\ndescription: Use for: walks\nmodel: {}\ntemperature: 0.3\n---\nPlan.\n"
    project.write(".claude/agents/id.md", header.format("claude-sonnet-4-6"))
    assert project.run("fix", "--unsafe", "--model", "claude-opus-5-5").code == 0
    assert project.read(".claude/agents/id.md") == header.format("claude-opus-5-5")
    assert {name: project.read(name) for name in kept} == kept


def test_diff_shows_the_header_and_the_body(project):
    project.init().write(".claude/agents/a.md", GOOD)
    project.commit()
    changed = GOOD.replace("Plans walks.", "Plans hikes.\ntools: Read").replace("plan w", "time w")
    project.write(".claude/agents/a.md", changed)
    shown = project.run("diff").out
    assert all(part in shown for part in ("header.description", "header.tools", "{+time+}"))


def test_a_baseline_holds_when_lines_move(project):
    project.init().write(".claude/agents/a.md", AGENT.format("claude-2.1") + "```\nOpen\n")
    assert len(project.findings()) == 2
    project.run("check", "--write-baseline", "known.json")
    project.write(".claude/agents/a.md", project.read(".claude/agents/a.md").replace("\n", "\n\n"))
    assert project.findings("--baseline", "known.json") == []


def test_ignore_comments(project):
    project.write(
        ".claude/agents/a.md",
        AGENT.format("claude-2.1  # promptlint: ignore[retired-model]")
        + "<!-- promptlint: ignore[mojibake] -->\nOrlÃ©ans\n"
        + "Stale. <!-- promptlint: ignore[secret] -->\n",
    )
    project.write(".claude/agents/b.md", "<!-- promptlint: ignore-file[agents] -->\nNotes.\n")
    assert project.findings() == [(".claude/agents/a.md", 9, "unused-suppression")]
    project.run("fix", "--unsafe")
    assert project.read(".claude/agents/a.md").endswith("OrlÃ©ans\nStale.\n")


@pytest.fixture
def included(project):
    project.write(".promptlint.toml", 'include = ["**/*.md"]\n')
    return project


def test_an_included_file_has_a_header_in_its_own_layout(included):
    header = "name: walk\nllm: {model: claude-opus-5-5, temperature: 0.2}\nvariables: [town]"
    included.write("agents/walk.md", f"---\n{header}\n---\nFrom {{{{town}}}} to {{{{goal}}}}.\n")
    assert included.findings() == [
        ("agents/walk.md", 3, "sampling-unsupported"),
        ("agents/walk.md", 6, "undefined-variable"),
    ]


def test_an_included_document_among_agents_is_only_text(included):
    included.write(".claude/agents/README.md", "Notes\n```\nOpen\n")
    assert included.findings() == [(".claude/agents/README.md", 2, "unclosed-fence")]


@pytest.mark.parametrize(
    "start",
    [
        "---\nA rule, and: then: prose\nthat goes on.\n---\n",
        "---\nRole: a guide\nRole: a cook\n---\n",
        "---\nuser: Hi\nassistant: Hello\nuser: Bye\n---\n",
        "---\nname: never closed\n",
        "\n---\nname: walk\n---\n",
        "# Title\n---\nname: walk\nmodel: claude-2.1\n---\n",
        "---\na: &a [*a]\n---\n",
    ],
)
def test_an_included_file_gets_no_finding_about_its_header(included, start):
    included.write("walk.md", f"{start}```\nOpen\n".encode())
    assert included.findings() == [("walk.md", start.count("\n") + 1, "unclosed-fence")]


def test_the_one_skill_of_a_plugin_must_be_named_in_capitals(project):
    project.write("tides/.claude-plugin/plugin.json", "{}")
    project.write("tides/skill.md", GOOD)
    project.write("docs/skill.md", GOOD)
    assert project.findings() == [("tides/skill.md", 1, "misplaced-skill")]


def test_a_named_document_is_said_to_be_one(project):
    project.write("README.md", "About Claude.")
    assert "it is documentation" in project.run("check", "README.md").err


@pytest.mark.parametrize("name", [".cursor/rules/a.mdc", "a.instructions.md", "prompts/a.md"])
def test_a_repeated_key_that_is_no_finding_stops_no_fix(project, name):
    project.write(".promptlint.toml", 'include = ["prompts/*.md"]')
    project.write(name, "---\ndescription: a\ndescription: b\n---\nName ri\u200bvers.\n")
    assert project.run("fix", "--unsafe").code == 0
    assert project.read(name) == "---\ndescription: a\ndescription: b\n---\nName rivers.\n"


def test_an_included_header_gets_the_rules_on_characters_and_keeps_its_baseline(project):
    project.write(".promptlint.toml", 'include = ["p/*.md"]')
    project.write("p/g.md", "---\nname: g\nnote: caf\xc3\xa9\n---\nBody caf\xc3\xa9\n")
    assert project.findings() == [("p/g.md", 3, "mojibake"), ("p/g.md", 5, "mojibake")]
    # As it was stored when the whole file was one text, with one finding.
    entry = {
        "path": "p/g.md",
        "rule": "mojibake",
        "fingerprint": "767dab41d5edca28067c",
        "count": 1,
    }
    project.write("old.json", json.dumps({"version": 1, "findings": [entry]}))
    assert project.findings("--baseline", "old.json") == []
