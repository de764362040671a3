use std::fmt::Write as _;
use std::io::Write as _;

use base64::Engine;
use flate2::Compression;
use flate2::write::{GzEncoder, ZlibEncoder};
use glam::DVec2;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::format::units::Unit;
use crate::mesh::Role;

/// A skewed block of 4 × 2 cells, whose coordinates single precision holds exactly.
pub(super) fn block() -> Block {
    Block::from_fn(4, 2, |i, j| DVec2::new((4 * i + j) as f64 / 8.0, (4 * j + i) as f64 / 16.0))
}

pub(super) fn cells() -> Vec<[usize; 4]> {
    block().cell_indices().map(|(i, j)| [0, 1, 6, 5].map(|step| 5 * j + i + step)).collect()
}

fn point_rows(row: impl Fn(usize, DVec2) -> String) -> String {
    block().points.iter().enumerate().map(|(k, &point)| row(k, point) + "\n").collect()
}

/// Its nodes count from `first`.
fn cell_rows(first: usize, start: impl Fn(usize) -> String) -> String {
    let row = |(k, cell): (usize, &[usize; 4])| {
        format!("{}{}\n", start(k), cell.map(|it| (it + first).to_string()).join(" "))
    };
    cells().iter().enumerate().map(row).collect()
}

fn su2(markers: &str) -> String {
    let points = point_rows(|k, at| format!("{} {} {k}", at.x, at.y));
    format!("% a comment\nNDIME= 2\nNELEM= 8\n{}NPOIN= 15\n{points}{markers}", cell_rows(0, |_| "9 ".into()))
}

fn tecplot(variables: &str, more: &str) -> String {
    format!("VARIABLES = {variables}\nZONE I=5 J=3\n{}{more}", point_rows(|_, at| format!("{} {}", at.x, at.y)))
}

/// The block's left side is in these groups, and its right side in the first. `periodic` pairs their nodes.
fn gmsh(groups: &[&str], periodic: &str) -> String {
    let names: String = groups.iter().zip(1..).map(|(name, tag)| format!("1 {tag} \"{name}\"\n")).collect();
    let (count, tags) = (groups.len(), String::from_iter((1..=groups.len()).map(|tag| format!("{tag} "))));
    format!(
        "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$PhysicalNames\n{count}\n{names}$EndPhysicalNames\n\
         $Entities\n0 2 0 0\n1 0 0 0 0 0 0 {count} {tags} 0\n2 0 0 0 0 0 0 1 1 0\n$EndEntities\n\
         $Nodes\n1 15 1 15\n2 1 0 15\n{}{}$EndNodes\n\
         $Elements\n3 12 1 12\n1 1 1 2\n1 1 6\n2 6 11\n1 2 1 2\n3 5 10\n4 10 15\n2 1 3 8\n{}$EndElements\n{periodic}",
        point_rows(|k, _| (k + 1).to_string()),
        point_rows(|_, at| format!("{} {} 0", at.x, at.y)),
        cell_rows(1, |k| format!("{k} "))
    )
}

pub(super) fn declared(file: impl AsRef<[u8]>) -> Declared {
    parse(file.as_ref(), Path::new("grid")).unwrap().declared
}

/// Each name with its side and its points.
pub(super) fn names(domain: &Domain) -> Vec<String> {
    domain.names.iter().map(|(span, name)| format!("{name} {} {}-{}", span.side.name(), span.start, span.end)).collect()
}

fn vtk_xml(root: &str, array: &str, tail: &[u8]) -> Vec<u8> {
    let head = format!(
        "<?xml version='1.0'?>\n<VTKFile type='StructuredGrid' {root}><StructuredGrid><Piece Extent='1 5 0 2 0 0'><Points>\
         <DataArray type='Float32' NumberOfComponents='3' {array}</DataArray></Points></Piece></StructuredGrid>"
    );
    [head.as_bytes(), tail, b"</VTKFile>"].concat()
}

/// That block in every format, but for CGNS in HDF5.
fn files() -> Vec<Vec<u8>> {
    let (xy, xyz) =
        (point_rows(|_, at| format!("{} {}", at.x, at.y)), point_rows(|_, at| format!("{} {} 0", at.x, at.y)));
    let (tagged, plain) =
        (point_rows(|k, at| format!("{} {} {} 0", k + 1, at.x, at.y)), cell_rows(1, |_| String::new()));
    let floats = |bytes: fn(f32) -> [u8; 4]| {
        Vec::from_iter(block().points.iter().flat_map(|at| [at.x, at.y, 0.0]).flat_map(|it| bytes(it as f32)))
    };
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(&floats(f32::to_le_bytes)).unwrap();
    let (packed, base64) =
        (encoder.finish().unwrap(), |bytes: &[u8]| base64::engine::general_purpose::STANDARD.encode(bytes));
    let counts = [1, 180, 180, packed.len() as u32].map(u32::to_le_bytes).concat();
    let by_columns: String =
        (0..15).map(|k| block().point(k / 3, k % 3)).map(|at| format!("{} {} 0\n", at.x, at.y)).collect();
    let (legacy, tags) = ("# vtk DataFile Version 3.0\n\n", point_rows(|k, _| (k + 1).to_string()));
    let texts = [
        su2("NMARK= 0\n"),
        format!(
            "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n15\n{tagged}$EndNodes\n$Elements\n8\n{}$EndElements\n",
            cell_rows(1, |k| format!("{k} 3 2 1 1 "))
        ),
        format!(
            "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Nodes\n1 15 1 15\n2 1 0 15\n{tags}{xyz}$EndNodes\n$Elements\n1 8 1 8\n2 1 3 8\n{}$EndElements\n",
            cell_rows(1, |k| format!("{k} "))
        ),
        format!("TITLE = \"a zone, i=1\"\nVARIABLES = \"X\", \"Y\"\nZONE I=5, J=3, F=POINT\n{xy}"),
        format!(
            "variables = x y p\nzone t=\"a\", i=5 j=3\n datapacking=block, varlocation=([3]=cellcentered)\n{}{}8*1.0\n",
            point_rows(|_, at| at.x.to_string()),
            point_rows(|_, at| at.y.to_string())
        ),
        format!("VARIABLES = x, y, z\nZONE N=15, E=8, F=FEPOINT, ET=QUADRILATERAL\n{xyz}{plain}"),
        format!("{legacy}ASCII\nDATASET STRUCTURED_GRID\nDIMENSIONS 5 3 1\nPOINTS 15 float\n{xyz}"),
        format!(
            "{legacy}ASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS 15 double\n{xyz}CELLS 8 40\n{}CELL_TYPES 8\n{}",
            cell_rows(0, |_| "4 ".into()),
            "9\n".repeat(8)
        ),
        format!(
            "{legacy}ASCII\nDATASET STRUCTURED_GRID\nFIELD FieldData 2\nCase 1 1 string\nname\n\nStep 1 1 short\n3\n\
             DIMENSIONS 5 3 1\nPOINTS 15 float\n{xyz}POINT_DATA 15\nSCALARS IBlank int\nLOOKUP_TABLE default\n{}",
            "1 ".repeat(15)
        ),
        format!(
            "VARIABLES = \"X Velocity [m/s]\", \"CoordinateX\", \"CoordinateY\"\nZONE I=5 J=3 SOLUTIONTIME=0\n{0}ZONE I=5 J=3 SOLUTIONTIME=1\n{0}",
            point_rows(|k, at| format!("{k} {} {}", at.x, at.y))
        ),
        format!(
            "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$ParametricNodes\n15\n{}$EndParametricNodes\n$Elements\n16\n{}{}$EndElements\n",
            point_rows(|k, at| format!("{} {} {} 0 {} 1{}", k + 1, at.x, at.y, k % 3, " 0.5".repeat(k % 3))),
            cell_rows(1, |k| format!("{k} 3 2 1 1 ")),
            cell_rows(1, |k| format!("{k} 3 2 2 1 "))
        ),
        format!("ZONE I=15, J=8, F=FEPOINT\n{xy}{plain}"),
        format!("5 3\n{xy}"),
        format!("5 3 1\n{by_columns}"),
    ];
    let binaries = [
        [
            format!("{legacy}BINARY\nDATASET STRUCTURED_GRID\nDIMENSIONS 5 3 1\nPOINTS 15 float\n").into_bytes(),
            floats(f32::to_be_bytes),
        ]
        .concat(),
        vtk_xml("", &format!("format='ascii'>{xyz}"), b""),
        vtk_xml(
            "compressor='vtkZLibDataCompressor'",
            &format!("format='binary'>\n{}{}\n", base64(&counts), base64(&packed)),
            b"",
        ),
        vtk_xml(
            "",
            "format='appended' offset='0'>",
            &[b"<AppendedData encoding=\"raw\">\n_\xb4\0\0\0", &floats(f32::to_le_bytes)[..], b"</AppendedData>"]
                .concat(),
        ),
    ];
    texts.into_iter().map(String::into_bytes).chain(binaries).chain(cgns::tests::files()).collect()
}

pub(super) fn read(file: impl AsRef<[u8]>) -> Result<Domain> {
    Ok(assemble(parse(file.as_ref(), Path::new("grid"))?, 1.0)?.0)
}

#[test]
fn every_format_gives_the_same_block() {
    for file in files() {
        let text = String::from_utf8_lossy(&file);
        assert_eq!(read(&file).unwrap_or_else(|error| panic!("{text}: {error}")).mesh.blocks, [block()], "{text}");
        if let Ok(text) = str::from_utf8(&file) {
            assert_eq!(
                read(format!("\u{feff}{}", text.replace('\n', "\r\n"))).unwrap().mesh.blocks,
                [block()],
                "{text}"
            );
        }
    }
}

#[test]
fn plain_names_get_roles_and_a_named_wall_inside_the_mesh_is_a_plate() {
    let mut markers = String::from("NMARK= 3\n");
    for (name, [a, b]) in [("INFLOW", [0, 5]), ("splitter_wall", [6, 7]), ("nozzle lip", [4, 9])] {
        writeln!(markers, "MARKER_TAG= {name}\nMARKER_ELEMS= 1\n3 {a} {b}").unwrap();
    }
    let domain = read(su2(&markers)).unwrap();
    let roles: Vec<Role> = domain.roles.iter().map(|entry| entry.1).collect();
    assert_eq!(roles, [Role::Inlet, Role::Wall, Role::Wall]);
    assert_eq!(domain.names.last().unwrap().1, "nozzle lip");
    assert_eq!(domain.mesh.open_spans(&[]).iter().map(|span| span.faces().len()).sum::<usize>(), 14);
}

#[test]
fn a_curve_has_the_names_of_all_its_groups_and_no_role_if_they_disagree() {
    let domain = read(gmsh(&["wall", "ramp"], "")).unwrap();
    assert_eq!(names(&domain), ["wall imin 0-2", "wall imax 0-2", "ramp imin 0-2"]);
    assert_eq!(domain.roles.len(), 2);
    let domain = read(gmsh(&["wall", "inlet"], "")).unwrap();
    assert!(domain.roles.len() == 1 && domain.notes.concat().contains("two conditions"));
}

#[test]
fn a_declared_periodic_pair_is_joined_unless_it_is_named_or_is_no_translation() {
    let link = |pairs: &str| format!("$Periodic\n1\n1 2 1\n0\n3\n{pairs}\n$EndPeriodic\n");
    let (shifted, turned) = (link("5 1 10 6 15 11"), link("5 11 10 6 15 1"));
    let outcome = |name, link| {
        let (domain, undecided) = assemble(parse(gmsh(&[name], link).as_bytes(), Path::new("")).unwrap(), 1.0).unwrap();
        let shifts = Vec::from_iter(domain.mesh.joins.iter().map(|join| join.shift(&domain.mesh.blocks).abs()));
        (shifts, domain.roles.len(), undecided.len())
    };
    assert_eq!(outcome("sides", &shifted), (vec![DVec2::new(2.0, 0.25)], 0, 0));
    assert_eq!(outcome("walls", &shifted), (vec![], 2, 0));
    assert_eq!(outcome("sides", &turned), (vec![], 0, 4));
}

#[test]
fn one_layer_of_hexahedra_is_its_plane_with_the_names_of_its_sides() {
    let file = |lean: f64| {
        let layer = |z: f64| point_rows(|_, at| format!("{} {} {z}", at.x + lean * z, at.y));
        let row = |cell: &[usize; 4]| {
            format!(
                "12 {}\n",
                [cell.map(|it| it + 15), *cell].as_flattened().iter().map(|it| format!("{it} ")).collect::<String>()
            )
        };
        let markers = "NMARK= 2\nMARKER_TAG= inlet\nMARKER_ELEMS= 1\n9 0 5 20 15\nMARKER_TAG= front wall\nMARKER_ELEMS= 1\n9 0 1 6 5\n";
        format!(
            "NDIME= 3\nNELEM= 8\n{}NPOIN= 30\n{}{}{markers}",
            String::from_iter(cells().iter().map(row)),
            layer(0.0),
            layer(1.0)
        )
    };
    let domain = read(file(0.0)).unwrap();
    assert_eq!((names(&domain), domain.mesh.blocks), (vec!["inlet imin 0-1".to_owned()], vec![block()]));
    assert!(read(file(0.1)).unwrap_err().to_string().contains("three-dimensional"));
}

#[test]
fn a_wedge_is_its_plane_of_x_and_the_radius() {
    let points = |angle: f64| point_rows(|_, at| format!("{} {} {}", at.x, at.y * angle.sin(), at.y * angle.cos()));
    let file = format!("VARIABLES = x y z\nZONE I=5 J=3 K=2\n{}{}", points(-0.01), points(0.01));
    let found = &read(&file).unwrap().mesh.blocks[0];
    assert!(found.points.iter().zip(block().points).all(|(a, b)| a.distance(b) < 1e-15));
    assert!(declared(file).is_axisymmetric);
}

#[test]
fn units_axes_and_offsets_are_declared() {
    for (variables, unit) in [
        ("\"X [mm]\" \"Y [mm]\"", Unit::Metres(1e-3)),
        ("x (in), y (in)", Unit::Metres(0.0254)),
        ("x/c y/c", Unit::Absent),
        ("\"x [rod]\" y", Unit::Unknown),
    ] {
        assert_eq!(declared(tecplot(variables, "")), Declared { unit, ..Declared::default() }, "{variables}");
    }
    assert_eq!(declared(su2("AOA_OFFSET= -1.5\n")).alpha, -1.5);
    let with = |name: &str| su2(&format!("NMARK= 1\nMARKERTAG= {name}\nMARKER_ELEMS= 1\n3 0 1\n"));
    let level = |name| declared(with(name).replace("0.5 0.0625", "0.5 0"));
    assert!(level("axis").is_axisymmetric && !level("symmetry_axis").is_axisymmetric);
    assert!(declared(with("axis")).unmet.unwrap().contains("y = 0"));
}

#[test]
fn a_tecplot_zone_of_lines_names_its_faces() {
    let domain = read(tecplot("x y", "ZONE T=\"Inlet\" N=2 E=1 ZONETYPE=FELINESEG\n0 0\n0.125 0.25\n1 2\n")).unwrap();
    assert_eq!((names(&domain), domain.roles[0].1), (vec!["Inlet imin 0-1".to_owned()], Role::Inlet));
}

#[test]
fn refusals_name_the_format_or_the_fault() {
    let whole = su2("NMARK= 0\n");
    for (file, cause) in [
        (whole.replace("9 0 1 6 5", "5 0 1 6"), "1 triangles"),
        (whole.replace("9 0 1 6 5", "10 0 1 6 5"), "three-dimensional"),
        (su2("NMARK= 1\nMARKER_TAG= SEND_RECEIVE\nMARKER_ELEMS= 1\nSEND_TO= 1\n1 0 1\n"), "one partition"),
        (su2("NMARK= 1\nMARKER= wall\nMARKER_ELEMS= 1\n3 0 1\n"), "no MARKER_TAG"),
        (tecplot("p, q", ""), "named as coordinates"),
        (tecplot("\"x [mm]\", \"y [m]\"", ""), "different units"),
        (format!("VARIABLES = x y iblank\nZONE I=5 J=3\n{}", point_rows(|k, at| format!("{} {} {k}", at.x, at.y))), "blanks out 1 "),
        (String::from_utf8(files()[6].clone()).unwrap() + "CELL_DATA 8\nFIELD f 1\nvtkGhostType 1 8 unsigned_char\n0 32 32 0 1 0 0 0", "blanks out 2 "),
        (String::from_utf8(vtk_xml("", "></DataArray></Points><CellData><DataArray type='UInt8' Name='vtkGhostType'>32 0</DataArray></CellData><Points><DataArray>", b"")).unwrap(), "blanks out 1 "),
        (whole.replace("9 0 1 6 5", "9 1 2 7 6"), "overlap"),
        (whole.replace("9 0 1 6 5", "9 0 1 6 55"), "missing"),
        (whole.replace("0.5 0.0625", "0.5 O.0625"), "line 14: \"O.0625\""),
        (whole.replace("NPOIN= 15", "NPOIN= 4000000000"), "line 28"),
        ("$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Nodes\n1 9 1 9\n2 1 0 90000000000\n".into(), "cut short"),
        ("ZONE I=90000 J=90000\n8100000000*0 1\n".into(), "cut short"),
        ("#!TDV112".into(), "binary Tecplot"),
        ("(0 \"Created by\")\n(2 2)".into(), "Fluent"),
        ("solid a\n facet normal 0 0 1\n".into(), "STL"),
    ] {
        let message = read(&file).unwrap_err().to_string();
        assert!(message.contains(cause), "{cause}: {message}");
    }
}

#[test]
fn gzip_unpacks_no_more_than_its_cap() {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(&vec![b' '; 3 << 20]).unwrap();
    let packed = encoder.finish().unwrap();
    assert_eq!(gzip::unpack(&packed, 3 << 20).unwrap().len(), 3 << 20);
    assert!(gzip::unpack(&packed, 2 << 20).unwrap_err().to_string().contains("over 2 MiB"));
    assert!(gzip::unpack(&packed[..packed.len() - 9], 3 << 20).unwrap_err().to_string().contains("cut short"));
    assert_eq!(gzip::unpack(&[&packed[..], &packed, &[0; 99]].concat(), 6 << 20).unwrap().len(), 6 << 20);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 3000, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Default::default() })]

    /// Losing the last digits of a text still leaves the grid.
    #[test]
    fn a_cut_file_is_refused_or_still_holds_the_grid(file in prop::sample::select(files()), kept in 0.0..1.0) {
        if let Ok(domain) = read(&file[..(kept * file.len() as f64) as usize]) {
            prop_assert_eq!(&domain.mesh.blocks[0].points[..14], &block().points[..14]);
        }
    }

    #[test]
    fn a_garbled_file_is_refused_or_gives_sound_cells(
        mut file in prop::sample::select(files()),
        damage in prop::collection::vec((0.0..1.0_f64, prop_oneof![any::<u8>(), b'0'..=b'9'], 0..3), 1..4),
    ) {
        for (place, byte, kind) in damage {
            let at = (place * file.len() as f64) as usize;
            match kind {
                0 => file[at] = byte,
                1 => file.insert(at, byte),
                _ => drop(file.remove(at)),
            }
        }
        if let Ok(domain) = read(&file) {
            let is_sound = |block: &Block| block.cell_indices().all(|(i, j)| block.area(i, j) > 0.0);
            prop_assert!(domain.mesh.cells() <= 8 && domain.mesh.blocks.iter().all(is_sound));
        }
    }
}
