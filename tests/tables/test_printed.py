"""Numbers as they are printed, and as a workbook's formats show them."""

from decimal import Decimal

import pytest

from exactq import InputError
from exactq.tables.markup import plain
from exactq.tables.printed import Notation, is_empty, read_printed
from exactq.tables.readers.workbook import shown

FORMS = {
    (5, -1): [
        ".5",
        "0.5",
        "+0.5",
        "0,5",
        "0·5",
        "０.５",
        "0.5*",
        "$0{,}5$",
        r"\num{0.5}",
        "**0.5**",
    ],
    (12, -5): [
        *("1.2e-4", "1.2D-04", "1.2 E−4", "1.2×10⁻⁴", "1.2 x 10^-4", "1.2·10^(-4)", "1.2*10**-4"),
        *(r"1.2\times 10^{-4}", r"$1.2 \cdot 10^{-4}$", "1.2×10<sup>-4</sup>", "1.2 × 10−4"),
        *("0.12(-3)", "0.12 (−3)", "0.012%", r"0.012\,\%", "0.12‰"),
    ],
    (-25, -2): ["-0.25", "−0.25", "–.25", "$-$0.25", "- 0.25"],
    (1234567, 0): ["1 234 567", "1,234,567", "1.234.567", "1'234'567", r"1\,234\,567"],
    (123450, -2): ["1,234.50", "1.234,50", "1\u202f234,50"],
    (12345678, -8): ["0.123 456 78", "0.12345 678", "0.1234\xa05678"],
    (1, -6): ["10⁻⁶", "$10^{-6}$"],
    (1234, -104): ["0.1234-100"],
}


@pytest.mark.parametrize(
    ("text", "number"), [(text, number) for number, texts in FORMS.items() for text in texts]
)
def test_a_number_has_its_digits_and_its_last_place(text, number):
    printed = read_printed(plain(text), Notation())
    assert (printed.units, printed.place) == number


@pytest.mark.parametrize(
    ("text", "formula"),
    [("1/3", "1/3"), (r"\frac{1}{3}", "1/3"), ("1½", "3/2"), ("∞", "inf"), (r"$\infty$", "inf")],
)
def test_fractions_and_infinity(text, formula):
    assert read_printed(plain(text), Notation()).formula() == formula


@pytest.mark.parametrize(
    "text",
    [
        *("0.12²", "0.12^{2}", "1.2e", "1,23,4", "0.5 0.6", "1.2±0.1", "(0.5)", "1-2", "0x10"),
        *("1_000", r"0.\overline{3}", r"0.0_{3}12", r"\mystery{0.5}", "1.2e" + "9" * 40, "٣"),
    ],
)
def test_what_could_be_misread_is_refused(text):
    with pytest.raises(InputError):
        read_printed(plain(text), Notation())


@pytest.mark.parametrize("text", ["", "-", "–", "—", "---", "$-$", "…", r"\textemdash"])
def test_a_dash_is_an_empty_cell(text):
    assert is_empty(plain(text))


@pytest.mark.parametrize(
    ("number", "number_format", "text"),
    [
        ("0.25", "General", "0.25"),
        ("0.25", "0.0000", "0.2500"),
        ("0.125", "0.00", "0.13"),
        ("1234.567", "#,##0.0", "1234.6"),
        ("0.00012345", "0.00E+00", "1.23E-4"),
        ("12345", "##0.0E+0", "1.23E+4"),
        ("0.1234", "0.0%", "12.3%"),
        ("-0.1234", "0.0;[Red]-0.00", "-0.12"),
        ("0.1234", '0.00" at 0.0%"', "0.12"),
        ("0.3333", "# ?/?", "1/3"),
        ("1234567", "0.0,", "1.2346E+6"),
    ],
)
def test_a_workbook_prints_what_the_format_shows(number, number_format, text):
    assert shown(Decimal(number), number_format) == text
