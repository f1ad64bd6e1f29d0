import pytest

CALL = 'client.messages.create(model="claude-haiku-4-5", temperature=warmth, messages=turns)\n'
LOCK = '[[package]]\nname = "anthropic"\nversion = "%s"\n'


def severity(project, files):
    project.init()
    for name, text in {"service/app.py": CALL, **files}.items():
        project.write(name, text)
    findings = project.run("check", "--format", "json").json["findings"]
    return findings[0]["severity"] if findings else None


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("anthropic==1.0.0", "error"),
        ("Anthropic[bedrock] == 2.25.0 \\", "error"),
        ("anthropic>=2.1,<3", "error"),
        ("anthropic", "warning"),
        ("anthropic>=0.40  # the SDK", "warning"),
        ("anthropic>=0.40,<3", "warning"),
        ("anthropic==0.125.0", None),
        ("anthropic~=0.40", None),
        ("anthropic>=0.40,<1.0.0", None),
        ("# anthropic", None),
        ("langchain-anthropic==1.9.3", None),
        ("anthropic-tools==2.0", None),
    ],
)
def test_requirements(project, line, expected):
    assert severity(project, {"requirements.txt": f"click\r\n{line}\r\n".encode()}) == expected


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({}, None),
        ({"pyproject.toml": 'dependencies = [\n  "anthropic>=0.40",\n]'}, "warning"),
        ({"pyproject.toml": 'keywords = [\n"anthropic",\n]\ndependencies = ["anthropic<1"]'}, None),
        ({"pyproject.toml": '[tool.poetry.dependencies]\nanthropic = "^0.40"'}, None),
        ({"pyproject.toml": 'anthropic = { extras = ["x"], version = "^2.1" }'}, "error"),
        ({"Pipfile": '[packages]\nanthropic = "*"'}, "warning"),
        ({"Pipfile.lock": '{"anthropic": {"hashes": [], "version": "==2.0.0"}}'}, "error"),
        ({"requirements-prod.txt": "anthropic==2.0.0"}, "error"),
        ({"pyproject.toml": 'dependencies = ["anthropic"]', "poetry.lock": LOCK % "0.9.0"}, None),
        ({"service/pyproject.toml": 'x = ["anthropic"]', "uv.lock": LOCK % "2.0.0"}, "error"),
        ({"service/requirements.txt": "anthropic==0.9.0", "uv.lock": LOCK % "2.0.0"}, None),
        ({"other/requirements.txt": "anthropic==2.0.0"}, None),
    ],
)
def test_the_nearest_file_decides(project, files, expected):
    assert severity(project, files) == expected
