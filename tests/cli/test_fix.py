import os
import re
import subprocess
import sys

import pytest

from tests.support import TODAY, fake_key, installs

BROKEN = "messages:\n  - role: user\n    content: {{question}} # why\n"
REPAIRED = BROKEN.replace("{{question}}", '"{{question}}"')
REFUSED = "model: claude-sonnet-5-5\ntemperature: 0.2\n"


def test_fix_says_what_it_did_and_a_second_run_does_nothing(project):
    project.write("a.prompt.yaml", BROKEN)
    assert project.run("fix") == (
        0,
        "a.prompt.yaml: unquoted-placeholder\nMade 1 fix in 1 file.\n"
        "Checked 1 prompt in 1 file: no findings.\n",
        "",
    )
    assert project.read("a.prompt.yaml") == REPAIRED
    inode = os.stat("a.prompt.yaml").st_ino
    assert project.run("fix", "--quiet") == (0, "", "")
    assert os.stat("a.prompt.yaml").st_ino == inode


def test_what_remains_is_reported_like_check(project):
    project.write("a.prompt.yaml", REFUSED + BROKEN)
    result = project.run("fix")
    assert result.code == 1
    assert result.out.endswith(project.run("check").out)
    assert project.run("fix", "--unsafe").code == 0
    assert project.read("a.prompt.yaml") == "model: claude-sonnet-5-5\n" + REPAIRED


def test_select_limits_the_fixes(project):
    project.write("a.prompt.yaml", REFUSED + BROKEN)
    project.run("fix", "--unsafe", "--select", "yaml")
    assert project.read("a.prompt.yaml") == REFUSED + REPAIRED


def test_diff_prints_only_a_diff_that_applies(project):
    project.init().write("a b.prompt.yaml", BROKEN.replace("\n", "\r\n").encode())
    result = project.run("fix", "--diff")
    assert result.code == 1
    assert "Would make 1 fix in 1 file." in result.err
    project.git("apply", project.write("d", result.out.encode()))
    assert project.read("a b.prompt.yaml") == REPAIRED.replace("\n", "\r\n")


@pytest.mark.parametrize("on_runner", [False, True])
def test_diff_shows_no_credential_and_no_escape(project, monkeypatch, on_runner):
    if on_runner:
        monkeypatch.setenv("GITHUB_ACTIONS", "true")
    body = f"::error::x\n##[error]\nYou he\u200blp. \x1b[2J {fake_key()}\n"
    project.write("a.prompt", "---\nmodel: googleai/gemini-2.5-flash\n---\n" + body)
    result = project.run("fix", "--unsafe", "--diff")
    assert "+You help. <U+001B>[2J sk-ant-" in result.out
    assert fake_key()[-20:] not in result.out + result.err
    assert ("\n ::" in result.out, "##[" in result.out) == (not on_runner, not on_runner)


def test_patches_apply_from_the_root_and_do_not_go_stale(project, monkeypatch):
    project.init().write("app/prompts/a.prompt.yaml", BROKEN)
    project.write("app/prompts/b.prompt.yaml", BROKEN)
    project.write(".promptlint.toml", 'include = ["app/**"]\n')
    monkeypatch.chdir("app")
    result = project.run("fix", "--patch")
    patches = "app__prompts__a.prompt.yaml.patch app/" if os.name == "nt" else "*.patch"
    assert f"git apply app/promptlint-patches/{patches}" in result.out
    assert project.read("app/prompts/a.prompt.yaml") == BROKEN

    project.git("apply", "app/promptlint-patches/app__prompts__a.prompt.yaml.patch")
    assert project.read("app/prompts/a.prompt.yaml") == REPAIRED
    assert "2 prompts in 2 files" in project.run("fix", "--patch").out
    left = set(os.listdir("promptlint-patches"))
    assert left == {".gitignore", "app__prompts__b.prompt.yaml.patch"}


def test_a_run_with_nothing_to_patch_makes_no_folder(project):
    project.write("a.prompt.yaml", REPAIRED)
    assert project.run("fix", "--patch-dir", "out").code == 0
    assert os.listdir() == ["a.prompt.yaml"]


@pytest.mark.parametrize(
    ("fed", "printed", "code"),
    [
        (BROKEN.encode(), REPAIRED.encode(), 0),
        (BROKEN.encode("utf-16"), REPAIRED.encode("utf-16"), 0),
        (b"messages: [\n", b"messages: [\n", 1),
        (b"messages: caf\xe9\n", b"messages: caf\xe9\n", 1),
    ],
)
def test_standard_input_always_comes_back(project, fed, printed, code):
    project.write("a.prompt.yaml", "on disk")
    main = "import sys; from promptlint.cli import main; sys.exit(main())"
    arguments = ["fix", "--as-of", TODAY, "-", "--stdin-filename", "a.prompt.yaml"]
    done = subprocess.run([sys.executable, "-c", main, *arguments], input=fed, capture_output=True)
    assert (done.stdout, done.returncode) == (printed, code)
    assert project.read("a.prompt.yaml") == "on disk"


def test_a_file_that_cannot_be_written_does_not_stop_the_others(project):
    project.write("a.prompt.yaml", BROKEN).chmod(0o444)
    project.write("b.prompt.yaml", BROKEN)
    result = project.run("fix")
    assert result.code == 2
    assert "a.prompt.yaml was not written: it is read-only" in result.err
    assert "Made 1 fix in 1 file." in result.out
    assert (project.read("a.prompt.yaml"), project.read("b.prompt.yaml")) == (BROKEN, REPAIRED)


def test_links_are_followed_only_inside_the_repository(project, tmp_path):
    outside = tmp_path / "outside.prompt.yaml"
    outside.write_text(BROKEN)
    project.init().write("inside.txt", BROKEN)
    os.symlink(outside, "out.prompt.yaml")
    os.symlink("inside.txt", "in.prompt.yaml")
    project.run("fix", ".", "out.prompt.yaml")
    assert (outside.read_text(), project.read("inside.txt")) == (BROKEN, REPAIRED)
    assert os.path.islink("in.prompt.yaml")


@pytest.mark.parametrize("flags", [[], ["--patch"]])
def test_a_text_that_two_configs_refer_to_is_fixed_once(project, flags):
    config = "prompts:\n  - file://../ask.txt\nproviders:\n  - openai:gpt-5.2\n"
    for folder in "ab":
        project.write(f"{folder}/promptfooconfig.yaml", config)
    project.init().write("ask.txt", "Ans\u200bwer {{question}}\r\n".encode())
    assert "1 fix in 1 file" in project.run("fix", "--unsafe", *flags).out
    if flags:
        project.git("apply", "promptlint-patches/ask.txt.patch")
    assert project.read("ask.txt") == "Answer {{question}}\r\n"


def test_the_version_is_raised_once_for_all_fixes(project):
    project.init().write("a.prompt.yaml", "version: 1.2.0\nsystem: a\u200bb\n" + REFUSED + REPAIRED)
    project.commit()
    expected = "version: 1.2.1\nsystem: ab\nmodel: claude-sonnet-5-5\n" + REPAIRED
    for _ in range(2):
        assert project.run("fix", "--unsafe").code == 0
        assert project.read("a.prompt.yaml") == expected


def test_a_fix_that_restores_what_was_sent_raises_no_version(project):
    committed = "version: 3\n" + REPAIRED
    project.init().write("a.prompt.yaml", committed)
    project.commit()
    project.write("a.prompt.yaml", committed.replace("}}", "}}\u200b"))
    project.run("fix", "--unsafe")
    assert project.read("a.prompt.yaml") == committed


def test_model_without_unsafe_only_reports(project):
    text = "model: claude-haiku-4-5\ntemperature: 0.2\n" + REPAIRED
    project.write("a.prompt.yaml", text)
    result = project.run("fix", "--model", "claude-sonnet-5-5")
    assert (result.code, project.read("a.prompt.yaml")) == (1, text)
    assert "sampling-unsupported" in result.out
    assert "Without `--unsafe`" in result.err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--diff", "--patch"], "Give one of them"),
        (["--feedback", "Shorter"], "`--feedback` needs `--improve`"),
        (["--with-model", "x"], "`--with-model` needs"),
        (["-"], "--stdin-filename"),
        (["-", ".", "--stdin-filename", "a.yaml"], "together with other paths"),
        (["--templatize", "--stdin-filename", "a.yaml"], "need files"),
        (["--patch-dir", "a.prompt.yaml"], "is not a folder"),
        (["a.prompt.yaml", "missing.yaml"], "does not exist"),
    ],
)
def test_bad_flags_change_nothing(project, flags, message):
    project.write("a.prompt.yaml", BROKEN)
    result = project.run("fix", *flags)
    assert (result.code, result.out, project.read("a.prompt.yaml")) == (2, "", BROKEN)
    assert message in result.err


@installs
def test_the_hook_repairs_a_file_and_lets_the_next_commit_through(project, hook_repository):
    hook_repository.install(project.init(), "promptlint-fix")
    project.write("a.prompt.yaml", BROKEN)
    first = hook_repository.commit(project)
    assert first.code == 1
    assert "a.prompt.yaml: unquoted-placeholder" in first.err
    assert hook_repository.commit(project).code == 0
    assert project.git("show", "HEAD:a.prompt.yaml") + "\n" == REPAIRED

    project.write("a.prompt.yaml", REFUSED + REPAIRED)
    assert "sampling-unsupported" in hook_repository.commit(project).err
    assert project.read("a.prompt.yaml") == REFUSED + REPAIRED


def test_nothing_is_moved_to_a_retired_model(project):
    before = "model: claude-sonnet-5-5\nmessages: [{role: user, content: Hi}]\n"
    project.write("a.prompt.yaml", before)
    result = project.run("fix", "--unsafe", "--model", "claude-3-opus-20240229")
    assert (result.code, project.read("a.prompt.yaml")) == (1, before)
    assert "model not moved: the new model is retired" in result.err


def test_a_quiet_preview_announces_no_report_that_does_not_come(project):
    project.write("a.prompt.yaml", "messages:\n  - role: user\n    content: {{question}}\n")
    assert project.run("fix", "--diff", "--quiet").err.endswith("The prompts are as they were.\n")


def test_check_offers_no_fix_that_a_migration_would_withhold(project):
    settings = "execution_settings:\n  default:\n    temperature: 0.2\n"
    before = f"template_format: semantic-kernel\ntemplate: Name a river.\n{settings}"
    project.write("a.yaml", before)
    flags = "--model", "claude-opus-5-5"
    (finding,) = project.run("check", "--format", "json", *flags).json["findings"]
    assert (finding["rule"], finding["fix"]) == ("sampling-unsupported", None)
    project.run("fix", "--unsafe", *flags)
    assert project.read("a.yaml") == before


def test_no_password_beside_a_finding_is_shown(project):
    project.write(".env.example", "DB_PASSWORD=hunter2\nMODEL=claude-opus-4-5\nPORT=80\n")
    project.write("settings.json", '{"model": "claude-opus-4-5", "password": "hunter2"}')
    for command in (["check"], ["fix", "--unsafe", "--diff"]):
        result = project.run(*command)
        assert all(name in result.out for name in (".env.example", "settings.json"))
        assert "hunter2" not in result.out + result.err


def test_the_help_groups_the_options_by_job(project):
    sections = re.split(r"\n(?=\S)", project.run("fix", "--help").out)[1:]
    first = {s.split()[0].rstrip(":,"): re.search(r"\n  (--[\w-]+)", s)[1] for s in sections}
    assert first == {
        "Repairing": "--unsafe",
        "Moving": "--model",
        "Proposing": "--templatize",
        "As": "--select",
    }
