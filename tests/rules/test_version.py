"""What counts as a change, and what each version rule makes of it."""

import pytest

from tests.branches import NAME, TEXT, committed, edited, prompt

NOT_BUMPED, BREAKING, DECREASED = "version-not-bumped", "breaking-change", "version-decreased"
TONE = f"{TEXT} Sound {{{{tone}}}}."


def rules_after(project, old, new, name=NAME):
    committed(project, old, name)
    project.write(name, new)
    return [rule for _, _, rule in project.findings("--select", "version")]


@pytest.mark.parametrize(
    "new",
    [
        edited(),
        edited("1.2"),
        prompt().replace("100", "200"),
        prompt().replace("5-5", "5-6"),
        prompt().replace("user", "assistant"),
        prompt(more="system: Be brief.\n"),
        prompt(more="stop_sequences: [END]\n"),
        prompt(text=f"|\n      {TEXT}"),
        prompt(text=f"[{{type: text, text: {TEXT}, cache_control: {{type: ephemeral}}}}]"),
        prompt(text=TONE, more="variables: {tone: calm}\n"),
    ],
)
def test_a_change_needs_a_bump(project, new):
    assert rules_after(project, prompt(), new) == [NOT_BUMPED]


@pytest.mark.parametrize(
    "new",
    [
        edited("1.2.1"),
        edited("1.10.0"),
        edited("latest"),
        edited().replace("version: 1.2.0\n", ""),
        "# Reviewed.\n" + prompt('"1.2.0"', f'"{TEXT}"'),
        prompt(text=">-\n      " + TEXT.replace(" and ", "\n      and ")),
        prompt(text=f"[{{type: text, text: {TEXT}}}]"),
        prompt(more="description: Rivers.\nx-owner: maps\nowner: maps\nsystem:\n", name="rivers"),
        prompt().replace("max_tokens: 100\n", "") + "max_tokens: 100\n",
        prompt().replace("\n", "\r\n").encode("utf-16"),
    ],
)
def test_these_need_no_further_bump(project, new):
    assert rules_after(project, prompt(), new) == []


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("{tone: calm}", "{tone: {default: 'calm', description: How}}", []),
        ("{tone: calm}", "{tone: warm}", [NOT_BUMPED]),
        ("{tone: calm}", "[tone]", [BREAKING]),
        ("[tone]", "{tone: calm}", [NOT_BUMPED]),
        ("", "[tone]", []),
        ("[tone]", "[tone, unused]", [BREAKING]),
    ],
)
def test_declarations(project, old, new, expected):
    old, new = (prompt(text=TONE, more=f"variables: {names}\n") for names in (old, new))
    assert rules_after(project, old, new) == expected


def test_spaces_in_a_placeholder_are_not_sent(project):
    spaced = TONE.replace("{{tone}}", "{{ tone }}")
    assert rules_after(project, prompt(text=TONE), prompt(text=spaced)) == []


@pytest.mark.parametrize(
    ("old", "new", "expected", "fixed"),
    [
        ("1.2.0", "1.2.0", [BREAKING], "2.0.0"),
        ("1.2.0", "1.3.0", [BREAKING], "2.0.0"),
        ("1.2.0", "2.0.0", [], "2.0.0"),
        ("1.2.0", "1.1.0", [DECREASED], "2.0.0"),
        ("0.2.0", "0.2.1", [], "0.2.1"),
        ("7", "7", [BREAKING], "8"),
        ("7", "8", [], "8"),
    ],
)
def test_a_new_required_variable(project, old, new, expected, fixed):
    assert rules_after(project, prompt(old), prompt(new, TONE)) == expected
    assert project.run("fix", "--unsafe").code == 0
    assert project.read(NAME) == prompt(fixed, TONE)


def test_a_misspelt_or_optional_variable_breaks_no_caller(project):
    more = "template_format: jinja\nvariables: [tone]\n"
    new = prompt("1.2.1", TONE.replace("tone", "tnoe") + "{% if x %}!{% endif %}", more)
    assert rules_after(project, prompt(text=TONE, more=more), new) == []


def test_silencing_one_rule_leaves_the_next(project):
    new = prompt("1.2.0  # promptlint: ignore[breaking-change]", TONE)
    assert rules_after(project, prompt(), new) == [NOT_BUMPED]
    project.write(NAME, prompt("1.2.0  # promptlint: ignore[version]", TONE))
    assert project.findings() == []


def test_fix_bumps_for_its_own_repair_once(project):
    committed(project, prompt("'1.9'", more="temperature: 0.2\n"))
    for _ in range(2):
        assert project.run("fix", "--unsafe").code == 0
        assert project.read(NAME) == prompt("'1.10'")


def test_a_fix_that_undoes_the_only_change_does_not_bump(project):
    committed(project)
    project.write(NAME, prompt(more="temperature: 0.2\n"))
    assert project.run("fix", "--unsafe").code == 0
    assert project.read(NAME) == prompt()


def test_in_a_teams_own_layout_it_is_a_warning_with_an_unsafe_fix(project):
    lines = ["version: v3\n", "system_prompt: You are a guide.\n", f"user_prompt: {TEXT}\n"]
    assert rules_after(project, "".join(lines), "".join(lines[::-1]), "prompts.yaml") == []
    project.write("prompts.yaml", "".join(lines).replace("three", "four"))
    (found,) = project.run("check", "--format", "json").json["findings"]
    assert (found["rule"], found["severity"], found["fix"]) == (NOT_BUMPED, "warning", "unsafe")


def test_prompts_in_one_file_are_followed_when_they_move(project):
    other = prompt("5", "Name a lake.")
    new = "---\n".join([prompt("1", "Name a hill."), other, edited()])
    committed(project, "---\n".join([prompt(), other]))
    project.write(NAME, new)
    assert project.findings() == [(NAME, 15, NOT_BUMPED)]


def test_a_file_may_keep_every_version_of_a_prompt(project):
    old = [prompt("2", "Name a lake.", name="p"), prompt("1", "Name a hill.", name="p")]
    new = [prompt("3", "Name a sea.", name="p"), *old]
    assert rules_after(project, "---\n".join(old), "---\n".join(new)) == []


def test_a_base_that_did_not_parse_blames_nothing(project):
    assert rules_after(project, prompt(text="a: b: c"), prompt()) == []


def test_duplicate_name_points_at_the_first_and_survives_fix(project):
    project.write("a.prompt.yaml", prompt(name="rivers", more="temperature: 0.2\n"))
    project.write("more/b.prompt.yaml", prompt("1.2", name="rivers"))
    project.write("c.prompt.yaml", prompt("1.3", name="rivers"))
    out = project.run("fix", "--unsafe").out
    assert out.count("duplicate-name") == 1
    assert "more/b.prompt.yaml:1:7: warning[duplicate-name]: The prompt in a.prompt.yaml" in out


OWN = f"name: system\nversion: 1\nsystem_prompt: {TEXT}\n"
ITEM = f"  prompts:\n    - {{name: main, version: 1, system_prompt: {TEXT}}}\n"


@pytest.mark.parametrize(
    ("files", "count"),
    [
        ({f"{lang}/greet.prompt.yaml": prompt(name="greet") for lang in ("en", "fr")}, 0),
        ({"writer/prompt.yaml": OWN, "editor/prompt.yaml": OWN}, 0),
        ({f"{lang}.yaml": f"{OWN}locale: {lang}\n" for lang in ("en", "fr")}, 0),
        ({"agents.yaml": f"writer:\n{ITEM}editor:\n{ITEM}"}, 0),
        ({"agents.yaml": f"writer:\n{ITEM}{ITEM.removeprefix('  prompts:')}"}, 1),
        ({"a.yaml": OWN, "b.yaml": OWN}, 1),
    ],
)
def test_a_local_name_is_no_duplicate(project, files, count):
    for name, content in files.items():
        project.write(name, content)
    report = project.run("check", "--select", "duplicate-name", "--format", "json").json
    assert (report["prompts"], len(report["findings"])) == (2, count)


def test_true_is_not_one(project):
    tool = "tools: [{name: a, input_schema: {type: object, properties: {b: {enum: [%s]}}}}]\n"
    assert rules_after(project, prompt(more=tool % 1), prompt(more=tool % "true")) == [NOT_BUMPED]
    assert "[1] -> [true]" in project.run("diff").out
