"""A clean table, saved again in each of the ways that people have tables."""

import csv
import io
import json
import re
from decimal import Decimal
from typing import NamedTuple

import openpyxl

RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
GREEK = {"lambda": "λ", "rho": "ρ", "alpha": "α", "mu": "μ"}


class Clean(NamedTuple):
    comments: list
    header: list
    rows: list

    @classmethod
    def of(cls, text):
        lines = text.splitlines()
        header, *rows = csv.reader(line for line in lines if not line.startswith("#"))
        return cls([line[2:] for line in lines if line.startswith("#")], header, rows)

    def with_values(self, spell):
        return self._replace(rows=[[row[0], *map(spell, row[1:])] for row in self.rows])

    def with_header(self, spell):
        return self._replace(header=list(map(spell, self.header)))

    def with_commas(self):
        def comma(text):
            return re.sub(r"\.(?=[0-9])", ",", text)

        return Clean(
            self.comments,
            list(map(comma, self.header)),
            [list(map(comma, row)) for row in self.rows],
        )


def delimited(table, separator=",", end="\n", above=(), below=(), **options):
    stream = io.StringIO()
    stream.writelines(f"# {line}{end}" for line in table.comments)
    rows = [*above, table.header, *table.rows, *below]
    csv.writer(stream, delimiter=separator, lineterminator=end, **options).writerows(rows)
    return stream.getvalue()


def through_a_spreadsheet(table, separator):
    """Comments are cut at their commas, and every row is padded."""
    comments = [f"# {line}".split(",") for line in table.comments]
    padded = [row + [""] * (len(table.header) - len(row)) for row in comments]
    return delimited(table._replace(comments=[]), separator, above=padded)


def markdown(table):
    rows = [table.header, [":-:"] * len(table.header), *table.rows]
    lines = [f"<!-- {line} -->" for line in table.comments]
    return "\n".join(["# Results", "", *lines, "", *(f"| {' | '.join(row)} |" for row in rows)])


def latex_heading(text):
    return re.sub(r"\b(lambda|rho|alpha)\b(=\S+)?", r"$\\\1\2$", text.replace("_", r"\_"))


def latex(table, upper=""):
    rows = [map(latex_heading, table.header), *table.rows]
    return "\n".join(
        [
            *(f"% {line}" for line in table.comments),
            r"\begin{table}[h]\centering\caption{Values for $n = 3$ cases}",
            r"\begin{tabular}{l*{6}{r}}\toprule" + upper,
            *(" & ".join(row) + r" \\ \hline" for row in rows),
            r"\end{tabular}\end{table}",
        ]
    )


def pasted(table, gap=" ", above=(), below=()):
    lines = [*above, *map(gap.join, [table.header, *table.rows]), *below]
    return "\n".join([*(f"# {line}" for line in table.comments), *lines])


def json_records(table):
    """With each number as a literal that keeps its trailing zeros."""
    settings = dict(line.split(" = ") for line in table.comments if " = " in line)
    records = (
        ", ".join(
            f'"{name}": {Decimal(text)}' for name, text in zip(table.header, row, strict=True)
        )
        for row in table.rows
    )
    return json.dumps(settings)[:-1] + ', "rows": [\n{' + "},\n{".join(records) + "}]}"


def workbook(rows, merged=()):
    """Each number is stored as a double, with a format that shows its decimals."""
    book = openpyxl.Workbook()
    for line, row in enumerate(rows, 1):
        for column, text in enumerate(row, 1):
            cell = book.active.cell(line, column, text or None)
            if re.fullmatch(r"[0-9]*\.?[0-9]+", text):
                cell.value = float(text)
                cell.number_format = ("0." + "0" * len(text.partition(".")[2])).rstrip(".")
    for cells in merged:
        book.active.merge_cells(cells)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def all_rows(table):
    return [*([f"# {line}"] for line in table.comments), table.header, *table.rows]


def greek(text):
    return re.sub(r"\b(?:lambda|rho|alpha|mu)\b", lambda match: GREEK[match[0]], text)


def scientific(pattern, shift=0):
    def spell(text):
        _, digits, _ = Decimal(text).as_tuple()
        digits, exponent = "".join(map(str, digits)), Decimal(text).adjusted() + shift
        mantissa = f"0.{digits}" if shift else f"{digits[0]}.{digits[1:]}".rstrip(".")
        return pattern.format(m=mantissa, e=exponent, raised=str(exponent).translate(RAISED))

    return spell


def grouped(space):
    def spell(text):
        whole, point, fraction = text.partition(".")
        whole = f"{int(whole):,}".replace(",", space)
        return whole + point + space.join(re.findall("...?|.", fraction))

    return spell


def percent(text):
    return f"{Decimal(text).scaleb(2)}%"


def side_by_side(table):
    """Row by row, so that the reading order is the same."""
    rows = table.rows + [[""] * len(table.header)] * (len(table.rows) % 2)
    return Clean(
        table.comments,
        table.header * 2,
        [a + b for a, b in zip(rows[::2], rows[1::2], strict=True)],
    )


def two_levels(table):
    """The upper level, and the table with the lower one as its header."""
    parts = [text.split(" ")[::-1] if " " in text else text.split(".") for text in table.header[1:]]
    upper = [label if index % 2 == 0 else "" for index, (label, _) in enumerate(parts)]
    return ["", *upper], table._replace(header=[table.header[0], *(lower for _, lower in parts)])


def two_levels_in_latex(table):
    upper, lower = two_levels(table)
    labels = (rf" & \multicolumn{{2}}{{c}}{{{latex_heading(label)}}}" for label in upper if label)
    return latex(lower, "".join(labels) + r"\\ \cmidrule(lr){2-3}")


def two_levels_in_a_workbook(table):
    upper, lower = two_levels(table)
    rows, line = all_rows(lower), len(table.comments) + 1
    rows.insert(line - 1, [table.header[0], *upper[1:]])
    pairs = [f"{a}{line}:{b}{line}" for a, b in ("BC", "DE", "FG")[: len(upper) // 2]]
    return workbook(rows, [f"A{line}:A{line + 1}", *pairs])


def in_greek(table):
    return table.with_header(greek)._replace(comments=list(map(greek, table.comments)))


TITLE = "Table 2: the value of each coefficient, for 15 loads"
NOTES = ["Source: the authors, 2001", "* The last 2 digits are uncertain."]

WAYS = {
    "csv": delimited,
    "utf-8 with a mark": lambda t: delimited(in_greek(t)).encode("utf-8-sig"),
    "utf-16": lambda t: delimited(in_greek(t), "\t", "\r\n").encode("utf-16"),
    "utf-16 without a mark": lambda t: delimited(in_greek(t)).encode("utf-16-be"),
    "cp1252": lambda t: delimited(t.with_values(scientific("{m}×10^{e}"))).encode("cp1252"),
    "cp1253": lambda t: delimited(in_greek(t)).encode("cp1253"),
    "cp932": lambda t: delimited(in_greek(t)).encode("cp932"),
    "carriage returns": lambda t: delimited(t, end="\r"),
    "all quoted": lambda t: delimited(t, quoting=csv.QUOTE_ALL),
    "tabs": lambda t: delimited(t, "\t"),
    "semicolons": lambda t: delimited(t.with_commas(), ";"),
    "quoted decimal commas": lambda t: delimited(t.with_commas()),
    "declared separator": lambda t: "sep=;\n" + delimited(t, ";"),
    "spaces after commas": lambda t: delimited(t).replace(",", ", "),
    "through a spreadsheet": lambda t: through_a_spreadsheet(t, ","),
    "through a spreadsheet, tabs": lambda t: through_a_spreadsheet(t, "\t"),
    "through a spreadsheet, semicolons": lambda t: through_a_spreadsheet(t.with_commas(), ";"),
    "title and notes": lambda t: delimited(
        t, above=[[TITLE], []], below=[[], *([n] for n in NOTES)]
    ),
    "title and notes, unquoted": lambda t: pasted(t, ",", [TITLE], NOTES),
    "empty rows": lambda t: delimited(t).replace("\n", "\n,,\n\n"),
    "upper case": lambda t: delimited(t.with_header(str.upper)),
    "all in upper case": lambda t: delimited(t).upper(),
    "title case": lambda t: delimited(t.with_header(lambda h: h.replace("_", " ").title())),
    "latex headers": lambda t: delimited(t.with_header(latex_heading)),
    "short headers": lambda t: delimited(
        in_greek(t).with_header(lambda h: h.replace("busy_period.", "").replace("beta", "β_"))
    ),
    "side by side": lambda t: delimited(side_by_side(t)),
    "side by side, pasted": lambda t: pasted(side_by_side(t)),
    "repeated header": lambda t: delimited(t._replace(rows=[t.rows[0], t.header, *t.rows[1:]])),
    "two levels": lambda t: delimited(two_levels(t)[1], above=[two_levels(t)[0]]),
    "two levels, pasted": lambda t: pasted(two_levels(t)[1], " ", [" ".join(two_levels(t)[0])]),
    "two levels, latex": two_levels_in_latex,
    "two levels, xlsx": two_levels_in_a_workbook,
    "fortran": lambda t: delimited(t.with_values(scientific("{m}D{e:+03}"))),
    "superscripts": lambda t: delimited(t.with_values(scientific("{m}×10{raised}"))),
    "bracketed exponents": lambda t: delimited(t.with_values(scientific("{m}({e:+})", 1))),
    "kept as text": lambda t: delimited(t.with_values('="{}"'.format)),
    "percent": lambda t: delimited(t.with_values(percent)),
    "grouped digits": lambda t: delimited(t.with_values(grouped(" "))),
    "markdown": lambda t: markdown(t.with_values("**{}**".format)),
    "latex": latex,
    "latex numbers": lambda t: latex(t.with_values(scientific(r"${m}\times 10^{{{e}}}$"))),
    "latex groups": lambda t: latex(t.with_values(grouped(r"\,"))),
    "json": json_records,
    "json rows": lambda t: json.dumps(all_rows(t)),
    "xlsx": lambda t: workbook(all_rows(t)),
    "xlsx with a margin": lambda t: workbook([[], *(["", "", *row] for row in all_rows(t))]),
    "json in a fence": lambda t: f"```json\n// exported\n{json_records(t)}\n```\n",
    "pasted": pasted,
    "pasted with notes": lambda t: pasted(t, " ", [TITLE], [*NOTES, "12"]),
    "pasted in greek": lambda t: pasted(in_greek(t).with_header(lambda h: h.replace("=", " = "))),
    "pasted with commas": lambda t: pasted(t.with_commas()),
    "pasted with powers": lambda t: pasted(t.with_values(scientific("{m} × 10{raised}"))),
    "pasted with thin spaces": lambda t: pasted(t.with_values(grouped("\u2009"))),
    "pasted with stars": lambda t: pasted(t.with_values("{}*".format)),
    "pasted with groups, side by side": lambda t: pasted(
        side_by_side(t.with_values(grouped(" "))), "   "
    ),
    "pasted with groups": lambda t: pasted(t.with_values(grouped(" ")), "   "),
}


def saved(way, table):
    content = WAYS[way](table)
    return content if isinstance(content, bytes) else content.encode()
