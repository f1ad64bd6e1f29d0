import pytest

from promptlint.workspace.globs import Globs

FAULTY = "model: claude-2.1\ntemprature: 1\nmessages: [{role: user, content: Hi}]\n"


@pytest.fixture
def faulty(project):
    project.write("a.prompt.yaml", FAULTY)
    return project


def found(project, *arguments):
    return [rule for _, _, rule in project.findings(*arguments)]


@pytest.mark.parametrize(
    ("config", "flags", "expected"),
    [
        ('ignore = ["model"]', [], ["unknown-key"]),
        ('select = ["retired-model"]\nignore = ["model"]', [], ["retired-model"]),
        ('ignore = ["model"]', ["--select", "model,text"], ["retired-model"]),
        ('ignore = ["model"]', ["--ignore", "shape"], []),
        ('[overrides."*.prompt.yaml"]\nignore = ["shape"]', [], ["retired-model"]),
        ('[overrides."other/**"]\nignore = ["shape"]', [], ["retired-model", "unknown-key"]),
        ('[models."claude-2.1"]\nretired = 2027-06-01', [], ["deprecated-model", "unknown-key"]),
    ],
)
def test_keys_and_flags(faulty, config, flags, expected):
    faulty.write(".promptlint.toml", config)
    assert found(faulty, *flags) == expected


@pytest.mark.parametrize(
    ("config", "flags", "code"),
    [
        ("", [], 1),
        ("", ["--fail-on", "never"], 0),
        ('severity = {model = "warning"}', [], 0),
        ('severity = {model = "warning"}\nfail-on = "warning"', [], 1),
        ('severity = {model = "note", shape = "note"}', ["--fail-on", "warning"], 0),
    ],
)
def test_exit_codes(faulty, config, flags, code):
    faulty.write(".promptlint.toml", config)
    assert faulty.run("check", *flags).code == code


def test_the_nearest_config_wins_and_its_globs_start_from_it(faulty, monkeypatch):
    faulty.write("pyproject.toml", '[tool.promptlint]\nexclude = ["app/old"]\nignore = ["shape"]')
    faulty.write("app/pyproject.toml", "[project]\nname = 'app'")
    faulty.write("app/old/a.prompt.yaml", FAULTY)
    faulty.write("app/b.prompt.yaml", FAULTY)
    monkeypatch.chdir("app")
    assert faulty.findings() == [("b.prompt.yaml", 1, "retired-model")]
    faulty.write("app/.promptlint.toml", b'\xef\xbb\xbfselect = ["text"]\r\n')
    assert faulty.findings() == []
    assert len(faulty.findings("--config", "../pyproject.toml")) == 1


def test_a_default_model_and_a_model_of_ones_own(project):
    project.write("a.prompt.yaml", "temperature: 0\nmessages: [{role: user, content: Hi}]")
    project.write(".promptlint.toml", 'model = "house"\nmodels.house.like = "claude-opus-5"')
    assert found(project) == ["sampling-unsupported"]
    assert "house" in project.run("models").out


@pytest.mark.parametrize(
    ("config", "words"),
    [
        ('strict = true\nexlude = ["a"]', ".promptlint.toml:2: Unknown key `exlude`. Did you mean"),
        ('# Ours\nselect = [\n"retired-modle"]', ":3: `retired-modle` in `select` is not a rule"),
        ('fail-on = "Warning"', "Did you mean `warning`?"),
        ('exclude = "a"', "`exclude` must be a list"),
        ('base-url = "http://127.0.0.1"', "Unknown key `base-url`"),
        ('[overrides.a]\nbase = "none"', ":2: Unknown key `base`"),
        ('models.m.like = "claude-opus-55"', "Did you mean `claude-opus-5-5`?"),
        ('models.m.retired = "2027-02-30"', "A date of the model `m`"),
        ('exclude = ["[z-a]"]', "not a valid glob"),
        ("select = [", "not valid TOML"),
        (b"# caf\xe9", ":1: Byte 0xE9"),
    ],
)
def test_bad_config(faulty, config, words):
    faulty.write(".promptlint.toml", config)
    result = faulty.run("check")
    assert (result.code, result.out) == (2, "")
    assert words in result.err


@pytest.mark.parametrize(
    ("globs", "path", "matches"),
    [
        (["*.yaml"], "a/b/c.yaml", True),
        (["a/*.yaml"], "a/b/c.yaml", False),
        (["a/**/*.yaml"], "a/c.yaml", True),
        (["b/"], "a/b/c.yaml", True),
        (["/b"], "a/b/c.yaml", False),
        (["./a"], "a/b/c.yaml", True),
        (["a/**", "!c.yaml"], "a/b/c.yaml", False),
        (["[!a]?.yml"], "bc.yml", True),
        (["a"], "ab/c.yaml", False),
    ],
)
def test_globs(globs, path, matches):
    assert Globs(globs).match(path) is matches
