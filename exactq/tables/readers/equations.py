"""Equations and raised or lowered text, of web pages and office files, as TeX."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import groupby
from string import ascii_lowercase, ascii_uppercase
from xml.etree.ElementTree import Element

LOWERED, RAISED = "_", "^"

# The font Symbol draws Greek for Latin letters. Some programs move its codes up by 0xF000.
_SYMBOL_FONT = {
    **dict(zip(ascii_lowercase, "αβχδεφγηιϕκλμνοπθρστυϖωξψζ", strict=True)),
    **dict(zip(ascii_uppercase, "ΑΒΧΔΕΦΓΗΙϑΚΛΜΝΟΠΘΡΣΤΥςΩΞΨΖ", strict=True)),
    **dict(zip("\xa3\xa5\xb1\xb3\xb4\xbb\xd7", "≤∞±≥×≈·", strict=True)),
}
_FROM_SYMBOL = str.maketrans(_SYMBOL_FONT)
_FROM_PRIVATE = {0xF000 + code: _SYMBOL_FONT.get(chr(code), chr(code)) for code in range(32, 256)}
_INVISIBLE_OPERATORS = dict.fromkeys(range(0x2061, 0x2065))
_ACCENTS = {"^": "hat", "ˆ": "hat", "\u0302": "hat", "~": "tilde", "\u0303": "tilde"}


def in_font(text: str, font: str = "") -> str:
    """The characters that a reader sees."""
    if font.lower().rpartition("+")[2].startswith("symbol"):
        text = text.translate(_FROM_SYMBOL)
    return text if text.isascii() else text.translate(_FROM_PRIVATE)


def script(kind: str, text: str) -> str:
    """Lowered or raised text. A raised digit may be a footnote, and `plain` knows when."""
    if not kind or not text.strip():
        return text
    command = "_" if kind == LOWERED else r"\textsuperscript"
    return f"{command}{{{text.strip()}}}" + (" " if text.endswith(" ") else "")


def with_scripts(runs: Iterable[tuple[str, str]]) -> str:
    """Runs of text, each lowered, raised or neither. An exponent may be split over several."""
    groups = groupby((run for run in runs if run[1]), key=lambda run: run[0])
    return "".join(script(kind, "".join(text for _, text in group)) for kind, group in groups)


def name_of(element: Element) -> str:
    """Its tag without a namespace."""
    return element.tag.rpartition("}")[2].rpartition(":")[2]


def attribute(element: Element | None, name: str) -> str | None:
    """An attribute's value, whatever its namespace."""
    items = element.items() if element is not None else ()
    return next((value for key, value in items if key.rpartition("}")[2] == name), None)


def child(element: Element | None, *names: str) -> Element | None:
    for name in names:
        children = element if element is not None else ()
        element = next((each for each in children if name_of(each) == name), None)
    return element


def from_mathml(math: Element) -> str:
    for element in math.iter():
        is_tex = (element.get("encoding") or "").lower().endswith("tex")
        if is_tex and name_of(element) == "annotation":
            return "".join(element.itertext())
    return math.get("alttext") or _mathml(math).translate(_INVISIBLE_OPERATORS)


def _mathml(element: Element) -> str:
    name = name_of(element)
    if name in ("annotation", "annotation-xml", "mphantom"):
        return ""
    parts = [_mathml(each) for each in element if each.tag]
    if name == "mspace":
        return " "
    if not parts:
        text = "".join(element.itertext())
        text = text if name == "mtext" else text.strip()
        return text.replace("{", r"\{").replace("}", r"\}")
    first, second, third = [*parts, "", ""][:3]
    if name == "mfenced":
        return element.get("open", "(") + ",".join(parts) + element.get("close", ")")
    forms = {
        "msub": f"{first}_{{{second}}}",
        "msup": f"{first}^{{{second}}}",
        "msubsup": f"{first}_{{{second}}}^{{{third}}}",
        "mfrac": rf"\frac{{{first}}}{{{second}}}",
        "mroot": rf"\sqrt[{second}]{{{first}}}",
        "msqrt": rf"\sqrt{{{''.join(parts)}}}",
        "mover": _accented(first, second),
    }
    return forms.get(name, "".join(parts))


def from_office_math(element: Element) -> str:
    """An equation of Word."""
    name = name_of(element)
    if name == "t":
        return in_font(element.text or "").replace("{", r"\{").replace("}", r"\}")
    if name.endswith("Pr") or name == "del":
        return ""
    parts = [(name_of(each), from_office_math(each)) for each in element]
    base, lower, upper, above, below, degree = (
        dict(parts).get(part, "") for part in ("e", "sub", "sup", "num", "den", "deg")
    )

    def setting(key: str, default: str) -> str:
        value = attribute(child(element, name + "Pr", key), "val")
        return default if value is None else value

    if name == "d":
        inner = setting("sepChr", "|").join(text for part, text in parts if part == "e")
        left, right = setting("begChr", "("), setting("endChr", ")")
        return left.replace("{", r"\{") + inner + right.replace("}", r"\}")
    forms = {
        "sSub": f"{base}_{{{lower}}}",
        "sSup": f"{base}^{{{upper}}}",
        "sSubSup": f"{base}_{{{lower}}}^{{{upper}}}",
        "f": rf"\frac{{{above}}}{{{below}}}",
        "rad": rf"\sqrt{f'[{degree}]' if degree else ''}{{{base}}}",
        "nary": f"{setting('chr', '∫')}_{{{lower}}}^{{{upper}}}{base}",
        "acc": _accented(base, setting("chr", "^")),
        "bar": _accented(base, "¯"),
    }
    return forms.get(name, "".join(text for _, text in parts))


def _accented(base: str, accent: str) -> str:
    return rf"\{_ACCENTS.get(accent, 'bar')}{{{base}}}"
