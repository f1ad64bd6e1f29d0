from tests.scenarios import run_scenario, scenarios


@scenarios("code")
def test_scenario(project, case):
    run_scenario(project, case)
