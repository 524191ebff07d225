"""The rig file's ``[teaching]`` table."""

from dataclasses import dataclass

from myoedge.controller.rules import Rules
from myoedge.core.schema import check_range


@dataclass(frozen=True)
class Teaching:
    """A Pi's teach button and its LED, and the pace of every device's lessons."""

    button_gpio: int | None = None
    """The button joins this line to ground."""
    led_gpio: int | None = None
    gpio_chip: int = 0
    relax_ms: float = Rules.relax_ms
    """Before each prompt."""
    reaction_ms: float = Rules.reaction_ms
    """Of each prompt, skipped."""
    hold_ms: float = Rules.hold_ms
    """Of each prompt, heard."""

    def __post_init__(self) -> None:
        for key in ("button_gpio", "led_gpio", "gpio_chip"):
            check_range(f"teaching.{key}", getattr(self, key), 0, 255)
        check_range("teaching.relax_ms", self.relax_ms, 0, 20_000)
        check_range("teaching.reaction_ms", self.reaction_ms, 0, 10_000)
        check_range("teaching.hold_ms", self.hold_ms, 300, 20_000)

    @property
    def is_wired(self) -> bool:
        """Whether there is a button or a LED."""
        return self.button_gpio is not None or self.led_gpio is not None
