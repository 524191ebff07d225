"""The reference workload's recipes on each emulated core and compiler: cost by stage, frame by frame, and in bytes."""

from classifiers import row
from workload import RECIPES, reference_workload

import myoedge
from myoedge.hil.replay.costs import excerpt

GCC = "arm-none-eabi-gcc"
CORTEX = [(board, compiler) for board in ("emu-m0", "emu-m4") for compiler in (GCC, "ziglang")]
BUILDS = {
    "Default": [*CORTEX, ("emu-rv32", "ziglang")],
    "Hudgins": [("emu-m0", GCC), ("emu-m4", GCC), ("sim-uno", "arduino-builder")],
    "Hudgins, label only": [*CORTEX, ("emu-rv32", "ziglang"), ("sim-uno", "arduino-builder")],
}
STAGES = ("filter", "features", "classifier", "control")


def main():
    row("Recipe", "Board", "Compiler", "`step`", *map(str.capitalize, STAGES), "`push`", "Flash", "RAM")
    row("---", "---", "---", *["--:"] * 8)
    accuracies = {}
    for name in RECIPES:
        model, _, test = reference_workload(name)
        accuracies[name] = myoedge.evaluate(model, test).accuracy
        for board, compiler in BUILDS[name]:
            staged, pushed = (
                myoedge.replay(model, excerpt(model, test), board, compiler=compiler, timeout_s=60, **options)
                for options in ({"stages": True}, {"feed": "push"})
            )
            if failures := staged.failures + pushed.failures:
                raise SystemExit(f"{board}: {'; '.join(failures)}")
            whole = staged.cost.p50 if staged.feed == "step" else ""
            stages = (staged.stage_costs[stage].p50 for stage in STAGES)
            sizes = staged.flash_bytes, max(staged.ram_bytes, pushed.ram_bytes)
            row(name, f"`{board}`", compiler, whole, *stages, pushed.cost.p50, *sizes)
    print("\nAccuracy:", "; ".join(f"{name} {100 * each:.1f} %" for name, each in accuracies.items()))


if __name__ == "__main__":
    main()
