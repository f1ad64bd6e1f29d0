import contextlib
import os
from unittest import SkipTest, mock

import pytest
import yaml
from hypothesis import HealthCheck, settings

from promptlint.syntax.yaml import parse
from tests.support import HookRepository, Project

# `--hypothesis-profile=long` explores new inputs for much longer.
_ANY_MACHINE = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", derandomize=True, max_examples=100, **_ANY_MACHINE)
settings.register_profile("long", derandomize=False, max_examples=5000, **_ANY_MACHINE)
settings.load_profile("quick")

_GIT_ENVIRONMENT = {
    "GIT_CONFIG_GLOBAL": os.devnull,
    "GIT_CONFIG_NOSYSTEM": "1",
    "GIT_AUTHOR_NAME": "Test",
    "GIT_AUTHOR_EMAIL": "test@example.com",
    "GIT_COMMITTER_NAME": "Test",
    "GIT_COMMITTER_EMAIL": "test@example.com",
}


def pytest_addoption(parser):
    parser.addoption("--pure-yaml", action="store_true", help="parse without libyaml")


def pytest_configure(config):
    if config.getoption("--pure-yaml"):
        parse.LOADER = yaml.SafeLoader
    # No test may see the developer's key, repository or CI run.
    for name in list(os.environ):
        if name.startswith(("ANTHROPIC_", "OPENAI_", "GIT_", "GITHUB_")) or name in (
            "NO_COLOR",
            "PRE_COMMIT",
        ):
            del os.environ[name]
    os.environ.update(_GIT_ENVIRONMENT, PROMPTLINT_TRACEBACK="1")


def pytest_runtest_setup(item):
    if item.get_closest_marker("posix") and os.name == "nt":
        pytest.skip("Windows has no such names, modes, signals or scripts")


@pytest.fixture(scope="session", autouse=True)
def _links(tmp_path_factory):
    """On Windows, making a link takes a privilege. Without it, a test that tries is skipped."""
    link = tmp_path_factory.mktemp("links") / "link"
    with contextlib.suppress(OSError):
        link.symlink_to("target")
    if not link.is_symlink():
        # pytest tries to link to each `tmp_path`. It catches this, but not `pytest.skip`.
        os.symlink = mock.Mock(side_effect=SkipTest("this system makes no links"))


@pytest.fixture
def project(tmp_path, monkeypatch):
    """An empty working folder. `project.init()` makes it a git repository."""
    folder = tmp_path / "project"
    folder.mkdir()
    monkeypatch.chdir(folder)
    return Project(folder)


@pytest.fixture(params=["CSafeLoader", "SafeLoader"])
def both_loaders(request, monkeypatch):
    if not hasattr(yaml, request.param):
        pytest.skip("PyYAML was built without libyaml")
    monkeypatch.setattr(parse, "LOADER", getattr(yaml, request.param))


@pytest.fixture(scope="session")
def hook_repository(tmp_path_factory):
    """This checkout as a git repository of its own, and a pre-commit home to install it in.

    Tests that use it carry `tests.support.installs`, so that it is built once.
    """
    return HookRepository(tmp_path_factory.mktemp("hook"))
