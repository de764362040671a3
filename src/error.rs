//! The one error type, whose kind decides the exit code, and notes.

use std::fmt::Display;
use std::io;
use std::path::{Path, PathBuf};

/// The result of anything in this crate that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// What kind of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file could not be written, or a check failed.
    Io,
    /// A case, a flag or an input file is wrong or missing.
    Input,
    /// The solution blew up.
    Diverged,
    /// There is no usable device, or the case does not fit it.
    Device,
}

/// A failure. Its message gives the place, the cause and the remedy.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}", self.worded(|_, _| None))]
pub struct Error {
    kind: ErrorKind,
    /// The file, line or key that is at fault.
    place: Option<String>,
    /// The file that could not be written.
    unwritten: Option<PathBuf>,
    /// Whole sentences, which may end in advice that names no option.
    cause: String,
    /// Alternatives.
    remedies: Vec<Remedy>,
    is_disk_full: bool,
}

/// Advice, with the option that follows it. Each front end spells options in its own way, so no message names a flag.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Remedy {
    Do(&'static str),
    /// The advice, and the option's name.
    With(&'static str, &'static str),
    /// The same, and the value to give it.
    Set(&'static str, &'static str, &'static str),
}

/// Something that was assumed or changed, for the user to read.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Note {
    cause: String,
    /// The case key that overrules a default.
    key: Option<&'static str>,
}

impl Note {
    pub(crate) fn of_default(cause: impl Into<String>, key: &'static str) -> Self {
        Self { cause: cause.into(), key: Some(key) }
    }

    /// For a front end that has an `option` for some keys. Stored notes name the key alone.
    pub(crate) fn worded(&self, option: impl Fn(&str) -> Option<&'static str>) -> String {
        let Some(key) = self.key else { return self.cause.clone() };
        let option = option(key).map(|option| format!("{option} or ")).unwrap_or_default();
        format!("{}; {option}{key} sets another", self.cause)
    }

    pub(crate) fn text(&self) -> String {
        self.worded(|_| None)
    }
}

impl From<String> for Note {
    fn from(cause: String) -> Self {
        Self { cause, key: None }
    }
}

impl Remedy {
    pub(crate) const CPU: Self = Self::Set("solve on the CPU", "backend", "cpu");
    pub(crate) const F32: Self = Self::Set("solve in f32", "precision", "f32");
    pub(crate) const FEWER_CELLS: Self = Self::Do("use fewer cells");
    pub(crate) const OTHER_FOLDER: Self = Self::With("choose another folder", "out");
}

impl Error {
    /// What kind of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The message, for a front end that can `spell` some options, with their values if they have any.
    #[doc(hidden)]
    pub fn worded(&self, spell: impl Fn(&str, Option<&str>) -> Option<String>) -> String {
        let word = |remedy: &Remedy| {
            let (advice, option) = match *remedy {
                Remedy::Do(advice) => (advice, None),
                Remedy::With(advice, option) => (advice, spell(option, None)),
                Remedy::Set(advice, option, value) => (advice, spell(option, Some(value))),
            };
            option.map_or(advice.into(), |option| format!("{advice} with {option}"))
        };
        let advice = self.remedies.iter().map(word).collect::<Vec<_>>().join(", or ");
        let advice = advice.split_at_checked(1).map(|(first, rest)| format!(" {}{rest}.", first.to_uppercase()));
        let place = self.place.as_ref().map(|place| format!("{place}: "));
        let file = self.unwritten.as_ref().map(|file| format!("cannot write {}: ", file.display()));
        [place, file, Some(self.cause.clone()), advice].into_iter().flatten().collect()
    }

    pub(crate) fn new(kind: ErrorKind, cause: impl Into<String>) -> Self {
        Self { kind, place: None, unwritten: None, cause: cause.into(), remedies: Vec::new(), is_disk_full: false }
    }

    pub(crate) fn input(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, cause)
    }

    pub(crate) fn device(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Device, cause)
    }

    pub(crate) fn unreadable(path: &Path, cause: &io::Error) -> Self {
        Self::input(format!("cannot read {}: {cause}. Check the path.", path.display()))
    }

    pub(crate) fn unwritable(path: &Path, cause: &io::Error) -> Self {
        let is_disk_full = matches!(cause.kind(), io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded);
        let remedies = is_disk_full.then_some(Remedy::Do("free some space")).into_iter().chain([Remedy::OTHER_FOLDER]);
        Self { unwritten: Some(path.into()), is_disk_full, ..Self::new(ErrorKind::Io, format!("{cause}.")) }
            .remedied_by(remedies)
    }

    /// The cause alone, as a clause that says why something else was done.
    pub(crate) fn into_reason(self) -> String {
        self.cause.trim_end_matches('.').into()
    }

    pub(crate) fn is_disk_full(&self) -> bool {
        self.is_disk_full
    }

    /// In place of any earlier remedies.
    pub(crate) fn remedied_by(self, remedies: impl IntoIterator<Item = Remedy>) -> Self {
        Self { remedies: remedies.into_iter().collect(), ..self }
    }

    /// Puts the file or key that the message is about in front of it.
    pub(crate) fn about(self, subject: impl Display) -> Self {
        let place = self.place.map_or(subject.to_string(), |inner| format!("{subject}: {inner}"));
        Self { place: Some(place), ..self }
    }

    /// If a file in the folder `from` could not be written, blames its namesake in `to`.
    pub(crate) fn moved(self, from: &Path, to: &Path) -> Self {
        let moved = self.unwritten.as_ref().and_then(|file| Some(to.join(file.strip_prefix(from).ok()?)));
        Self { unwritten: moved.or(self.unwritten), ..self }
    }
}
