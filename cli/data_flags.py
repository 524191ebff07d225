"""The flags that say how to read recordings, the same in every command."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

import typer

from myoedge.cli.flags import flag

if TYPE_CHECKING:
    from myoedge.data.options import DataOptions


@dataclass(frozen=True)
class DataFlags:
    """Each field is named for its key in a recipe's ``[data]``."""

    rate_hz: Annotated[float | None, flag("--rate", "HZ", "Sampling rate, where the files do not say.")] = (
        None
    )
    pattern: Annotated[
        str | None, flag("--pattern", "TEXT", "The tail of each path, as in 'R_{repetition}_C_{label}.csv'.")
    ] = None
    where: Annotated[
        list[str] | None, flag("--where", "KEY=A,B", "Keep only this, as in repetition=1,3 or label!=0.")
    ] = None
    label_column: Annotated[
        str | None, flag("--label-column", "COLUMN", "A name, a number from 1, last or none.")
    ] = None
    time_column: Annotated[
        str | None, flag("--time-column", "COLUMN", "A name, a number from 1 or none.")
    ] = None
    time_unit: Annotated[str | None, flag("--time-unit", "UNIT", "s, ms, us or ns.")] = None
    columns: Annotated[
        str | None, flag("--columns", "A,B", "The columns that are channels, as in 2-9 or flexor,extensor.")
    ] = None
    variable: Annotated[str | None, flag("--variable", "NAME", "The array or sheet with the signal.")] = None
    encoding: Annotated[str | None, flag("--encoding", "NAME", "Code page of text files, as in cp1251.")] = (
        None
    )
    decimal: Annotated[str | None, flag("--decimal", "MARK", "point or comma, where text is in doubt.")] = (
        None
    )
    table: Annotated[
        bool | None,
        typer.Option("--table/--no-table", help="Rows are ready-made features.", show_default=False),
    ] = None
    events: Annotated[str | None, flag("--events", "FILE", "Labels as onset, duration and label.")] = None
    trim_ms: Annotated[float | None, flag("--trim", "MS", "Leave out this much after each cue.")] = None
    trim_end_ms: Annotated[
        float | None, flag("--trim-end", "MS", "Leave out the end of each contraction.")
    ] = None
    active: Annotated[
        bool | None,
        typer.Option(
            "--active/--no-active", help="Trim contractions to their active part.", show_default=False
        ),
    ] = None
    resample_hz: Annotated[float | None, flag("--resample", "HZ", "Bring the data to the board's rate.")] = (
        None
    )

    def changes(self) -> dict[str, object]:
        """The flags that were given, as recipe keys."""
        given = vars(self) | {
            "where": tuple(self.where) if self.where else None,
            "columns": tuple(each.strip() for each in self.columns.split(",")) if self.columns else None,
        }
        return {f"data.{key}": value for key, value in given.items() if value is not None}

    def options(self) -> "DataOptions":
        """The flags alone, for a command that has no recipe."""
        from myoedge.core.schema import from_plain
        from myoedge.data.options import DataOptions

        given = {key.removeprefix("data."): value for key, value in self.changes().items()}
        return from_plain(DataOptions, given, "data")


@dataclass(frozen=True)
class InputFlags:
    """For commands that train. Each field is named for its key in a recipe's ``[input]``."""

    adc_bits: Annotated[int | None, flag("--adc-bits", "N", "Map volts to the counts of this ADC.")] = None
    reference_v: Annotated[float | None, flag("--adc-reference", "V", "The span of the ADC.")] = None
    gain: Annotated[float | None, flag("--adc-gain", "G", "Gain from the recording to the ADC.")] = None
    unit: Annotated[str | None, flag("--unit", "UNIT", "The recordings' unit: V, mV or uV.")] = None

    def changes(self) -> dict[str, object]:
        """The flags that were given, as recipe keys."""
        return {f"input.{key}": value for key, value in vars(self).items() if value is not None}
