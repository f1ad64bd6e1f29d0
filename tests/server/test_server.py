import sys

import pytest

from tests.branches import committed, prompt
from tests.report.kinds import FILES, NEW, OLD
from tests.server.client import Editor, rules_of

pytestmark = pytest.mark.xdist_group("server")

TURN = "messages:\n  - role: user\n    content: Name three rivers.\n"
RETIRED = f"model: {OLD}\n{TURN}"
NOWHERE = {"start": {"line": 0, "character": 0}, "end": {"line": 0, "character": 0}}


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    """One server for all the tests. It starts in a folder whose config would hide every finding."""
    elsewhere = tmp_path_factory.mktemp("elsewhere")
    (elsewhere / ".promptlint.toml").write_text('exclude = ["**"]\n')
    editor = Editor(elsewhere)
    yield editor
    assert editor.quit() == 0


@pytest.fixture
def editor(running, project):
    running.set_folders(added=[project.path])
    yield running
    for path in list(running.texts):
        running.close(path)
    running.set_folders(removed=[project.path])
    messages, running.messages = running.messages, []
    assert not any("was not checked (" in text or "Error in server" in text for text in messages)


@pytest.fixture
def file(project):
    return project.path / "a b é.prompt.yaml"


def test_an_open_text_is_a_prompt_only_if_a_scan_would_take_it(editor, project):
    text = "Name three ri\u200bvers."
    for name, content in (("system_prompt.txt", text), ("a.py", f'SYSTEM_PROMPT = "{text}"')):
        assert rules_of(editor.type(project.path / name, content)) == ["invisible-character"]
    assert editor.type(project.path / "notes.txt", text) == []


def test_findings_follow_the_unsaved_text(editor, file):
    file.write_text(TURN)
    (found,) = editor.type(file, RETIRED)
    assert (found["code"], found["severity"], found["source"]) == ("retired-model", 1, "promptlint")
    assert editor.type(file, TURN) == []
    editor.type(file, RETIRED)
    editor.close(file)
    editor.expect(file, [])


@pytest.mark.parametrize("start", ["", "\ufeff", "# \u2028\r\n", "#\r"])
def test_columns_count_utf16_units(editor, file, start):
    text = f"{start}{{system: 😀é😀, model: {OLD}, messages: [{{role: user, content: Hi}}]}}\n"
    (found,) = editor.type(file, text)
    assert editor.covered(file, found["range"]) == OLD
    fix, *_ = editor.actions(file, found["range"])
    assert editor.applied(file, fix) == text.replace(OLD, NEW)
    assert editor.hover(file, **found["range"]["start"])["range"] == found["range"]


def test_unsafe_fixes_are_marked_and_left_out_of_fix_all(editor, project, file):
    text = f"model: {OLD}\r\nsystem: Rule: be brief.\r\nmessages: [{{role: user, content: Hi}}]\r\n"
    (found,) = editor.type(file, text)
    (safe,) = editor.actions(file, found["range"], ["quickfix"])
    assert (safe["isPreferred"], "unsafe" in safe["title"]) == (True, False)
    (everything,) = editor.actions(file, NOWHERE, ["source"])
    assert everything["kind"] == "source.fixAll"
    project.write(file.name, text.encode())
    project.run("fix")
    assert editor.applied(file, everything) == editor.applied(file, safe) == project.read(file.name)

    (found,) = editor.type(file, project.read(file.name))
    unsafe, _ = editor.actions(file, found["range"])
    assert (unsafe["isPreferred"], unsafe["title"].endswith("(unsafe fix)")) == (False, True)


BLOCK = "messages:\r\n  - role: user\r\n    content: |\r\n      Name\r\n      ri\u200bvers.\r\n"
IGNORED = {
    "a.prompt.yaml": (RETIRED, "# promptlint: ignore[retired-model]\nmodel:"),
    "b.prompt.yaml": (BLOCK, "\r\n    # promptlint: ignore[invisible-character]\r\n    content:"),
    "c.prompt": (
        "---\nmodel: anthropic/claude-sonnet-5-5\n---\nName ri\u200bvers.\n",
        "---\n# promptlint: ignore-file[invisible-character]\nmodel:",
    ),
    **{
        name: (FILES[name], comment % "promptlint: ignore[retired-model]")
        for name, comment in {
            "app.py": '(\n    # %s\n    system="',
            "route.ts": "{\n\t// %s\n\tmodel:",
            "trial.ipynb": '\n    "# %s\\n",\n    "    system=',
            ".env.example": "# %s\nMODEL=",
            "app.toml": "[llm]\n# %s\nmodel",
            ".claude/agents/guide.md": "\n# %s\nmodel:",
        }.items()
    },
    ".claude/commands/name.md": (
        "Name ri\u200bvers.\n",
        "<!-- promptlint: ignore[invisible-character] -->\nName",
    ),
    "text.py": (
        FILES["app.py"].replace(OLD, NEW).replace('"😀"', '"""Be\nbr\u200bief."""'),
        '(\n    # promptlint: ignore[invisible-character]\n    system="""Be\n',
    ),
}


@pytest.mark.parametrize("name", IGNORED)
def test_the_ignore_comment_is_in_the_files_own_language(editor, project, name):
    file, (text, expected) = project.path / name, IGNORED[name]
    (found,) = editor.type(file, text)
    (ignore,) = (a for a in editor.actions(file, found["range"]) if a["title"].startswith("Ignore"))
    assert expected in editor.applied(file, ignore)
    assert editor.type(file, editor.applied(file, ignore)) == []


@pytest.mark.parametrize("name", FILES)
def test_every_kind_of_file_gets_its_fix_and_hover(editor, project, name):
    file = project.path / name
    (found,) = editor.type(file, FILES[name])
    fix, *_ = editor.actions(file, found["range"])
    assert editor.applied(file, fix) == FILES[name].replace(OLD, NEW)
    assert "retired" in editor.hover(file, **found["range"]["start"])["contents"]["value"]


def test_json_gets_no_comment(editor, project):
    file = project.path / "request.json"
    text = f'{{\n"model": "{OLD}",\n"messages": [{{"role": "user", "content": "Hi"}}]\n}}\n'
    (found,) = editor.type(file, text)
    assert not any("Ignore" in action["title"] for action in editor.actions(file, found["range"]))


@pytest.mark.parametrize("name", IGNORED)
def test_a_half_typed_file(editor, project, name):
    file, text = project.path / name, IGNORED[name][0]
    editor.type(file, text)
    everywhere = {**NOWHERE, "end": {"line": 99, "character": 99}}
    for length in range(0, len(text), len(text) // 15 | 1):
        document = {"uri": file.as_uri(), "version": 0}
        changes = [{"text": text[:length] + "\ud83d" * (length % 2)}]
        editor.notify("textDocument/didChange", textDocument=document, contentChanges=changes)
        editor.actions(file, everywhere)
        editor.hover(file, 1, length)
    assert editor.type(file, text)


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        (f"Try `{OLD}`.", "**retired**"),
        (
            "M=${MODEL:-claude-opus-4-5}",
            "Retires on 2027-01-22. Its replacement is `claude-opus-5-5`",
        ),
        ("See us.anthropic.claude-opus-4-5-20251101-v1:0.", "other providers keep their own"),
        ('m = "claude-haiku-4-5"', "- Context: 200,000"),
        ("Install claude-code.", None),
    ],
)
def test_hover_in_any_file(editor, project, line, expected):
    file = project.path / "notes.txt"
    editor.type(file, f"😀\n{line}\n")
    hover = editor.hover(file, 1, line.index("claude") + 3)
    assert expected in hover["contents"]["value"] if expected else hover is None


def test_each_workspace_folder_has_its_own_config_and_sees_it_change(editor, project, file):
    inner = project.write("inner/.promptlint.toml", 'severity = {model = "note"}\n').parent
    editor.set_folders(added=[inner])
    assert editor.type(inner / file.name, RETIRED)[0]["severity"] == 3
    assert editor.type(file, RETIRED)[0]["severity"] == 1
    project.write(".promptlint.toml", 'ignore = ["model"]\n')
    editor.expect(file, [])
    editor.set_folders(removed=[inner])
    editor.expect(inner / file.name, [])


def test_a_wrong_config_is_reported_once(editor, project, file):
    project.write(".promptlint.toml", "selct = []\n")
    assert editor.type(file, RETIRED) == editor.type(file, RETIRED + "\n") == []
    assert editor.hover(file, 0, 10)
    assert [".promptlint.toml:1" in message for message in editor.messages] == [True]
    project.write(".promptlint.toml", "")
    editor.expect(file, ["retired-model"])


def test_a_file_that_an_open_file_refers_to(editor, project):
    text = project.write("ask.txt", "Name {{n}} rivers.\n")
    config = "prompts: [file://ask.txt]\nproviders: [anthropic:messages:claude-sonnet-5-5]\n"
    assert editor.type(project.path / "promptfooconfig.yaml", config) == []
    project.write("ask.txt", "Name {{n}} ri\u200bvers.\n")
    editor.expect(text, ["invisible-character"])
    (found,) = editor.type(text, "Name {{n rivers.\n")
    assert found["code"] == "template-syntax"
    editor.close(text)
    editor.expect(text, ["invisible-character"])


def test_a_shared_file_is_judged_as_a_part_of_a_closed_prompt(editor, project):
    project.init().write("prompts/a.prompt.yaml", "messages: !include turns.yaml\n")
    turns = project.write("prompts/turns.yaml", "- {role: user, content: Hi}\n")
    assert editor.type(turns, "- {role: user, content: 'What does {# mean?'}\n") == []
    assert rules_of(editor.type(turns, "- {role: user, content: ' '}\n")) == ["blank-text"]


def test_versions_the_baseline_and_names_across_files(editor, project):
    committed(project, prompt(more="name: rivers\n"), "a.prompt.yaml")
    project.write("old.prompt.yaml", RETIRED)
    project.run("check", "--write-baseline", "baseline.json")
    project.write(".promptlint.toml", 'baseline = "baseline.json"\n')
    assert editor.type(project.path / "old.prompt.yaml", RETIRED) == []
    changed = prompt(text="Name a lake.", more="name: rivers\n")
    assert rules_of(editor.type(project.path / "a.prompt.yaml", changed)) == ["version-not-bumped"]
    assert rules_of(editor.type(project.path / "b.prompt.yaml", changed)) == ["duplicate-name"]


def test_a_file_outside_every_workspace_folder_uses_its_repository(editor, project):
    project.init().write(".promptlint.toml", 'severity = {model = "note"}\n')
    editor.set_folders(removed=[project.path])
    assert editor.type(project.path / "new" / "a.prompt.yaml", RETIRED)[0]["severity"] == 3


def test_without_the_extra(project, monkeypatch):
    for name in [name for name in sys.modules if name.startswith("promptlint.server")]:
        monkeypatch.delitem(sys.modules, name)
    monkeypatch.setitem(sys.modules, "lsprotocol", None)
    code, out, err = project.run("server")
    assert (code, out, 'pip install ".[lsp]"' in err) == (2, "", True)


def test_shared_text_is_checked_while_its_users_are_closed(editor, project):
    project.init().write("a.prompt.yaml", f"variables: [tone]\nsystem: !include v.md\n{TURN}")
    voice = project.write("v.md", "Sound {{tone}}.\n")
    assert editor.type(voice, "Sound {{tone}}.\n") == []
    assert rules_of(editor.type(voice, "Sound {{tone}}, {{pace}}.\n")) == ["undefined-variable"]


def test_a_settings_module_is_judged_by_the_closed_call_that_it_feeds(editor, project):
    call = "anthropic.Anthropic().messages.create(model=BEST, max_tokens=5, top_k=5, messages=m)"
    caller = project.write("ask.py", f"import anthropic\nfrom conf import BEST\n{call}\n")
    module = project.write("conf.py", "")
    project.init().commit()
    assert editor.type(module, 'BEST = "claude-opus-5-5"\n') == []
    editor.expect(caller, ["sampling-unsupported"])
    assert rules_of(editor.type(module, f'BEST = "{OLD}"\n')) == ["retired-model"]
    editor.expect(caller, [])


def test_after_shutdown_a_request_is_refused(project):
    editor = Editor(project.path)
    editor.request("shutdown")
    assert editor.answer_to("shutdown")["error"]["code"] == -32600
    assert editor.exit() == 0


def test_an_editor_with_plain_text_that_leaves_without_shutdown(project, file):
    editor = Editor(project.path, {"textDocument": {"hover": {"contentFormat": ["plaintext"]}}})
    editor.type(file, RETIRED)
    contents = editor.hover(file, 0, 10)["contents"]
    assert contents["kind"] == "plaintext"
    assert contents["value"].startswith(f"{OLD}: retired")
    assert editor.exit() == 1
