import pytest
from hypothesis import given
from hypothesis import strategies as st

from promptlint.propose.backends.locate import align, is_whole


def marked(original, template, **values):
    for name, (start, end) in reversed(align(original, template, values)):
        original = f"{original[:start]}<{name}>{original[end:]}"
    return original


@pytest.mark.parametrize(
    ("original", "template", "expected"),
    [
        (
            "English to German translator",
            "English to {{L}} translator",
            "English to <L> translator",
        ),
        (
            "You are an English to German aid",
            "You are a fine English to {{L}} aid",
            "You are an English to <L> aid",
        ),
        ("In German, on German cars", "Write in {{L}}, on German cars!", "In <L>, on German cars"),
        (
            "On German cars, in German",
            "On German cars, in {{ L }} please",
            "On German cars, in <L>",
        ),
        ("On German cars", "Use {{L}}. On German cars", "On German cars"),
        ("Visit Germany", "Go to {{L}}y", "Visit Germany"),
        ("{{food}} in German", "Make {{food}} in {{L}}", "{{food}} in <L>"),
        ("请翻译成German文本", "翻译成{{L}}文本", "请翻译成<L>文本"),
    ],
)
def test_only_substitutions_are_taken(original, template, expected):
    assert marked(original, template, L="German") == expected


def test_a_value_may_be_wrapped_differently():
    assert marked("Read:\none two\nthree\n", "Read: {{D}}", D="one two three") == "Read:\n<D>\n"


def test_an_invented_or_empty_value_is_not_placed():
    assert marked("Say hi", "Say {{A}}{{B}}", A="hello", B="") == "Say hi"


@pytest.mark.parametrize(
    ("text", "span", "whole"),
    [
        ("top 5.", (4, 5), True),
        ("2.5", (2, 3), False),
        ("5,000", (0, 1), False),
        ("a_b", (0, 1), False),
    ],
)
def test_words_and_numbers_are_not_cut(text, span, whole):
    assert is_whole(text, span) is whole


WORDS = st.lists(st.sampled_from(["red", "green", "red green", "{{A}}", "{{B}}", ".", "\n"]))


@given(WORDS, WORDS)
def test_whatever_the_reply_each_span_holds_its_value(original, template):
    original, values = " ".join(original), {"A": "red", "B": "red green"}
    for name, (start, end) in align(original, " ".join(template), values):
        assert original[start:end].split() == values[name].split()
