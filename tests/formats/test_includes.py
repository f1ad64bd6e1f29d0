"""`!include` and Jinja's tags, as every command sees them."""

import shutil

import pytest
import yaml

import promptlint
from promptlint.syntax.yaml import parse

HI = "messages: [{role: user, content: Hi}]\n"
JINJA = "template_format: jinja\n"


def request(path="a.prompt.yaml", **values):
    return promptlint.load(path).render(**values)


def test_texts_values_turns_and_merged_settings_are_sent(project):
    project.init().write(
        "prompts/a.prompt.yaml",
        """
        <<: !include shared/model.yaml
        max_tokens: 900
        variables: [town]
        system: !include shared/voice.md
        tools: !include shared/tools.json
        messages:
          - !include shared/turns.yaml
          - {role: user, content: "And {{town}}?"}
        """,
    )
    project.write("prompts/shared/model.yaml", "model: claude-sonnet-5-6\nmax_tokens: 5")
    project.write("prompts/shared/voice.md", b"You know {{town}}.\r\n")
    project.write(
        "prompts/shared/tools.json", '[{"name": "a", "input_schema": {"type": "object"}}]'
    )
    turns = "- {role: user, content: !include ../ask.txt}\n- {role: assistant, content: Fine.}"
    project.write("prompts/shared/turns.yaml", turns)
    project.write("prompts/ask.txt", "How is it?")
    assert request("prompts/a.prompt.yaml", town="Quay") == {
        "model": "claude-sonnet-5-6",
        "max_tokens": 900,
        "system": "You know Quay.\n",
        "tools": [{"name": "a", "input_schema": {"type": "object"}}],
        "messages": [
            {"role": "user", "content": "How is it?"},
            {"role": "assistant", "content": "Fine."},
            {"role": "user", "content": "And Quay?"},
        ],
    }
    result = project.run("check", "--endpoint", "messages")
    assert (result.code, result.err) == (0, "")
    assert "no findings" in result.out


def test_jinja_loads_files_from_the_folder_of_the_one_that_names_them(project):
    project.init().write(
        "a.prompt.yaml",
        """
        variables: [stops, pace]
        system: |
          {% from "parts/macros.j2" import shout %}{% include "absent.j2" ignore missing %}
          {%- for stop in stops %}{% include "parts/stop.j2" %} {% endfor %}{{ shout("go") }}
        """
        + HI,
    )
    project.write("parts/macros.j2", "{% macro shout(word) %}{{ word | upper }}{% endmacro %}\n")
    project.write("parts/stop.j2", '{% include "name.j2" %} ({{ pace }})\n')
    project.write("parts/name.j2", "{{ loop.index if loop is defined }}{{ stop }}\n")
    assert project.findings() == []
    assert request(stops=["A", "B"], pace="slow")["system"] == "A (slow) B (slow) GO\n"
    with pytest.raises(promptlint.RenderError, match="no variable `stop`"):
        request(stops=[], pace="slow", stop="A")
    project.write("parts/name.j2", "{{ stop }}\n{{ speed }}\n")
    assert project.findings() == [("parts/name.j2", 2, "undefined-variable")]


def test_a_fix_is_made_once_in_the_included_file(project):
    for name in "ab":
        project.write(f"{name}.prompt.yaml", f"variables: [tone]\nsystem: !include v.md\n{HI}")
    project.write("v.md", "Sound {{tonne}}.\n")
    assert project.run("fix", "--unsafe").code == 0
    assert project.read("v.md") == "Sound {{tone}}.\n"
    assert project.read("a.prompt.yaml") == f"variables: [tone]\nsystem: !include v.md\n{HI}"


def test_list_counts_the_included_text(project):
    project.write("a.prompt.yaml", f"system: !include v.md\n{HI}")
    project.write("v.md", "word " * 400 + "{{tone}}")
    [row] = project.run("list", "--format", "json").json
    assert row["tokens"] > 400
    assert row["variables"] == ["tone"]


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("system: Be calm.\n", "system: !include v.md\n"),
        ("system: |\n  Be calm.\n", "system: !include v.md\n"),
        (
            JINJA + "system: |\n  A.\n  Be calm.\n  {{ b }}\n",
            JINJA + "system: |\n  A.\n  {% include 'v.md' %}\n  {{ b }}\n",
        ),
    ],
)
def test_moving_text_needs_no_bump_and_editing_it_does(project, before, after):
    project.init().write("a.prompt.yaml", f"version: 1.0.0\n{before}{HI}")
    project.commit()
    project.write("a.prompt.yaml", f"version: 1.0.0\n{after}{HI}")
    project.write("v.md", "Be calm.\n")
    assert project.findings() == []
    project.commit()
    project.git("mv", "v.md", "w.md")
    project.write("a.prompt.yaml", f"version: 1.0.0\n{after.replace('v.md', 'w.md')}{HI}")
    assert project.findings() == []
    project.write("w.md", "Be loud.\n")
    assert project.findings() == [("a.prompt.yaml", 1, "version-not-bumped")]
    assert "{+loud" in project.run("diff").out


@pytest.mark.parametrize("tag", ["!include {}", "\"{{% include '{}' %}}\""])
@pytest.mark.parametrize(
    "name", [".env", "link.md", "../outside.md", ".git/notes", "/etc/hostname"]
)
@pytest.mark.parametrize("has_git", [True, False])
def test_what_must_stay_private_is_never_read(project, monkeypatch, tag, name, has_git):
    project.init().write(".gitignore", ".env\n")
    for path in (".env", "../outside.md", ".git/notes"):
        project.write(path, "private {{word}}\u200b")
    (project.path / "link.md").symlink_to(".env")
    project.write("a.prompt.yaml", f"{JINJA}system: {tag.format(name)}\n{HI}")
    if not has_git:
        monkeypatch.setenv("PATH", "")
    assert project.findings() == [("a.prompt.yaml", 2, "missing-file")]
    with pytest.raises(promptlint.RenderError, match="cannot be included"):
        request(word="a")


def test_an_absent_file_is_an_error_only_in_a_prompt_file(project):
    for name in ("a.prompt.yaml", "b.yaml"):
        project.write(name, f"system: !include v.md\n{HI}")
    findings = promptlint.check(endpoint="messages")
    assert [(f.rule, f.severity) for f in findings] == [
        ("missing-file", "error"),
        ("missing-file", "warning"),
    ]


@pytest.mark.parametrize(
    "files",
    [
        {"0.yaml": "!include 1.yaml", "1.yaml": "[!include 0.yaml]"},
        {"0.yaml": "!include a.prompt.yaml"},
        {"0.yaml": "\"{% include '1.j2' %}\"", "1.j2": "{% include '1.j2' %}"},
        {f"{n}.yaml": f"[!include {n + 1}.yaml, !include {n + 1}.yaml]" for n in range(15)},
        {"0.yaml": "!include 1.j2"}
        | {f"{n}.j2": f"{{% include '{n + 1}.j2' %}}" for n in range(30)},
    ],
)
def test_a_cycle_and_an_explosion_are_findings(project, files):
    project.write("a.prompt.yaml", f"{JINJA}system: !include 0.yaml\n{HI}")
    for name, text in {"15.yaml": "a", **files}.items():
        project.write(name, text)
    assert [rule for _, _, rule in project.findings("a.prompt.yaml")] == ["input-limit"]
    with pytest.raises(promptlint.RenderError):
        request()


def test_a_broken_included_file_is_reported_there_and_not_sent(project):
    project.write("a.prompt.yaml", f"tools: !include t.yaml\n{HI}")
    project.write("t.yaml", "- name: a\n\tb: c\n")
    assert project.findings() == [("t.yaml", 2, "yaml-syntax")]
    with pytest.raises(promptlint.RenderError, match=r"t\.yaml:2"):
        request()


def test_an_excluded_file_is_sent_but_not_reported(project):
    project.write(".promptlint.toml", 'exclude = ["v.md"]')
    project.write("a.prompt.yaml", f"system: !include v.md\n{HI}")
    project.write("v.md", "Good\u200bday")
    assert project.findings() == []
    assert request()["system"] == "Good\u200bday"


def test_a_deployed_program_states_its_root(project, monkeypatch, tmp_path):
    project.write("app/prompts/a.prompt.yaml", f"system: !include ../v.md\n{HI}")
    project.write("app/v.md", "Be calm.")
    (tmp_path / "elsewhere").mkdir()
    monkeypatch.chdir(tmp_path / "elsewhere")
    path = project.path / "app/prompts/a.prompt.yaml"
    with pytest.raises(promptlint.RenderError, match="outside"):
        promptlint.load(path)
    assert promptlint.load(path, root=project.path / "app").render()["system"] == "Be calm."
    # The same package, installed in a folder that another repository ignores.
    monkeypatch.chdir(project.path)
    project.init().write(".gitignore", ".venv\n")
    shutil.move("app", ".venv")
    assert request(".venv/prompts/a.prompt.yaml")["system"] == "Be calm."


def test_a_shared_yaml_file_is_checked_only_as_a_part_of_its_users(project):
    project.init().write("prompts/a.prompt.yaml", "<<: !include base.yaml\nsystem: Be brief.")
    project.write("prompts/base.yaml", "model: claude-2.1\nmessages: !include turns.yaml")
    project.write("prompts/turns.yaml", "- {role: user, content: 'What does {# mean?'}")
    assert [row["path"] for row in project.run("list", "--format", "json").json] == [
        "prompts/a.prompt.yaml"
    ]
    assert request("prompts/a.prompt.yaml")["messages"][0]["content"] == "What does {# mean?"
    for paths in ([], ["prompts/base.yaml"]):
        result = project.run("check", "--format", "json", "--endpoint", "messages", *paths)
        found = [(each["rule"], each["severity"]) for each in result.json["findings"]]
        assert (found, result.json["prompts"], result.err) == ([("retired-model", "error")], 1, "")


def test_two_files_in_a_cycle_are_not_left_to_each_other(project):
    project.write("a.yaml", f"system: !include b.yaml\n{HI}")
    project.write("b.yaml", f"system: !include a.yaml\n{HI}")
    assert {rule for _, _, rule in project.findings()} == {"input-limit"}


def test_a_file_behind_a_link_is_reported_and_fixed_once(project):
    project.init().write("shared/voice.md", "Name ri\u200bvers.")
    (project.path / "voice.md").symlink_to("shared/voice.md")
    project.write("a.prompt.yaml", f"system: !include voice.md\n{HI}")
    project.write("b.prompt.yaml", f"system: !include shared/voice.md\n{HI}")
    assert project.findings() == [("shared/voice.md", 1, "invisible-character")]
    assert project.run("fix", "--unsafe").code == 0
    assert project.read("voice.md") == "Name rivers."


def test_a_comment_on_an_include_covers_the_file_and_what_that_includes(project):
    project.write("turns.yaml", "- {role: user, content: !include ask.md}")
    project.write("ask.md", "Name ri\u200bvers.")
    comment = "# promptlint: ignore[invisible-character]"
    project.write("a.prompt.yaml", f"messages: !include turns.yaml  {comment}")
    assert project.findings() == []
    project.write("b.prompt.yaml", "messages: !include turns.yaml")
    assert project.findings() == [("ask.md", 1, "invisible-character")]


def test_a_safe_fix_for_one_user_does_not_change_what_another_sends(project):
    turns = "- {role: user, content: Hi}\n- {role: assistant, content: 'Well, '}\n"
    project.write("turns.yaml", turns)
    head = "model: claude-haiku-4-5\nmax_tokens: 100\n"
    project.write("a.prompt.yaml", head + "messages: !include turns.yaml")
    project.write("b.prompt.yaml", head + HI.replace("[", "[!include turns.yaml, "))
    assert ("turns.yaml", 2, "prefill-whitespace") in project.findings()
    project.run("fix")
    assert project.read("turns.yaml") == turns


@pytest.mark.parametrize("value", ["", "[a.md, b.md]", "{file: a.md}"])
def test_an_include_without_one_path_is_a_finding(project, value):
    project.write("a.prompt.yaml", f"system: !include {value}\n{HI}")
    assert project.findings("--endpoint", "messages") == [("a.prompt.yaml", 1, "missing-file")]


@pytest.mark.parametrize("gap", [" ", "\t", "\n  ", " >-\n  "])
def test_naming_a_shared_file_brings_in_its_users(project, gap):
    if gap == "\t" and parse.LOADER is yaml.SafeLoader:
        pytest.skip("PyYAML's own parser refuses a tab after a tag")
    project.init().write("voice.md", "Be brief.")
    project.write("a.prompt.yaml", f"version: 1.0.0\nsystem: !include{gap}voice.md\n{HI}")
    project.commit()
    project.write("voice.md", "Be kind.")
    assert project.findings("voice.md") == [("a.prompt.yaml", 1, "version-not-bumped")]
    assert "a.prompt.yaml: changed" in project.run("diff", "voice.md").out


def test_the_hook_and_diff_see_a_user_that_a_rename_left_behind(project):
    project.init().write("voice.md", "Be brief.")
    project.write("a.prompt.yaml", f"system: !include voice.md\n{HI}")
    project.write("broken-before.prompt.yaml", f"system: !include never.md\n{HI}")
    project.commit()
    project.git("mv", "voice.md", "tone.md")
    assert project.findings("--as-scan", "tone.md") == [("a.prompt.yaml", 1, "missing-file")]
    assert project.run("diff").out.count(": changed") == 1


def test_a_tag_or_a_fence_may_open_in_one_file_and_close_in_another(project):
    project.write("open.j2", "<rules>\n```json\n")
    text = "system: |\n  {% include 'open.j2' %}\n  {}\n  ```\n  Be kind.\n  </rules>\n"
    project.write("a.prompt.yaml", JINJA + text + HI)
    assert project.findings("--select", "text") == []


def test_the_line_break_that_ends_an_included_prefill_is_found(project):
    project.write("start.txt", "Rivers:\n")
    turns = HI.replace("]", ", {role: assistant, content: !include start.txt}]")
    project.write("a.prompt.yaml", f"model: claude-haiku-4-5\nmax_tokens: 100\n{turns}")
    assert project.findings("--select", "request") == [("start.txt", 1, "prefill-whitespace")]


def test_a_file_that_a_sparse_checkout_leaves_out_is_read_from_git(project):
    project.init().write("prompts/a.prompt.yaml", f"system: !include ../texts/v.md\n{HI}")
    project.write("texts/v.md", "Be calm.")
    project.commit()
    project.git("sparse-checkout", "set", "prompts")
    assert not (project.path / "texts").exists()
    assert project.findings() == []
    assert request("prompts/a.prompt.yaml")["system"] == "Be calm."
