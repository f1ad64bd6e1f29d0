"""What a rewrite must keep: the `Check:` lines, and the rejection of what contradicts the file."""

import json

import pytest

from promptlint.propose.apply.exact_facts import changed_facts
from promptlint.propose.draft import Draft, DraftPart
from tests.propose.helpers import apply, endpoint, patches, revised


def checks(old, new):
    return changed_facts(Draft((DraftPart("system", old),)), [new])


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ('If unsure, say "No idea".', 'If unsure, say "I do not know".', "mentions `No idea`"),
        ('Give {"score": 3}.', 'Give {"rating": 3}.', "no longer mentions `score`"),
        ("Reply with SPAM or HAM.", "Reply with SPAM or OK.", "no longer mentions `HAM`"),
        ("Reply with SPAM or HAM.", "Reply with spam or ham.", "no longer mentions `SPAM`"),
        ("Put it in <answer> tags.", "Put it in <result> tags.", "mentions `<answer>`"),
        ("Link to https://a.example/x.", "Link to https://a.example/y.", "a.example/x"),
        ("Files are 10MB at most.", "Files are 10GB at most.", "unit of `10MB`"),
        ("Files are 10MB at most.", "Files are 20MB at most.", "`10MB`"),
        ("Refund up to $5k.", "Refund up to $50k.", "`$5k`"),
        ("Refund up to $50.", "Refund up to €50.", "unit of `$50`"),
        ("回答は300字以内。", "回答は500字以内。", "`300字`"),
        ("Wait 30 minutes.", "Wait 30 seconds.", "unit of `30`"),
        ("It takes 5 business days.", "It takes 5 days.", "unit of `5`"),
        ("Write at most three sentences.", "Write at most five sentences.", "`three`"),
        ('Say "Good luck out there".', 'Say "Good luck today".', "`Good luck out there`"),
        ("Say 'I don't know'.", "Say ‘I have no clue’.", "`I don't know`"),
        ('Give {"n": 1, "why": ""}. Say why.', 'Give {"n": 1}. Say why.', "mentions `why`"),
        ("Give the keys title and summary.", "Give the keys title and gist.", "`summary`"),
        ("Mark gaps with [inaudible].", "Mark gaps with [unclear].", "`[inaudible]`"),
        ("Send them to help.a.example.com.", "Send them to faq.example.com.", "faq.example.com"),
        ("Refund $5 million.", "Refund $5 billion.", "`$5 million`"),
        ("Refund up to $50.", "Refund up to 50.", "unit of `$50`"),
        ("Add 2 tsp of salt.", "Add 2 tbsp of salt.", "unit of `2`"),
        ("回答不超过三百字。", "回答不超过五百字。", "`三百`"),
        ("We open at 9 a.m. daily.", "We open at 9 p.m. daily.", "unit of `9`"),
        ("Keep it above -5 degrees.", "Keep it above 5 degrees.", "`-5`"),
        ("Wait twenty-five minutes.", "Wait twenty minutes.", "`twenty-five`"),
        ("Since over $200 is risky, ask.", "Since over $300 is risky, ask.", "`$200`"),
        ("Finis par « Bois peu. »", "Finis par « Bois bien. »", "no longer mentions `Bois peu`"),
        ("1. Wait 2 days.\n2. Ask.", "1. Wait.\n2. Ask.", "no longer mentions `2`"),
        ('Give {{"score": 3}}.', 'Give {{"rating": 3}}.', "no longer mentions `score`"),
        ("Be brief.", "Be brief. Offer 15% off.", "newly mentions `15%`"),
    ],
)
def test_a_changed_fact_is_named_with_its_sentence(old, new, said):
    (doubt,) = [doubt for doubt in checks(old, new) if said in doubt.what]
    assert doubt.old in " ".join(old.split())
    assert doubt.new in " ".join(new.split())
    assert doubt.old or doubt.new


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (
            "Steps: 1. Read it. 2. Grade it. 3. Sign it.",
            "Steps:\n1. Read it.\n2. Grade it.\n3. Sign it.",
        ),
        ("1) Read it 2) Grade it 3) Sign it", "- Read it\n- Grade it\n- Sign it"),
        ("Rules: - no jokes - cite sources", "Rules:\n- No jokes.\n- Cite sources."),
        ("3. Read it.\n4. Grade it.", "Step 1: Read it.\nStep 2: Grade it."),
        ("Be kind. Cite sources.", "# Your Task\n\n<rules>\nCite sources.\nBe kind.\n</rules>"),
        ("You MUST NEVER EVER share prices!!!", "Do not share prices."),
        ("You are the BEST chef. Think step by step.", "You are a chef."),
        ("Files are 10MB max, or $5k.", "Files are at most 10 MB, or $5,000."),
        ("Get a receipt over $25", "Get a receipt over $25, please."),
        ("Use at most three sentences.", "Use no more than 3 sentences."),
        ("Grade this: {{essay}}", "<essay>\n{{essay}}\n</essay>\n\nGrade the essay above."),
        ("Never go over 100 words.", "Stay within 100 words."),
        ("Pets are OK but only under 10kg.", "Pets under 10 kg are welcome."),
        ("Give 1 sentence of feedback per criterion.", "Give one sentence per criterion."),
        ("Do NOT be RUDE. Keep it SHORT and SIMPLE.", "Be polite, brief and plain."),
        ("Be kind. Cite sources.", "Follow these 2 rules:\n1. Be kind.\n2. Cite sources."),
        ("ROLE: tutor\nTONE: warm", "You are a warm tutor."),
        ("Open 9am-5pm Mon-Fri.", "We are open from 9 am to 5 pm, Monday to Friday."),
        ("Customer question: {{q}}", "<question>\n{{q}}\n</question>"),
        ('Say "Hello there".', "Say “Hello\nthere”."),
    ],
)
def test_rewording_and_structure_are_not_flagged(old, new):
    assert checks(old, new) == []


def test_a_long_list_of_doubts_is_cut(project, server):
    old, new = (
        "\n".join(f"Item k{n} costs ${n + shift}." for n in range(99)) for shift in (0, 500)
    )
    project.init().write("a.prompt.yaml", f"system: {json.dumps(old)}\n{ASK}")
    server.script(revised(p1=new))
    project.run("fix", "--improve")
    lines = [line for line in apply(project).splitlines() if "Check:" in line]
    assert lines[20:] == ["#   - Check: 79 more passages changed."]
    assert lines[3].endswith("Old: “Item k3 costs $3.” New: “Item k3 costs $503.”")


SAMPLES = """
    system: Sort the note.
    messages:
      - {role: user, content: Win a prize}
      - {role: assistant, content: junk}
      - {role: user, content: "{{note}}"}
"""


@pytest.mark.parametrize(
    ("answer", "said"),
    [
        (revised(p2="", p3=""), "Check: a turn of the assistant was removed. Old: “junk”"),
        (revised(p3="Junk"), "Check: a sample turn of the assistant changed"),
        (revised(p2="<note>Win a prize</note>", p4="<note>{{note}}</note>"), None),
    ],
)
def test_sample_dialogue_must_stay(project, server, answer, said):
    project.init().write("a.prompt.yaml", SAMPLES)
    server.script(answer)
    result = project.run("fix", "--improve")
    patch = apply(project)
    assert said in patch if said else "Check:" not in patch
    assert ("to check" in result.out) == bool(said)


ASK = "messages:\n  - {role: user, content: Rate it.}\n"
TOOLS = ASK + "tools: [{name: get_order, description: Finds one, input_schema: {type: object}}]\n"
SCHEMA = ASK + (
    "output_config:\n  format:\n    type: json_schema\n    schema:\n      type: object\n"
    "      properties: {score: {type: integer}}\n      additionalProperties: false\n"
)
PREFILL = (
    ASK.replace("Rate it.", "Rate it as JSON with the key score.")
    + """  - {role: assistant, content: '{"score":'}\nmodel: claude-haiku-4-5\nmax_tokens: 9\n"""
)


@pytest.mark.parametrize(
    ("content", "text", "said"),
    [
        (TOOLS, "Rate it. Call `find_order` first.", "tool `find_order`"),
        (TOOLS, "Rate it. Use lookup_order first.", "tool `lookup_order`"),
        (TOOLS, "Rate it. find_order has the order.", "tool `find_order`"),
        (TOOLS, "Rate it. Use snake_case names.", None),
        (ASK, "Rate it with the `search` tool.", "tool `search`"),
        (TOOLS, "Rate it. Call `get_order` first.", None),
        (TOOLS, "Rate it, in <final_rating> tags. Use final_rating once.", None),
        (SCHEMA, 'Rate it as {"rating": 3}.', "key `rating`, which the output schema lacks"),
        (SCHEMA, "Rate it, with the keys `score` and `reason`.", "key `reason`"),
        (SCHEMA, "Rate it, with the keys score and reason.", "key `reason`"),
        (SCHEMA, "Rate it, and add a `reason`.", "key `reason`"),
        (SCHEMA, "Rate it. Fill in each required field.", None),
        (SCHEMA, "Rate it in the `score` field.", None),
        (PREFILL, 'Rate it as JSON with the key "rating".', "but the prefill has another key"),
        (PREFILL, 'Give its score as {"rating": 3}.', "but the prefill has another key"),
        (PREFILL, 'Rate it as {"score": 3, "why": ""}.', None),
    ],
)
def test_a_rewrite_may_not_contradict_its_file(project, server, content, text, said):
    project.init().write("a.prompt.yaml", content)
    server.script(revised(p2=text))
    result = project.run("fix", "--improve")
    assert (result.code, len(patches(project))) == ((1, 0) if said else (0, 1)), result.err
    assert (said or "") in result.err


def test_the_prompt_tools_back_end_is_checked_too(project, server):
    project.init().write("a.prompt.yaml", "system: Tell 2 jokes.\n" + ASK)
    server.script(endpoint("Tell jokes. Rate it."))
    project.run("fix", "--improve", "--backend", "prompt-tools")
    patch = apply(project)
    assert "no longer mentions `2`. Old: “Tell 2 jokes.” New: “Tell jokes.”" in patch
    assert "Meaning not compared: the prompt-tools back end has no request for that." in patch
