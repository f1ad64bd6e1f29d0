"""The whole story, with the hook and the action installed as a user's would be."""

import pytest

from tests.action.runner import Runner, pull_request
from tests.branches import NAME, edited, prompt
from tests.support import installs

pytestmark = pytest.mark.posix


@installs
def test_a_bad_change_is_stopped_twice_then_repaired(project, hook_repository, tmp_path):
    project.init()
    hook_repository.install(project, "promptlint")
    # The action must not run a repository's Python files in place of its own.
    for module in ("venv", "pip", "promptlint", "checkout"):
        project.write(f"{module}.py", "raise SystemExit('The wrong module ran.')")
    project.write(NAME, prompt())
    assert hook_repository.commit(project).code == 0

    project.git("switch", "--quiet", "--create", "work")
    project.write(NAME, edited(more="temperature: 0.2\n"))
    refused = hook_repository.commit(project)
    assert refused.code == 1
    assert f"{NAME}:1:10: error[version-not-bumped]" in refused.err
    assert f"{NAME}:4:1: error[sampling-unsupported]" in refused.err

    project.git("commit", "--quiet", "--no-verify", "--message", "Past the hook")
    runner = Runner(tmp_path)
    job = runner.run(*pull_request(project))
    assert job.code == 1, job.log
    assert job.annotations == [
        ("error", NAME, 1, "version-not-bumped"),
        ("error", NAME, 4, "sampling-unsupported"),
    ]
    assert "`sampling-unsupported`" in job.summary
    assert "The version was not bumped" in job.summary

    assert project.run("fix", "--unsafe").code == 0
    assert project.read(NAME) == edited("1.2.1")
    assert hook_repository.commit(project).code == 0
    workspace, event = pull_request(project)
    job = runner.run(workspace, event)
    assert (job.code, job.annotations) == (0, [])
    assert "no findings" in job.summary
    assert "| `version` | `1.2.0` | `1.2.1` |" in job.summary
    assert "Name <del>three</del><ins>four</ins> rivers" in job.summary
    assert "temperature" not in job.summary
    assert workspace.git("status", "--porcelain") == ""
