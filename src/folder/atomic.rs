//! Files that appear whole or not at all, and are hashed as they are written.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3Default;

use crate::error::{Error, Result};

const BUFFER_BYTES: usize = 1 << 16;

/// The files that a writer made, in the order in which they are to appear. An output folder takes in only these.
#[derive(Default)]
#[must_use]
pub struct Written(pub(super) Vec<(PathBuf, Digest)>);

/// What tells one file's content from another's.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Digest {
    pub bytes: u64,
    /// XXH3's 128 bits, in hexadecimal.
    xxh128: String,
}

/// A writer that hashes what passes.
pub struct Hashed<W> {
    inner: W,
    bytes: u64,
    hash: Xxh3Default,
}

/// Writes beside `path`, then renames. `path` is one that an output folder has given out: see `Folder`.
pub fn write(path: &Path, fill: impl FnOnce(&mut BufWriter<Hashed<File>>) -> io::Result<()>) -> Result<Written> {
    let draft =
        path.with_file_name(format!(".{}.part", xxhash_rust::xxh3::xxh3_64(path.as_os_str().as_encoded_bytes())));
    let written = File::create(&draft).and_then(|file| {
        let mut out = BufWriter::with_capacity(BUFFER_BYTES, Hashed::new(file));
        fill(&mut out)?;
        let digest = out.into_inner()?.finish();
        fs::rename(&draft, path).map(|()| digest)
    });
    written.map(|digest| Written(vec![(path.into(), digest)])).map_err(|cause| {
        let _ = fs::remove_file(&draft);
        Error::unwritable(path, &cause)
    })
}

impl Written {
    pub fn add(&mut self, later: Self) {
        self.0.extend(later.0);
    }
}

impl Digest {
    pub fn read(path: &Path) -> io::Result<Self> {
        let mut hashed = Hashed::new(io::sink());
        io::copy(&mut io::BufReader::with_capacity(BUFFER_BYTES, File::open(path)?), &mut hashed)?;
        Ok(hashed.finish())
    }
}

impl<W> Hashed<W> {
    fn new(inner: W) -> Self {
        Self { inner, bytes: 0, hash: Xxh3Default::new() }
    }

    fn finish(self) -> Digest {
        Digest { bytes: self.bytes, xxh128: format!("{:032x}", self.hash.digest128()) }
    }
}

impl<W: Write> Write for Hashed<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let taken = self.inner.write(bytes)?;
        self.hash.update(&bytes[..taken]);
        self.bytes += taken as u64;
        Ok(taken)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}
