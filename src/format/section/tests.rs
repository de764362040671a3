use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::error::Result;
use crate::format::text;
use crate::meshgen::airfoil::{Spacing, o_grid};
use crate::meshgen::section::Section;

type Row = [f64; 2];

const STATIONS: [f64; 15] = [0.0, 0.0125, 0.025, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 1.0];
const NOSE: usize = STATIONS.len() - 1;

fn parse(bytes: &[u8], untitled_name: &str) -> Result<Section> {
    super::parse(&text::decode(bytes)?, untitled_name, Section::through)
}

/// From the nose back, on a section with 2 % of camber and a blunt trailing edge.
fn surface(side: f64) -> Vec<Row> {
    let height = |x: f64| 0.08 * x * (1.0 - x) + side * (0.15 * x.sqrt() * (1.0 - x) + 0.001 * x);
    STATIONS.iter().map(|&x| [x, (1e5 * height(x)).round() / 1e5]).collect()
}

fn selig() -> Vec<Row> {
    surface(1.0).into_iter().rev().chain(surface(-1.0).into_iter().skip(1)).collect()
}

fn written(rows: &[Row], line: impl Fn(f64, f64) -> String) -> String {
    rows.iter().map(|&[x, y]| line(x, y) + "\n").collect()
}

fn plain(rows: &[Row]) -> String {
    written(rows, |x, y| format!("{x:.5} {y:.5}"))
}

/// The clean file, titled, with one of its lines (from 1) replaced.
fn with_line(number: usize, text: &str) -> String {
    let file = format!("Title\n{}", plain(&selig()));
    file.lines().zip(1..).map(|(line, k)| format!("{}\n", if k == number { text } else { line })).collect()
}

#[track_caller]
fn section(file: impl AsRef<[u8]>) -> Section {
    let bytes = file.as_ref();
    parse(bytes, "untitled").unwrap_or_else(|error| panic!("{error}\n{}", String::from_utf8_lossy(bytes)))
}

#[track_caller]
fn assert_clean(file: impl AsRef<[u8]>) {
    let nameless = |mut section: Section| {
        (section.name, section.notes) = Default::default();
        section
    };
    let same = nameless(section(&file)) == nameless(section(plain(&selig())));
    assert!(same, "read differently:\n{}", String::from_utf8_lossy(file.as_ref()));
}

#[track_caller]
fn assert_refused(file: impl AsRef<[u8]>, words: &[&str]) {
    let message = parse(file.as_ref(), "untitled").map(|section| section.notes).unwrap_err().to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{message}");
}

#[test]
fn a_heading_may_give_x_and_y_different_units() {
    let file = |heading: &str, [x_unit, y_unit]: [f64; 2]| {
        format!("{heading}\n{}", written(&selig(), |x, y| format!("{},{}", x * x_unit, y * y_unit)))
    };
    for (heading, units) in [
        ("x (mm),y (cm)", [1e3, 1e2]),
        ("X [in],Y [mm]", [10.0, 254.0]),
        ("x in m,z in mm", [1.0, 1e3]),
        ("x_mm,y_m,z_mm", [1e3, 1.0]),
        ("x (%),y/c", [1e2, 1.0]),
        ("x/c,y (% chord)", [1.0, 1e2]),
        ("x (mm),y/c", [300.0, 1.0]),
        ("x/c,y/c (%)", [1e2, 1e2]),
        ("x,y (mm)", [300.0, 300.0]),
    ] {
        let section = section(file(heading, units));
        assert!((section.thickness - 0.1156).abs() < 1e-4, "{heading}: {}", section.thickness);
        assert!((section.chord.length() - units[0]).abs() < 1e-9, "{heading}");
    }
    assert_refused(file("x/c,y (mm)", [1.0, 300.0]), &["line 1", "no chord"]);
}

#[test]
fn figures_of_the_clean_file() {
    let section = section(with_line(1, " My\tsection\u{1b}"));
    assert_eq!(section.name, "My section");
    assert_eq!((section.chord.length(), section.chord.quarter().to_array()), (1.0, [0.25, 0.0]));
    assert!((section.thickness - 0.1156).abs() < 1e-4 && (section.camber - 0.02).abs() < 1e-5);
    assert!((section.trailing_edge_gap - 0.002).abs() < 1e-12);
    assert!(matches!(&section.notes[..], [note] if note.contains("blunt trailing edge (0.20 %")));
}

#[test]
fn separators_and_spellings() {
    let comma = |value: f64| value.to_string().replace('.', ",");
    let spellings: [&dyn Fn(f64, f64) -> String; 14] = [
        &|x, y| format!("{x},{y}"),
        &|x, y| format!("{x}, {y},,"),
        &|x, y| format!("\t{x}\t{y}\t"),
        &|x, y| format!("{x};{y}"),
        &|x, y| format!("{};{}", comma(x), comma(y)),
        &|x, y| format!("{} {}", comma(x), comma(y)),
        &|x, y| format!("\"{}\",\"{}\"", comma(x), comma(y)),
        &|x, y| format!("{x:e} {y:E}").replace('e', "D"),
        &|x, y| format!("{x:.5}{y:8.5}"),
        &|x, y| format!("{x:+}\u{a0}{y:+}").replace('-', "−"),
        &|x, y| format!("{x} {y} 0"),
        &|x, y| format!("2.5,{x},{y}"),
        &|x, y| format!("({x}, {y}) # a point"),
        &|x, y| format!("{x} {y}\n\n{x} {y}"),
    ];
    spellings.iter().for_each(|line| assert_clean(written(&selig(), line)));
    assert_clean(format!("x,y,kind\n{}", written(&selig(), |x, y| format!("{x},{y},wall"))));
    assert_clean(written(&selig(), |x, y| format!("{x},{y},wall")));
    assert_clean(format!("NACA 24 12\n{}", written(&selig(), |x, y| format!("{x},{y},wall"))));
    assert_clean(plain(&selig()).replace('1', "１"));
    assert_clean(selig().iter().zip(1..).map(|([x, y], k)| format!("{k},{x},{y}\n")).collect::<String>());
}

#[test]
fn encodings_and_line_ends() {
    let file = plain(&selig());
    assert_clean(format!("\u{feff}{}", file.replace('\n', "\r\n")));
    assert_clean(file.replace('\n', "\r") + "\u{1a}");
    assert_clean(format!("\u{feff}{file}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    assert_refused(file.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>(), &["UTF-8"]);
    assert_clean([b"G\xf6ttingen\n", file.as_bytes()].concat());
}

#[test]
fn headers_and_notes() {
    let file = plain(&selig());
    for header in ["4412", "737 root\n29", "# a\n# b", "Title\n-2 3 -2.5 3.5", "12 15\nx y", "Chord(mm),100\n,\nX,Y"] {
        assert_clean(format!("{header}\n{file}"));
    }
    for note in ["20 nov 2005", "Re and Mach\n3e6 0.2", "999 999", "Camber line,\nX,Y\n0,0\n0.5,0.02\n1,0"] {
        assert_clean(format!("{file}{note}"));
    }
    assert_eq!(section(format!("x/c,y/c\n{file}")).name, "untitled");
}

#[test]
fn orders() {
    let (upper, lower) = (surface(1.0), surface(-1.0));
    let backwards = |rows: &[Row]| rows.iter().rev().copied().collect::<Vec<_>>();
    assert_clean(plain(&backwards(&selig())));
    assert_clean(format!("Title\n15. 15.\n\n{}\n{}", plain(&upper), plain(&lower)));
    assert_clean(format!("Lower\n{}Upper\n{}", plain(&lower), plain(&upper[1..])));
    assert_clean(plain(&backwards(&upper)) + &plain(&backwards(&lower)));
    assert_clean(plain(&upper) + &plain(&backwards(&lower)));
    assert_clean(plain(&selig()) + &plain(&selig()[..1]));
    assert_clean(format!("1 0\n{}1 0", plain(&selig())));
    let side_by_side = || upper.iter().zip(&lower);
    assert_clean(side_by_side().map(|([x, a], [_, b])| format!("{x} {a} {b}\n")).collect::<String>());
    assert_clean(side_by_side().map(|([x, a], [_, b])| format!("{x} {a} {x} {b}\n")).collect::<String>());
}

#[test]
fn three_columns_are_two_surfaces_only_where_that_is_clear() {
    let half = |x: f64| 1.5 * x.sqrt() * (1.0 - 0.01 * x);
    let rows: String = (0..=100).map(f64::from).map(|x| format!("{x} {} {}\n", half(x), -0.5 * half(x))).collect();
    let headed = section(format!("x upper lower\n{rows}"));
    // 2.25 √x (1 − x/100) peaks at x = 100/3.
    assert!(headed.chord.length() == 100.0 && (headed.thickness - 0.0866).abs() < 1e-4);
    assert_refused(&rows, &["which are x and y", "x upper lower"]);
    for heading in ["x,camber,thickness", "# x/c y_c y_t"] {
        assert_refused(format!("{heading}\n{rows}"), &["line 1", "camber line or a thickness"]);
    }
}

#[test]
fn placement_is_kept_and_told() {
    let told = |section: &Section, words: &str| section.notes.iter().any(|note| note.contains(words));
    let (sin, cos) = 10_f64.to_radians().sin_cos();
    let place =
        |x: f64, y: f64| format!("{} {}", 40.0 + 250.0 * (x * cos + y * sin), 7.0 + 250.0 * (y * cos - x * sin));
    let placed = section(written(&selig(), place));
    assert!((placed.chord.length() - 250.0).abs() < 1e-9 && (placed.camber - 0.02).abs() < 1e-5);
    assert!(placed.chord.quarter().distance([40.0 + 62.5 * cos, 7.0 - 62.5 * sin].into()) < 1e-9);
    assert!(told(&placed, "250.00 long") && told(&placed, "α + 10.00°"), "{:?}", placed.notes);

    let mirrored = section(written(&selig(), |x, y| format!("{} {y}", -x)));
    assert_eq!(mirrored.chord.quarter().to_array(), [0.25, 0.0]);
    assert!(mirrored.camber > 0.0 && told(&mirrored, "x is negated"));
}

#[test]
fn spoilt_rows_are_named() {
    for row in ["0.5 0.O7", "0.5", "0.5 NaN", "inf 0.07", "0.5 1e999", "0.5 0.07 3", "0.5,#N/A", "0,5 0,07", "O.5 O.07"]
    {
        assert_refused(with_line(8, row), &["line 8"]);
    }
    for row in ["1.0 0.OO1", "1.0", "n/a,0.001", ",0.001", "#REF!,0.001", "about 1.0,0.001"] {
        assert_refused(with_line(2, row), &["line 2 ("]);
        assert_refused(with_line(30, row), &["line 30 ("]);
    }
    let accountants = written(&selig(), |x, y| if y < 0.0 { format!("{x},({})", -y) } else { format!("{x},{y}") });
    assert_refused(accountants, &["line 16", "brackets"]);
    assert_refused(with_line(8, "500 0.07"), &["line 8", "far from"]);
    assert_refused(with_line(8, "0.05 0.07"), &["doubles back", "lines 8 and 10"]);
    assert_refused(with_line(8, "0.5 -0.07"), &["crosses itself", "lines 9 and"]);
}

#[test]
fn what_is_not_one_section_is_refused() {
    let file = plain(&selig());
    let flap = written(&selig(), |x, y| format!("{} {}", 1.0 + 0.3 * x, 0.3 * y - 0.05));
    for (between, line) in [("", "line 30"), ("# flap\n", "line 31"), ("999.0 999.0\n", "line 31")] {
        assert_refused(format!("{file}{between}{flap}"), &["2 elements", line]);
    }
    assert_refused(plain(&selig()[..=NOSE]), &["open curve"]);
    assert_refused(plain(&selig()[..26]), &["cut short", "lower", "line 26"]);
    assert_refused(plain(&selig()[2..]), &["cut short", "upper", "line 1"]);
    assert_refused(written(&selig(), |x, y| format!("{y} {x}")), &["columns swapped"]);
    assert_refused(written(&selig(), |x, _| format!("{x} 0")), &["no thickness"]);
    assert_refused(written(&selig(), |x, y| format!("{x:.5},{y:.5}").replace('.', ",")), &["which are x and y"]);
    assert_refused("1 0.05\n0 0\n1 -0.05\n1 0.05", &["most of the section's thickness"]);
    assert_refused(format!("500000000 500000000\n{file}"), &["line 1 counts", "29 follow"]);
    assert_refused("", &["no list of coordinates"]);
    assert_refused(b"PK\x03\x04\x14\0\0\0xl/", &["not a text file"]);
    assert_refused("0 0\n".repeat(30_000), &["too many"]);
}

/// Whatever is read must mesh or be refused, and never yield a number that is not finite.
fn assert_survives(bytes: &[u8]) {
    let Ok(section) = parse(bytes, "untitled") else { return };
    assert!(section.chord.length() > 0.0 && (section.chord.length() + section.thickness + section.camber).is_finite());
    if let Ok(domain) = o_grid(&section, [32, 8], None, Spacing::Clustered) {
        assert!(domain.mesh.blocks[0].points.iter().all(|point| point.is_finite()));
    }
}

fn stray_byte() -> impl Strategy<Value = u8> {
    prop_oneof![1 => any::<u8>(), 4 => prop::sample::select(&b"0123456789.,;-e \n"[..])]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(2412),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_cut_file_is_refused(lednicer: bool, kept in 0.0..1.0) {
        let rows = if lednicer { [vec![[15.0, 15.0]], surface(1.0), surface(-1.0)].concat() } else { selig() };
        let file = plain(&rows);
        let last_row = file.trim_end().rfind('\n').unwrap();
        let cut = &file[..(kept * last_row as f64) as usize];
        prop_assert!(parse(cut.as_bytes(), "cut").is_err(), "{cut}");
    }

    #[test]
    fn garbled_bytes_never_panic(edits in prop::collection::vec((any::<prop::sample::Index>(), stray_byte()), 1..6)) {
        let mut bytes = plain(&selig()).into_bytes();
        edits.iter().for_each(|(index, byte)| *index.get_mut(&mut bytes) = *byte);
        assert_survives(&bytes);
    }

    #[test]
    fn arbitrary_polygons_never_panic(corners in prop::collection::vec((0..6_u8, -2..3_i8), 3..9), closed: bool) {
        let mut rows: Vec<Row> = corners.iter().map(|&(x, y)| [f64::from(x), 0.3 * f64::from(y)]).collect();
        rows.extend(closed.then_some(rows[0]));
        assert_survives(plain(&rows).as_bytes());
    }
}
