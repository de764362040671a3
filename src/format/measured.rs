//! Tables of measurements, as people, spreadsheets and other programs write them. docs/comparing.md lists the forms.

mod variable;

use std::path::Path;

use strum::VariantArray;

use self::variable::Column;
pub use self::variable::Variable;
use super::delimited::{self, Line, check_notation, has_failed, is_dashes, is_words, number};
use super::heading::Heading;
use super::{digits, rows, text};
use crate::error::{Error, Result};

const SUMMARIES: [&str; 4] = ["total", "sum", "mean", "average"];

/// A file's rows, or those of one of its zones or tables.
#[derive(Debug, Default, PartialEq)]
pub struct Set {
    /// Empty for the only table, outside a zone.
    pub title: String,
    pub points: Vec<(f64, f64)>,
}

#[derive(Debug, PartialEq)]
pub struct Measured {
    pub sets: Vec<Set>,
    /// Whether x is in chords, if its heading tells. Otherwise it is in metres, or in the units of the chart.
    pub in_chords: Option<bool>,
    pub notes: Vec<String>,
}

/// The pairs of two variables, in SI units and degrees. `None` if no heading names both; a table that is only two
/// columns of numbers is taken as x and the other.
pub fn read(path: &Path, variables: [Variable; 2]) -> Result<Option<Measured>> {
    text::load(path, |text| parse(text, variables))
}

pub(super) fn parse(text: &str, variables: [Variable; 2]) -> Result<Option<Measured>> {
    let (lines, mut notes) = (delimited::lines(text), Vec::new());
    if lines.iter().all(|line| line.values.len() < 2) {
        return Err(Error::input("no line holds two numbers. Save the table as CSV."));
    }
    let names_columns = |labels: &[String]| {
        let is_named = |it: &&Variable| labels.iter().any(|label| it.column(0, label).is_some());
        let pairs = pairs(labels, variables);
        (pairs.is_some() || Variable::VARIANTS.iter().filter(is_named).count() > 1).then_some(pairs)
    };
    let mut tables = Heading::all(&lines, names_columns);
    if tables.is_empty() {
        tables.extend(unheaded(&lines, variables, &mut notes).map(|(heading, pairs)| (heading, Some(pairs))));
    }
    let wanted =
        tables.iter().filter_map(|table| table.1.as_ref()).map(|pairs| pairs[0][0].in_chords).collect::<Vec<_>>();
    let Some(&in_chords) = wanted.first() else { return Ok(None) };
    let (mut sets, mut gaps, mut preamble) = (Vec::new(), 0, &lines[..tables[0].0.line.number - 1]);
    for ((heading, pairs), number) in tables.iter().zip(1..) {
        let title = if wanted.len() > 1 {
            reynolds_title(preamble).unwrap_or(format!("table {number}"))
        } else {
            String::new()
        };
        let body;
        (body, preamble) =
            heading.body.split_at(if number < tables.len() { table_end(heading.body) } else { heading.body.len() });
        let Some(pairs) = pairs else { continue };
        if pairs[0][0].in_chords != in_chords {
            return Err(heading
                .line
                .error("has another kind of x than the table above it. Give each a file of its own."));
        }
        sets.push(Set { title, points: Vec::new() });
        gaps += read_rows(&Heading { body, labels: heading.labels.clone(), ..*heading }, pairs, &mut sets, &mut notes)?;
    }
    sets.retain(|set| !set.points.is_empty());
    if sets.is_empty() {
        return Err(Error::input("no row has both of the values that its heading names."));
    }
    notes.extend((gaps > 0).then(|| format!("{gaps} missing value(s) are left out.")));
    Ok(Some(Measured { sets, in_chords, notes }))
}

/// Adds a table's rows to the last set, or to a new one after each `zone`. It returns the count of missing values.
fn read_rows(heading: &Heading, pairs: &[[Column; 2]], sets: &mut Vec<Set>, notes: &mut Vec<String>) -> Result<usize> {
    let columns: Vec<usize> = pairs.as_flattened().iter().map(|column| column.index).collect();
    let (mut gaps, mut rows) = (0, Vec::new());
    for line in heading.body.iter().filter(|line| !line.fields.is_empty()) {
        if let Some(title) = zone_title(line) {
            sets.push(Set { title, points: Vec::new() });
        } else if line.text.matches('"').count() % 2 == 1 {
            return Err(line.error("has a quotation mark that is not closed. Keep each row on one line."));
        } else if text::words(&line.fields[0]).first().is_some_and(|word| SUMMARIES.contains(&word.as_str())) {
            notes.push(format!("Line {} sums up the rows, and is left out.", line.number));
        } else if !rows::is_note(line, heading, &columns) {
            let fields = line.under(heading.labels.len())?;
            for [x, y] in pairs {
                let point = value(line, &fields, x)?.zip(value(line, &fields, y)?);
                gaps += usize::from(point.is_none());
                sets.last_mut().into_iter().for_each(|set| set.points.extend(point));
            }
            rows.push(line);
        }
    }
    check_notation(&rows).map(|()| gaps)
}

/// Where the lines start that introduce the next table: after the last row, at the first that holds no number.
fn table_end(body: &[Line]) -> usize {
    let width = body.iter().map(|line| line.values.len()).find(|&count| count > 1).unwrap_or(2);
    let is_row = |line: &Line| line.values.len() >= width.min(3) && 2 * line.values.len() > line.filled().count();
    let after = body.iter().rposition(is_row).map_or(0, |last| last + 1);
    after + body[after..].iter().take_while(|line| line.filled().next().is_some_and(|first| !is_words(first))).count()
}

/// From UIUC's "Average Reynolds #:" over a number, or AeroDyn's "3.00 Re", which is in millions.
fn reynolds_title(preamble: &[Line]) -> Option<String> {
    let reynolds = |(k, line): (usize, &Line)| match (&line.values[..], &line.fields[..]) {
        ([millions], [_, name]) if name == "Re" => Some(1e6 * millions),
        ([number], [_]) if k > 0 && preamble[k - 1].text.contains("Average Reynolds") => Some(*number),
        _ => None,
    };
    preamble.iter().enumerate().rev().find_map(reynolds).map(|number| format!("Re {}", digits::reynolds(number)))
}

/// There are several where each surface has a column.
fn pairs(labels: &[String], variables: [Variable; 2]) -> Option<Vec<[Column; 2]>> {
    // XFLR5 lists the inviscid pressure beside the viscous one.
    let is_superseded = |k: &usize| labels[*k].trim() == "cpi" && labels.iter().any(|label| label.trim() == "cpv");
    let [xs, ys] = variables.map(|it| {
        Vec::from_iter((0..labels.len()).filter(|k| !is_superseded(k)).filter_map(|k| it.column(k, &labels[k])))
    });
    let with_x = |y: Column| Some([*xs.iter().rfind(|x| x.index < y.index).or(xs.first())?, y]);
    ys.into_iter().map(with_x).collect::<Option<Vec<_>>>().filter(|pairs| !pairs.is_empty())
}

/// Two columns under nothing but comments, none of which may be a heading.
fn unheaded<'a>(
    lines: &'a [Line<'a>],
    variables: [Variable; 2],
    notes: &mut Vec<String>,
) -> Option<(Heading<'a>, Vec<[Column; 2]>)> {
    let row = lines.iter().find(|line| !line.fields.is_empty()).filter(|line| line.numbers().len() == 2)?;
    let is_bare = lines[..row.number - 1].iter().all(|line| line.labels(row).is_none());
    notes.push(format!("It has no heading, so its columns are taken as x and {}.", variables[1].name()));
    let heading = Heading { line: row, labels: vec![String::new(); 2], body: lines };
    let columns = [0, 1].map(|index| Column { index, scale: 1.0, in_chords: None });
    (is_bare && variables[0] == Variable::X).then(|| (heading, vec![columns]))
}

/// From Tecplot's `zone, t="alpha=10"`.
fn zone_title(line: &Line) -> Option<String> {
    let rest = line.text.trim_start().split_at_checked(4).filter(|(word, _)| word.eq_ignore_ascii_case("zone"))?.1;
    Some(rest.split('"').nth(1).unwrap_or_default().split_whitespace().collect::<Vec<_>>().join(" "))
}

/// `None` for a value that is missing.
fn value(line: &Line, fields: &[&str], column: &Column) -> Result<Option<f64>> {
    let field = fields[column.index];
    let fault = || line.error(format!("holds {field:?}, which is not a number. Correct it, or start the line with #."));
    let is_given = !is_dashes(field) && !has_failed(field);
    is_given.then(|| number(field).map(|value| value * column.scale).ok_or_else(fault)).transpose()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn points(text: &str) -> Result<Option<Vec<(f64, f64)>>> {
        let measured = parse(text, [Variable::X, Variable::Cp])?;
        Ok(measured.map(|it| it.sets.into_iter().flat_map(|set| set.points).collect()))
    }

    #[test]
    fn every_way_of_saving_a_table_gives_its_points() {
        for text in [
            "x,cp\n0.25,-1.5\n0.5,0.75\n",
            "0.25 -1.5\n0.5 0.75\n",
            "Cp against x\nCase 9, Mach 0.73, 2.79\n\nsurface;x/c;C_p\nupper;0,25;−1,5\nlower;0,5;0,75\nTotal;0,75;-0,75\nSource: tunnel\n",
            "x/c (%)\t-Cp\tCp error\n25\t1.5\t0.1\n40\t#N/A\t0.1\n50\t-0.75\t0.1\n",
            "cp,x\n-,mm\n-1.5,250\n0.75,500\n",
            "x upper,Cp upper,x lower,Cp lower\n0.25,-1.5,0.5,0.75\n",
            "# Run 7\nvariables=\"x/c\",\"cp\"\nzone, t=\"top\"\n.25 -1.5D0\nzone, t=\"bottom\"\n.5 .75\n",
        ] {
            assert_eq!(points(text).unwrap(), Some(vec![(0.25, -1.5), (0.5, 0.75)]), "{text}");
        }
    }

    #[test]
    fn the_files_of_other_programs_give_their_points() {
        use Variable::{Alpha, Cd, Cf, Cl, Cm, Cp, X};
        let uiuc = |re: u32, cl: f64| {
            format!(
                "\nAverage Reynolds #:\n {re}\nNumber of angles of attack:\n 1\n alpha /  Cl  /  Cd  /  Spanwise Cd's >>>\n \
                 4.00  {cl}  0.012  0.011  0.013\nTabulated from data in file A1.DAT\n"
            )
        };
        let aerodyn = |re: f64, cl: f64| {
            format!(
                "! a table\n {re} Re ! millions\nFalse InclUAdata ! none\n 1 NumAlf ! 1 row\n! Alpha Cl Cd Cm\n! (deg) (-) (-) (-)\n 4 {cl} 0.01 -0.05\n"
            )
        };
        let xfoil = " XFOIL Version 6.99\n\n 1 1 Reynolds number fixed\n xtrf = 1.000 (top) 1.000 (bottom)\n Mach = 0.000 Re = 3.000 e 6 Ncrit = 9.000\n\n";
        let su2 = "\"PointID\",\"x\",\"y\",\"Pressure\",\"Pressure_Coefficient\",\"Skin_Friction_Coefficient_x\",\"Skin_Friction_Coefficient_y\"\n7, 4, 0, 1e5, 0.7, 0.5, 0.1\n";
        let two = |first, second| vec![(first, 0.5), (second, 0.7)];
        for (text, variables, expected) in [
            (
                format!("Airfoil: A\nNumber of Reynolds #'s:\n 2\n{}{}", uiuc(200_000, 0.5), uiuc(400_000, 0.7)),
                [Alpha, Cl],
                two("Re 2e5", "Re 4e5"),
            ),
            (" alpha /   Cl   /   Cm\n 4.0 0.5 -0.05\n".into(), [Alpha, Cm], vec![("", -0.05)]),
            (
                format!("2 NumTabs ! two\n{}{}", aerodyn(0.75, 0.5), aerodyn(3.0, 0.7)),
                [Alpha, Cl],
                two("Re 7.5e5", "Re 3e6"),
            ),
            (
                format!(
                    "{xfoil} alpha CL CD CDp CM Top_Xtr Bot_Xtr\n ------ ---- ---- ---- ---- ---- ----\n 4.0 0.5 0.01 0.002 -0.05 0.3 0.9\n"
                ),
                [Alpha, Cd],
                vec![("", 0.01)],
            ),
            (
                format!(
                    "{xfoil} alpha CL CD CDp Cm Top Xtr Bot Xtr Cpmin Chinge XCp\n --- --- ---\n4.0 0.5 0.01 0.002 -0.05 0.3 0.9 -1.4 0.0 0.3\n"
                ),
                [Alpha, Cm],
                vec![("", -0.05)],
            ),
            (
                "alpha,CL,CD,CDp,Cm,Top Xtr,Bot Xtr,XCp\n4,0.5,0.01,0.002,-0.05,0.3,0.9,0,0,0.3\n".into(),
                [Alpha, Cl],
                vec![("", 0.5)],
            ),
            (" NACA 0012\n Alfa = 4.0 Re = 0.0\n#  x   y   Cp\n 4.0 0.1 0.5\n".into(), [X, Cp], vec![("", 0.5)]),
            (
                "Alpha = 4.0,  Re = 3000000,  Ma = 0.0\n\n x Cpi Cpv Qi Qv\n 4.0 0.4 0.2 0.7 0.8\n".into(),
                [X, Cp],
                vec![("", 0.2)],
            ),
            (su2.into(), [X, Cp], vec![("", 0.7)]),
            (su2.into(), [X, Cf], vec![("", 0.5)]),
            // SU2's moment is positive nose down.
            ("% AoA, Mach, CL, CD, CMz\n4, 0.3, 0.5, 0.01, 0.05\n".into(), [Alpha, Cm], vec![("", -0.05)]),
            ("x,cp\n4,0.5\n\nx,cf\n4,0.003\n".into(), [X, Cp], vec![("", 0.5)]),
            ("x,cp\n4,0.5\ncp,x\n0.7,4\n".into(), [X, Cp], two("table 1", "table 2")),
        ] {
            let sets = parse(&text, variables).unwrap_or_else(|error| panic!("{text}{error}")).expect(&text).sets;
            let expected =
                expected.into_iter().map(|(title, value)| Set { title: title.into(), points: vec![(4.0, value)] });
            assert_eq!(sets, Vec::from_iter(expected), "{text}");
        }
    }

    #[test]
    fn doubt_is_never_settled_silently() {
        for other_columns in ["x,cf\n0.25,1\n", "x (cubits),cp\n0.25,1\n", "# x y\n0.25 1\n", "0.25,0,1\n"] {
            assert_eq!(points(other_columns).unwrap(), None, "{other_columns}");
        }
        for spoilt in ["x,cp\n0.25,1\n0.5,1.O\n", "x,cp\n0.25,1\n0,5,1,2\n0.6,1\n", "x;cp\n0.25;1\n0,5;1\n"] {
            assert!(points(spoilt).unwrap_err().to_string().contains("line 3"), "{spoilt}");
        }
    }
}
