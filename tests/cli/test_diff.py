import pytest

from tests.branches import NAME, TEXT, committed, edited, prompt
from tests.support import fake_key


def test_everything_that_the_model_gets_differently(project):
    tool = "tools: [{name: find, input_schema: {type: object, required: [%s]}}]\n"
    old = prompt(text="Greet {{a}} in {{b}}.", more=f"variables: {{a: , b: Dutch}}\n{tool % 'x'}")
    new = prompt(
        "2.0.0",
        "Greet {{c}} warmly in {{b}}.",
        f"variables: {{c: , b: Welsh}}\n{tool % 'y'}system: Be brief.\nstop_sequences: [END]\n",
    )
    committed(project, old)
    project.write(NAME, new.replace("5-5", "5-6").replace("max_tokens: 100\n", ""))
    assert project.run("diff") == (
        0,
        f"""{NAME}: changed
  version: 1.2.0 -> 2.0.0
  model: claude-sonnet-5-5 -> claude-sonnet-5-6
  max_tokens: removed (100)
  tools.find.input_schema.required: ["x"] -> ["y"]
  stop_sequences: added (["END"])
  variable a: removed (required)
  default of b: Dutch -> Welsh
  variable c: added (required)
  user:
    Greet [-{{{{a}}}}-]{{+{{{{c}}}} warmly+}} in {{{{b}}}}.
  system (added):
    {{+Be brief.+}}
  tokens: about 30 -> 35 (+5)

1 prompt since HEAD: 1 changed.
""",
        "",
    )


def test_reformatting_and_moving_are_no_change(project):
    committed(project)
    (project.path / NAME).unlink()
    project.write("b.prompt.yaml", "# Moved.\n" + prompt(text=f">-\n      {TEXT}"))
    assert project.run("diff").out == "No prompt has changed for the model since HEAD.\n"
    assert project.run("diff", "--quiet").out == ""


def test_the_order_of_nested_keys_is_no_change(project):
    texts = [f"    {key}_template: You are given {{{{{key}}}}} to work on.\n" for key in "ab"]
    lead = "agent:\n  templates:\n    system_template: You are a careful programmer.\n"
    committed(project, lead + "".join(texts), "agent.yaml")
    project.write("agent.yaml", lead + "".join(texts[::-1]))
    assert project.run("diff", "--quiet").out == ""
    project.write("agent.yaml", lead + texts[1] + texts[0].replace("given", "shown"))
    assert "templates.a_template:\n    You are [-given-]{+shown+}" in project.run("diff").out


def test_added_removed_renamed_and_broken_files(project):
    project.write("gone/x.prompt.yaml", prompt(text="Write a limerick."))
    project.write("broken.prompt.yaml", prompt())
    project.write("mended.prompt.yaml", prompt(text="a: b: c"))
    project.write("still.prompt.yaml", prompt(text="a: b: c"))
    committed(project)
    project.git("rm", "-r", "gone", NAME)
    project.write("moved.prompt.yaml", edited())
    project.write("new.prompt.yaml", prompt(text="Count to ten."))
    project.write("broken.prompt.yaml", prompt(text="a: b: c"))
    project.write("mended.prompt.yaml", prompt())
    out = project.run("diff").out
    assert [line.split(";")[0] for line in out.splitlines() if line[:1].isalpha()] == [
        "broken.prompt.yaml: cannot be read",
        "gone/x.prompt.yaml: removed",
        "mended.prompt.yaml: can be read again",
        "moved.prompt.yaml: changed",
        "new.prompt.yaml: added",
    ]
    assert f"  renamed from {NAME}\n  version: 1.2.0 (not bumped)\n" in out
    assert project.run("diff", "HEAD", "gone").out.endswith("1 prompt since HEAD: 1 removed.\n")
    assert project.run("diff", "new.prompt.yaml").out.endswith("1 prompt since HEAD: 1 added.\n")


def test_a_sparse_checkout_has_removed_nothing(project):
    committed(project)
    project.git("sparse-checkout", "set", "other")
    assert not (project.path / NAME).exists()
    assert project.run("diff", "--quiet") == (0, "", "")


def test_an_inserted_turn_does_not_shift_the_others(project):
    turns = "  - {role: assistant, content: Rhine}\n  - {role: user, content: More}\n"
    committed(project, prompt() + turns)
    project.write(NAME, prompt() + turns.replace("Rhine", "Po").replace("More", "Go") + turns)
    out = project.run("diff").out
    assert "  assistant 1 (added):\n    {+Po+}\n  user 2 (added):\n    {+Go+}\n  tokens" in out


def test_a_file_that_a_prompt_refers_to(project):
    config = "prompts: [file://texts/*.txt]\nproviders: [openai:gpt-4o]\n"
    project.write("texts/a.txt", "Name three rivers.")
    committed(project, config, "promptfooconfig.yaml")
    project.write("texts/a.txt", "Name four rivers.")
    project.write("texts/b.txt", "Count to ten.")
    out = project.run("diff").out
    assert "Name [-three-]{+four+} rivers." in out
    assert out.endswith("1 changed, 1 added.\n")


def test_markdown_names_files_from_the_root(project, monkeypatch):
    first = committed(project)
    project.write(NAME, edited())
    project.commit()
    monkeypatch.chdir("prompts")
    assert project.run("diff", first).out.startswith("a.prompt.yaml: changed")
    assert project.run("diff", first, "--format", "markdown", "-o", "out.md")[:2] == (0, "")
    report = project.read("prompts/out.md")
    assert f"### `{NAME}`: changed" in report
    assert "Name <del>three</del><ins>four</ins> rivers" in report


@pytest.mark.parametrize("form", ["text", "markdown"])
def test_a_changed_credential_is_not_shown(project, form):
    committed(project, prompt(text=f"Use {fake_key()}"))
    project.write(NAME, prompt(text=f"Use {fake_key()[:-1]}_", more=f"system: {fake_key()}\n"))
    out = project.run("diff", "--format", form).out
    assert "only a masked credential differs" in out
    assert fake_key()[13:25] not in out


def test_before_the_first_commit_and_outside_git(project):
    project.write(NAME, prompt())
    assert "run it in a git repository" in project.run("diff").err
    project.init()
    assert project.run("diff").out.startswith(f"{NAME}: added\n")
    assert [project.run("diff", ref).code for ref in ("none", "main")] == [2, 2]


def test_the_first_argument_can_be_a_deleted_file_but_not_a_range(project):
    committed(project)
    project.git("rm", "--quiet", NAME)
    assert "1 removed" in project.run("diff", NAME).out
    assert "is a range" in project.run("diff", "main..HEAD").err


def test_an_id_that_is_known_by_its_name(project):
    project.init().write(".env.example", "PORT=80\nMODEL=claude-opus-4-5\n")
    project.commit()
    project.write(".env.example", "PORT=81\nMODEL=claude-opus-5-5\n")
    assert project.run("diff", "HEAD").out.startswith(
        ".env.example (MODEL): changed\n  model: claude-opus-4-5 -> claude-opus-5-5\n\n"
    )
