"""A value that reaches a call is an error. One that may not is at most a warning, by its name."""

import pytest

from tests.formats.code.programs import found, program

CALL = "client.messages.create(model=it, max_tokens=9, messages=turns)"
TS_CALL = "client.messages.create({ model: it, max_tokens: 9, messages });"


def severities(code, name="app.py"):
    call = CALL if name.endswith(".py") else TS_CALL
    return [each.split()[1] for each in found(program(code).replace("CALL", call), name)]


@pytest.mark.parametrize(
    "code",
    [
        'it = "OLD"\nCALL',
        'it: Final[str] = ("OLD")\ndef ask():\n    CALL',
        'first = "OLD"\nit = first\nCALL',
        'it, size = "OLD", 9\nCALL',
        'it = os.environ.get("X") or "OLD"\nCALL',
        'it = os.getenv("X", default="OLD")\nCALL',
        'def ask(*, it: str = "OLD"):\n    CALL',
        'def ask(name=None):\n    it = name or "OLD"\n    CALL',
        'table = {"fast": "OLD", "slow": "NEW"}\nit = table["fast"]\nCALL',
        'table = ["NEW", "OLD"]\nit = table[1]\nCALL',
        'class C:\n    X = "OLD"\nit = C.X\nCALL',
        'class C(Enum):\n    X = "OLD"\nit = C.X.value\nCALL',
        'class C:\n    x: str = Field(default="OLD")\nc = C()\nit = c.x\nCALL',
        'class C:\n    x = "OLD"\n    def ask(self):\n        it = self.x\n        CALL',
        'try:\n    it = "OLD"\n    CALL\nexcept E:\n    pass',
        'it = "OLD"\ndef other(it):\n    return [it for it in it]\nCALL',
    ],
)
def test_python_values_that_are_certain(code):
    assert severities(code) == ["error"]


@pytest.mark.parametrize(
    "code",
    [
        'it = "OLD"\nit = pick()\nCALL',
        'it = "OLD"\nit += suffix\nCALL',
        'it = "OLD"\ndef ask(it):\n    CALL',
        'it = "OLD"\ndef ask(*it):\n    CALL',
        'it = "OLD"\nask = lambda it: CALL',
        'it = "OLD"\n[CALL for it in names]',
        'it = "OLD"\nfor n, it in names:\n    CALL',
        'it = "OLD"\nwith pick() as it:\n    CALL',
        'it = "OLD"\nif it := pick():\n    CALL',
        'it = "OLD"\nmatch x:\n    case {"a": it}:\n        CALL',
        'it = "OLD"\nfrom settings import it\nCALL',
        'it = "OLD"\ndef choose():\n    global it\n    it = pick()\nCALL',
        'def a():\n    it = "OLD"\n    def b():\n        nonlocal it\n        it = x\n    CALL',
        'if old:\n    it = "OLD"\nCALL',
        'it = "OLD" if old else "NEW"\nCALL',
        'def ask(it="OLD"):\n    if it in live:\n        CALL',
        'def ask(it="OLD"):\n if a:\n  b\n elif it in c:\n  d\n else:\n  CALL',
        'class C:\n    it = "OLD"\n    def ask(self):\n        CALL',
        'class C:\n    X = "OLD"\nC.X = pick()\nit = C.X\nCALL',
        'class C:\n    x = "OLD"\nc = C(x=pick())\nit = c.x\nCALL',
        'table = {"a": "OLD"}\ntable["a"] = pick()\nit = table["a"]\nCALL',
        'table = {"a": "OLD"}\ntable.update(more)\nit = table["a"]\nCALL',
        'table = {"a": "OLD"}\nload_into(table)\nit = table["a"]\nCALL',
        'table = {"a": "OLD", **more}\nit = table["a"]\nCALL',
        'table = {"a": "NEW"}\nit = table.get("a", "OLD")\nCALL',
        'first = "NEW"\nit = first or "OLD"\nCALL',
        'it = again\nagain = it\nold = "OLD"\nCALL',
    ],
)
def test_python_values_that_are_not_certain(code):
    assert "error" not in severities(code)


@pytest.mark.parametrize(
    ("code", "certain"),
    [
        ('const it = "OLD" as const;\nCALL', True),
        ('export const it: string = process.env.X ?? "OLD";\nconst f = () => { CALL }', True),
        ('function f({ it = "OLD" }: Options) { CALL }', True),
        ('const T = Object.freeze({ a: "OLD" });\nconst it = T.a;\nCALL', True),
        ('enum E { A = "OLD" }\nconst it = E.A;\nCALL', True),
        ('class C { constructor(private x = "OLD") {} f() { const it = this.x; CALL } }', True),
        ('class C { #x = "OLD"; f = () => { const it = this.#x; CALL } }', True),
        ('const it = "OLD";\n{ const it = pick(); }\nCALL', True),
        ('let it = "OLD";\nfunction set(x) { it = x }\nCALL', False),
        ('let it = "OLD";\nit ||= pick();\nCALL', False),
        ('let it = "OLD";\n({ it } = options);\nCALL', False),
        ('const it = "OLD";\nfunction f({ a: [it] }) { CALL }', False),
        ('const it = "OLD";\nnames.map(it => { CALL })', False),
        ('const it = "OLD";\nfor (const it of names) { CALL }', False),
        ('const it = "OLD";\ntry {} catch (it) { CALL }', False),
        ('if (old) { var it = "OLD" }\nCALL', False),
        ('class C { x = "OLD"; f() { return { g() { const it = this.x; CALL } } } }', False),
    ],
)
def test_typescript_values(code, certain):
    assert ("error" in severities(code, "app.ts")) == certain


@pytest.mark.parametrize(
    ("change", "refused"),
    [
        ("", True),
        ('options["system"] = text', True),
        ('print(options, options["model"])', True),
        ('del options["temperature"]', False),
        ('options["temperature"] = 1', False),
        ('options.pop("temperature")', False),
        ("options[key] = value", False),
        ("adjust(options)", False),
        ('same = options; same["temperature"] = 1', False),
    ],
)
def test_a_mapping_is_known_key_by_key(change, refused):
    code = f"""
        options = dict(model="NEW", temperature=0)
        {change}
        client.messages.create(**options, max_tokens=9, messages=turns)  # Anthropic
    """
    assert found(code) == ["1 error sampling-unsupported"] * refused


@pytest.mark.parametrize(
    "change",
    ["turns.append(x)", "turns += more", "turns[-1] = x", 'turns[0]["role"] = x', "f(turns)"],
)
def test_a_list_that_may_change_is_not_judged(change):
    code = """
        turns = [{"role": "assistant", "content": "1."}]
        CHANGE
        client.messages.create(model="NEW", max_tokens=9, messages=turns)
    """
    assert found(code.replace("CHANGE", "len(turns)")) == ["1 error prefill-unsupported"]
    assert found(code.replace("CHANGE", change)) == []


def test_lists_that_are_joined():
    call = 'client.messages.create(model="NEW", max_tokens=9, messages=%s)'
    prefill = '[{"role": "assistant", "content": "1."}]'
    assert found(call % f"history + {prefill}") == ["1 error prefill-unsupported"]
    assert found(call % f"{prefill} + history") == []


def test_a_later_spread_may_replace_a_value():
    call = 'client.messages.create({ %s, model: "NEW", max_tokens: 9, messages });'
    assert found(call % "...rest, temperature: 0", "app.ts") == ["1 error sampling-unsupported"]
    assert found(call % "temperature: 0, ...rest", "app.ts") == []


def test_a_string_with_values_in_it_is_judged_only_as_text():
    code = """
        image = {"type": "base64", "media_type": f"image/{kind}", "data": f"{data}"}
        client.messages.create(
            model="NEW",
            system=[{"type": "text", "text": f"{book}", "cache_control": {"type": "ephemeral"}}],
            tools=[{"name": "get_" + name, "input_schema": {"type": "object"}}],
            tool_choice={"type": f"{choice}"},
            messages=[
                {"role": f"{role}", "content": [{"type": "image", "source": image}]},
                {"role": "assistant", "content": f"Dear {name}"},
            ],
        )
    """
    assert found(code) == ["9 error prefill-unsupported"]


def test_an_empty_default_is_there_to_be_replaced():
    code = """
        def ask(text="", tools=[], system=None):
            turns = [{"role": "user", "content": text}]
            client.messages.create(model="NEW", system=system, tools=tools, messages=turns)
    """
    assert found(code) == []


def test_a_value_is_reported_where_it_is_written_and_an_argument_where_it_is_passed():
    code = """
        LIMIT, WARMTH = 900_000, 0.5
        client.messages.create(
            model="NEW", max_tokens=LIMIT, temperature=WARMTH, messages=turns
        )
    """
    assert found(code) == ["1 error max-tokens-limit", "3 error sampling-unsupported"]
