"""What a solve gives back."""

from __future__ import annotations

import json
import math
import os
import tempfile
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _inputs, _native
from ._errors import FlowWarning

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray


@dataclass(frozen=True, eq=False, repr=False)
class Block:
    """One structured block of a run. Arrays are indexed ``[i, j]``, and hold the mean of each cell.

    `x` and `y` are the cells' centres. `grid_x` and `grid_y` are their corners, and so one longer each way.
    `eddy_viscosity` is over the molecular one, and 0 without a turbulence model.
    """

    x: NDArray[np.float64]
    y: NDArray[np.float64]
    density: NDArray[np.float64]
    u: NDArray[np.float64]
    v: NDArray[np.float64]
    pressure: NDArray[np.float64]
    temperature: NDArray[np.float64]
    mach: NDArray[np.float64]
    eddy_viscosity: NDArray[np.float64]
    grid_x: NDArray[np.float64]
    grid_y: NDArray[np.float64]

    def __repr__(self) -> str:
        return "<sonicline.Block of {}×{} cells>".format(*self.x.shape)


class Picture:
    """A picture from `Run.plot`. A notebook shows it."""

    def __init__(self, solution: _native.Solution, subject: str, options: dict[str, object]) -> None:
        self._solution, self._subject, self._options = solution, subject, options

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a .png, .svg or .pdf file, in place of any that is there."""
        self._solution.plot(self._subject, self._options, path)

    @cached_property
    def png(self) -> bytes:
        """The contents of a PNG file."""
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "picture.png")
            self.save(path)
            return path.read_bytes()

    def _repr_png_(self) -> bytes:
        return self.png

    def __repr__(self) -> str:
        return f"<sonicline.Picture of {self._subject}; save(path) writes it>"


class Run:
    """The result of `airfoil` or `run`. A notebook shows its Mach picture.

    Attributes:
        status: "converged", "finished" (in time), "cycle_limit" or "lift_out_of_reach".
        cl: The lift coefficient. Like `cd` and `cm`, it is NaN in a case that has no forces.
        cd: The drag coefficient.
        cm: The pitching moment coefficient, nose up.
        alpha: The angle of attack in degrees; at a given lift, the one that was found.
        cycles: Cycles or time steps on the finest grid.
        warnings: What the run warned of, and why it fell short if it did.
    """

    def __init__(self, solution: _native.Solution) -> None:
        self._solution = solution
        self.status, (self.cl, self.cd, self.cm), self.alpha, self.cycles, self.warnings = solution.outcome()

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The keys of summary.json. The first use estimates the grid error, by short solves on coarser grids."""
        return dict(json.loads(self._solution.summary_json()))

    @property
    def notes(self) -> list[str]:
        """What was assumed or changed on the way. They come from `summary`."""
        return list(self.summary["notes"])

    @cached_property
    def surface(self) -> dict[str, NDArray[Any]]:
        """The columns of surface.csv, with a row for each wall face.

        They are wall, x, y, cp, mach and pressure, and in viscous flow cf, y_plus, temperature and heat_flux.
        """
        return self._solution.surface()

    @cached_property
    def history(self) -> dict[str, NDArray[Any]]:
        """The columns of history.csv, and always alpha, with a row for each cycle or time step."""
        return self._solution.history()

    @cached_property
    def blocks(self) -> list[Block]:
        """The mesh and its fields."""
        return [Block(**arrays) for arrays in self._solution.blocks()]

    def probe(self, points: ArrayLike) -> dict[str, NDArray[np.float64]]:
        """The flow at an (n, 2) array of points, or at one (x, y), as ``sonicline probe`` gives it.

        The columns are x, y, density, u, v, pressure, temperature and mach. A point outside the flow gets NaN, and
        a warning.
        """
        given = _inputs.finite(points, "points")
        places = _inputs.points(given[None] if given.shape == (2,) else given, "points")
        columns = {"x": places[:, 0], "y": places[:, 1], **self._solution.probe(places.tolist())}
        if outside := sum(map(math.isnan, columns["density"])):
            text = f"{outside} of the points lie outside the flow, and their values are NaN."
            warnings.warn(text, FlowWarning, stacklevel=2)
        return columns

    def plot(
        self,
        field: str = "mach",
        output: str | os.PathLike[str] | None = None,
        *,
        window: Sequence[float] | None = None,
        range: Sequence[float] | None = None,
        size: Sequence[int] | None = None,
        colormap: str | None = None,
        levels: int | None = None,
        streamlines: bool = False,
        mesh: bool = False,
        title: bool = True,
    ) -> Picture:
        """Draws the run, as ``sonicline plot`` does. What is not given is chosen to suit the flow.

        Args:
            field: mach, cp, pressure, density, entropy, schlieren, temperature, vorticity or eddy_viscosity; or one
                of the charts "surface" and "history", which take no options.
            output: A .png, .svg or .pdf file to write.
            window: (x0, x1, y0, y1), the part of the plane to show.
            range: The ends of the colour bar.
            size: Width and height in pixels.
            colormap: The name of the colours, such as "viridis".
            levels: The number of bands.
            streamlines: Whether to draw streamlines in place of the isolines.
            mesh: Whether to draw the grid lines.
            title: Whether to write the title and the caption.
        """
        options: dict[str, object] = dict(window=window, range=range, size=size, colormap=colormap, levels=levels)
        options.update(streamlines=streamlines, mesh=mesh, title=title)
        picture = Picture(self._solution, field, options)
        if output is None:
            # Drawn now, so that a wrong option is reported here.
            _ = picture.png
        else:
            picture.save(output)
        return picture

    def save(self, folder: str | os.PathLike[str]) -> Path:
        """Writes the folder that the command would have, except the frames of a run in time, and gives its path.

        Your own files there are kept. So are better results: this run's then go in a folder inside, with a warning.
        """
        path = self._solution.save(folder)
        if path != Path(folder):
            text = f"the earlier results in {folder} are better, and stay. This run's files are in {path}."
            warnings.warn(text, FlowWarning, stacklevel=2)
        return path

    def _repr_png_(self) -> bytes:
        return self.plot().png

    def __repr__(self) -> str:
        forces = "" if math.isnan(self.cl) else f", CL {self.cl:.5f}, CD {self.cd:.6f}, CM {self.cm:.5f}"
        return f"<sonicline.Run: {self.status} after {self.cycles} cycles{forces}>"


class Polar(dict[str, "NDArray[Any]"]):
    """A dict of columns, with a row for each point: those of polar.csv, and the other figures of its points.

    A value that a point lacks is NaN. Nested keys are dotted, as in "outlet.mach".

    Attributes:
        summary: What ``sonicline polar --json`` prints, with the drag rise, stall, warnings and notes.
    """

    def __init__(self, summary: dict[str, Any]) -> None:
        import numpy as np

        self.summary = summary
        rows = [_flat(point) for point in summary["points"]]
        for name in dict.fromkeys(name for row in rows for name in row):
            self[name] = np.array([math.nan if row.get(name) is None else row[name] for row in rows])


def _flat(table: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    flat = {}
    for name, value in table.items():
        if isinstance(value, Mapping):
            flat.update(_flat(value, f"{prefix}{name}."))
        elif not isinstance(value, list):
            flat[prefix + name] = value
    return flat
