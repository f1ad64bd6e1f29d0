"""What a rewrite must keep: the `Check:` lines, and the rejection of what contradicts the file."""

import pytest

from promptlint.propose.draft import Draft, DraftPart
from promptlint.propose.meaning import check_meaning
from tests.propose.helpers import apply, endpoint, patches, revised


def checks(old, new):
    return check_meaning(Draft((DraftPart("system", old),)), [new])


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ('If unsure, say "No idea".', 'If unsure, say "I do not know".', "mentions `No idea`"),
        ('Give {"score": 3}.', 'Give {"rating": 3}.', "no longer mentions `score`"),
        ("Reply with SPAM or HAM.", "Reply with SPAM or OK.", "no longer mentions `HAM`"),
        ("Reply with SPAM or HAM.", "Reply with spam or ham.", "no longer mentions `SPAM`"),
        ("Label it good, bad or mixed.", "Label it good, bad or neutral.", "`mixed`"),
        ("Use this format:\nTitle: a line", "Use this format:\nHeading: a line", "`Title`"),
        ("You work for Fernway.", "You work for Fernwood.", "`Fernway`"),
        ("Put it in <answer> tags.", "Put it in <result> tags.", "`<answer>` went"),
        ("Link to https://a.example/x.", "Link to https://a.example/y.", "a.example/x"),
        ("Files are 10MB at most.", "Files are 10GB at most.", "unit of `10MB`"),
        ("Files are 10MB at most.", "Files are 20MB at most.", "`10MB`"),
        ("Refund up to $5k.", "Refund up to $50k.", "`$5k`"),
        ("Refund up to $50.", "Refund up to €50.", "unit of `$50`"),
        ("回答は300字以内。", "回答は500字以内。", "`300字`"),
        ("Wait 30 minutes.", "Wait 30 seconds.", "unit of `30`"),
        ("It takes 5 business days.", "It takes 5 days.", "unit of `5`"),
        ("Write at most three sentences.", "Write at most five sentences.", "`three`"),
        ("Give at least 3 ideas.", "Give up to 3 ideas.", "another kind of limit"),
        ("Never share prices.", "Share prices.", "`never` went"),
        ("Don't discuss rivals. Be kind.", "Discuss rivals, and be kind.", "`not` went"),
        ("Never:\n- swear\n- quote prices", "Never swear. Quote prices.", "`never` went"),
        ("Cite your sources.", "Do not cite your sources.", "`not` is new"),
        ("Be brief. Escalate legal threats.", "Be brief.", "has no counterpart"),
        ("Be brief.", "Be brief. Offer a discount to angry buyers.", "an instruction is new"),
        ("Use only the manual.", "Use the manual.", "`only` went"),
        ("Add a title unless it has one.", "Add a title when it has one.", "exception"),
        ("Cite a source.", "Try to cite a source.", "may be optional now"),
        ("Refund if it is late and broken.", "Refund if it is late or broken.", "`and` became"),
        ("Meals are $60, hotels $200.", "Meals are $200, hotels $60.", "changed places"),
        ('Say "Good luck out there".', 'Say "Good luck today".', "`Good luck out there`"),
        ("Say 'I don't know'.", "Say ‘I have no clue’.", "`I don't know`"),
        ('Give {"n": 1, "why": ""}. Say why.', 'Give {"n": 1}. Say why.', "mentions `why`"),
        ("Give the keys title and summary.", "Give the keys title and gist.", "`summary`"),
        ("Labels: billing, shipping, other.", "Labels: billing, other.", "`shipping`"),
        ("Pick bug | feature | question", "Pick bug | idea | question", "`feature`"),
        ("Categories:\n- billing: money", "Categories:\n- payments: money", "`billing`"),
        ("Use the headings:\n## Findings", "Use the headings:\n## Results", "`Findings`"),
        ("Put BREAKING before it.", "Put MAJOR before it.", "newly mentions `MAJOR`"),
        ("Mark gaps with [inaudible].", "Mark gaps with [unclear].", "`[inaudible]`"),
        ("Escalate to Dr. Okafor.", "Escalate to Dr. Okoro.", "`Okafor`"),
        ("Du bist die Hilfe der Bank Kassel.", "Du bist die Hilfe der Bank Kiel.", "`Bank Kassel`"),
        ("Send them to help.a.example.com.", "Send them to faq.example.com.", "faq.example.com"),
        ("Refund $5 million.", "Refund $5 billion.", "`$5 million`"),
        ("Refund up to $50.", "Refund up to 50.", "unit of `$50`"),
        ("Add 2 tsp of salt.", "Add 2 tbsp of salt.", "unit of `2`"),
        ("回答不超过三百字。", "回答不超过五百字。", "`三百`"),
        ("We open at 9 a.m. daily.", "We open at 9 p.m. daily.", "unit of `9`"),
        ("Keep it above -5 degrees.", "Keep it above 5 degrees.", "`-5`"),
        ("Wait twenty-five minutes.", "Wait twenty minutes.", "`twenty-five`"),
        ("Since over $200 is risky, ask.", "Since over $300 is risky, ask.", "`$200`"),
        ("Never give discounts.", "Give discounts only when asked.", "`never` went"),
        ("Never discuss rivals.", "Feel free to discuss rivals.", "`never` went"),
        ("Never offer more than 10% off.", "Offer more than 10% off.", "`never` went"),
        ("Never diagnose or name a dose.", "Never diagnose. Name a dose.", "`never` went"),
        ("価格を教えないでください。", "価格を教えてください。", "`ない` went"),
        ("Sum it up. No emojis.", "Sum it up.", "has no counterpart"),
        ("You handle refunds. Never promise a refund.", "You handle refunds.", "no counterpart"),
        ("Sammanfatta texten och var vänlig.", "Sum up the text and be kind.", "to English"),
        (
            "Eres un guía de la ciudad y del mar. Habla de los museos. Nunca des precios.",
            "Eres un guía de la ciudad y del mar. Habla de los museos. Do not quote the prices.",
            "Spanish to English",
        ),
        ("Thank the buyer warmly. Be brief.", "Be brief.", "has no counterpart"),
        ("Finis par « Bois peu. »", "Finis par « Bois bien. »", "no longer mentions `Bois peu`"),
        ("Give the colour. No puns, no dates.", "Give the colour and dates. No puns.", "`no` went"),
        ("Name staff but do not name angry callers.", "Refer to staff by name.", "`not` went"),
        ("Turn it from {{a}} to {{b}}.", "Turn it from {{b}} to {{a}}.", "changed places"),
        ("Eres un guía de la ciudad y del mar.", "You are a guide to the city.", "Spanish to Eng"),
        ("You are a guide to the city.", "你是这个城市的导游。", "English to Chinese"),
    ],
)
def test_a_change_of_meaning_is_shown_old_beside_new(old, new, said):
    (line,) = [line for line in checks(old, new) if said in line]
    assert line.startswith("Check: ")
    assert (" Old: " in line, " New: " in line) == (True, True)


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
        ("Don't use jargon.", "Avoid jargon."),
        ("Never swear. Never quote prices.", "Never:\n- swear\n- quote prices"),
        ("Don't mention loans unless asked.", "Mention loans only if asked."),
        ("You are the BEST chef. Think step by step.", "You are a chef."),
        ("Files are 10MB max, or $5k.", "Files are at most 10 MB, or $5,000."),
        ("Get a receipt over $25", "Get a receipt over $25, please."),
        ("Use at most three sentences.", "Use no more than 3 sentences."),
        ("Grade this: {{essay}}", "<essay>\n{{essay}}\n</essay>\n\nGrade the essay above."),
        ("Never break character.", "Stay in character at all times."),
        ("Don't use passive voice.", "Use the active voice."),
        ("Do not change the code's behaviour.", "Preserve the code's behaviour."),
        ("Never skip the safety warning.", "Always include the safety warning."),
        ("Don't forget to cite sources.", "Cite your sources."),
        ("Never refund without a receipt.", "Require a receipt before you refund."),
        ("Never go over 100 words.", "Stay within 100 words."),
        ("Don't talk about salaries.", "Salaries are off limits."),
        ("Say sorry but DON'T admit fault.", "Say sorry without admitting fault."),
        ("The total is a number, not a string.", "The total is a number."),
        ("Pets are OK but only under 10kg.", "Pets under 10 kg are welcome."),
        ("Give 1 sentence of feedback per criterion.", "Give one sentence per criterion."),
        ("Don't take sides.", "Stay neutral."),
        ("Flag anything that looks dodgy.", "Point out anything suspicious."),
        ("Cite sources. I will give you $200. This really matters.", "Cite sources."),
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


def test_a_long_list_of_doubts_is_cut():
    old, new = (
        "\n".join(f"Item k{n} costs ${n + shift}." for n in range(99)) for shift in (0, 500)
    )
    assert checks(old, new)[20:] == ["Check: 79 more passages changed."]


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
    project.init().write("a.prompt.yaml", "system: Never joke.\n" + ASK)
    server.script(endpoint("Joke. Rate it."))
    project.run("fix", "--improve", "--backend", "prompt-tools")
    assert apply(project).count("Check: `never` went. Old: “Never joke.” New: “Joke.”") == 1
