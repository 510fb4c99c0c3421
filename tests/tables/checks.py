"""Small tables whose true values are known in closed form."""

from exactq.tables.checking import check

# The mean number in an M/M/1 queue is rho/(1 - rho).
MEAN = "# model = M/M/1\n# quantity = stationary.mean\n# mu = 1\n"

MODEL = "# model = M/M/1\n"
# The mean number is 1 at (lambda, mu) = (1, 2), 1/3 at (1, 4), 3 at (1.5, 2) and 0.6 at (1.5, 4).
GRID = "# model = M/M/1\n# quantity = stationary.mean\n"
ROWS = "1,1.000,0.333\n1.5,3.000,0.600\n"
PASTED = ROWS.replace(",", " ")

LAYOUTS = {
    "corner": GRID + "lambda\\mu,2,4\n" + ROWS,
    "greek corner": GRID + "λ \\ μ,2,4\n" + ROWS,
    "latex corner": GRID + "$\\lambda \\backslash \\mu$,2,4\n" + ROWS,
    "diagonal box": GRID + "\\diagbox{$\\lambda$}{$\\mu$},2,4\n" + ROWS,
    "pasted corner": GRID + "λ\\μ 2 4\n" + PASTED,
    "corner of formulas": GRID + "lambda\\mu,sqrt(4),2^2\n" + ROWS,
    "corner with decimal commas": GRID + "λ\\μ;2,0;4,0\n1;1,000;0,333\n1,5;3,000;0,600\n",
    "assignments": GRID + "lambda,mu=2,mu = 4\n" + ROWS,
    "aliases": GRID + "Arrival rate,service_rate=2,Service rate = 4\n" + ROWS,
    "brackets": MODEL + "lambda,stationary.mean (mu=2),stationary.mean[mu=4]\n" + ROWS,
    "name over numbers": GRID + ",mu,\nlambda,2,4\n" + ROWS,
    "both names over numbers": GRID + "lambda,mu,\n,2,4\n" + ROWS,
    "name over numbers, pasted": GRID + "mu\nlambda 2 4\n" + PASTED,
    "both names over numbers, pasted": GRID + "lambda mu\n2 4\n" + PASTED,
    "corner over numbers, pasted": GRID + "λ\\μ\n2 4\n" + PASTED,
    "name beside numbers": GRID + "mu,2,4\nlambda,value,value\n" + ROWS,
    "name beside numbers, over a name": GRID + "mu,2,4\nlambda,,\n" + ROWS,
    "quantity over assignments": MODEL + ",stationary.mean,\nlambda,mu=2,mu=4\n" + ROWS,
    "three levels": MODEL + ",stationary.mean,\n,mu,\nlambda,2,4\n" + ROWS,
    "label over assignments": GRID + ",Number in the system,\nlambda,mu=2,mu=4\n" + ROWS,
    "settings with no mark": "model = M/M/1\nquantity,stationary.mean\nlambda\\mu,2,4\n" + ROWS,
    "settings on one line": "# model=M/M/1, quantity=stationary.mean\nlambda\\mu,2,4\n" + ROWS,
    "quantity last": MODEL + "lambda,mu=2 stationary.mean,mu=4 stationary.mean\n" + ROWS,
    "labels that are also names": GRID
    + "case,lambda,mu,value\na,1,2,1.000\ni,1,4,0.333\nj,1.5,2,3.000\nk,1.5,4,0.600\n",
    "commas in a formula": GRID + "lambda,mu=min(2,3),mu=max(4,min(1,2))\n" + ROWS,
    "a helper with a name of eval's": GRID + "# mu = upper\nlambda,upper=2,upper=4\n" + ROWS,
    "corner in percent": GRID + "lambda\\mu (%),200,400\n" + ROWS,
    "header in a comment": GRID + "# lambda mu=2 mu=4\n" + PASTED,
    "verbatim": MODEL + "lambda,\\verb|stationary.mean| mu=2,stationary.mean mu=4\n" + ROWS,
    "long": GRID + "lambda,mu,value\n1,2,1.000\n1,4,0.333\n1.5,2,3.000\n1.5,4,0.600\n",
    "value first": GRID + "value,lambda,mu\n1.000,1,2\n0.333,1,4\n3.000,1.5,2\n0.600,1.5,4\n",
    "dittos": GRID + "lambda,mu,value\n1,2,1.000\n〃,4,0.333\n1.5,2,3.000\n〃,4,0.600\n",
    "groups that share a column": GRID
    + "λ,μ,value,μ,value\n1,2,1.000,4,0.333\n1.5,2,3.000,4,0.600",
    "groups with the value first": GRID
    + "value,μ,value,μ,λ\n1.000,2,0.333,4,1\n3.000,2,0.600,4,1.5",
    "groups under labels": GRID
    + "mu=2,,mu=4,\nlambda,value,lambda,value\n1,1.000,1,0.333\n1.5,3.000,1.5,0.600\n",
    "sections": GRID + "mu,value\nλ = 1\n2,1.000\n4,0.333\nλ = 1.5,\n2,3.000\n4,0.600\n",
    "sections, pasted": GRID + "mu value\nλ = 1\n2 1.000\n4 0.333\nλ = 1.5\n2 3.000\n4 0.600\n",
    "two tables": GRID
    + "# lambda = 1\nmu,value\n2,1.000\n4,0.333\n\n# lambda = 1.5\nmu,value\n2,3.000\n4,0.600\n",
    "a helper": GRID
    + "# mu = 1/mean\nlambda,mean,value\n1,1/2,1.000\n1,25%,0.333\n1.5,.5,3.000\n1.5,.25,0.600",
    "labels": GRID
    + "case,lambda,mu=2,mu=4\nlight load,1,1.000,0.333\nheavy load,1.5,3.000,0.600\nSee the text.",
    "everything in columns": "model,quantity,parameters,value\n"
    + "".join(
        f"M/M/1,stationary.mean,lambda={a} mu={b},{value}\n"
        for a, b, value in [(1, 2, "1.0"), (1, 4, "1/3"), (1.5, 2, "3.0"), (1.5, 4, "0.60")]
    ),
    "multirow": GRID
    + r"""\begin{tabular}{|c|c|c|} \hline $\lambda$ & $\mu$ & value \\ \hline
    \multirow{2}{*}{1} & 2 & 1.000 \\ & 4 & $\frac{1}{3}$ \\ % 9 & 9 & 9 \\
    \multirow{2}{*}{1.5} & 2 & \textbf{3.000} \\[2pt] & 4 & 60.0\% \\
    \multicolumn{3}{l}{Computed in 1991.} \end{tabular}""",
    "decimals in their own columns": GRID
    + r"""\begin{tabular}{l*{2}{r@{.}l}}
    $\lambda$ & \multicolumn{2}{c}{$\mu=2$} & \multicolumn{2}{c}{$\mu=4$} \\
    1 & 1&000 & 0&333 \\ 1.5 & 3&000 & 0&600 \end{tabular}""",
    "a name merged down beside numbers": GRID
    + r"""\begin{tabular}{lrr} \multirow{2}{*}{$\lambda$} & \multicolumn{2}{c}{$\mu$} \\
    & 2 & 4 \\ 1 & 1.000 & 0.333 \\ 1.5 & 3.000 & 0.600 \end{tabular}""",
    "siunitx and struts": GRID
    + r"""\begin{tabular}{lS[table-format=1.3]S} \rotatebox{90}{$\lambda$} & {$\mu=2$}
    & \begin{tabular}[c]{@{}c@{}}value\\ $\mu=4$\end{tabular} \\ \specialrule{1pt}{0pt}{0pt}
    \rule{0pt}{2ex}1 & \qty{1.000}{} & \num[print-zero-exponent]{3.33e-1} \\
    \iffalse 9 & 9 & 9 \\ \fi1.5 & 3.000\footnotemark[1] & \SI{60.0}{\percent} \end{tabular}""",
    "fractions of products": GRID
    + "lambda,mu=2,mu=4\n\\frac{6}{2*3},1.000,3.33E--01\n1/\\frac{2}{3},3.000,0.600\n",
    "a power of a name": GRID + "# mu = 2^k\nlambda,k=1,k=2\n" + ROWS,
    "a power of a footnote's letter": GRID + "# mu = 2^a\nlambda,a=1,a=2\n" + ROWS,
    "a footnote on a parameter": GRID + "lambda,mu=2,mu=4\n1,1.000,0.333\n1.5^a,3.000,0.600\n",
    "rows labelled by assignments": GRID + ",mu=2,mu=4\nλ=1,1.000,0.333\nλ = 1.5,3.000,0.600\n",
    "one row so labelled": GRID + "λ,mu=2,mu=4\nλ=1,1.000,0.333\n1.5,3.000,0.600\n",
    "lettered sections": GRID
    + "mu,value\n(a) λ = 1\n2,1.000\n4,0.333\nCase 2: λ = 1.5\n2,3.000\n4,0.600\n",
    "lettered sections, pasted": GRID
    + "mu value\n(a) λ = 1\n2 1.000\n4 0.333\n(b) λ = 1.5\n2 3.000\n4 0.600\n",
    "R's write.table": GRID + '"lambda" "mu=2" "mu=4"\n"1" 1 1.000 0.333\n"2" 1.5 3.000 0.600\n',
    "R's row names": GRID + '"lambda","mu=2","mu=4"\n"1",1,1.000,0.333\n"2",1.5,3.000,0.600\n',
    "a printed frame": GRID
    + "# lambda = x/200\n    x value mu=2 value mu=4\n1 200 1.000 0.333\n2 300 3.000 0.600\n",
    "a centred header": GRID + "# lambda = x/2\n  x mu=2 mu=4\n2 1.000 0.333\n3 3.000 0.600\n",
    "json of two tables, on one line": '{"model": "M/M/1", "quantity": "stationary.mean", '
    '"a": [{"lambda": 1, "mu=2": 1.0, "mu=4": 0.333}], '
    '"b": [{"lambda": "1,5", "mu=2": 3.000, "mu=4": 0.600}]}',
    "json of columns by label": '{"model": "M/M/1", "quantity": "stationary.mean", '
    '"lambda": {"a": 1, "b": 1.5}, "mu=2": {"b": 3.0, "a": 1.0}, "mu=4": {"a": 0.333, "b": 0.6}}',
    "json lines": "".join(
        f'{{"model": "M/M/1", "lambda": {a}, "mu": {b}, "stationary.mean": {value}}}\n'
        for a, b, value in [(1, 2, "1.0"), (1, 4, "0.333"), (1.5, 2, "3.0"), (1.5, 4, "0.60")]
    ),
}


def verdicts(source, *arguments, **options):
    return [cell.verdict for cell in check(source, *arguments, **options).cells]


def judged(printed, true, **options):
    """The cell in which `printed` stands for `true`, a positive formula: a mean service time."""
    rows = [["mu", "value"], [f"1/({true})", printed]]
    (cell,) = check(rows, "M/M/1", "busy_period.mean", {"lambda": 0}, **options).cells
    return cell
