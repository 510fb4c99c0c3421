"""What a symbol, a probability or a phrase means, by the vocabulary."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from enum import IntEnum
from fractions import Fraction
from typing import NamedTuple

from exactq.catalog.named_parameters import CAPACITY, RHO, SERVERS
from exactq.laws.arguments import TIME
from exactq.tables.layout.units import amount
from exactq.tables.layout.vocabulary import VOCABULARY, WORDS, words_of


class Doubt(IntEnum):
    NONE = 0
    SOME = 1  # it names a quantity, with words that are not understood
    MUCH = 2  # it may as well have nothing to do with the queue


class Meaning(NamedTuple):
    parameter: str = ""
    quantities: tuple[str, ...] = ()  # its honest readings, the likeliest first
    inverse: bool = False  # it gives 1/parameter
    excludes_servers: bool = False  # a capacity that may count only the places for waiting
    doubt: Doubt = Doubt.NONE

    def doubted(self, doubt: Doubt) -> Meaning:
        return self._replace(doubt=max(self.doubt, doubt))


class _Phrase(NamedTuple):
    needed: tuple[frozenset[str], ...]
    allowed: frozenset[str]
    meaning: Meaning


_MARKS = re.compile(r"\\math(?:bb|cal|scr)|[\s_^{}*.]")
_BAR = re.compile(r"\\(?:bar|overline) ?(\w+)|(\w)[\u0304\u0305](\w*)|(\w+?)_?bar$")
_RELATIONS = {"≥": ">=", "⩾": ">=", "≤": "<=", "⩽": "<=", "\\gt": ">", "\\lt": "<", "\\Pr": "P"}
_EXPECTED = re.compile(r"E[(\[](.+)[)\]]")
_VARIANCE = re.compile(r"(?:Var|V|D2)[(\[](.+)[)\]]|σ2(.+)", re.IGNORECASE)
_STATE = re.compile(r"(?:p|π|pi)[(\[]?(?:(?P<j>[0-9]{1,6})|[njk])[)\]]?(?P<time>\(t\))?", re.I)
_EVENT = re.compile(r"(?:prob|pr|p) ?[(\[{]?([^<>=]+?) ?([<>]=?|=) ?([^<>=|]+?)[)\]}]?", re.I)
_CALL = re.compile(r"(.+?)\(([^()]*)\)")
_PARTS = re.compile(
    r"(?: |(?<=[a-z]{3}))[(\[](.*)[)\]]| ?[,:;=] ?(?![^(\[]*[)\]])"
    r"|(?<=[a-z]{3}) [-—] | [-—] (?=[A-Z][a-z]{3})"
)
_PERCENTILE = re.compile(r"(?:\bp([1-9][0-9](?:\.9+)?)\b|([1-9][0-9](?:\.9+)?)(?:th|%))", re.I)
_PLURAL = "|".join(word for word in WORDS["things"] if word.endswith("s") or word == "people")
_THOSE_WAITING = re.compile(rf"\bwaiting (?:{_PLURAL})$|\b(?:{_PLURAL}) waiting$", re.I)
_SOME_PROBABILITY = Meaning(
    quantities=tuple(f"stationary.{x}" for x in ("delay", "blocking", "abandonment", "pmf(j=0)")),
    doubt=Doubt.SOME,
)
_FREE = {"mean", "all"}  # concepts that any phrase may have
_PERCENTILES = ("50", "75", "90", "95", "99")


def meaning_of(text: str) -> Meaning | None:
    """The meaning of a heading that has lost its unit, its source and its assignments."""
    found = _described(text)
    if found and text.lower() in WORDS["vague"]:
        return found.doubted(Doubt.MUCH)
    if (
        not found
        or set(words_of(text)).isdisjoint(WORDS["extreme"])
        or found.parameter == CAPACITY.name
    ):
        return found
    # A maximum is neither a mean nor the parameter's value.
    return None if found.parameter else found.doubted(Doubt.MUCH)


def _described(text: str) -> Meaning | None:
    if found := _symbol(text) or _event(text):
        return found
    if (whole := _phrase(text)) and not whole.doubt:
        return whole
    parts = [part.strip() for part in _PARTS.split(text) if part and part.strip()]
    if len(parts) > 1:
        return agreed([_symbol(part) or _event(part) or _worded(part) for part in parts], parts)
    return _worded(text) or (_SOME_PROBABILITY if re.fullmatch(r"Pr?[(\[].+[)\]]", text) else None)


def agreed(meanings: Sequence[Meaning | None], texts: Sequence[str]) -> Meaning | None:
    """One meaning for several descriptions of a thing, such as a phrase and its symbol."""
    found = sorted((meaning for meaning in meanings if meaning), key=lambda each: each.doubt)
    if not found:
        return None
    best = found[0]
    for other in found[1:]:
        shared = tuple(quantity for quantity in best.quantities if quantity in other.quantities)
        if shared:
            doubt = Doubt.NONE if other.doubt is Doubt.MUCH else best.doubt
            best = best._replace(quantities=shared, doubt=doubt)
        elif not other.doubt and not best.parameter:
            best = best._replace(quantities=best.quantities + other.quantities)
    # A word or two after the symbol may change its meaning; a sentence only explains it.
    remarks = [text for text, each in zip(texts[1:], meanings[1:], strict=True) if not each]
    if any(re.fullmatch(r"[^\W\d_]{3,}(?: \w+)?", remark) for remark in remarks):
        return best.doubted(Doubt.SOME)
    return best


def _key(text: str) -> str:
    decomposed = unicodedata.normalize("NFD", text)
    text = _BAR.sub(lambda match: f"E[{''.join(filter(None, match.groups()))}]", decomposed)
    return _MARKS.sub("", re.sub(r"(?<=\])_?(\w+)$", r"\1]", text).replace("]]", "]"))


def _flat(key: str) -> str:
    return re.sub(r"[()\[\]-]", "", key)


def _symbol(text: str) -> Meaning | None:
    key = _key(text)
    if key in _LETTERS:
        return _LETTERS[key]
    if found := _SYMBOLS.get(_flat(key)) or _FOLDED_SYMBOLS.get(_flat(key).lower()):
        return found
    if state := _STATE.fullmatch(key):
        return _state(state["j"], "transient" if state["time"] else "stationary")
    if mean := _EXPECTED.fullmatch(key) or re.fullmatch("E([LWNT].?)", key):
        found = _symbol(mean[1]) or _worded(mean[1])
        if found and found.parameter and not found.quantities:
            return found.doubted(Doubt.SOME)
        return found and (found._replace(doubt=Doubt.NONE) if found.doubt is Doubt.MUCH else found)
    if variance := _VARIANCE.fullmatch(key):
        inner = variance[1] or variance[2]
        return _statistic(_symbol(f"E[{inner}]"), "variance")
    return _called(text)


def _state(number: str | None, group: str) -> Meaning:
    pmf = f"{group}.pmf" + (f"(j={int(number)})" if number else "")
    if number in _PERCENTILES and group == "stationary":
        quantiles = (f"stationary.{law}_quantile(p={number}/100)" for law in ("sojourn", "wait"))
        return Meaning(quantities=(pmf, *quantiles), doubt=Doubt.MUCH)
    return Meaning(quantities=(pmf,))


def _called(text: str) -> Meaning | None:
    """A symbol with its arguments, such as B(c, a)."""
    call = _CALL.fullmatch(text)
    if not call or call[1].endswith(" ") or re.search(r"[^\W\d]{3}", call[2].replace(RHO.name, "")):
        return None
    found = _symbol(call[1])
    if found is None or found.parameter:
        return None
    if call[2] == TIME.name:
        is_the_number = found.quantities[0] == "stationary.mean"
        return found._replace(quantities=("transient.mean",)) if is_the_number else None
    has_two = bool(re.search("[,;]", call[2]))
    doubt = Doubt.NONE if has_two else found.doubt
    return found._replace(doubt=Doubt.SOME if re.search("[0-9]", call[2]) else doubt)


def _event(text: str) -> Meaning | None:
    """A probability such as P(W > t) or P(N ≥ c)."""
    text = re.sub(r"\\([gl])eq?(?:slant)?", lambda m: ">=" if m[1] == "g" else "<=", text)
    for written, plain in _RELATIONS.items():
        text = text.replace(written, plain)
    event = _EVENT.fullmatch(re.sub(r"\\math(?:bb|cal)", "", text))
    if event is None or text.count("(") != text.count(")"):
        return None
    variable, relation, bound = _flat(_key(event[1])).lower(), event[2], event[3].strip()
    if variable.endswith("t") and "(t)" in event[1] and _VARIABLES.get(variable[:-1]) == ["number"]:
        return Meaning(quantities=(_of_a_count("transient", relation, bound),))
    if not re.search(r"[(\[{]", text) and relation == "=":
        return None
    quantities = [
        quantity
        for law in _VARIABLES.get(variable, ())
        for quantity in (
            [_of_a_count("stationary", relation, bound)]
            if law == "number"
            else _of_a_time(law, relation, bound)
        )
    ]
    return Meaning(quantities=tuple(quantities)) if quantities else None


def _of_a_count(group: str, relation: str, bound: str) -> str:
    bound = SERVERS.name if bound in WORDS["servers_in_events"] else bound
    at = "" if bound in WORDS["states_in_events"] else f"(j={bound})"
    pmf, cdf, sf = (f"{group}.{statistic}{at}" for statistic in ("pmf", "cdf", "sf"))
    return {"=": pmf, "<=": cdf, ">": sf, ">=": f"{sf} + {pmf}", "<": f"{cdf} - {pmf}"}[relation]


def _of_a_time(law: str, relation: str, bound: str) -> list[str]:
    if bound == "0":
        waits = {">": "stationary.delay", "=": "1 - stationary.delay"}
        at_zero = f"stationary.wait_{'sf' if relation == '>' else 'cdf'}(t=0)"
        return [waits[relation], at_zero] if law == "wait" and relation in waits else []
    if relation == "=":
        return []
    at = f"(t={bound})" if amount(bound) or not bound.isalpha() else ""
    prefix = "busy_period." if law == "busy_period" else f"stationary.{law}_"
    if relation.startswith(">"):
        return [f"{prefix}sf{at}"]
    others = [f"stationary.service_level{at}"] if law == "wait" else []
    return [f"{prefix}cdf{at}", *others]


def _worded(text: str) -> Meaning | None:
    """A phrase, which may have its symbol before or after it."""
    whole = _phrase(text)
    if whole and not whole.doubt:
        return whole
    if re.search(r"(?:^|[ (])\w{1,2} ?[-+*/] ?\w|[+*]| - ", text):
        return None  # arithmetic, as in 1 - ρ
    pieces = text.replace("_", " ").split()
    cuts = [(size, end) for size in (2, 1) if size < len(pieces) for end in (True, False)]
    for size, at_the_end in cuts:
        own, rest = (
            (pieces[-size:], pieces[:-size]) if at_the_end else (pieces[:size], pieces[size:])
        )
        symbol = _symbol("".join(own))
        if symbol is None or own == ["a"]:
            continue
        concepts = _concepts(" ".join(rest))
        if concepts <= {"mean"}:
            return _symbol(f"E[{''.join(own)}]") if concepts and not symbol.parameter else symbol
        if phrase := _phrase(" ".join(rest)):
            return agreed([phrase, symbol], ["", ""])
        if symbol.doubt is not Doubt.MUCH:
            explained = not "".join(rest).isascii()  # in a language that has no words here
            return whole or (symbol if explained else symbol.doubted(Doubt.SOME))
    return whole


def _concepts(text: str) -> set[str]:
    """The concepts of a phrase, with `?` for any word that is not known."""
    text = re.sub(r"(?i)\bno (?=customer|one|wait|job|unit)|\bnobody\b", "zero ", text)
    text = re.sub(r"(?i)grade of service", "gos", re.sub(r"(?i)inter-", "inter", text))
    text = re.sub(r"(?i)speed of answer|waiting line", "queue wait", text)
    text = re.sub(r"(?i)\bof (?:queues|systems|nodes)\b", "of them", text)  # they are counted
    return {_CONCEPTS.get(word, "?") for word in words_of(text) if word not in _SILENT}


def _phrase(text: str) -> Meaning | None:
    percentile = _PERCENTILE.search(text.replace("_", " "))
    concepts = _concepts(_PERCENTILE.sub("", text.replace("_", " ")))
    if concepts - _FREE == {"wait"} and _THOSE_WAITING.search(text.replace("_", " ")):
        counted = Meaning(quantities=("stationary.queue_mean", "stationary.wait_mean"))
        return counted.doubted(Doubt.NONE if "mean" in concepts else Doubt.SOME)
    statistic = "variance" if "variance" in concepts else ""
    if percentile or "median" in concepts:
        level = Fraction(percentile[1] or percentile[2]) / 100 if percentile else Fraction(1, 2)
        statistic = f"quantile(p={level})"
    if statistic:
        concepts -= {"variance", "median", "percentile"}
    fitting = [each for each in _PHRASES if all(concepts & either for either in each.needed)]
    if not fitting:
        return None
    best = min(fitting, key=lambda each: (len(concepts - each.allowed), -len(each.needed)))
    meaning, left = best.meaning, concepts - best.allowed
    if left:
        # One word among others, as `queue` in `queue discipline`, names no quantity.
        meaning = meaning.doubted(Doubt.SOME if len(best.needed) > 1 else Doubt.MUCH)
    if best.needed == (frozenset({"probability"}),):
        meaning = meaning.doubted(Doubt.MUCH)
    return _statistic(meaning, statistic) if statistic else meaning


def _statistic(of_the_mean: Meaning | None, statistic: str) -> Meaning | None:
    if of_the_mean is None:
        return None
    means = (quantity for quantity in of_the_mean.quantities if quantity.endswith("mean"))
    quantities = tuple(quantity.removesuffix("mean") + statistic for quantity in means)
    return Meaning(quantities=quantities, doubt=of_the_mean.doubt) if quantities else None


def _read_phrase(text: str, meaning: Meaning) -> _Phrase:
    needed = tuple(frozenset(word.split("|")) for word in text.split() if not word.endswith("?"))
    return _Phrase(needed, frozenset(re.findall(r"\w+", text)) | _FREE, meaning)


_SYMBOLS: dict[str, Meaning] = {}
_LETTERS: dict[str, Meaning] = {}
_PHRASES: list[_Phrase] = []
for _entry in VOCABULARY["meanings"]:
    _meaning = Meaning(
        _entry.get("parameter", ""),
        tuple(_entry.get("quantities", ())),
        _entry.get("inverse", False),
        _entry.get("excludes_servers", False),
    )
    _SYMBOLS |= {_flat(_key(symbol)): _meaning for symbol in _entry.get("symbols", "").split()}
    _LETTERS |= dict.fromkeys(_entry.get("letters", "").split(), _meaning.doubted(Doubt.MUCH))
    _PHRASES += [_read_phrase(phrase, _meaning) for phrase in _entry.get("phrases", ())]
_FOLDED_SYMBOLS = {key.lower(): meaning for key, meaning in reversed(_SYMBOLS.items())}
_CONCEPTS = {word: name for name, words in VOCABULARY["concepts"].items() for word in words.split()}
_SILENT = {
    *WORDS["filler"],
    *WORDS["things"],
    *WORDS["value"],
    *WORDS["extreme"],
} - _CONCEPTS.keys()
_VARIABLES = {
    variable.lower(): laws
    for variables, laws in VOCABULARY["variables"].items()
    for variable in variables.split()
}
