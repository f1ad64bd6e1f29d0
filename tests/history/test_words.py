from itertools import pairwise

from hypothesis import given
from hypothesis import strategies as st

from promptlint.history.words import compare_words

TEXTS = st.lists(st.sampled_from(["a", "b", "cd", " ", " ", "\n", "河"]), max_size=30).map("".join)


def changes(old, new):
    return [tuple(piece) for piece in compare_words(old, new) if piece.old != piece.new]


@given(TEXTS, TEXTS, st.sampled_from([1, 40]))
def test_the_pieces_join_up_to_both_texts(old, new, times):
    pieces = compare_words(old * times, new * times)
    assert "".join(piece.old for piece in pieces) == old * times
    assert "".join(piece.new for piece in pieces) == new * times
    assert all((a.old == a.new) != (b.old == b.new) for a, b in pairwise(pieces))


def test_only_the_words_that_changed_are_marked():
    assert changes("Be very brief now.", "Be brief now.\n") == [("very ", ""), ("", "\n")]
    assert changes("请列出三条河流", "请列出四条河流") == [("三", "四")]


def test_far_apart_changes_in_a_long_text_stay_apart():
    for words in ([f"w{n}" for n in range(3000)], ["the", "same", "again"] * 1000):
        middle = " ".join(words)
        assert changes(f"a {middle} b", f"x {middle} y") == [("a", "x"), ("b", "y")]
