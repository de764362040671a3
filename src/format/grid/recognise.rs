//! Tells a grid's format from its first bytes.

use std::path::Path;

use super::tecplot;
use crate::format::text;

/// Titles and comments may come before the word that tells.
const HEAD: usize = 1 << 14;
const EXPORT: &str = "Export quadrilaterals as SU2, Gmsh, CGNS, VTK or Tecplot text, or blocks as Plot3D";
const UNPACK: &str = "Unpack it first; only gzip is read as it is";

pub enum Format {
    Su2,
    Gmsh,
    Cgns,
    Tecplot,
    VtkLegacy,
    VtkXml,
    /// One that is known and not read.
    Other {
        name: &'static str,
        remedy: &'static str,
    },
}

/// How files that are not read begin, in lower case.
const OTHERS: [(&[&[u8]], &str, &str); 11] = [
    (&[b"#!tdv", b"#!szplt"], "a binary Tecplot file", "Save it from Tecplot as ASCII"),
    (&[b"$nod"], "a Gmsh file of version 1", "Save it with -format msh41"),
    (&[b"(0 \"", b"(1 \"", b"(2 2)", b"(2 3)"], "a Fluent mesh", EXPORT),
    (&[b"control info"], "a Gambit neutral file", EXPORT),
    (&[b"meshversionformatted"], "a Medit mesh", EXPORT),
    (&[b"*heading", b"*node"], "an Abaqus input file", EXPORT),
    (&[b"cdf\x01", b"cdf\x02"], "a NetCDF or Exodus file", EXPORT),
    (&[b"iso-10303"], "a STEP model and no mesh", EXPORT),
    (&[b"bzh9"], "a bzip2 archive", UNPACK),
    (&[b"\xfd7zxz"], "an xz archive", UNPACK),
    (&[b"\x28\xb5\x2f\xfd"], "a Zstandard archive", UNPACK),
];

/// `None` for Plot3D and lists of points, which have no mark of their own.
pub fn format(bytes: &[u8], path: &Path) -> Option<Format> {
    let head = bytes[..bytes.len().min(HEAD)].to_ascii_lowercase();
    let text = text::of_bytes(&head);
    let starts = |mark: &[u8]| head.starts_with(mark) || text.trim_start().as_bytes().starts_with(mark);
    let has_line = |mark: &str| text.split(['\n', '\r']).any(|line| line.replace([' ', '\t'], "").starts_with(mark));
    let other = |name, remedy| Format::Other { name, remedy };
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    if let Some(&(_, name, remedy)) = OTHERS.iter().find(|(marks, ..)| marks.iter().any(|mark| starts(mark))) {
        return Some(other(name, remedy));
    }
    Some(match () {
        () if starts(b"\x89hdf\r\n") || head.get(4..16) == Some(b"adf database") => Format::Cgns,
        () if starts(b"# vtk datafile") => Format::VtkLegacy,
        () if starts(b"<") && text.contains("<vtkfile") => Format::VtkXml,
        () if has_line("$meshformat") => Format::Gmsh,
        () if has_line("ndime=") => Format::Su2,
        () if tecplot::has_cells(text.as_bytes()) => Format::Tecplot,
        () if head.get(257..262) == Some(b"ustar") => other("a tar archive", UNPACK),
        () if text.contains("foamfile") => other("an OpenFOAM file", EXPORT),
        () if has_line("facetnormal") || extension == "stl" => other("an STL surface of triangles", EXPORT),
        () if extension == "geo" && has_line("point(") => other("a Gmsh script", "Mesh it first, with gmsh -2"),
        () if extension == "ugrid" => other("a three-dimensional UGRID mesh", EXPORT),
        () if extension == "unv" => other("an I-deas universal file", EXPORT),
        () => return None,
    })
}
