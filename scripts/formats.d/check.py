"""Solves the mesh of write.py in each form, and opens the results in VTK and meshio: python check.py PROGRAM."""

import itertools
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import meshio
import numpy as np
import write
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOParallel import vtkPlot3DMetaReader
from vtkmodules.vtkIOXML import vtkXMLGenericDataObjectReader

ACROSS = 8
CELLS = 3 * ACROSS**2
GAMMA = 1.3
SETTINGS = f"--mach 0.3 --backend cpu --threads 1 --set gas.gamma={GAMMA} --set stop.orders=10"
# Gmsh places its points to about 1e-12, and VTK's text keeps 11 digits.
TOLERANCE = 1e-7


def sonicline(arguments: str) -> Any:
    """Give what a command prints as JSON."""
    run = subprocess.run([sys.argv[1], *arguments.split(), "--json"], capture_output=True, text=True, check=False)
    if run.returncode != 0:
        raise ValueError(run.stderr.strip())
    return json.loads(run.stdout)


def entries_by_place(name: str) -> Iterator[str]:
    """Give each open side its condition by where it lies, for a form that has no names."""
    report = sonicline(f"mesh {name} --export blocks.p2d")
    numbers = iter(np.array(Path("blocks.p2d").read_text().split(), float)[1 + 2 * report["blocks"] :])
    blocks = [np.fromiter(numbers, float, 2 * ni * nj).reshape(2, nj, ni) for ni, nj in report["points"]]
    for patch in report["boundaries"]:
        x, side = blocks[patch["block"] - 1][0], patch["side"]
        along = {"imin": x[:, 0], "imax": x[:, -1], "jmin": x[0], "jmax": x[-1]}[side]
        start, end = patch["points"]
        middles = (along[start - 1 : end - 1] + along[start:end]) / 2
        places = np.digitize(middles, [1e-6, 1, 2, 3 - 1e-6])
        for place, faces in itertools.groupby(places) if patch["kind"] == "unassigned" else []:
            kind = ["total_inlet", "periodic", "wall", "periodic", "pressure_outlet"][place]
            points = [start, start + len(list(faces))]
            start = points[1]
            if kind != "periodic" or side.endswith("min"):
                yield f"block = {patch['block']}\nside = '{side}'\npoints = {points}\nkind = '{kind}'"


def entries(name: str) -> list[str]:
    """Say only what the form cannot hold."""
    if not name.endswith((".msh", ".cgns", ".su2")):
        return list(entries_by_place(name))
    has_no_pairs = name.endswith(".su2") or "extruded" in name or "structured" in name
    return ["name = 'top'\nkind = 'periodic'\npartner = 'bottom'"] * has_no_pairs


def solve(name: str, files: str) -> Any:
    """Give the force on the blades, and the mass flow."""
    boundaries = "".join(f"[[boundary]]\n{entry}\n" for entry in entries(name))
    Path("case.toml").write_text(f"output.files = [{files}]\nmesh = {{ kind = 'file', file = '{name}' }}\n{boundaries}")
    summary = sonicline(f"run case.toml {SETTINGS} --out out/{name}")
    return np.append(np.sum([wall["force"] for wall in summary["walls"]], 0), summary["mass_flow_in"])


def blocks_of(reader: Any, path: Path) -> list[Any]:
    """Read a file with VTK."""
    reader.SetFileName(str(path))
    reader.Update()
    whole = reader.GetOutput()
    blocks = (
        [whole.GetBlock(k) for k in range(whole.GetNumberOfBlocks())] if whole.IsA("vtkCompositeDataSet") else [whole]
    )
    assert sum(block.GetNumberOfCells() for block in blocks) == CELLS, path
    return blocks


def check_results() -> None:
    """Open the fields and the exported mesh, of one block and of three."""
    for name, plot3d in itertools.product(["gmsh-4.1-text.msh", "vtk.vtm"], ["plot3d", "plot3d_binary"]):
        solve(name, f"'flow', '{plot3d}'")
        folder = Path("out", name)
        field = folder / ("flow.vtm" if name.endswith("vtm") else "flow.vts")
        blocks = blocks_of(vtkXMLGenericDataObjectReader(), field)
        mach = np.mean([vtk_to_numpy(block.GetCellData().GetArray("mach")) for block in blocks])
        found = []
        for block in blocks_of(vtkPlot3DMetaReader(), folder / "flow.p3d"):
            density, momentum, energy = (
                vtk_to_numpy(block.GetPointData().GetArray(it)) for it in ["Density", "Momentum", "StagnationEnergy"]
            )
            gamma = block.GetFieldData().GetArray("Properties").GetValue(4)
            kinetic = np.sum(momentum**2, 1) / density / 2
            found.append(np.sqrt(2 * kinetic / (gamma * (gamma - 1) * (energy - kinetic))))
        # Points against cells. A gamma of 1.4 would be 16 % off.
        assert abs(np.mean(found) / mach - 1) < 0.01, (plot3d, np.mean(found), mach)
        sonicline("mesh case.toml --export exported.su2")
        assert len(meshio.su2.read("exported.su2").cells_dict["quad"]) == CELLS
        print(f"{field.name}, {plot3d} and SU2 open; mean Mach number {mach:.4f} and {np.mean(found):.4f}")


def main() -> int:
    """Count the forms that fail."""
    expected, failures = None, 0
    for name in write.forms():
        write.write(Path(name), ACROSS)
        try:
            forces = solve(name, "")
        except ValueError as error:
            print(f"{name:<44}REFUSED: {error}")
            failures += 1
            continue
        expected = forces if expected is None else expected
        miss = max(
            np.linalg.norm((forces - expected)[:2]) / np.linalg.norm(expected[:2]), abs(forces[2] / expected[2] - 1)
        )
        failures += miss > TOLERANCE
        print(
            f"{name:<44}force {forces[0]:.5f} {forces[1]:.5f} N/m, off by {miss:.0e}"
            + " WRONG" * bool(miss > TOLERANCE)
        )
    print(f"{len(write.forms()) - failures} of {len(write.forms())} forms agree")
    check_results()
    return int(failures)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        sys.exit(main())
