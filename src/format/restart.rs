//! `restart.bin`: a flow field with its mesh, independent of back end and precision. See docs/formats.md.

mod contents;
mod fit;
mod header;
mod history;
#[cfg(test)]
mod tests;
mod transfer;

use std::fs::File;
use std::io::{self, BufReader, Read, Write};
use std::path::Path;

use crc32fast::Hasher;
use glam::DVec2;

pub use self::contents::Restart;
use self::header::Header;
use crate::error::{Error, Result};
use crate::folder::{Written, atomic};
use crate::gas::Conserved;
use crate::mesh::Block;
use crate::problem::Problem;
use crate::solve::{BlockField, Sample, Snapshot, Solution, Status};

pub const FILE_NAME: &str = crate::folder::RESTART;

const MAGIC: &[u8; 8] = b"SONICRST";
/// Version 2 adds the turbulence model's scalars. A file without them is written as version 1, which more programs can read.
const VERSION: u32 = 2;
/// The magic, the version, the header's length and the closing checksum.
const FRAME_BYTES: u64 = 20;
const LONGEST_HEADER: u64 = 1 << 26;
/// Points or cells converted at a time, so that a field is never held twice.
const CHUNK: usize = 1 << 13;

pub fn write(
    path: &Path,
    title: &str,
    problem: &Problem,
    snapshot: &Snapshot,
    history: &[Sample],
    status: Status,
) -> Result<Written> {
    let sizes = snapshot.blocks.iter().map(|field| [field.ni, field.nj]);
    assert!(sizes.eq(problem.mesh.blocks.iter().map(|block| [block.ni, block.nj])), "a field of another mesh");
    atomic::write(path, |file| {
        let header = serde_json::to_vec(&Header::new(title, problem, snapshot, history, status))?;
        let mut out = Summed { inner: &mut *file, sum: Hasher::new() };
        out.put(MAGIC)?;
        let has_turbulence = snapshot.blocks.iter().all(|field| !field.scalars.is_empty());
        out.put(&if has_turbulence { VERSION } else { 1 }.to_le_bytes())?;
        out.put(&(header.len() as u32).to_le_bytes())?;
        out.put(&header)?;
        for (block, field) in problem.mesh.blocks.iter().zip(&snapshot.blocks) {
            out.put_rows(&block.points, DVec2::to_array)?;
            out.put_cells(&field.cells)?;
            field.scalars.iter().try_for_each(|(_, values)| out.put_rows(values, |&value| [value]))?;
        }
        let checksum = out.sum.finalize();
        file.write_all(&checksum.to_le_bytes())
    })
}

/// What writing a solution and reading it again would give. `label` stands for the path in messages.
pub fn in_memory(label: &str, title: &str, problem: &Problem, solution: &Solution) -> Restart {
    let Solution { snapshot, history, status, .. } = solution;
    let header = Header::new(title, problem, snapshot, history, *status);
    let restart = header.into_restart(Path::new(label), problem.mesh.blocks.clone(), snapshot.blocks.clone());
    restart.expect("a header fits the mesh that it was made from")
}

/// As [`read`], for a command that shows the field.
pub fn read_run(path: &Path) -> Result<Restart> {
    if path.is_dir() && !path.join(FILE_NAME).exists() {
        let complaint = format!(
            "there is no {FILE_NAME} to draw from. Name the folder of a two-dimensional run, such as out/bump, \
             whose output.files included \"restart\"."
        );
        return Err(Error::input(complaint).about(path.display()));
    }
    read(path)
}

/// Reads a restart file, or the one in a run's folder.
pub fn read(path: &Path) -> Result<Restart> {
    let path = if path.is_dir() { path.join(FILE_NAME) } else { path.to_owned() };
    let unreadable = |cause| Error::unreadable(&path, &cause);
    let metadata = path.metadata().map_err(unreadable)?;
    let parsed = if metadata.is_file() {
        parse(BufReader::new(File::open(&path).map_err(unreadable)?), metadata.len(), &path)
    } else {
        Err(Fault::Foreign)
    };
    let complaint = match parsed {
        Ok(restart) => return Ok(restart),
        Err(Fault::Io(cause)) if cause.kind() != io::ErrorKind::UnexpectedEof => return Err(unreadable(cause)),
        Err(Fault::Io(_)) => "the restart file is cut short. Copy it again, or run the case afresh.".into(),
        Err(Fault::Foreign) => format!("not a sonicline restart file. Name a run's folder or its {FILE_NAME}."),
        Err(Fault::Version(version)) => format!(
            "the restart file has format version {version} and this program reads versions 1 to {VERSION}. \
             Use the sonicline that wrote it, or run the case afresh."
        ),
        Err(Fault::Damaged(how)) => {
            format!("the restart file is damaged: {how}. Copy it again, or run the case afresh.")
        }
    };
    Err(Error::input(complaint).about(path.display()))
}

/// The status, cycles and cells of the restart file in a folder, from its header alone.
pub fn progress(folder: &Path) -> Option<(String, usize, usize)> {
    let path = folder.join(FILE_NAME);
    let length = path.metadata().ok().filter(|file| file.is_file())?.len();
    let header = parse_header(&mut Summed { inner: File::open(path).ok()?, sum: Hasher::new() }, length).ok()?;
    Some((header.status.unwrap_or_default(), header.cycles, header.blocks.iter().map(|[ni, nj]| ni * nj).sum()))
}

enum Fault {
    Io(io::Error),
    Foreign,
    Version(u32),
    Damaged(&'static str),
}

impl From<io::Error> for Fault {
    fn from(cause: io::Error) -> Self {
        Self::Io(cause)
    }
}

fn parse(source: impl Read, length: u64, path: &Path) -> std::result::Result<Restart, Fault> {
    let mut source = Summed { inner: source, sum: Hasher::new() };
    let header = parse_header(&mut source, length)?;
    let (mut blocks, mut fields) = (Vec::new(), Vec::new());
    for &[ni, nj] in &header.blocks {
        blocks.push(Block { ni, nj, points: source.take_rows((ni + 1) * (nj + 1), DVec2::from_array)? });
        fields.push(BlockField {
            ni,
            nj,
            cells: source.take_rows(ni * nj, |cell: Conserved| cell)?,
            scalars: header
                .scalars
                .iter()
                .map(|&name| Ok((name, source.take_rows(ni * nj, |[value]| value)?)))
                .collect::<io::Result<_>>()?,
        });
    }
    let checksum = source.sum.clone().finalize();
    if u32::from_le_bytes(source.take()?) != checksum {
        return Err(Fault::Damaged("its checksum does not match its contents"));
    }
    let restart = header.into_restart(path, blocks, fields).ok_or(Fault::Damaged("its header contradicts itself"))?;
    if restart.is_physical() { Ok(restart) } else { Err(Fault::Damaged("it holds a state that no gas can have")) }
}

/// Checks every size against the file's `length`, so that a damaged count never drives an allocation.
fn parse_header(source: &mut Summed<impl Read>, length: u64) -> std::result::Result<Header, Fault> {
    let cut = || Fault::Io(io::ErrorKind::UnexpectedEof.into());
    if &source.take()? != MAGIC {
        return Err(Fault::Foreign);
    }
    let version = u32::from_le_bytes(source.take()?);
    if !(1..=VERSION).contains(&version) {
        return Err(Fault::Version(version));
    }
    let header_bytes = u64::from(u32::from_le_bytes(source.take()?));
    if header_bytes > LONGEST_HEADER {
        return Err(Fault::Damaged("its header is too long"));
    }
    let array_bytes = length.checked_sub(FRAME_BYTES + header_bytes).ok_or_else(cut)?;
    let mut text = vec![0; header_bytes as usize];
    source.fill(&mut text)?;
    let mut header: Header = serde_json::from_slice(&text).map_err(|_| Fault::Damaged("its header cannot be read"))?;
    if version == 2 {
        header.name_scalars();
    }
    match header.array_bytes().ok_or(Fault::Damaged("its block sizes are impossible"))? {
        needed if needed > array_bytes => Err(cut()),
        needed if needed < array_bytes => Err(Fault::Damaged("it is longer than its header says")),
        _ => Ok(header),
    }
}

/// A reader or writer that keeps the CRC-32 of the bytes that pass.
struct Summed<T> {
    inner: T,
    sum: Hasher,
}

impl<W: Write> Summed<W> {
    fn put(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.sum.update(bytes);
        self.inner.write_all(bytes)
    }

    /// On most machines the cells lie in memory as they do in the file.
    fn put_cells(&mut self, cells: &[Conserved]) -> io::Result<()> {
        if cfg!(target_endian = "big") {
            return self.put_rows(cells, |cell| *cell);
        }
        cells.chunks(CHUNK).try_for_each(|chunk| self.put(bytemuck::cast_slice(chunk)))
    }

    fn put_rows<T, const N: usize>(&mut self, rows: &[T], numbers: impl Fn(&T) -> [f64; N]) -> io::Result<()> {
        rows.chunks(CHUNK).try_for_each(|chunk| {
            let bytes: Vec<[[u8; 8]; N]> = chunk.iter().map(|row| numbers(row).map(f64::to_le_bytes)).collect();
            self.put(bytes.as_flattened().as_flattened())
        })
    }
}

impl<R: Read> Summed<R> {
    fn fill(&mut self, bytes: &mut [u8]) -> io::Result<()> {
        self.inner.read_exact(bytes)?;
        self.sum.update(bytes);
        Ok(())
    }

    fn take<const N: usize>(&mut self) -> io::Result<[u8; N]> {
        let mut bytes = [0; N];
        self.fill(&mut bytes).map(|()| bytes)
    }

    fn take_rows<T, const N: usize>(&mut self, count: usize, row: impl Fn([f64; N]) -> T) -> io::Result<Vec<T>> {
        let mut rows = Vec::with_capacity(count);
        let mut buffer = vec![[[0; 8]; N]; CHUNK.min(count)];
        while rows.len() < count {
            let chunk = &mut buffer[..CHUNK.min(count - rows.len())];
            self.fill(chunk.as_flattened_mut().as_flattened_mut())?;
            rows.extend(chunk.iter().map(|bytes| row(bytes.map(f64::from_le_bytes))));
        }
        Ok(rows)
    }
}
