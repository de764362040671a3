//! What every kind of table has in common.

use super::measured::{self, Variable};
use super::units::Unit;
use super::{area_table, section, wall_table};
use crate::duct::Shape;

const ROWS: [[f64; 2]; 4] = [[-0.25, 2.0], [0.5, 1.25], [1.5, 0.75], [12.0, 4.0]];

/// The rows that each reader finds in a file whose second column is headed `Y`.
fn read_by_all(file: &str) -> [Vec<[f64; 2]>; 4] {
    let named = |name: &str| file.replace('Y', name);
    let fail = |error| -> ! { panic!("{file}\n{error}") };
    let section = section::table(&named("y"), &mut Vec::new()).unwrap_or_else(|error| fail(error));
    let wall = wall_table::parse(&named("y")).unwrap_or_else(|error| fail(error)).points;
    let Shape::Table { rows: area, .. } = area_table::parse(&named("diameter")).unwrap_or_else(|error| fail(error))
    else {
        panic!("{file}")
    };
    // Of the measured quantities only x is a length, so it heads both columns, and each row gives two pairs.
    let measured = measured::parse(&named("x"), [Variable::X; 2]).unwrap_or_else(|error| fail(error)).expect(file);
    let pairs = measured.sets[0].points.chunks(2).map(|pair| [pair[0].1, pair[1].1]);
    let metres = if let Unit::Metres(size) = section.unit { size } else { 1.0 };
    [
        section.points.iter().map(|it| (metres * it.at).into()).collect(),
        wall.iter().map(|&it| it.into()).collect(),
        area,
        pairs.collect(),
    ]
}

#[test]
fn every_kind_of_table_accepts_the_same_numbers_separators_and_units() {
    let numbers: [fn(f64) -> String; 9] = [
        |value| value.to_string(),
        |value| format!("{value:+.4}"),
        |value| format!("{value:E}"),
        |value| format!("{value:.3e}").replace('e', "D"),
        |value| format!("{value:.2}").replace("0.", "."),
        |value| value.to_string().replace('-', "−").replace('1', "１"),
        |value| format!("\"{value}\""),
        |value| format!("\"{value}\"").replace('.', ","),
        |value| value.to_string().replace('.', ","),
    ];
    let check = |file: String, scale: f64| {
        for (kind, rows) in read_by_all(&file).iter().enumerate() {
            let agree = |(a, b): (&f64, &f64)| (a - scale * b).abs() < 1e-12;
            let same = rows.len() == ROWS.len() && rows.as_flattened().iter().zip(ROWS.as_flattened()).all(agree);
            assert!(same, "reader {kind} finds {rows:?} in\n{file}");
        }
    };
    let body = |number: fn(f64) -> String, divider: &str, end: &str| {
        String::from_iter(ROWS.map(|[x, y]| format!("{}{divider}{}{end}\n", number(x), number(y))))
    };
    for divider in [",", ", ", ";", "\t", "\t\t", " | ", " ", "   ", "\u{a0}"] {
        for number in &numbers[..numbers.len() - usize::from(divider.contains(','))] {
            for end in ["", divider, " # a remark", " ! 2 more", " // a remark"] {
                check(format!("Test 3, run 2\n\nx{divider}Y\n{}", body(*number, divider, end)), 1.0);
            }
        }
    }
    let units = [("m", 1.0), ("cm", 0.01), ("mm", 1e-3), ("millimetres", 1e-3), ("Millimeters", 1e-3), ("µm", 1e-6)];
    for (unit, scale) in units.into_iter().chain([("in", 0.0254), ("inches", 0.0254), ("ft", 0.3048), ("feet", 0.3048)])
    {
        for heading in
            ["x (U),Y (U)", "x [U],Y [U]", "x_U,Y_U", "x in U,Y in U", "x/U,Y/U", "x,Y\nU,U", "# x (U) Y (U)"]
        {
            check(format!("{}\n{}", heading.replace('U', unit), body(numbers[0], ",", "")), scale);
        }
    }
}
