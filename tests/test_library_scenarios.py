from tests.scenarios import run_scenario, scenarios


@scenarios("library")
def test_scenario(project, case):
    run_scenario(project, case)
