"""Small tables whose true values are known in closed form."""

from exactq.tables.checking import check

# The mean number in an M/M/1 queue is rho/(1 - rho).
MEAN = "# model = M/M/1\n# quantity = stationary.mean\n# mu = 1\n"


def verdicts(source, *arguments, **options):
    return [cell.verdict for cell in check(source, *arguments, **options).cells]


def judged(printed, true, **options):
    """The cell in which `printed` stands for `true`, a positive formula: a mean service time."""
    rows = [["mu", "value"], [f"1/({true})", printed]]
    (cell,) = check(rows, "M/M/1", "busy_period.mean", {"lambda": 0}, **options).cells
    return cell
