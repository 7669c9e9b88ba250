"""Times seiche beside PyClaw, and beside itself, and prints the ratios. See scripts/bench.sh."""

from __future__ import annotations

import argparse
import contextlib
import subprocess
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from ground import basin, gibraltar, lake, monai, substeps
from scaling import scaling
from timing import RESULT, Figures, in_turn, pyclaw, radial_error, report, seiche, twice_at_once

RADIAL = "radial-dam-break"
TRACER = "tracer=[{name='dye',initial='x'}]"
# With these the water moves unevenly everywhere, so that no cell is skipped.
STIRRED = "layer.1.u=x/1e5"
STIRRED_1D = "layer.1.u=2.5+x/1e3"
# In one update of a cell by muscl, in 2D with one layer.
DIVISIONS, ROOTS = 8, 3


def square(cells: int) -> str:
    return f"grid.cells=[{cells},{cells}]"


def millions(*runs: Figures) -> str:
    return " against ".join(f"{run['rate'] / 1e6:.1f}" for run in runs) + " M updates/s"


def accuracy(rounds: int) -> None:
    """Times sooner than PyClaw to its own error, on the radial dam break."""
    for cells in (500, 1000):
        target = pyclaw(cells)()["l1_error"]
        for ours in range(cells * 9 // 10, 2 * cells, cells // 50):
            seiche(RADIAL, square(ours))()
            if (error := radial_error()) <= target:
                break
        theirs, mine = in_turn([pyclaw(cells), seiche(RADIAL, square(ours))], rounds)
        report(
            f"PyClaw's {cells}^2, error {target:.3e}",
            theirs["loop_seconds"] / mine["loop_seconds"],
            f"{theirs['loop_seconds']:.2f} s against {mine['loop_seconds']:.3f} s"
            f" for {ours}^2, error {error:.3e}",
        )


def rates(rounds: int) -> None:
    """Cell updates per second, over PyClaw's on the radial dam break at 500^2."""
    cases = [
        ("regularized, 2D, a tracer", STIRRED, [RADIAL, "scheme.name=regularized", TRACER]),
        ("regularized, 1D, two layers", STIRRED_1D, ["two-layer-test1"]),
        ("muscl, 1D, two layers", STIRRED_1D, ["two-layer-test1", "scheme.name=muscl"]),
        ("muscl, 2D", STIRRED, [RADIAL]),
        ("regularized, the breach", STIRRED, ["dam-breach"]),
    ]
    runs = {}
    for name, stirred, (case, *settings) in cases:
        runs[name] = seiche(case, *settings)
        runs[f"{name}, no cell skipped"] = seiche(case, stirred, *settings)
    theirs, *ours = in_turn([pyclaw(500), *runs.values()], rounds)
    for name, mine in zip(runs, ours, strict=True):
        report(name, mine["rate"] / theirs["rate"], millions(mine, theirs))


def parallel(rounds: int) -> None:
    """Two cores over one."""
    cases = {
        "radial dam break, 1000^2": [RADIAL, square(1000)],
        "the same, all in one half": [RADIAL, "grid.cells=[700,1400]", "grid.y=[0,200]"],
        "Test 1, 10000 cells": ["two-layer-test1"],
        "Test 1, 10000 cells, no cell skipped": ["two-layer-test1", STIRRED_1D, "time.end=0.02"],
        "Stoker, 400 cells": ["stoker", "time.end=600"],
    }
    for name, (case, *settings) in cases.items():
        layouts = [(1, 1), (2, 1), (1, 2)]
        runs = [seiche(case, *settings, ranks=r, threads=t) for r, t in layouts]
        one, *others = in_turn([*runs, twice_at_once(case, *settings)], rounds)
        for layout, two in zip(["ranks", "threads", "two runs"], others, strict=True):
            report(f"{name}: {layout}", two["rate"] / one["rate"], millions(two, one))


def size(rounds: int) -> None:
    """The radial dam break with a tracer at 4000^2."""
    large = [square(4000), TRACER, "time.end=0.1"]
    runs = [seiche(RADIAL, *large, STIRRED), seiche(RADIAL, TRACER, STIRRED)]
    runs += [seiche(RADIAL, *large, STIRRED, ranks=2), seiche(RADIAL, *large)]
    big, small, halved, calm = in_turn(runs, rounds)
    report(
        "rate over that at 500^2, no cell skipped",
        big["rate"] / small["rate"],
        millions(big, small),
    )
    report("bytes a cell", big["peak_bytes"] / big["cells"], f"{big['peak_bytes'] / 1e6:.0f} MB")
    report("memory of one of two ranks, over one's", halved["peak_bytes"] / big["peak_bytes"], "")
    whole = seiche(RADIAL, square(4000), TRACER)()
    steps = {"mean steps of the run": whole, "first steps": calm, "steps that skip no cell": big}
    for name, run in steps.items():
        report(
            f"set-up, in {name}",
            calm["setup_seconds"] / run["step_seconds"],
            f"{calm['setup_seconds']:.2f} s against {run['step_seconds']:.3f} s",
        )


def costs(rounds: int) -> None:
    """A source, and output."""
    for name, stirred in [("as shipped", []), ("no cell skipped", [STIRRED])]:
        runs = [seiche("dam-breach", *stirred), seiche("dam-break-source", *stirred)]
        breach, source = in_turn(runs, rounds)
        report(
            f"source problem over breach, {name}",
            breach["rate"] / source["rate"],
            millions(breach, source),
        )

    def frames() -> Figures:
        figures = seiche(RADIAL, square(2000), "time.end=0.1", "output.every=0.01")()
        written = Path(RESULT).stat().st_size + Path(f"{RESULT}.checkpoint").stat().st_size
        return {"speed": written / figures["output_seconds"]}

    def dd() -> Figures:
        Path("zeros").unlink(missing_ok=True)
        start = time.perf_counter()
        command = ["dd", "if=/dev/zero", "of=zeros", "bs=4M", "count=275"]
        subprocess.run(command, check=True, capture_output=True)
        return {"speed": Path("zeros").stat().st_size / (time.perf_counter() - start)}

    ours, raw = (run["speed"] / 1e6 for run in in_turn([frames, dd], rounds))
    report(
        "writing over dd, both into the page cache",
        ours / raw,
        f"{ours:.0f} against {raw:.0f} MB/s",
    )


def limits(rounds: int) -> None:
    """muscl in 2D, no cell skipped, over what one core's memory and divider would allow."""

    def sweep() -> Figures:
        state = np.ones((3, 4000 * 4000))
        start = time.perf_counter()
        state *= 1.5
        return {"rate": state.shape[1] / (time.perf_counter() - start)}

    def divide() -> Figures:
        values, results, repeats = np.linspace(1, 2, 16384), np.empty(16384), 1000
        start = time.perf_counter()
        for _ in range(repeats):
            for _ in range(DIVISIONS):
                np.divide(3.0, values, out=results)
            for _ in range(ROOTS):
                np.sqrt(values, out=results)
        return {"rate": repeats * values.size / (time.perf_counter() - start)}

    run = seiche(RADIAL, STIRRED, square(4000), "time.end=0.05")
    ours, memory, divider = in_turn([run, sweep, divide], rounds)
    report("part of the memory limit", ours["rate"] / memory["rate"], millions(ours, memory))
    report("part of the divider's limit", ours["rate"] / divider["rate"], millions(ours, divider))


def main() -> None:
    on_ground = (basin, monai, lake, gibraltar, substeps)
    every = (*on_ground, accuracy, rates, parallel, size, costs, limits, scaling)
    parts = {part.__name__: part for part in every}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "parts", nargs="*", metavar="PART", help=f"of {', '.join(parts)}; default: all"
    )
    parser.add_argument("--rounds", type=int, default=3, help="runs of which each median is taken")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name in arguments.parts or parts:
            print(parts[name].__doc__, flush=True)
            # A program's peak memory counts its parent's, which an earlier part may have swollen.
            with ProcessPoolExecutor(1) as pool:
                pool.submit(parts[name], arguments.rounds).result()


if __name__ == "__main__":
    main()
