"""Has Gmsh, meshio and VTK write one mesh in many forms: python write.py FOLDER CELLS_ACROSS [FORM...].

The mesh is a passage between flat blades that reach from x = 1 to 2. It is 3 long and 1 high. Its boundaries are named
inlet, outlet, blade, top and bottom, and the last two are periodic. A file's name starts with the tool that wrote it.
"""

import multiprocessing
import os
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import gmsh
import meshio
import numpy as np
from vtkmodules import vtkCommonDataModel as data
from vtkmodules import vtkIOLegacy as legacy
from vtkmodules import vtkIOXML as xml
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonCore import vtkPoints, vtkStringArray
from vtkmodules.vtkCommonExecutionModel import vtkAlgorithm
from vtkmodules.vtkFiltersCore import vtkAppendFilter
from vtkmodules.vtkFiltersGeometry import vtkGeometryFilter

FLOOR = [0.0, 0.0, 0.125, 0.125]
UP_ONE_PITCH = [1, 0, 0, 0, 0, 1, 0, 1, 0, 0, 1, 0, 0, 0, 0, 1]


def make_in_gmsh(across: int, is_extruded: bool) -> None:
    """Make three square blocks side by side, flat or swept into one layer."""
    geometry = gmsh.model.geo
    low, high = ([geometry.addPoint(x, y + lift, 0) for x, y in enumerate(FLOOR)] for lift in (0, 1))
    floor, roof = ([geometry.addLine(row[k], row[k + 1]) for k in range(3)] for row in (low, high))
    posts = [geometry.addLine(a, b) for a, b in zip(low, high, strict=True)]
    loops = [[floor[k], posts[k + 1], -roof[k], -posts[k]] for k in range(3)]
    surfaces = [geometry.addPlaneSurface([geometry.addCurveLoop(loop)]) for loop in loops]
    for curve in floor + roof + posts:
        geometry.mesh.setTransfiniteCurve(curve, across + 1)
    for surface in surfaces:
        geometry.mesh.setTransfiniteSurface(surface)
        geometry.mesh.setRecombine(2, surface)
    if is_extruded:
        swept = geometry.extrude([(2, surface) for surface in surfaces], 0, 0, 0.25, [1], recombine=True)
        # Each surface gives its copy, its volume, and a side for each curve of its loop.
        surfaces, floor, right, roof, left = ([swept[6 * k + n][1] for k in range(3)] for n in range(1, 6))
        posts = [left[0], right[2]]
    geometry.synchronize()
    side = 1 + is_extruded
    groups = {"inlet": posts[:1], "outlet": posts[-1:], "blade": [floor[1], roof[1]]}
    for name, members in (groups | {"bottom": floor[::2], "top": roof[::2]}).items():
        gmsh.model.addPhysicalGroup(side, members, name=name)
    gmsh.model.addPhysicalGroup(side + 1, surfaces, name="fluid")
    gmsh.model.addPhysicalGroup(side + 1, surfaces[:1], name="upstream")
    if not is_extruded:
        gmsh.model.mesh.setPeriodic(side, roof[::2], floor[::2], UP_ONE_PITCH)
    gmsh.model.mesh.generate(side + 1)


def by_gmsh(path: Path, across: int, **options: float) -> None:
    """Save with these of Gmsh's Mesh options."""
    gmsh.initialize(readConfigFiles=False)
    gmsh.option.setNumber("General.Terminal", 0)
    make_in_gmsh(across, "extruded" in path.name)
    for name, value in options.items():
        gmsh.option.setNumber(f"Mesh.{name}", value)
    os.environ["CGNS_FILETYPE"] = "adf" if "adf" in path.name else "hdf5"
    gmsh.write(str(path))
    gmsh.finalize()


def by_meshio(path: Path, across: int, writer: Callable[..., None], **options: Any) -> None:
    """Convert Gmsh's file."""
    source = path.with_name("source.msh")
    by_gmsh(source, across, Binary=1)
    mesh = meshio.gmsh.read(source)
    source.unlink()
    if path.suffix != ".msh":
        mesh = meshio.Mesh(mesh.points, [("quad", mesh.cells_dict["quad"])])
    writer(str(path), mesh, **options)


def structured(across: int, first: int = 0, last: int = 3) -> Any:
    """Make the part of the passage between two whole x, with arrays that must not disturb a reader."""
    x, share = np.meshgrid(np.linspace(first, last, (last - first) * across + 1), np.linspace(0, 1, across + 1))
    grid, points, label = data.vtkStructuredGrid(), vtkPoints(), vtkStringArray()
    points.SetData(numpy_to_vtk(np.stack([x, np.interp(x, range(4), FLOOR) + share, 0 * x], -1).reshape(-1, 3), True))
    grid.SetDimensions(x.shape[1], x.shape[0], 1)
    grid.SetPoints(points)
    label.SetName("case")
    label.InsertNextValue("a long name " * 9)
    grid.GetFieldData().AddArray(label)
    blanks = numpy_to_vtk(np.ones(x.size, np.int32), True)
    blanks.SetName("IBlank")
    grid.GetPointData().AddArray(blanks)
    return grid


def by_vtk(path: Path, across: int, kind: str, **settings: int) -> None:
    """Write with these of the writer's Set methods."""
    grid = structured(across)
    if kind == "MultiBlockData":
        grid = data.vtkMultiBlockDataSet()
        for k in range(3):
            grid.SetBlock(k, structured(across, k, k + 1))
    elif kind != "StructuredGrid":
        convert = vtkGeometryFilter() if kind == "PolyData" else vtkAppendFilter()
        convert.SetOutputPointsPrecision(vtkAlgorithm.DOUBLE_PRECISION)
        convert.SetInputData(grid)
        convert.Update()
        grid = convert.GetOutput()
    is_legacy = path.suffix == ".vtk"
    writer = getattr(legacy, f"vtk{kind}Writer")() if is_legacy else getattr(xml, f"vtkXML{kind}Writer")()
    for name, value in settings.items():
        getattr(writer, f"Set{name}")(value)
    writer.SetInputData(grid)
    writer.SetFileName(str(path))
    writer.Write()


def forms() -> dict[str, Callable[[Path, int], None]]:
    """List the writers by the names of their files. meshio 5.3 fails to write SU2 with markers."""
    writers = {
        "gmsh.su2": partial(by_gmsh),
        "gmsh-extruded.su2": partial(by_gmsh),
        "gmsh.p3d": partial(by_gmsh),
        "gmsh-hdf5.cgns": partial(by_gmsh),
        "gmsh-adf.cgns": partial(by_gmsh),
        "gmsh-extruded.cgns": partial(by_gmsh),
        "gmsh-structured.cgns": partial(by_gmsh, CgnsExportStructured=1),
        "meshio-tecplot.dat": partial(by_meshio, writer=meshio.tecplot.write),
        "meshio-zlib.vtu": partial(by_meshio, writer=meshio.vtu.write),
        "vtk.vtm": partial(by_vtk, kind="MultiBlockData"),
    }
    for binary, coding in enumerate(["text", "binary"]):
        for version in ["2.2", "4.1"]:
            msh = partial(by_gmsh, MshFileVersion=float(version), Binary=binary)
            writers[f"gmsh-{version}-{coding}.msh"] = writers[f"gmsh-{version}-{coding}-extruded.msh"] = msh
            writers[f"gmsh-{version}-{coding}-parametric.msh"] = partial(msh, SaveParametric=1)
            converted = partial(by_meshio, writer=meshio.gmsh.write, fmt_version=version, binary=bool(binary))
            writers[f"meshio-{version}-{coding}.msh"] = converted
        writers[f"gmsh-{coding}.vtk"] = writers[f"gmsh-{coding}-extruded.vtk"] = partial(by_gmsh, Binary=binary)
        writers[f"meshio-{coding}.vtu"] = partial(by_meshio, writer=meshio.vtu.write, binary=binary, compression=None)
        for version in [42, 51]:
            converted = partial(by_meshio, writer=meshio.vtk.write, fmt_version=str(version / 10), binary=binary)
            writers[f"meshio-{version}-{coding}.vtk"] = converted
            for kind in ["StructuredGrid", "UnstructuredGrid", "PolyData"]:
                old = partial(by_vtk, kind=kind, FileType=1 + binary, FileVersion=version)
                writers[f"vtk-{kind}-{version}-{coding}.vtk"] = old
    for kind, ending in [("StructuredGrid", "vts"), ("UnstructuredGrid", "vtu")]:
        writers[f"vtk-text.{ending}"] = partial(by_vtk, kind=kind, DataMode=0)
        for coding, mode, encoded in [("inline", 1, 1), ("appended", 2, 1), ("raw", 2, 0)]:
            stored = partial(by_vtk, kind=kind, DataMode=mode, EncodeAppendedData=encoded)
            writers[f"vtk-{coding}-zlib.{ending}"] = stored
            writers[f"vtk-{coding}-big-endian.{ending}"] = partial(stored, CompressorType=0, ByteOrder=0, HeaderType=64)
    return dict(sorted(writers.items()))


def write(path: Path, across: int) -> None:
    """Write one form in a process of its own, because the CGNS library reads CGNS_FILETYPE only once."""
    process = multiprocessing.get_context("fork").Process(target=forms()[path.name], args=(path, across))
    process.start()
    process.join()
    assert process.exitcode == 0, path


if __name__ == "__main__":
    for name in sys.argv[3:] or forms():
        write(Path(sys.argv[1], name), int(sys.argv[2]))
