"""A model of the speed-up on more ranks than there are cores to measure it on."""

from __future__ import annotations

import math
from collections.abc import Callable

from problems import LAKE
from timing import Figures, in_turn, report, seiche

# Of the network, which is assumed: seconds a hop, and bytes a second.
LATENCY, BANDWIDTH = 2e-6, 1e10
RING = ["boundary.south=periodic", "boundary.north=periodic"]


def _dam_break(columns: int, rows: int) -> list[str]:
    steps = min(20000, 4e7 // (columns * rows) + 3)
    extent = [f"grid.y=[0,{100 * rows / columns}]", f"time.end={steps * 20 / columns}"]
    return ["radial-dam-break", "layer.1.depth=1+x/100", *extent]


def _lake(columns: int, rows: int) -> list[str]:
    steps = min(2000, 1e7 // (columns * rows) + 30)
    extent = [f"grid.y=[0,{1e4 * rows / columns}]", f"time.end={steps * 2e4 / columns}"]
    return [str(LAKE.case), "terrain.bed=-65", *extent]


def _model(
    case: Callable[[int, int], list[str]], side: int, exchanges: int, planes: int, rounds: int
) -> None:
    """A step has so many `exchanges` of four rows each way, of `planes` planes on average."""

    def strip(rows: int, ranks: int = 1) -> Figures:
        name, *settings = case(side, rows)
        run = seiche(name, f"grid.cells=[{side},{rows}]", *RING, *settings, ranks=ranks)
        return in_turn([run], rounds)[0]

    pair = strip(8, ranks=2)
    within_node = pair["exchange_seconds"] / pair["steps"]
    whole = strip(side)["step_seconds"]
    for ranks in (4, 16, 64, 256):
        compute = strip(side // ranks)["step_seconds"]
        # One exchange in a step also agrees on its length.
        hops = exchanges + math.log2(ranks)
        messages = within_node + LATENCY * hops + exchanges * 2 * 4 * planes * 8 * side / BANDWIDTH
        detail = f"{compute * 1e3:.2f} ms to compute, {messages * 1e3:.2f} ms of messages"
        report(f"{ranks} ranks", whole / (compute + messages), detail)


def scaling(rounds: int) -> None:
    """A model of the speed-up with one thread a rank, and no cell skipped."""
    print("  muscl on 4096^2 cells")
    _model(_dam_break, side=4096, exchanges=1, planes=3, rounds=rounds)
    # About 85 sub-steps and the filter's overrun make 27 passes, beside the layers' three.
    print("  two layers with sub-steps on 2048^2 cells")
    _model(_lake, side=2048, exchanges=30, planes=4, rounds=rounds)
