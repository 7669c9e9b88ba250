"""Time and error on uneven ground, beside the first release and PyClaw with GeoClaw's solver."""

from __future__ import annotations

import os
import re
import shutil
from collections.abc import Callable
from pathlib import Path

import numpy as np
from problems import BASIN, GIBRALTAR, LAKE, MONAI, Problem, monai_file
from radial_reference import Array
from timing import Run, exported, in_turn, peer, report, seiche, twice_at_once

# With this many times fewer cells each way, the benchmark can be tried in a few seconds.
COARSENING = int(os.environ.get("SEICHE_BENCH_COARSENING", "1"))
PEER_RESULT = "peer.npy"


def _release() -> str:
    return os.environ["SEICHE_RELEASED"]


def _grid(problem: Problem, refinement: int = 1) -> str:
    return f"grid.cells={[refinement * cells for cells in problem.coarsened(COARSENING)]}"


def _both(case: Path, *settings: str) -> dict[str, Run]:
    """Each program runs its default scheme, and writes a file of its own name."""
    return {
        name: seiche(str(case), *settings, program=program, output=f"{name}.nc")
        for name, program in [("seiche", "seiche"), ("released", _release())]
    }


def _compare(runs: dict[str, Run], rounds: int, quality: Callable[[str], str]) -> None:
    """The first run is ours."""
    times = [run["loop_seconds"] for run in in_turn(list(runs.values()), rounds)]
    for name, seconds in zip(runs, times, strict=True):
        report(name, seconds / times[0], f"{seconds:.2f} s, {quality(name)}")


def basin(rounds: int) -> None:
    """The wavy basin: time over seiche's, and the mean error of the last level."""
    shape = BASIN.coarsened(COARSENING)[::-1]
    # With three times the cells, every third has its centre on one of the coarse grid's.
    seiche(str(BASIN.case), _grid(BASIN, 3), program=_release(), threads=2, output="fine.nc")()
    fine = exported("fine.nc", "--variable", "level")["level"]
    reference = fine.reshape(3 * shape[0], -1)[1::3, 1::3]

    def error(name: str) -> str:
        if name == "PyClaw":
            level = np.load(PEER_RESULT)
        else:
            level = exported(f"{name}.nc", "--variable", "level")["level"].reshape(shape)
        return f"error {np.mean(abs(level - reference)):.2e} m"

    pyclaw = peer("pyclaw_ground.py", "basin", str(COARSENING), PEER_RESULT)
    _compare({**_both(BASIN.case, _grid(BASIN)), "PyClaw": pyclaw}, rounds, error)


def monai(rounds: int) -> None:
    """Monai valley: time over seiche's, and the errors at gauges 5, 7 and 9 from 10 s on."""
    if not os.environ.get("SEICHE_DATA"):
        print("  NOT run: SEICHE_DATA is not set; see docs/monai.md")
        return
    case = Path(shutil.copy(MONAI.case, "."))
    for name in ("Benchmark_2_Bathymetry.asc", "Benchmark_2_input.txt"):
        shutil.copy(monai_file(name), ".")
    table = np.loadtxt(monai_file("output_ch5-7-9.txt"), skiprows=1).T
    times, *centimetres = table[:, (table[0] >= 10) & (table[0] <= 22.5)]
    measured = np.array(centimetres) / 100

    def records(name: str) -> Array:
        if name == "PyClaw":
            return np.asarray(np.load(PEER_RESULT))
        columns = exported(f"{name}.nc", "--gauges")
        return np.array([columns[key] for key in ("time", "5_level", "7_level", "9_level")])

    def errors(name: str) -> str:
        at, *levels = records(name)
        computed = np.array([np.interp(times, at, level) for level in levels])
        peaks = ", ".join(f"{e:+.1%}" for e in computed.max(axis=1) / measured.max(axis=1) - 1)
        return f"RMS {1e3 * np.sqrt(np.mean((computed - measured) ** 2)):.2f} mm, peaks {peaks}"

    pyclaw = peer("pyclaw_ground.py", "monai", str(COARSENING), PEER_RESULT)
    # All three read their gauges after every step.
    _compare({**_both(case, _grid(MONAI)), "PyClaw": pyclaw}, rounds, errors)


def lake(rounds: int) -> None:
    """The two-layer lake: time over seiche's, and the part of the wave's energy left after a day."""

    def kept(name: str) -> str:
        # Each program counts its own energy at rest.
        program = _release() if name == "released" else "seiche"
        still = ["constants.tilt=0", "time.end=1"]
        seiche(str(LAKE.case), _grid(LAKE), *still, program=program, output="rest.nc")()
        wave = exported(f"{name}.nc", "--series")["energy"]
        wave -= exported("rest.nc", "--series")["energy"][0]
        return f"{wave[-1] / wave[0]:.1%} kept"

    _compare(_both(LAKE.case, _grid(LAKE)), rounds, kept)


def gibraltar(rounds: int) -> None:
    """The lock exchange through Gibraltar: time over seiche's on 66 cells, and the flow."""
    if not os.environ.get("SEICHE_DATA"):
        print("  NOT run: SEICHE_DATA is not set; see docs/tutorial.md")
        return
    shutil.copy(Path(os.environ["SEICHE_DATA"], "gibraltar", "gebco_alboran.nc"), ".")
    # The first release has no sections.
    Path("lock.toml").write_text(re.sub(r"\[\[section\]\][^\0]*?\n\n", "", GIBRALTAR.read_text()))

    def run(name: str, program: str, columns: int) -> Run:
        settings = [f"grid.cells=[{columns},{columns * 52 // 66}]", "time.end=43200"]
        settings += ["output={every=21600,variables=['h']}"]
        return seiche("lock.toml", *settings, program=program, output=f"{name}.nc")

    def exchange(name: str) -> str:
        def west_of_gate(time: str) -> float:
            cells = exported(f"{name}.nc", "--variable", "h", "--time", time)
            dx, dy = (np.diff(np.unique(cells[axis])).mean() for axis in "xy")
            return float(cells["h_1"][cells["x"] < -9000].sum() * dx * dy)

        flow = (west_of_gate("43200") - west_of_gate("21600")) / 21600
        return f"{flow / 1e6:.2f} Sv from hour 6 to 12"

    runs = {f"seiche-{n}": run(f"seiche-{n}", "seiche", n) for n in (66, 132, 264)}
    runs["released-264"] = run("released-264", _release(), 264)
    _compare(runs, rounds, exchange)


def substeps(rounds: int) -> None:
    """The default scheme on two cores, on large grids and in memory."""

    def lake_on(cells: int, steps: int) -> tuple[str, ...]:
        # A long step is about 11000 s over the count of cells. Left to choose, a coarse grid would
        # begin with fewer sub-steps to a step than a fine one.
        settings = [f"grid.cells=[{cells},{cells}]", f"time.end={steps * 11000 / cells}"]
        return str(LAKE.case), *settings, "scheme.substeps=true"

    case = lake_on(1000, 20)
    layouts = {"two ranks": seiche(*case, ranks=2), "two threads": seiche(*case, threads=2)}
    layouts["two runs"] = twice_at_once(*case)
    one, *others = in_turn([seiche(*case), *layouts.values()], rounds)
    for name, two in zip(layouts, others, strict=True):
        report(f"the lake at 1000^2: {name} over one core", two["rate"] / one["rate"], "")

    small, large = in_turn([seiche(*lake_on(cells, 12)) for cells in (300, 3000)], rounds)
    report("its rate at 3000^2 over that at 300^2", large["rate"] / small["rate"], "")
    report("its bytes a cell", large["peak_bytes"] / large["cells"], "")
    dyed = ["grid.cells=[4000,4000]", "tracer=[{name='dye',initial='x'}]", "time.end=0.5"]
    run = seiche(str(BASIN.case), *dyed)()
    report("bytes a cell of the basin with a tracer", run["peak_bytes"] / run["cells"], "")
