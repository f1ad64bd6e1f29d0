"""What the rules make of values that are defaults, are tested, or are added later."""

import pytest

from tests.formats.code.programs import verdicts
from tests.values.repository import split_files

WARM = "client.messages.create(model=model, max_tokens=9, messages=m, top_k=5)"
TS_WARM = "client.messages.create({ model, max_tokens: 9, messages, top_k: 5 })"
REFUSED = ["error sampling-unsupported"]


def faults(code, name="app.py"):
    code = code.replace("WARM", WARM if name == "app.py" else TS_WARM)
    return verdicts(code, name)


@pytest.mark.parametrize(
    "code",
    [
        'def f(model="NEW"):\n    if "5" in model:\n        return\n    WARM',
        'def f(model="NEW"):\n    if "5" in model:\n        raise E\n    WARM',
        'def f(model="NEW"):\n    assert "4" in model\n    WARM',
        'model = "NEW"\nfor m in ms:\n    if model in SKIP:\n        continue\n    WARM',
        'def f(model="NEW"):\n    match model:\n        case "x":\n            WARM',
        'model = "NEW"\nold = False\nif "4" in model:\n    old = True\nif old:\n    WARM',
        'model = "NEW"\ndef is_old():\n    return "4" in model\nif is_old():\n    WARM',
        'model = "NEW"\ndef is_old():\n    if "4" in model:\n        return True\n'
        "    return False\n"
        "if is_old():\n    WARM",
        'model = "NEW"\ndef is_old():\n    if model == "x":\n        return True\n'
        "    return False\n"
        "old = is_old()\nif old:\n    WARM",
        'model = "NEW"\nif "5" in model:\n    sys.exit(1)\nWARM',
        'model = "NEW"\nrequire_sampling(model)\nWARM',
        'model = "NEW"\ncan = Abilities(model)\nif can.sample:\n    WARM',
        'model = "NEW"\nif supports(model):\n    WARM',
        'model = "NEW"\nCAN = {"x": True}\nok = CAN.get(model, False)\nif ok:\n    WARM',
        'model = "NEW"\nCAN = {"NEW": False, "x": True}\nok = CAN[model]\nif ok:\n    WARM',
        'model = "NEW"\nfamily = model.split("-")[2]\nif int(family) < 5:\n    WARM',
        'model = "NEW"\n"4" in model and WARM',
        'model = "NEW"\ndef warm():\n    WARM\nif "4" in model:\n    warm()',
        'model = "NEW"\ndef f(old):\n    if old:\n        WARM\nf("4" in model)',
        'class C:\n    x = "NEW"\n    @property\n    def old(self):\n        return "4" in self.x\n'
        "    def f(self):\n        model = self.x\n        if self.old:\n            WARM",
        'T = {"a": "NEW", "b": "x"}\ndef f(tier="a"):\n    model = T[tier]\n'
        '    if tier == "b":\n        WARM',
        'model = "NEW" if fast else "claude-haiku-4-5"\nWARM',
    ],
)
def test_a_test_of_the_model_keeps_it_from_being_judged_with_others(code):
    assert faults(code) == []


@pytest.mark.parametrize(
    "code",
    [
        'function f(model = "NEW") { if (model.includes("5")) return; WARM }',
        'function f(model = "NEW") { switch (model) { case "x": WARM } }',
        'function f(model = "NEW") { switch (model) { case "x": return } WARM }',
        'const model = "NEW"; const old = /-4-/.test(model); old ? WARM : null',
        'const model = "NEW"; const isOld = (m) => !m.endsWith("5"); if (isOld(model)) WARM',
    ],
)
def test_tests_in_typescript(code):
    assert faults(code, "app.ts") == []


@pytest.mark.parametrize(
    "code",
    [
        'def f(m, model="NEW"):\n    if not m:\n        return\n    WARM',
        'def f(model="NEW"):\n    if not model:\n        raise E\n    WARM',
        'def f(model="NEW"):\n    WARM\n    if "5" in model:\n        return',
        'class S:\n    x = "NEW"\n    debug = False\ns = S()\nmodel = s.x\nif not s.debug:\n'
        "    WARM",
        'model = "NEW"\nr = other.create(model=model)\nwhile r.stop_reason == "tool_use":\n'
        "    WARM",
        'model = "NEW"\ndef warm():\n    WARM\nif "4" in model:\n    warm()\nwarm()',
    ],
)
def test_other_conditions_change_nothing(code):
    assert faults(code) == REFUSED


@pytest.mark.parametrize(
    ("code", "severity"),
    [
        ('def f(it="OLD"):\n    if "5" in it:\n        return\n    CALL', "error"),
        ('def f(it="OLD"):\n    if it in live:\n        CALL', "warning"),
        ('T = {"a": "OLD", "b": "NEW"}\ndef f(k="a"):\n    it = T[k]\n    CALL', "error"),
        ('T = {"a": "OLD", "b": "NEW"}\ndef f(k="b"):\n    it = T[k]\n    CALL', "warning"),
        ('T = {"a": "OLD", "b": "NEW"}\ndef f(k):\n    it = T[k]\n    CALL', "warning"),
        ('T = {"a": "OLD", "b": "NEW"}\nit = T["b"]\nCALL', None),
    ],
)
def test_a_retired_id_that_may_be_picked(code, severity):
    code = code.replace("CALL", "client.messages.create(model=it, max_tokens=9, messages=m)")
    assert faults(code) == ([f"{severity} retired-model"] if severity else [])


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ('p["top_k"] = 5', REFUSED),
        ("p.update(top_k=5)", REFUSED),
        ('p.update({"top_k": 5})', REFUSED),
        ('if narrow:\n        p["top_k"] = 5', ["warning sampling-unsupported"]),
        ('p = {**p, **({"top_k": 5} if narrow else {})}', ["warning sampling-unsupported"]),
        ('if "4" in model:\n        p["top_k"] = 5', []),
        ('if "4" in p["model"]:\n        p["top_k"] = 5', []),
        ('p = {**p, **({"top_k": 5} if supports(model) else {})}', []),
        ('if heat:\n        p["temperature"] = heat', []),
        ('p["top_k"] = 5\n    p.pop("top_k")', []),
    ],
)
def test_keys_that_are_added_later(change, expected):
    code = (
        'def f(m, narrow, model="NEW", heat=0):\n    p = {"model": model, "max_tokens": 9}\n'
        f"    {change}\n    client.messages.create(messages=m, **p)"
    )
    assert faults(code) == expected


def test_a_test_of_a_mapping_is_one_of_its_values():
    code = """
        model = "NEW"
        p = {"model": model}
        if is_old(**p):
            client.messages.create(**p, max_tokens=9, messages=m, top_k=5)
    """
    assert faults(code) == []


def test_keys_of_two_branches_do_not_conflict():
    code = """
        const p = { model: "claude-haiku-4-5", max_tokens: 9, messages };
        if (narrow) p.top_p = 0.5; else p.temperature = 0.5;
        client.messages.create(p);
    """
    assert faults(code, "app.ts") == []


def test_a_default_gets_no_safe_fix(project):
    call = 'client.messages.create(model="claude-haiku-4-5", max_tokens=9, messages=[%s])'
    turn = '{"role": %s, "content": q}'
    project.write("certain.py", call % turn % '"User"')
    project.write("default.py", call % turn % 'os.getenv("ROLE", "User")')
    findings = project.run("check", "--format", "json", ".").json["findings"]
    assert [(f["path"], f["fix"]) for f in findings] == [
        ("certain.py", "safe"),
        ("default.py", "unsafe"),
    ]


SETTINGS = """
    --- settings.py
    LIMIT = 900_000COMMENT
    --- ask.py
    from settings import LIMIT
    client.messages.create(model="claude-opus-5-5", max_tokens=LIMIT, messages=m)
"""


def test_a_value_in_another_file_is_reported_and_fixed_there(project):
    for path, text in split_files(SETTINGS.replace("COMMENT", "")).items():
        project.write(path, text)
    [finding] = project.run("check", "--format", "json", ".").json["findings"]
    assert (finding["path"], finding["line"]) == ("settings.py", 1)
    assert finding["help"].endswith("The call is at ask.py:2.")
    project.run("fix", "--unsafe", ".")
    assert project.read("settings.py") == "LIMIT = 128000\n"


def test_an_ignore_comment_in_the_other_file_holds(project):
    comment = "  # promptlint: ignore[max-tokens-limit]"
    for path, text in split_files(SETTINGS.replace("COMMENT", comment)).items():
        project.write(path, text)
    assert project.run("check", "--format", "json", ".").json["findings"] == []
