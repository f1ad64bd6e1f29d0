"""What a release offered still works, and what users stored with it still opens.

Each folder here is named for a released commit, and was recorded by running that commit. Never
edit one: add a folder for the next release.
"""

import inspect
import json
import shutil
from pathlib import Path

import click
import pytest
import yaml

import promptlint
from promptlint import validation
from promptlint.cli.commands import cli
from promptlint.rules import all_rules
from tests.support import CASES, ROOT, TODAY

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/interface.json"))


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def release(request):
    return request.param


@pytest.fixture
def offered(release):
    return json.loads((release / "interface.json").read_text())


@pytest.fixture
def stored(project, release):
    """The release's stored files. Its baseline also holds the findings of the bad cases."""
    shutil.copytree(release / "stored", project.path, dirs_exist_ok=True)
    return project.init()


def test_commands_and_flags(offered):
    for name, flags in offered["commands"].items():
        command = cli.get_command(click.Context(cli), name)
        options = {flag: option for option in command.params for flag in option.opts}
        for flag, takes in flags.items():
            assert options[flag].is_flag == (takes == "flag"), flag
            if isinstance(takes, list):
                assert set(takes) <= set(options[flag].type.choices)


def test_rule_ids_and_families(offered):
    assert {name: all_rules()[name].family for name in offered["rules"]} == offered["rules"]


def test_config_keys(offered):
    schema = validation.load_schema("config")
    definitions = schema["$defs"]
    for key, choices in offered["config"].items():
        definition = definitions.get(key) or schema["properties"][key]
        assert key in schema["properties"]
        assert set(choices) <= set(definition.get("enum", ()))
    assert set(offered["override"]) <= set(definitions["override"]["properties"])
    assert set(offered["model"]) <= set(definitions["catalogEntry"]["properties"])


def test_hooks_and_the_action(offered):
    hooks = yaml.safe_load((ROOT / ".pre-commit-hooks.yaml").read_text())
    assert set(offered["hooks"]) <= {hook["id"] for hook in hooks}
    action = yaml.safe_load((ROOT / "action.yml").read_text())
    for part, names in offered["action"].items():
        assert set(names) <= set(action.get(part, ()))


def fields_of(value, prefix=""):
    if isinstance(value, list):
        return {field for item in value for field in fields_of(item, prefix)}
    if isinstance(value, dict):
        inner = (fields_of(item, f"{prefix}{key}.") for key, item in value.items())
        return {prefix + key for key in value}.union(*inner)
    return set()


def test_json_fields(offered, stored):
    stored.write("empty.toml", "")
    for command, fields in offered["json"].items():
        output = stored.run(command, "--format", "json", "--config", "empty.toml").json
        assert set(fields) <= fields_of(output)


def test_exit_codes(stored):
    stored.write("empty.toml", "")
    names = ("prompts/summary.prompt.yaml", "agents", "absent")
    assert [stored.run("check", "--config", "empty.toml", name).code for name in names] == [0, 1, 2]


def test_python_names_and_arguments(offered, stored):
    python = offered["python"]
    assert [name for name in python["names"] if not hasattr(promptlint, name)] == []
    assert list(promptlint.Finding._fields[: len(python["Finding"])]) == python["Finding"]
    loaded = promptlint.load("prompts/summary.prompt.yaml")
    assert [name for name in python["PromptFile"] if not hasattr(loaded, name)] == []
    assert issubclass(promptlint.MissingValueError, promptlint.RenderError)
    assert issubclass(promptlint.RenderError, promptlint.PromptlintError)
    for function in ("check", "load"):
        now = inspect.signature(getattr(promptlint, function)).parameters
        old = dict(python[function])
        assert {name: now[name].kind.name for name in old} == old
        positional = [name for name, kind in old.items() if kind != "KEYWORD_ONLY"]
        assert list(now)[: len(positional)] == positional
        assert all(now[name].default is not inspect.Parameter.empty for name in now - old.keys())


def test_the_baseline_hides_all_that_it_recorded(stored):
    shutil.copytree(CASES / "bad", stored.path / "bad")
    baseline = json.loads(stored.read("baseline.json"))
    recorded = {(entry["path"], entry["rule"]) for entry in baseline["findings"]}
    assert recorded.isdisjoint((f.path, f.rule) for f in promptlint.check(as_of=TODAY))
    stored.write("baseline.json", json.dumps(baseline | {"findings": []}))
    assert recorded <= {(f.path, f.rule) for f in promptlint.check(as_of=TODAY)}


def test_prompt_files_become_the_same_requests(stored, release):
    for case in json.loads((release / "requests.json").read_text()):
        assert promptlint.load(case["path"]).render(**case["values"]) == case["request"]
