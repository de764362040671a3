use std::path::Path;

use crate::format::grid::GridFile;
use crate::format::grid::tests::{block, cells, declared, names, read};
use crate::format::units::Unit;
use crate::mesh::Role;

#[derive(Clone)]
enum Data {
    Text(String),
    Integers(Vec<usize>),
    Reals(Vec<f64>),
    Link(&'static str),
}

#[derive(Clone)]
struct Node(&'static str, &'static str, Data, Vec<Node>);

fn text(name: &'static str, label: &'static str, text: &str) -> Node {
    Node(name, label, Data::Text(text.into()), Vec::new())
}

fn integers(name: &'static str, label: &'static str, values: &[usize]) -> Node {
    Node(name, label, Data::Integers(values.into()), Vec::new())
}

fn reals(name: &'static str, values: impl IntoIterator<Item = f64>) -> Node {
    Node(name, "DataArray_t", Data::Reals(values.into_iter().collect()), Vec::new())
}

fn group(name: &'static str, label: &'static str, children: impl Into<Vec<Node>>) -> Node {
    text(name, label, "").with(children)
}

impl Node {
    fn with(mut self, children: impl Into<Vec<Node>>) -> Self {
        self.3.extend(children.into());
        self
    }
}

/// Writes version A with little-endian numbers, or B with big-endian ones and each array in two chunks.
struct Adf {
    bytes: Vec<u8>,
    is_b: bool,
}

impl Adf {
    fn file(base: Vec<Node>, is_b: bool) -> Vec<u8> {
        let head = format!(
            "@(#)ADF Database Version {0}02012>{1:68}{2:86}",
            if is_b { 'B' } else { 'A' },
            "",
            if is_b { 'B' } else { 'L' }
        );
        let mut adf = Self { bytes: head.into(), is_b };
        let root = adf.node(&group("root", "", [integers("Base", "CGNSBase_t", &[2, 2]).with(base)]));
        adf.bytes[134..146].copy_from_slice(&root);
        adf.bytes
    }

    fn integer(&self, value: usize, width: usize) -> Vec<u8> {
        if self.is_b { value.to_be_bytes()[8 - width..].into() } else { format!("{value:0width$X}").into() }
    }

    fn pointer(&self, at: usize) -> Vec<u8> {
        [self.integer(at / 4096, 8), self.integer(at % 4096, 4)].concat()
    }

    fn add(&mut self, parts: &[&[u8]]) -> Vec<u8> {
        let pointer = self.pointer(self.bytes.len());
        self.bytes.extend(parts.concat());
        pointer
    }

    fn chunk(&mut self, tag: &[u8], body: &[u8]) -> Vec<u8> {
        self.add(&[tag, &self.pointer(self.bytes.len() + 16 + body.len()), body, b"ends"])
    }

    fn node(&mut self, Node(name, label, data, children): &Node) -> Vec<u8> {
        let entries: Vec<u8> =
            children.iter().flat_map(|it| [format!("{:32}", it.0).into(), self.node(it)].concat()).collect();
        let table = self.chunk(b"SNTb", &entries);
        let word = |bits: u64| if self.is_b { bits.to_be_bytes() } else { bits.to_le_bytes() };
        let (kind, count, bytes): (_, _, Vec<u8>) = match data {
            Data::Text(text) => (if text.is_empty() { "MT" } else { "C1" }, text.len(), text.clone().into()),
            Data::Link(path) => ("LK", path.len(), (*path).into()),
            Data::Integers(values) => ("I8", values.len(), values.iter().flat_map(|&it| word(it as u64)).collect()),
            Data::Reals(values) => ("R8", values.len(), values.iter().flat_map(|it| word(it.to_bits())).collect()),
        };
        let data = if self.is_b {
            let halves =
                <[_; 2]>::from(bytes.split_at(bytes.len() / 2)).map(|half| self.chunk(b"DaTa", half).repeat(2));
            self.chunk(b"DCtb", &halves.concat())
        } else {
            self.chunk(b"DaTa", &bytes)
        };
        let (start, kind) = (format!("NoDe{name:32}{label:32}{0:08X}{0:08X}", children.len()), format!("{kind:32}01"));
        let chunks = if self.is_b { b"0002" } else { b"0001" };
        self.add(&[
            start.as_bytes(),
            &table,
            kind.as_bytes(),
            &self.integer(count, 8).repeat(12),
            chunks,
            &data,
            b"TaiL",
        ])
    }
}

fn coordinates() -> Node {
    let axis = |name, axis: usize| reals(name, block().points.iter().map(|point| point[axis]));
    group("GridCoordinates", "GridCoordinates_t", [axis("CoordinateX", 0), axis("CoordinateY", 1)])
}

fn structured(children: impl Into<Vec<Node>>) -> Node {
    integers("Zone", "Zone_t", &[5, 3, 4, 2, 0, 0]).with([text("ZoneType", "ZoneType_t", "Structured")]).with(children)
}

/// The cells are elements 1 to 8, and the lines of the left side 9 and 10.
fn unstructured(code: usize, prefix: &[usize], more: &[Node]) -> Node {
    let section = |name, code, range: [usize; 2], nodes: &[usize]| {
        let parts =
            [integers("ElementRange", "IndexRange_t", &range), integers("ElementConnectivity", "DataArray_t", nodes)];
        integers(name, "Elements_t", &[code, 0]).with(parts)
    };
    let nodes: Vec<usize> = cells().iter().flat_map(|cell| [prefix, &cell.map(|node| node + 1)].concat()).collect();
    let sections = [section("Cells", code, [1, 8], &nodes).with(more), section("Left", 3, [9, 10], &[1, 6, 6, 11])];
    integers("Zone", "Zone_t", &[15, 8, 0])
        .with([text("ZoneType", "ZoneType_t", "Unstructured"), coordinates()])
        .with(sections)
}

fn condition(kind: &str, location: &str, list: &'static str, indices: &[usize]) -> Node {
    let place = [text("GridLocation", "GridLocation_t", location), integers(list, "IndexRange_t", indices)];
    group("ZoneBC", "ZoneBC_t", [text("Patch", "BC_t", kind).with(place)])
}

/// The block of the other formats' tests: plain, with a rind, through a link, and as each kind of section.
pub fn files() -> Vec<Vec<u8>> {
    let padded = |name, axis: usize| {
        let value =
            move |k: usize| if k.is_multiple_of(6) || k >= 18 { 9.0 } else { block().point(k % 6 - 1, k / 6)[axis] };
        reals(name, (0..30).map(value))
    };
    let with_rind = [padded("CoordinateX", 0), padded("CoordinateY", 1), integers("Rind", "Rind_t", &[1, 0, 0, 2])];
    let link = Node("GridCoordinates", "", Data::Link("/Base/Kept/GridCoordinates"), Vec::new());
    let offsets = integers("ElementStartOffset", "DataArray_t", &Vec::from_iter((0..=32).step_by(4)));
    let bases = [
        vec![structured([coordinates()])],
        vec![structured([group("GridCoordinates", "GridCoordinates_t", with_rind)])],
        vec![structured([link]), group("Kept", "UserDefinedData_t", [coordinates()])],
        vec![unstructured(7, &[], &[])],
        vec![unstructured(20, &[7], &[])],
        vec![unstructured(22, &[4], &[])],
        vec![unstructured(22, &[], &[offsets])],
    ];
    bases.into_iter().zip([false, true].into_iter().cycle()).map(|(base, is_b)| Adf::file(base, is_b)).collect()
}

#[test]
fn a_condition_may_be_a_range_or_a_list_of_points_or_of_faces() {
    for (location, list, indices, expected) in [
        ("Vertex", "PointRange", &[4, 3, 2, 3][..], "jmax 1-3"),
        ("Vertex", "PointList", &[2, 3, 4, 3, 3, 3], "jmax 1-3"),
        ("EdgeCenter", "PointRange", &[2, 3, 3, 3], "jmax 1-3"),
        ("EdgeCenter", "PointRange", &[1, 1, 4, 1], "jmin 0-4"),
        ("EdgeCenter", "PointList", &[1, 1, 1, 2], "imin 0-2"),
        ("FaceCenter", "PointRange", &[4, 1, 4, 2], "imax 0-2"),
        ("JFaceCenter", "PointRange", &[1, 1, 1, 1], "jmin 0-1"),
    ] {
        let zone = structured([coordinates(), condition("BCWall", location, list, indices)]);
        let domain = read(Adf::file(vec![zone], false)).unwrap();
        assert_eq!((names(&domain), domain.roles[0].1), (vec![format!("Patch {expected}")], Role::Wall), "{indices:?}");
    }
    for (location, list, indices, expected) in [
        ("EdgeCenter", "PointRange", &[9, 10][..], &["Patch imin 0-2"][..]),
        ("Vertex", "ElementList", &[10], &["Patch imin 1-2", "Left imin 0-1"]),
        ("Vertex", "PointList", &[1, 6, 11], &["Patch imin 0-2"]),
        ("Vertex", "PointRange", &[2, 4], &["Patch jmin 1-3", "Left imin 0-2"]),
    ] {
        let zone = unstructured(7, &[], &[]).with([condition("BCWall", location, list, indices)]);
        assert_eq!(names(&read(Adf::file(vec![zone], false)).unwrap()), expected);
    }
}

#[test]
fn a_boundary_goes_by_the_groups_of_its_family() {
    let mut patch = condition("FamilySpecified", "CellCenter", "PointRange", &[9, 10]);
    patch.3[0].3.push(text("FamilyName", "FamilyName_t", "L_6"));
    let family = group("L_6", "Family_t", [text("inlet", "FamilyName_t", "inlet")]);
    let domain = read(Adf::file(vec![unstructured(7, &[], &[]).with([patch]), family], false)).unwrap();
    assert_eq!(names(&domain), ["inlet imin 0-2", "L_6 imin 0-2"]);
    assert_eq!(domain.roles[0].1, Role::Inlet);
}

#[test]
fn a_periodic_connection_is_joined_even_if_only_one_side_states_it() {
    let periodic =
        group("Periodic", "Periodic_t", [reals("RotationAngle", [0.0; 2]), reals("Translation", [2.0, 0.25])]);
    let connection = text("Pair", "GridConnectivity1to1_t", "Zone").with([
        integers("PointRange", "IndexRange_t", &[1, 1, 1, 3]),
        integers("PointRangeDonor", "IndexRange_t", &[5, 1, 5, 3]),
        group("GridConnectivityProperty", "GridConnectivityProperty_t", [periodic]),
    ]);
    let zone = structured([coordinates(), group("Links", "ZoneGridConnectivity_t", [connection])]);
    let mesh = read(Adf::file(vec![zone], false)).unwrap().mesh;
    assert!(matches!(mesh.joins[..], [join] if join.is_periodic(&mesh.blocks) && join.a.faces().len() == 2));
}

#[test]
fn units_and_an_axis_are_declared() {
    let units = |length| text("DimensionalUnits", "DimensionalUnits_t", &format!("{:32}{length:32}Second", "Kilogram"));
    let of = |base: &[Node], zone: &[Node]| {
        declared(Adf::file([base, &[structured([coordinates()]).with(zone)]].concat(), true))
    };
    assert_eq!(of(&[units("Millimeter")], &[]).unit, Unit::Metres(1e-3));
    assert_eq!(of(&[units("Millimeter")], &[units("Foot")]).unit, Unit::Metres(0.3048));
    assert_eq!(of(&[units("UserDefined")], &[]).unit, Unit::Unknown);
    assert_eq!(
        of(&[units("Inch"), text("DataClass", "DataClass_t", "NormalizedByUnknownDimensional")], &[]).unit,
        Unit::Absent
    );
    let axis = |along| {
        group(
            "Axisymmetry",
            "Axisymmetry_t",
            [reals("AxisymmetryAxisVector", along), reals("AxisymmetryReferencePoint", [0.0; 2])],
        )
    };
    assert!(of(&[axis([1.0, 0.0])], &[]).is_axisymmetric && of(&[axis([0.0, 1.0])], &[]).unmet.is_some());
    assert_eq!(of(&[group("Gravity", "Gravity_t", [reals("GravityVector", [0.0, -9.8])])], &[]).unmet, Some("gravity"));
}

#[test]
fn a_link_leads_to_another_file() {
    let folder = tempfile::tempdir().unwrap();
    let link = Node("GridCoordinates", "", Data::Link("points.cgns>/Base/Zone/GridCoordinates"), Vec::new());
    let read = |folder: &Path| GridFile::read(&folder.join("grid.cgns"))?.domain(1.0, true);
    std::fs::write(folder.path().join("grid.cgns"), Adf::file(vec![structured([link])], false)).unwrap();
    assert!(read(folder.path()).unwrap_err().to_string().contains("\"points.cgns\", which is missing"));
    std::fs::write(folder.path().join("points.cgns"), &files()[0]).unwrap();
    assert_eq!(read(folder.path()).unwrap().mesh.blocks, [block()]);
}

#[test]
fn what_cannot_be_followed_is_refused() {
    let with = |child| vec![structured([coordinates(), child])];
    for (base, cause) in [
        (with(Node("Loop", "", Data::Link("/Base/Zone/Loop"), Vec::new())), "circle"),
        (with(condition("BCWall", "Vertex", "PointRange", &[3, 1, 3, 3])), "not part of a side"),
        (with(condition("BCWall", "Vertex", "PointRange", &[1, 1, 9_000_000_000, 1])), "not part of a side"),
        (with(group("Links", "ZoneGridConnectivity_t", [group("Hole", "OversetHoles_t", [])])), "overset"),
        (with(group("Flow", "FlowSolution_t", [reals("Iblank", [0.0, 1.0])])), "blanks out"),
        (vec![unstructured(23, &[], &[])], "NFACE_n"),
    ] {
        let message = read(Adf::file(base, false)).unwrap_err().to_string();
        assert!(message.contains(cause), "{cause}: {message}");
    }
}
