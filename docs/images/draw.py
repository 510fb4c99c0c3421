"""Draw the manual's pictures again: python docs/images/draw.py"""

from pathlib import Path

from matplotlib.figure import Figure

import exactq
from exactq.cli import main

FOLDER = Path(__file__).parent
TRANSFORM = "busy_period.lst lambda=5 mu=6"
POWER = "lambda=rho/alpha service=power(alpha/(1-alpha)) alpha=0.25,0.5,0.8 rho=0.2:12:0.1"
PLOTS = {
    "hlynka-yan-servers.png": f"M/M/c {TRANSFORM} c=1,2,3 s=0:10",
    "hlynka-yan-capacity.png": f"M/M/1/4 {TRANSFORM} s=0:10",
    "hlynka-yan-loss.png": f"M/M/4/4 {TRANSFORM} s=0:10",
    "ferreira-beta1.png": f"M/G/inf busy_period.beta1 {POWER}",
    "ferreira-beta2.png": f"M/G/inf busy_period.beta2 {POWER}",
}


def draw_derivative(path: Path) -> None:
    """The M/M/1 transform solves λL² − (λ + μ + s)L + μ = 0, so L' = −L²/(μ − λL²)."""
    points = [n / 100 for n in range(301)]
    values = exactq.evaluate("M/M/1", "busy_period.lst", {"lambda": 5, "mu": 6, "s": points})
    squares = [float(value) ** 2 for value in values]
    figure = Figure(figsize=(7, 4.4), layout="constrained")
    axes = figure.add_subplot(
        title="M/M/1, lambda=5, mu=6", xlabel="s", ylabel="derivative of busy_period.lst"
    )
    axes.plot(points, [-square / (6 - 5 * square) for square in squares])
    axes.grid(alpha=0.3)
    axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, dpi=130, metadata={"Software": None})


if __name__ == "__main__":
    draw_derivative(FOLDER / "hlynka-yan-derivative.png")
    for name, words in PLOTS.items():
        if status := main(["plot", *words.split(), "--output", str(FOLDER / name)]):
            raise SystemExit(status)
