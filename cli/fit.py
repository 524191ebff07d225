"""``train --fit``: its flags, and what the search found as tables and JSON keys."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from typer import Option

from myoedge.cli.console import percent, print_table
from myoedge.cli.recipe_flags import FrontFlags, ModelFlags
from myoedge.errors import InputError

if TYPE_CHECKING:
    from myoedge.hil.fit import Choice, Entrant


@dataclass(frozen=True)
class FitFlags:
    fit: Annotated[
        str | None, Option(metavar="BOARD", help="Search for the most accurate model that fits this board.")
    ] = None
    max_delay_ms: Annotated[
        float | None, Option(metavar="MS", help="With --fit: the longest controller delay; 300 by default.")
    ] = None

    def check(self) -> None:
        """Before any data are read."""
        if self.fit is not None:
            from myoedge.hil.costs import emulated_board

            emulated_board(self.fit, "--fit")
        elif self.max_delay_ms is not None:
            raise InputError("--max-delay-ms limits the search that --fit makes.\nAdd --fit BOARD.")


def stated_keys(front: FrontFlags, settings: ModelFlags) -> set[str]:
    """The recipe's keys that the user gave, which the search keeps even at their default values."""
    from myoedge.schema import read_toml
    from myoedge.study.candidates import flat_keys

    flags = {"window.length_ms": front.window, "window.step_ms": front.step, "features.names": front.features}
    given = flags | settings.changes() | dict(flat_keys(read_toml(front.recipe) if front.recipe else {}))
    return {key.lower().replace("-", "_") for key, value in given.items() if value is not None}


def choice_keys(choice: "Choice") -> dict[str, object]:
    from myoedge.schema import to_plain

    names = ("board", "max_delay_ms", "tried", "fitting", "refused")
    return {"emulator": choice.emulator.name} | {name: to_plain(getattr(choice, name)) for name in names}


def print_choice(choice: "Choice") -> None:
    unit = next((each.cost.unit for each in choice.fitting if each.cost), "cost")
    where = "" if choice.emulator.name == choice.board else f", for which {choice.emulator.name} stood in"
    print(f"\nThe best of {choice.tried} models for {choice.board}{where}, and the runners-up:")
    print_table(
        (
            (
                *_description(each),
                f"{each.delay_ms or 0:.1f}",
                f"{each.cost.p99 if each.cost else 0:,.0f}",
                f"{each.flash_bytes:,}",
                f"{each.ram_bytes:,}",
            )
            for each in choice.fitting
        ),
        (*_HEADER, "Delay ms", unit.capitalize(), "Flash bytes", "RAM bytes"),
    )
    if choice.refused:
        print("\nMore accurate, but they do not fit:")
        print_table(((*_description(each), each.fault) for each in choice.refused), (*_HEADER, "Why"))
    print("\nCosts are from the emulator. Choosing the best score flatters it: evaluate on new recordings.")


_HEADER = ("Features", "Window ms", "Classifier", "Score")


def _description(entrant: "Entrant") -> tuple[str, ...]:
    options = (str(value) if key == "name" else f"{key}={value}" for key, value in entrant.classifier.items())
    features = ",".join(entrant.features) + (f" (best {entrant.top_k})" if entrant.top_k else "")
    return features, f"{entrant.window_ms:.4g}", " ".join(options), percent(entrant.accuracy)
