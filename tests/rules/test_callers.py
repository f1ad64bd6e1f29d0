"""Programs that call a prompt, and changes that break them."""

import pytest

from tests.support import installs

WALK = """\
version: 1.0.0
variables: {town: {}, pace: easy}
messages: [{role: user, content: 'Plan a {{pace}} walk from {{town}}.'}]
"""
HEAD = "import os, promptlint\nfrom pathlib import Path\nfrom promptlint import load\n"


def rules_for(project, code):
    project.write("app/prompts/walk.prompt.yaml", WALK)
    project.write("app/main.py", HEAD + code)
    return [rule for _, _, rule in project.findings("app/main.py")]


@pytest.mark.parametrize(
    "path",
    [
        '"app/prompts/walk.prompt.yaml"',
        'path="prompts/walk.prompt.yaml"',
        'Path(__file__).parent / "prompts" / "walk.prompt.yaml"',
        'str(Path(__file__).resolve().parents[1].joinpath("app/prompts/walk.prompt.yaml"))',
        'Path(__file__).with_name("prompts") / "walk.prompt.yaml"',
        'os.path.join(os.path.dirname(os.path.abspath(__file__)), "prompts/walk.prompt.yaml")',
        'HERE / "prompts/walk.prompt.yaml", root=HERE',
        'f"{HERE}/prompts/walk.prompt.yaml"',
        'os.path.dirname(__file__) + "/prompts/walk.prompt.yaml"',
        'files(__package__) / "prompts/walk.prompt.yaml"',
    ],
)
def test_a_path_is_followed(project, path):
    code = "from importlib.resources import files\nHERE = Path(__file__).parent\n"
    code += f"walk = load({path})\nwalk.render(town=a)\nwalk.render(pace=a)\n"
    assert rules_for(project, code) == ["render-arguments"]


@pytest.mark.parametrize(
    "code",
    [
        "load(P).render(**values)",
        "load(P).render(city=a, **values)",
        "load(name).render()",
        'load(f"{folder}/walk.prompt.yaml").render()',
        'load(os.getenv("PROMPT", P)).render()',
        "def ask(path=P):\n    load(path).render()",
        "walk = load(P)\nif other:\n    walk = load(other)\nwalk.render()",
        "jinja.load(P).render()",
        "load(P).render()  # promptlint: ignore[render-arguments]",
    ],
)
def test_what_is_not_certain_draws_nothing(project, code):
    assert rules_for(project, f'P = "app/prompts/walk.prompt.yaml"\n{code}\n') == []


def test_the_name_chooses_among_a_files_prompts(project):
    project.write("two.prompt.yaml", f"name: a\n{WALK}---\nname: b\n{WALK.replace('town', 'hill')}")
    code = 'load("two.prompt.yaml", "b").render(hill=1)\nload("two.prompt.yaml", name="a").render()'
    assert rules_for(project, code) == ["render-arguments"]


def schema(inner):
    return (
        "version: 1.0.%d\nmessages: [{role: user, content: Hi}]\noutput_config: {format: {type: "
        "json_schema, schema: {type: object, properties: {stops: {type: array, items: "
        f"{{$ref: '#/$defs/stop'}}}}}}, $defs: {{stop: {inner}}}}}}}}}\n"
    )


@pytest.mark.parametrize(
    ("new", "breaks"),
    [
        ("{properties: {title: {}, note: {}}, required: [title]}", True),
        ("{properties: {name: {}}, required: [name]}", False),
        ("{anyOf: [{properties: {name: {}}}]}", False),
    ],
)
def test_a_required_field_that_goes_breaks_callers(project, new, breaks):
    old = "{properties: {name: {}, note: {}}, required: [name]}"
    project.init().write("a.prompt.yaml", schema(old) % 0)
    project.commit()
    project.write("a.prompt.yaml", schema(new) % 1)
    assert ("`stops.name`" in project.run("check", "--select", "version").out) == breaks


def test_named_files_answer_only_for_what_they_cause(project):
    user = "variables: [tone]\nsystem: !include a.j2\ntemplate_format: jinja\n"
    project.init().write("a.prompt.yaml", f"{user}messages: [{{role: usr, content: Hi}}]\n")
    project.write("a.j2", '{% include "deep/v.md" %}')
    project.write("deep/v.md", "Sound {{ tone }}.")
    project.write("other/v.md", "Unused.")
    project.write("app.py", HEAD + 'load("a.prompt.yaml").render(tone=1)\nMODEL = "claude-2.1"\n')
    project.commit()
    project.write("deep/v.md", "Sound {{ mood }} and {{ tone }}.")
    assert project.findings("deep/v.md") == [("deep/v.md", 1, "undefined-variable")]
    assert project.run("check", "deep/v.md").err == ""
    assert project.findings("other/v.md") == []
    assert "Checked 0 prompts" in project.run("check", "--as-scan", "other/v.md").out


@pytest.mark.parametrize("named", [["a"], ["b"], ["a", "b"]])
def test_a_duplicate_is_the_same_finding_in_any_batch(project, named):
    for name in "ab":
        project.init().write(f"{name}.prompt.yaml", f"name: walk\n{WALK}")
    for name in "cd":
        project.write(f"{name}.prompt.yaml", f"name: walk.far\n{WALK}")
    found = project.findings(*(f"{name}.prompt.yaml" for name in named))
    assert found == [("b.prompt.yaml", 1, "duplicate-name")]


def test_fix_bumps_the_users_of_a_named_file(project):
    text = "version: 1.0.0\nsystem: !include v.md\nmessages: [{role: user, content: Hi}]\n"
    project.init().write("a.prompt.yaml", text)
    project.write("v.md", "Be calm.")
    project.commit()
    project.write("v.md", "Be loud.")
    assert project.run("fix", "--as-scan", "v.md").code == 0
    assert project.read("a.prompt.yaml") == text.replace("1.0.0", "1.0.1")


@installs
def test_the_hook_sees_across_files(project, hook_repository):
    walk = "system: !include voice.md\n" + WALK
    project.init().write("walk.prompt.yaml", walk)
    project.write("voice.md", "Be calm.\n")
    project.write("app.py", HEAD + 'load("walk.prompt.yaml").render(town="Quay")\n')
    project.write("-draft.prompt.yaml", WALK)
    hook_repository.install(project, "promptlint")
    assert hook_repository.commit(project).code == 0

    project.write("voice.md", "Be brisk.\n")
    stopped = hook_repository.commit(project)
    assert stopped.code == 1
    assert "walk.prompt.yaml:2:10: error[version-not-bumped]" in stopped.err
    project.write("walk.prompt.yaml", walk.replace("1.0.0", "1.0.1"))
    assert hook_repository.commit(project).code == 0

    project.write("walk.prompt.yaml", walk.replace("1.0.0", "2.0.0").replace("town", "place"))
    stopped = hook_repository.commit(project)
    assert stopped.code == 1
    assert "app.py:4:33: error[render-arguments]" in stopped.err
