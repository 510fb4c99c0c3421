"""The papers' tables, as printed."""

from pathlib import Path

TABLES = {path.stem: path for path in sorted(Path(__file__).parent.glob("*.csv"))}
