"""HTML as a tree whose elements know their places in the text. End tags may be left out."""

from __future__ import annotations

from html.parser import HTMLParser
from itertools import accumulate
from xml.etree.ElementTree import Element

from exactq.core.errors import InputError
from exactq.tables.sheet import limit_fields


def tag_set(names: str) -> frozenset[str]:
    return frozenset(names.split())


_VOID = tag_set("area base br col embed hr img input link meta param source track wbr")
_CELLS = ("td", "th", "caption")
_ROWS = (*_CELLS, "tr")
_GROUPS = (*_ROWS, "thead", "tbody", "tfoot", "colgroup")
# What a start tag ends, if that is still open within the same table or list.
_ENDS = {
    **dict.fromkeys(("td", "th"), _CELLS),
    "tr": (*_ROWS, "colgroup"),
    **dict.fromkeys(("thead", "tbody", "tfoot"), _GROUPS),
    **dict.fromkeys(("dd", "dt"), ("dd", "dt")),
    **{tag: (tag,) for tag in ("p", "li", "option")},
}
_DEEPEST = 200


class Tag(Element):
    """An element. A run of text is one too, with no tag."""

    line = 1
    start = end = 0  # of its content

    def children(self) -> list[Tag]:
        return [each for each in self if isinstance(each, Tag)]


def parsed(text: str, first_line: int = 1, offset: int = 0) -> Tag:
    limit_fields(text.count("<") // 2)
    builder = _Builder(text, first_line, offset)
    try:
        builder.feed(text)
        builder.close()
    except InputError:
        raise
    except (AssertionError, ValueError):  # html.parser's answer to a broken declaration
        raise InputError(f"line {builder.place()[0]}: the HTML cannot be read") from None
    builder.close_from(1, offset + len(text))
    return builder.open[0]


class _Builder(HTMLParser):
    def __init__(self, text: str, first_line: int, offset: int) -> None:
        super().__init__()
        self.open = [Tag("body")]
        self._first_line = first_line
        self._line_starts = list(
            accumulate((len(line) + 1 for line in text.split("\n")), initial=offset)
        )

    def place(self) -> tuple[int, int]:
        line, column = self.getpos()
        return line + self._first_line - 1, self._line_starts[line - 1] + column

    def close_from(self, depth: int, position: int) -> None:
        for element in self.open[depth:]:
            element.end = position
        del self.open[depth:]

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        line, position = self.place()
        if ended := _ENDS.get(tag):
            walls = ("table",) if tag in _GROUPS else ("table", "ul", "ol", "dl", *_CELLS)
            self.close_from(self._depth(ended, walls, outermost=True), position)
        element = Tag(tag, {name: value or "" for name, value in attrs})
        element.line, element.start = line, position + len(self.get_starttag_text() or "")
        self.open[-1].append(element)
        # Old pages open a font on every line and close none.
        if tag not in _VOID and (len(self.open) < _DEEPEST or tag in ("table", *_GROUPS)):
            self.open.append(element)

    def handle_endtag(self, tag: str) -> None:
        walls = ("table",) if tag in _GROUPS else ("table", *_CELLS)
        _, position = self.place()
        self.close_from(self._depth((tag,), () if tag == "table" else walls), position)

    def handle_data(self, data: str) -> None:
        run = Tag("")
        run.text, (run.line, run.start) = data, self.place()
        self.open[-1].append(run)

    def _depth(
        self, tags: tuple[str, ...], walls: tuple[str, ...], *, outermost: bool = False
    ) -> int:
        """Where one of the tags is open, inside the nearest wall."""
        if len(self.open) > 2 * _DEEPEST:
            raise InputError("the HTML is nested too deeply")
        found = len(self.open)
        for depth in range(len(self.open) - 1, 0, -1):
            if self.open[depth].tag in tags:
                found = depth
                if not outermost:
                    break
            elif self.open[depth].tag in walls:
                break
        return found
