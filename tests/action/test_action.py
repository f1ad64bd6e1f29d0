"""The action's checking step. test_story.py also runs its install step."""

import base64
import json
import os
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from tests.action.runner import ACTION, STEPS, Runner, check_out, pull_request
from tests.branches import NAME, clone, committed, edited, edited_on_a_branch, prompt
from tests.propose.server import KEY, Server
from tests.report.kinds import FILES
from tests.support import ROOT, TODAY

pytestmark = pytest.mark.posix

STALE = [("error", NAME, 1, "version-not-bumped")]
OTHER_OWNER = {"GIT_TEST_ASSUME_DIFFERENT_OWNER": "1"}


@pytest.fixture
def runner(tmp_path):
    python = tmp_path / "promptlint-venv" / "bin" / "python"
    python.parent.mkdir(parents=True)
    python.write_text(f'#!/bin/sh\nexec "{sys.executable}" "$@"\n')
    python.chmod(0o755)
    return Runner(tmp_path, STEPS[1:])


@pytest.fixture
def origin(project):
    """`work` edits the prompt without a bump, and then makes another commit."""
    edited_on_a_branch(project).commit()
    return project


def test_no_input_is_part_of_a_script_and_all_are_used():
    assert not any("${{" in step["run"] for step in STEPS)
    used = {value for step in STEPS for value in step.get("env", {}).values()}
    assert used == {f"${{{{ inputs.{name} }}}}" for name in ACTION["inputs"]}


def test_zizmor_finds_nothing():
    zizmor = os.path.join(os.path.dirname(sys.executable), "zizmor")
    command = [zizmor, "--offline", "--persona=pedantic", "action.yml", ".github/workflows"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_a_head_checkout_is_not_blamed_for_what_main_did_since(origin, runner):
    origin.git("switch", "--quiet", "main")
    origin.write(NAME, prompt("2.0.0"))
    origin.commit()
    assert runner.run(*pull_request(origin, merged=False)).annotations == STALE


@pytest.mark.parametrize("before", ["main", "0" * 40, "1" * 40], ids=["push", "new", "forced"])
def test_a_push(origin, runner, before):
    sha = origin.git("rev-parse", before)
    event = {"before": sha, "repository": {"default_branch": "work" if sha != before else "main"}}
    job = runner.run(check_out(origin, "work"), event)
    assert (job.code, job.annotations) == (1, STALE)


def test_only_new_leaves_out_what_the_base_has(project, runner):
    project.write("old.py", 'MODEL = "claude-2.1"\n')
    edited_on_a_branch(project).commit()
    workspace, *event = pull_request(project, merged=True)
    assert len(runner.run(workspace, *event).annotations) == 2
    assert runner.run(workspace, *event, only_new="true").annotations == STALE
    assert runner.run(workspace, *event, only_new="maybe").code == 2


def test_a_full_clone_stays_full(origin, runner):
    workspace = check_out(origin, "work")
    workspace.git("fetch", "--quiet", "--unshallow", "origin", "work")
    origin.git("update-ref", "refs/heads/main", origin.git("commit-tree", "main:", "-pmain", "-m."))
    assert runner.run(workspace, env={"GITHUB_BASE_REF": "main"}).annotations == STALE
    assert workspace.git("rev-parse", "--is-shallow-repository") == "false"


def test_a_sparse_checkout_gets_the_bases_files(origin, runner, monkeypatch):
    monkeypatch.delenv("GIT_NO_LAZY_FETCH", raising=False)
    origin.git("config", "uploadpack.allowFilter", "true")
    workspace = clone(origin, monkeypatch, "--filter=blob:none", "--depth=1", "--sparse")
    workspace.git("sparse-checkout", "set", "prompts")
    assert runner.run(workspace, base="main").annotations == STALE


def test_only_prompt_files_reach_the_api_whose_failure_only_warns(origin, runner):
    origin.write("notes/plan.md", "Ship it on Monday.")
    origin.write("prompts/system.md", "You are a support agent. Answer in two sentences.")
    origin.commit()
    with Server() as server:
        env = {"ANTHROPIC_BASE_URL": server.url, "no_proxy": "127.0.0.1"}
        inputs = {"base": "main", "fail_on": "never", "propose": "improve", "api_key": KEY}
        job = runner.run(origin, env=env, **inputs)
    assert [request.headers["x-api-key"] for request in server.requests] == [KEY]
    assert job.code == 0
    assert "::warning title=promptlint::The proposals were not finished" in job.log
    assert KEY not in job.log + job.summary


def test_a_base_that_cannot_be_fetched_is_never_passed_in_silence(origin, runner):
    workspace, event = pull_request(origin)
    workspace.git("remote", "remove", "origin")
    job = runner.run(workspace, event)
    assert (job.code, job.annotations) == (0, [])
    assert "::warning title=promptlint::Versions are not checked" in job.log
    assert "fetch-depth: 0" in job.summary
    assert runner.run(workspace, event, base="main").code == 2


@pytest.mark.parametrize("folder", [".", "prompts"])
def test_a_container_job_whose_checkout_another_user_owns(origin, runner, folder):
    workspace, event = pull_request(origin)
    # The remote is a folder here, so git must trust that one from the start.
    config = origin.write("../gitconfig", f"[safe]\ndirectory = {origin.path}/.git\n")
    env = {**OTHER_OWNER, "GIT_CONFIG_GLOBAL": str(config)}
    assert runner.run(workspace, event, env, working_directory=folder).annotations == STALE


def test_a_checkout_that_git_still_refuses_fails_with_the_reason(origin, runner):
    job = runner.run(origin, env={**OTHER_OWNER, "GITHUB_WORKSPACE": str(origin.path / "other")})
    assert (job.code, job.log.count("\n")) == (2, 1)
    assert "dubious ownership" in job.log


def test_programs_settings_and_agent_files(origin, runner):
    for name, text in FILES.items():
        origin.write(name, text)
    origin.commit()
    job = runner.run(*pull_request(origin), patch_dir="out")
    assert {path for _, path, *_ in job.annotations} == {NAME, *FILES}
    assert [name for name in FILES if f"`{name}:" not in job.summary] == []
    assert "::warning title=" not in job.log


def test_a_folder_that_is_no_repository(project, runner):
    project.write(NAME, prompt())
    assert "Versions are not checked. There is no git repository" in runner.run(project).log


def test_pull_request_target_fails_unless_the_changes_are_checked_out(origin, runner):
    env = {"GITHUB_EVENT_NAME": "pull_request_target"}
    workspace, event = pull_request(origin)
    assert runner.run(workspace, event, env).annotations == STALE
    job = runner.run(check_out(origin, "main"), event, env)
    assert job.code == 2
    assert job.log.startswith("::error title=promptlint::The pull request was NOT checked")
    assert "pull_request_target" in job.summary


@pytest.mark.parametrize(
    ("system", "paths", "name"),
    [
        ("Windows", r"a\b\ ", "a\\b\\"),
        ("Windows", r'"a b\c\"', "a b\\c\\"),
        ("Linux", r"a\b#c", r"a\b#c"),
        ("Linux", r"a\ b", "a b"),
    ],
)
def test_backslashes_in_paths(project, runner, system, paths, name):
    project.write(f"{name}/a.prompt.yaml", prompt())
    job = runner.run(project, env={"RUNNER_OS": system}, paths=paths, base="none")
    assert (job.code, job.log) == (0, "Checked 1 prompt in 1 file: no findings.\n")


def test_the_token_fetches_where_the_checkout_kept_none(origin, runner):
    expected = "basic " + base64.b64encode(b"x-access-token:let-me-in").decode()

    class Git(BaseHTTPRequestHandler):
        def answer(self):
            if self.headers["Authorization"] != expected:
                return self.send_error(403)
            command = ["git", "upload-pack", "--stateless-rpc", str(origin.path)]
            reply = "advertisement" if self.command == "GET" else "result"
            body = subprocess.check_output(
                command + ["--advertise-refs"] * (self.command == "GET"),
                input=self.rfile.read(int(self.headers["Content-Length"] or 0)),
                env={**os.environ, "GIT_PROTOCOL": "version=2"},
            )
            self.send_response(200)
            self.send_header("Content-Type", f"application/x-git-upload-pack-{reply}")
            self.end_headers()
            return self.wfile.write(body)

        do_GET = do_POST = answer  # noqa: N815

    workspace, event = pull_request(origin)
    with HTTPServer(("127.0.0.1", 0), Git) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}"
        workspace.git("remote", "set-url", "origin", f"{url}/private")
        env = {"GITHUB_SERVER_URL": url, "no_proxy": "127.0.0.1"}
        job = runner.run(workspace, event, env, token="let-me-in")
        server.shutdown()
    assert job.annotations == STALE
    assert expected[6:] not in job.log + workspace.read(".git/config")


def test_sarif_and_patches_from_a_subfolder(origin, runner):
    workspace = check_out(origin, "work")
    job = runner.run(
        workspace,
        base="HEAD~2",
        working_directory="prompts",
        fail_on="never",
        sarif_file="../out/a b.sarif",
        patch_dir="../out",
    )
    assert (job.code, job.annotations) == (0, STALE)
    assert len(json.loads(workspace.read("out/a b.sarif"))["runs"][0]["results"]) == 1
    workspace.git("apply", *map(str, workspace.path.glob("out/*.patch")))
    assert workspace.read(NAME) == edited("1.2.1")


def test_without_a_key_only_changed_prompts_are_templatized(project, runner):
    text = "Write to ann@harbour-freight.org about the invoice of 2026-03-14."
    committed(project, prompt(text=text), "old.prompt.yaml")
    project.git("switch", "--quiet", "--create", "work")
    project.write("new.prompt.yaml", prompt(text=text))
    project.commit()
    workspace, event = pull_request(project)
    job = runner.run(workspace, event, propose="templatize, improve")
    assert job.code == 0, job.log
    assert "::notice title=promptlint::`improve` is skipped" in job.log
    (patch,) = workspace.path.glob("promptlint-patches/*.patch")
    workspace.git("apply", str(patch))
    assert "variables:" in workspace.read("new.prompt.yaml")


@pytest.mark.parametrize(
    ("inputs", "said"),
    [
        ({"paths": "$(touch made) `touch made`; touch made"}, "does not exist"),
        ({"paths": "it's"}, "Check its quotes"),
        ({"base": "--upload-pack=touch made"}, "Could not fetch"),
        ({"propose": "rewrite\n::error::x"}, "Write `templatize`"),
        ({"args": f"--as-of {TODAY} --selct x"}, "--selct"),
        ({"working_directory": "nowhere"}, "Cannot enter"),
    ],
)
def test_a_bad_input_is_one_clear_error(origin, runner, inputs, said):
    job = runner.run(origin, **{"base": "none", **inputs})
    assert (job.code, job.log.count("\n")) == (2, 1)
    assert job.log.startswith("::error title=promptlint::")
    assert said in job.log
    assert not (origin.path / "made").exists()
