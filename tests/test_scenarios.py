import pytest

from tests.scenarios import run_scenario, scenarios


@pytest.mark.parametrize("case", list(scenarios()))
def test_scenario(project, case):
    run_scenario(project, case)
