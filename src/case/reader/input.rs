//! What a word on the command line stands for: a case file, a built-in case, a section, a wall or a grid.

use std::path::Path;

use super::built_in;
use super::document::Document;
use super::setting::Setting;
use crate::case::keys::channel;
use crate::error::{Error, Result};
use crate::format::{grid, text, wall_table};
use crate::meshgen::section::Section;

const LARGEST_CASE_FILE: usize = 1 << 20;

/// The case's name and its keys. `settings` are those that will be laid over them.
pub fn open(source: &Path, settings: &[Setting], notes: &mut Vec<String>) -> Result<(String, Document)> {
    let word = source.to_string_lossy();
    if source.exists() && !source.is_dir() {
        return file(source, settings, notes);
    }
    if let Ok(text) = built_in::text(&word) {
        return Ok((word.to_string(), Document::parse(&word, Path::new(""), text)?));
    }
    if Section::named(&word).is_some() {
        return section(source);
    }
    let neighbours = [source.join("case.toml"), source.with_extension("toml")];
    let advice = match neighbours.iter().find(|path| path.is_file()) {
        Some(path) => format!("Did you mean {}?", path.display()),
        None => format!("Check the path. {}", built_in::advice(&word)),
    };
    let what = if source.is_dir() { "this is a folder, not a case file" } else { "no such file or built-in case" };
    Err(Error::input(format!("{word}: {what}. {advice}")))
}

pub fn section(source: &Path) -> Result<(String, Document)> {
    if !source.exists() && Section::named(&source.to_string_lossy()).is_none() {
        let advice = "Name a file of coordinates, or a NACA section such as naca2412 or naca23012.";
        return Err(Error::input(format!("{}: no such file. {advice}", source.display())));
    }
    mesh_alone(source, |word| Ok(vec![Setting::new("mesh.kind", "airfoil"), Setting::new("mesh.section", word)]))
}

fn mesh_alone(source: &Path, keys: impl FnOnce(&str) -> Result<Vec<Setting>>) -> Result<(String, Document)> {
    let refusal = || Error::input("this name is not UTF-8. Rename the file.").about(source.display());
    let word = source.to_str().ok_or_else(refusal)?;
    Ok((name_of(source), Document::of_keys(word, &keys(word)?)?))
}

fn file(path: &Path, settings: &[Setting], notes: &mut Vec<String>) -> Result<(String, Document)> {
    let bytes = text::read(path)?;
    let text = text::decode(&bytes).ok().filter(|_| bytes.len() <= LARGEST_CASE_FILE);
    let names_mesh = |line: &str| line.starts_with("[mesh]") || line.starts_with("mesh.");
    let is_case = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
        || text.as_ref().is_some_and(|text| text.lines().map(str::trim_start).any(names_mesh));
    match text {
        Some(text) if is_case => {
            let folder = path.parent().unwrap_or(Path::new(""));
            Ok((name_of(path), Document::parse(&path.to_string_lossy(), folder, &text)?))
        }
        None if is_case => {
            Err(Error::input(format!("{}: a case file is plain text of under 1 MiB, and this is not.", path.display())))
        }
        _ if path.is_file() && grid::looks_like_grid(path) => {
            mesh_alone(path, |word| Ok(vec![Setting::new("mesh.kind", "file"), Setting::new("mesh.file", word)]))
        }
        _ if path.is_file() && wall_table::looks_like_wall(path) => {
            mesh_alone(path, |word| channel::assumed(path, word, settings, notes))
        }
        _ => section(path),
    }
}

/// Never `.` or `..`, since it names a folder.
fn name_of(path: &Path) -> String {
    let path = if path.extension().is_some_and(|ending| ending == "gz") { &path.with_extension("") } else { path };
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    if stem.trim_matches('.').is_empty() { "case".into() } else { stem.into() }
}
