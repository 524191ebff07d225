"""The reference workload on each emulated core and compiler: its cost by stage, frame by frame, and in bytes."""

from classifiers import row
from workload import reference_workload

import myoedge
from myoedge.hil.costs import excerpt

GCC = "arm-none-eabi-gcc"
BUILDS = (
    *((board, compiler) for board in ("emu-m0", "emu-m4") for compiler in (GCC, "ziglang")),
    ("emu-rv32", "ziglang"),
    ("sim-uno", "arduino-builder"),
)
STAGES = ("filter", "features", "classifier")


def main():
    model, _, test = reference_workload()
    row("Board", "Compiler", "`step`", *map(str.capitalize, STAGES), "`push`", "Flash", "RAM")
    row("---", "---", *["--:"] * 7)
    for board, compiler in BUILDS:
        staged, pushed = (
            myoedge.replay(model, excerpt(model, test), board, compiler=compiler, timeout_s=60, **options)
            for options in ({"stages": True}, {"feed": "push"})
        )
        if failures := staged.failures + pushed.failures:
            raise SystemExit(f"{board}: {'; '.join(failures)}")
        whole = staged.cost.p50 if staged.feed == "step" else ""
        stages = (staged.stage_costs[stage].p50 for stage in STAGES)
        ram_bytes = max(staged.ram_bytes, pushed.ram_bytes)
        row(f"`{board}`", compiler, whole, *stages, pushed.cost.p50, staged.flash_bytes, ram_bytes)


if __name__ == "__main__":
    main()
