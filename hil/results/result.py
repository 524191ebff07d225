"""What a replay gives its caller."""

from dataclasses import dataclass
from typing import Any

from myoedge.core.tables import data_frame, html_table
from myoedge.hil.results.findings import (
    Application,
    Check,
    Deadlines,
    Findings,
    LinkFigures,
    Replayed,
    Spread,
)
from myoedge.hil.results.flat import result_row
from myoedge.hil.results.rows import table_rows

__all__ = ["Application", "Check", "Deadlines", "LinkFigures", "Replayed", "Result", "Spread"]
"""The classes of a result's parts were released here."""


@dataclass(frozen=True, eq=False, repr=False)
class Result(Findings):
    """What a replay found. A figure is ``None`` when the replay ended before it was known, or it does not apply."""

    def to_frame(self) -> Any:
        """Its figures as a ``pandas.DataFrame`` of one row, as in a ``ReplayTable``."""
        return data_frame([result_row(self)])

    def __repr__(self) -> str:
        return f"<Result on {self.board}: {self.verdict}, {self.mismatches:,} of {self.decisions:,} decisions differ>"

    def _repr_html_(self) -> str:
        return html_table(table_rows([self]), notes=[*self.failures, *self.notes])
