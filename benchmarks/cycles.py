"""Modelled Cortex-M0+ cycles against those that rp2040js counts, for one image of each of several models.

It needs Node.js, and `npm install rp2040js` in a folder whose node_modules NODE_PATH names. It exits 1 if the
median, the 99th percentile or the maximum differs by over 2 %.
"""

import tempfile
from dataclasses import replace
from pathlib import Path

from workload import RECIPE, reference_workload

import myoedge
from myoedge.board.build.elf import flash_contents
from myoedge.board.catalogue.load import find_board
from myoedge.hil.emulators.process import emulate
from myoedge.hil.replay.costs import excerpt

MODELS = {
    "Hudgins's features, LDA": {},
    "default, RBF SVM": {"features.names": ["default"], "classifier.name": "svm-rbf"},
    "ar-rms, forest": {"features.names": ["ar-rms"], "classifier.name": "forest"},
    "CNN": {"classifier": {"name": "cnn", "epochs": 2}},
}
RP2040 = replace(find_board("emu-m0"), flash_origin=0x1000_0000, ram_bytes=262_144)


def in_rp2040js(model, dataset, image):
    with tempfile.TemporaryDirectory() as folder:
        (flash := Path(folder, "flash.bin")).write_bytes(flash_contents(image.path, RP2040.flash_origin)[0])
        script = Path(__file__).with_name("peer_sources") / "rp2040js_board.js"
        with emulate(["node", str(script), str(flash)]) as board:
            return myoedge.replay(model, dataset, "generic", port=board.url, timeout_s=120)


def main() -> int:
    _, train, test = reference_workload()
    print(f"{'Model':28}{'Instructions':>13}{'Modelled':>10}{'rp2040js':>10}{'Apart':>9}{'On emu-m4':>20}")
    worst = 0.0
    for title, changes in MODELS.items():
        model = myoedge.train(train, RECIPE | changes)
        dataset = excerpt(model, test)
        ours, m4 = (myoedge.replay(model, dataset, board, timeout_s=120) for board in (RP2040, "emu-m4"))
        theirs = in_rp2040js(model, dataset, ours.image)
        if failures := ours.failures + theirs.failures:
            raise SystemExit(f"{title}: {'; '.join(failures)}")
        apart = max(
            abs(getattr(ours.cycles, at) / getattr(theirs.cycles, at) - 1) for at in ("p50", "p99", "max")
        )
        worst = max(worst, apart)
        print(
            f"{title:28}{ours.cost.p50:13,}{ours.cycles.p50:10,}{theirs.cycles.p50:10,}{100 * apart:7.3f} %"
            f"{m4.cost.p50:10,}{m4.cycles.p50:10,}",
            flush=True,
        )
    return int(worst > 0.02)


if __name__ == "__main__":
    raise SystemExit(main())
