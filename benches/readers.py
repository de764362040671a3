"""Each grid reader's time and memory at 110,000 cells and a million, and how fast a file past the limits is refused.

`scripts/formats --bench` runs it. The files are those that Gmsh, meshio and VTK write. A figure is the least CPU time
or peak memory of three commands that read the grid, find its joins, and stop at a boundary that does not exist.
"""

import os
import struct
import subprocess
import sys
import tempfile
import zlib
from collections.abc import Iterator
from pathlib import Path

FORMS = [
    "gmsh.p3d",
    "gmsh.su2",
    "gmsh-2.2-text.msh",
    "gmsh-4.1-binary.msh",
    "gmsh-4.1-binary-extruded.msh",
    "gmsh-hdf5.cgns",
    "gmsh-adf.cgns",
    "gmsh-structured.cgns",
    "meshio-tecplot.dat",
    "vtk-UnstructuredGrid-51-binary.vtk",
    "vtk-appended-zlib.vtu",
    "vtk-raw-zlib.vts",
]
ACROSS = [193, 579]
# Linear work gives 9 at most, but for the caches.
LARGEST_RATIO = 14
LONGEST_REFUSAL = 1.0
WRITER = Path(__file__).parent.parent / "scripts/formats.d/write.py"


def cost(path: Path, expected: str) -> tuple[float, float]:
    """Give the seconds and megabytes of a command that ends with the expected words."""
    absent = ["--set", "boundary.1.name=absent", "--set", "boundary.1.kind=wall"]
    command = [sys.argv[1], "mesh", path.name, *absent]
    costs = []
    for _ in range(3):
        with subprocess.Popen(command, cwd=path.parent, stderr=subprocess.PIPE, text=True) as run:
            said = run.stderr.read() if run.stderr else ""
            usage = os.wait4(run.pid, 0)[2]
        assert expected in said, said
        costs.append((usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024))
    return min(seconds for seconds, _ in costs), min(memory for _, memory in costs)


def past_the_limits(folder: Path) -> Iterator[tuple[Path, str]]:
    """Write files that are too large or claim to be, and give each with the words of its refusal."""
    claims = {
        "claim.su2": "NDIME= 2\nNELEM= 4000000000\n9 0 1 2 3\n",
        "claim.msh": "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Nodes\n1 9 1 9\n2 1 0 90000000000\n",
        "claim.dat": "ZONE I=90000 J=90000\n8100000000*0 1\n",
        "claim.vtk": "# vtk DataFile Version 3.0\n\nBINARY\nDATASET POLYDATA\nPOINTS 9000000000 double\n",
        "claim.p2d": "1\n90000 90000\n0.0 1.0\n",
    }
    for name, text in claims.items():
        (folder / name).write_text(text)
        yield folder / name, "cut short"
    with (folder / "huge.cgns").open("wb") as sparse:
        sparse.truncate(9 << 30)
    yield folder / "huge.cgns", "too large"
    packer = zlib.compressobj(wbits=-15)
    block = packer.compress(b" " * (1 << 20)) + packer.flush(zlib.Z_FULL_FLUSH)
    for mebibytes in [100, 3000]:
        trailer = b"\x03\x00" + struct.pack("<II", 0, mebibytes << 20)
        (folder / f"{mebibytes}-MiB.p2d.gz").write_bytes(b"\x1f\x8b\x08" + bytes(7) + block * mebibytes + trailer)
        yield folder / f"{mebibytes}-MiB.p2d.gz", "unpacks to over"


def main(folder: Path) -> bool:
    """Print the table, and tell whether all is within its bounds."""
    is_good = True
    print(f"{'cells':<36}" + "".join(f"{3 * across**2:>20}" for across in ACROSS) + "   ratios")
    for name in FORMS:
        costs = []
        for across in ACROSS:
            # A process of its own, because a child's peak memory starts at its parent's.
            subprocess.run([sys.executable, WRITER, folder, str(across), name], check=True)
            costs.append(cost(folder / name, "named"))
            (folder / name).unlink()
        ratios = [many / few for few, many in zip(*costs, strict=True)]
        figures = "".join(f"{seconds:10.3f} s {memory:4.0f} MB" for seconds, memory in costs)
        print(f"{name:<36}{figures} {ratios[0]:5.1f} {ratios[1]:4.1f}", flush=True)
        is_good &= max(ratios) <= LARGEST_RATIO
    for path, words in past_the_limits(folder):
        seconds, memory = cost(path, words)
        print(f"{path.name:<36}{seconds:10.3f} s {memory:4.0f} MB to refuse")
        is_good &= seconds < LONGEST_REFUSAL
    return is_good


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(not main(Path(scratch)))
