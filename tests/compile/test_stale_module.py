"""`stale-module`, and how the other commands treat a compiled module."""

import pytest

GREET = """\
name: greet
model: claude-sonnet-4-5
max_tokens: 100
system: !include voice.md
messages:
  - role: user
    content: Greet {{who}}.
"""


@pytest.fixture(params=["app/compiled.py", "generated/compiled.ts"])
def module(project, request):
    project.init().write("prompts/greet.prompt.yaml", GREET)
    project.write("prompts/voice.md", "You are a host.\n")
    assert project.run("compile", "prompts", "-o", request.param).code == 0
    project.commit()
    return request.param


def edit(project, name, old, new):
    assert old in project.read(name)
    project.write(name, project.read(name).replace(old, new).encode())


def stale(project, *arguments):
    return project.findings("--select", "stale-module", *arguments)


@pytest.mark.parametrize("source", ["prompts/greet.prompt.yaml", "prompts/voice.md"])
def test_a_changed_source_alone_shows_it_and_fix_writes_it_again(project, module, source):
    assert stale(project) == []
    edit(project, source, ".\n", ", please.\n")
    assert stale(project) == stale(project, source) == [(module, 1, "stale-module")]
    assert project.run("fix", source, "--select", "stale-module").code == 0
    assert "is up to date" in project.run("compile", "prompts", "-o", module).out


def test_the_hook_shows_that_a_source_was_removed(project, module):
    project.commit()
    project.git("rm", "--quiet", "prompts/greet.prompt.yaml")
    assert [(path, rule) for path, _, rule in stale(project, "--hook")] == [
        (module, "stale-module")
    ]


def test_a_comment_in_the_source_changes_nothing(project, module):
    edit(project, "prompts/greet.prompt.yaml", "name:", "# Ours.\nname:")
    assert stale(project) == []


@pytest.mark.parametrize(("old", "new"), [("a host", "a  host"), ("100", "200"), ("From", "Of")])
def test_an_edit_by_hand_is_replaced_only_with_unsafe(project, module, old, new):
    original = project.read(module)
    edit(project, module, old, new)
    edited = project.read(module)
    assert "edited by hand" in project.run("fix", "--select", "stale-module").out
    assert project.read(module) == edited
    project.run("fix", "--unsafe", "--select", "stale-module")
    assert project.read(module) == original


def test_what_stands_above_the_header_is_kept(project, module):
    licence = "# MIT\n\n" if module.endswith(".py") else "/* MIT */\n\n"
    project.write(module, licence + project.read(module))
    edit(project, "prompts/voice.md", "host", "guide")
    project.run("fix")
    assert project.read(module).startswith(licence)
    assert stale(project) == []


def test_a_source_that_is_gone_has_no_fix(project, module):
    project.git("mv", "prompts/greet.prompt.yaml", "prompts/hello.prompt.yaml")
    assert project.run("fix", "--unsafe").code == 1
    assert stale(project) == [(module, 3, "stale-module")]


def test_a_source_that_no_longer_compiles(project, module):
    edit(project, "prompts/greet.prompt.yaml", "{{who}}", "{{ who | upper }}")
    assert "greet.prompt.yaml:7:20: `{{ who | upper }}` cannot" in project.run("check").out


@pytest.mark.parametrize("broken", ["{{who}", "a: b: c"])
def test_a_broken_source_has_only_its_own_finding(project, module, broken):
    edit(project, "prompts/greet.prompt.yaml", "{{who}}", broken)
    assert stale(project) == []


@pytest.mark.parametrize("flags", [[], ["--from", "claude-sonnet-4-5"]])
def test_list_diff_and_moves_see_only_the_prompt_files(project, module, flags):
    assert module not in project.run("list").out
    project.run("fix", "--model", "claude-sonnet-4-6", "--unsafe", *flags)
    assert '"claude-sonnet-4-6"' in project.read(module)
    assert stale(project) == []
    assert module not in project.run("diff").out
