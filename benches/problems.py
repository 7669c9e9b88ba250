"""The problems on uneven ground, as far as seiche and its peer must agree on them."""

import os
from pathlib import Path
from typing import NamedTuple

CHECKOUT = Path(__file__).resolve().parents[1]


class Problem(NamedTuple):
    case: Path
    size: tuple[float, float]
    cells: tuple[int, int]

    def coarsened(self, factor: int) -> tuple[int, int]:
        return self.cells[0] // factor, self.cells[1] // factor


BASIN = Problem(CHECKOUT / "benches/cases/wavy-basin.toml", (10000, 10000), (500, 500))
LAKE = Problem(CHECKOUT / "benches/cases/two-layer-lake.toml", (10000, 4000), (200, 80))
MONAI = Problem(CHECKOUT / "cases/measured/monai.toml", (5.488, 3.402), (392, 243))
GIBRALTAR = CHECKOUT / "cases/measured/gibraltar-lock.toml"
MONAI_GAUGES = [(4.521, 1.196), (4.521, 1.696), (4.521, 2.196)]


def monai_file(name: str) -> Path:
    return Path(os.environ["SEICHE_DATA"], "monai", name)
