import pytest

from tests.scenarios import run_scenario, scenarios


@scenarios("requests")
def test_scenario(project, case):
    if "fix" in case:
        pytest.skip("moves are not built yet")
    run_scenario(project, case)
