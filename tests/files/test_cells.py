"""Numbers and dates are written out in some style, and must read back as they were."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from capalloc_env._files.dates import date_readings
from capalloc_env._files.numbers import NumberError, NumberStyle, read_number
from capalloc_env._files.text import decode


def cells(*texts):
    return np.array(texts, dtype=object)


@given(
    cents=st.lists(st.integers(0, 10**10), min_size=1, max_size=5),
    marks=st.sampled_from([",.", ".,", " ,", "\xa0,", "\u202f,", "'."]),
    money=st.sampled_from(["{}", "${}", "{} €", "US$ {}", "CHF {}", "{} zł"]),
)
def test_any_style_of_money_reads_back(cents, marks, money):
    written = [money.format(f"{cent / 100:,.2f}".translate(str.maketrans(",.", marks))) for cent in cents]
    assert NumberStyle().read(cells(*written), money=True).tolist() == [cent / 100 for cent in cents]


@pytest.mark.parametrize(
    ("style", "texts", "value"),
    [
        (NumberStyle(), ["1,050", "2.5"], 1050),
        (NumberStyle(), ["1,050", "2,5"], 1.05),
        (NumberStyle(), ["1.050", "1.234.567"], 1050),
        (NumberStyle(), ["1.050", "0.125"], 1.05),
        (NumberStyle(usual=".", witnesses=[cells("2,5")]), ["1.050"], 1050),
        (NumberStyle(usual="."), ["1,050", "567"], 1050),
        (NumberStyle(usual="."), ["1.050", "2.125"], 1.05),
        (NumberStyle(usual=","), ["1.050", "567"], 1050),
        (NumberStyle(stated=","), ["1.050"], 1050),
        (NumberStyle(), ["1,05,000"], 105000),
    ],
)
def test_evidence_settles_a_number_with_two_readings(style, texts, value):
    assert style.read(cells(*texts))[0] == value


@pytest.mark.parametrize(
    ("usual", "texts"),
    [(None, ["7", "1,050"]), (".", ["7", "1.050"]), (",", ["7", "1,050"]), (None, ["2.5", "2,5", "1,050"])],
)
def test_without_evidence_it_is_refused(usual, texts):
    with pytest.raises(NumberError, match="could be") as caught:
        NumberStyle(usual=usual).read(cells(*texts))
    assert caught.value.index == len(texts) - 1


@pytest.mark.parametrize("text", ["12%", "1,2,3", "1 2", "$5", "inf", "1e999", "(4)", "TRUE", "−3"])
def test_what_is_no_amount_is_refused(text):
    with pytest.raises(NumberError, match=r"not a number|negative"):
        NumberStyle().read(cells("1", text))


def test_a_lone_number_has_a_decimal_point():
    assert [read_number(text, money=True) for text in ("1,050", "1.050", "12,5", "99,-")] == [
        1050,
        1.05,
        12.5,
        99,
    ]


@given(
    moments=st.lists(st.integers(0, 50 * 365 * 24), min_size=2, max_size=6),
    layout=st.sampled_from(
        ["%Y-%m-%d %H:%M", "%d.%m.%Y %H:%M", "%m/%d/%y %I:%M %p", "%a, %d %b %Y %H:%M:%S"]
    ),
)
def test_one_reading_of_dates_puts_them_in_order(moments, layout):
    written = [(np.datetime64("1990-01-01T00") + hours).item().strftime(layout) for hours in moments]
    orders = [reading.argsort(kind="stable").tolist() for reading in date_readings(cells(*written))]
    assert np.argsort(moments, kind="stable").tolist() in orders


@pytest.mark.parametrize(
    ("name", "page"), [("Бизнес", "cp1251"), ("经济舱", "gbk"), ("エコノミー", "cp932"), ("Třída", "cp1250")]
)
@pytest.mark.filterwarnings("error")
def test_an_expected_name_tells_the_code_page(name, page):
    assert decode(f"{name}\n1\n".encode(page), [name]) == f"{name}\n1\n"


def test_a_guessed_code_page_is_reported():
    with pytest.warns(UserWarning, match="cp1252"):
        assert decode("Première;5 €\n".encode("cp1252")) == "Première;5 €\n"


def test_a_stray_byte_does_not_spoil_utf8():
    assert decode("Première,Éco,".encode() + b"Caf\xe9") == "Première,Éco,Café"
