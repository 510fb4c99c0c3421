"""`exactq audit`: a verdict on every cell and claim of the bundled papers."""

from __future__ import annotations

import argparse

from exactq.cli import common, terminal

_PAPERS = """\
papers:
  le-ny       Le Ny, Rubino and Sericola (1991)
  leguesdron  Leguesdron, Pellaumail, Rubino and Sericola (1993)
  hlynka-yan  Hlynka and Yan (2014)
  ferreira    Ferreira (2001)
  haight      Haight (1964)

The exit status is 0 when everything is decided, whatever the errata."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = _PAPERS
    parser.add_argument("paper", nargs="?", metavar="PAPER", help="one paper, shown in full")
    common.add_output_options(parser, ["text", "json", "markdown"])
    common.add_time_limit_option(parser, "each claim or cell")


def run(arguments: argparse.Namespace) -> int:
    from exactq.papers import auditing, text_audit

    chosen = common.chosen_format(arguments)
    papers = auditing.chosen_papers(arguments.paper)
    with common.output(arguments) as stream:
        with common.progress("auditing", auditing.size(papers)) as advance:
            limit = arguments.time_limit or auditing.DEFAULT_SECONDS
            audit = auditing.Auditor(limit, advance).audit(papers)
        if chosen == "text" and stream.isatty():
            lines = text_audit.lines(audit.papers, *terminal.width_and_colour())
            stream.writelines(line + "\n" for line in lines)
        else:
            stream.write(audit.render(chosen))
    return common.DONE if audit.decided else common.UNDECIDED
