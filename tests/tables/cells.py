"""Single cells, written as on the command line. A `~` before a value says that it is rounded."""

from fractions import Fraction

from exactq.tables.judging import judge_all
from exactq.tables.layout.questions import Request
from exactq.tables.printed import Notation, read_printed
from exactq.tables.tasks import Span, Task
from exactq.tables.verdicts import Tolerance


def task_of(question, printed):
    model, quantity, *words = question.split()
    parameters, spans = {}, []
    for word in words:
        name, text = word.split("=")
        parameters[name] = text.lstrip("~")
        if text.startswith("~"):
            centre, radius = Fraction(text[1:]), Fraction(1, 2 * 10 ** len(text.partition(".")[2]))
            spans.append(Span(name, centre - radius, centre + radius))
    request = Request(model, quantity, parameters, {name: name for name in parameters})
    return Task(read_printed(printed, Notation()), request, tuple(spans))


def judgement_of(question, printed, tolerance=None, time_limit=None):
    (outcome,) = judge_all([task_of(question, printed)], tolerance or Tolerance(), time_limit, 1)
    return outcome.judgement
