import pytest

from solver.errors import InputError
from solver.text import counted, parse_number


@pytest.mark.parametrize(
    ("text", "value"), [("0.4", 0.4), (" 0,4 ", 0.4), ("0,125", 0.125), ("−3", -3), ("1e3", 1000)]
)
def test_numbers_as_typed(text, value):
    assert parse_number(text) == value


@pytest.mark.parametrize(
    ("text", "message"),
    [("1,200", "could mean 1200 or 1.200"), ("", "not a number"), ("nan", "not a finite")],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        parse_number(text)


def test_a_count_agrees_with_its_noun():
    texts = [counted(count, "lane") for count in (0, 1, 2, 1200)]
    assert texts == ["no lanes", "1 lane", "2 lanes", "1,200 lanes"]
