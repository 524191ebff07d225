"""``train --fit``: its flags, and what the search found as tables."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from typer import Option

from myoedge.cli.console import print_table
from myoedge.cli.recipe_flags import FrontFlags, ModelFlags
from myoedge.control.ranks import CONTROL_MEASURES
from myoedge.core.errors import InputError

if TYPE_CHECKING:
    from myoedge.hil.search.fit import FitResult


@dataclass(frozen=True)
class FitFlags:
    """The flags that turn ``train`` into a search."""

    fit: Annotated[
        str | None, Option(metavar="BOARD", help="Search for the most accurate model that fits this board.")
    ] = None
    max_delay_ms: Annotated[
        float | None, Option(metavar="MS", help="With --fit: the longest controller delay; 300 by default.")
    ] = None

    rank_by: Annotated[
        str | None,
        Option(metavar="MEASURE", help=f"With --fit: accuracy (the default), {', '.join(CONTROL_MEASURES)}."),
    ] = None

    def check(self) -> None:
        """Before any data are read."""
        if self.fit is not None:
            from myoedge.hil.boards.stand_ins import emulated_board
            from myoedge.hil.search.fit import checked_rank

            emulated_board(self.fit, "--fit")
            checked_rank(self.rank_by or "accuracy")
        elif self.rank_by is not None:
            raise InputError("--rank-by orders the search that --fit makes.", "Add --fit BOARD.")
        elif self.max_delay_ms is not None:
            raise InputError("--max-delay-ms limits the search that --fit makes.", "Add --fit BOARD.")


def stated_keys(front: FrontFlags, settings: ModelFlags) -> set[str]:
    """The recipe's keys that the user gave, which the search keeps even at their default values."""
    from myoedge.core.schema import flat_keys, read_toml

    flags = {"window.length_ms": front.window, "window.step_ms": front.step, "features.names": front.features}
    given = flags | settings.changes() | dict(flat_keys(read_toml(front.recipe) if front.recipe else {}))
    return {key.lower().replace("-", "_") for key, value in given.items() if value is not None}


def print_fit(found: "FitResult") -> None:
    """The chosen model, the runners-up, and why better ones do not fit."""
    from myoedge.hil.search.summary import fitting_table, refused_table

    where = "" if found.emulator.name == found.board else f", for which {found.emulator.name} stood in"
    print(f"\nThe best of {found.tried} models for {found.board}{where}, and the runners-up:")
    print_table(*fitting_table(found))
    if found.refused:
        print(f"\n{'More accurate' if found.rank_by == 'accuracy' else 'Better'}, but they do not fit:")
        print_table(*refused_table(found))
    print("\nCosts are from the emulator. Choosing the best score flatters it: evaluate on new recordings.")
