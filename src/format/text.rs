//! Small text files.

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::error::{Error, Result};

const LARGEST_FILE: u64 = 4 << 20;

/// The runs of letters in a heading, in lower case.
pub fn words(heading: &str) -> Vec<String> {
    heading.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()).map(str::to_lowercase).collect()
}

/// Reads, decodes and parses a file. A fault's message begins with the path.
pub fn load<T>(path: &Path, parse: impl FnOnce(&str) -> Result<T>) -> Result<T> {
    decode(&read(path)?).and_then(|text| parse(&text)).map_err(|error| error.about(path.display()))
}

/// Reads no further than it takes for [`decode`] to see that a file is too large.
pub fn read(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(LARGEST_FILE + 1).read_to_end(&mut bytes))
        .map_err(|cause| Error::unreadable(path, &cause))?;
    Ok(bytes)
}

/// UTF-8, or UTF-16 after a byte-order mark. Any other byte becomes U+FFFD.
pub fn of_bytes(bytes: &[u8]) -> Cow<'_, str> {
    encoding_rs::UTF_8.decode(bytes).0
}

/// The text of a small file, with plain line ends.
pub fn decode(bytes: &[u8]) -> Result<String> {
    if bytes.len() as u64 > LARGEST_FILE {
        return Err(Error::input("at over 4 MB, this is too large for a list of coordinates."));
    }
    let text = of_bytes(bytes);
    let text = text.trim_end_matches(['\0', '\u{1a}']);
    if text.contains('\0') {
        return Err(Error::input("this is not a text file in UTF-8. From a spreadsheet, save the columns as CSV."));
    }
    Ok(text.replace("\r\n", "\n").replace('\r', "\n").replace(['\u{feff}', '\u{200b}'], ""))
}
