//! Binary Plot3D files: Fortran records or a raw stream, in either byte order and precision.

use std::borrow::Cow;

use super::dialect::{Interpretation, first_valid};
use super::layout::{Header, no_header};
use super::plane::Plane;
use crate::error::{Error, Result};

/// The bytes of an integer, a record marker or a coordinate.
const WIDTHS: [usize; 2] = [4, 8];

/// A file's data, less any record markers.
struct Payload<'a> {
    bytes: Cow<'a, [u8]>,
    big_endian: bool,
    records: bool,
    /// False where a record's closing marker is missing or wrong.
    whole: bool,
}

/// A guess at how a stream starts.
struct Start<'a> {
    payload: &'a Payload<'a>,
    header: Header,
    integer_width: usize,
}

pub fn parse(bytes: &[u8]) -> Result<Plane> {
    let payloads = payloads(bytes);
    let starts: Vec<Start> = payloads.iter().flat_map(Payload::starts).collect();
    let interpretations = starts.iter().filter(|start| start.payload.whole).flat_map(Start::interpretations);
    // Records that are cut short may happen to have the length of some raw stream.
    let has_cut_records = starts.iter().any(|start| !start.payload.whole && start.is_credible());
    first_valid(interpretations).filter(|grid| grid.is_ok() || !has_cut_records).unwrap_or_else(|| {
        // The wrong byte order, or a coordinate taken for a size, claims far more points than the true header.
        let rank = |start: &Start| (!start.payload.records, !start.is_credible());
        Err(starts.iter().min_by_key(|start| rank(start)).map_or_else(no_header, Start::mismatch))
    })
}

pub fn looks_like_grid(bytes: &[u8]) -> bool {
    payloads(bytes).iter().flat_map(Payload::starts).any(|start| start.is_credible())
}

fn payloads(bytes: &[u8]) -> Vec<Payload<'_>> {
    let orders = [false, true];
    let records =
        orders.iter().flat_map(|&big_endian| WIDTHS.map(|marker| Payload::of_records(bytes, big_endian, marker)));
    let raw = orders.map(|big_endian| Payload { bytes: bytes.into(), big_endian, records: false, whole: true });
    records.flatten().chain(raw).collect()
}

fn bits(bytes: &[u8], big_endian: bool) -> u64 {
    let push = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
    if big_endian { bytes.iter().fold(0, push) } else { bytes.iter().rev().fold(0, push) }
}

fn integer(bytes: &[u8], big_endian: bool) -> i64 {
    let bits = bits(bytes, big_endian);
    if bytes.len() == 4 { i64::from(bits as i32) } else { bits as i64 }
}

fn real(bytes: &[u8], big_endian: bool) -> f64 {
    let bits = bits(bytes, big_endian);
    if bytes.len() == 4 { f64::from(f32::from_bits(bits as u32)) } else { f64::from_bits(bits) }
}

impl Payload<'_> {
    /// `None` unless the file starts with a record. A negative length marks part of a longer record.
    fn of_records(file: &[u8], big_endian: bool, marker: usize) -> Option<Self> {
        let length_at = |at: usize| {
            let marker = file.get(at..at.checked_add(marker)?)?;
            usize::try_from(integer(marker, big_endian).unsigned_abs()).ok()
        };
        let closed = |at: usize| length_at(at).filter(|&n| length_at((at + marker).saturating_add(n)) == Some(n));
        closed(0).filter(|&length| length > 0)?;
        let (mut bytes, mut at) = (Vec::new(), 0);
        while let Some(length) = closed(at) {
            bytes.extend_from_slice(&file[at + marker..][..length]);
            at += length + 2 * marker;
        }
        bytes.extend_from_slice(file.get(at + marker..).unwrap_or_default());
        Some(Self { bytes: bytes.into(), big_endian, records: true, whole: at == file.len() })
    }

    fn starts(&self) -> impl Iterator<Item = Start<'_>> {
        WIDTHS.into_iter().flat_map(move |integer_width| {
            let positive = |bytes| usize::try_from(integer(bytes, self.big_endian)).ok().filter(|&value| value > 0);
            let integers: Vec<usize> = self.bytes.chunks_exact(integer_width).map_while(positive).collect();
            Header::candidates(&integers).into_iter().map(move |header| Start { payload: self, header, integer_width })
        })
    }
}

impl Start<'_> {
    fn body(&self) -> &[u8] {
        &self.payload.bytes[self.header.integers() * self.integer_width..]
    }

    fn bytes_needed(&self, width: usize, blanked: bool) -> f64 {
        self.header.points() * (self.header.dimensions * width + usize::from(blanked) * self.integer_width) as f64
    }

    fn interpretations(&self) -> impl Iterator<Item = Interpretation> {
        let forms = [false, true].into_iter().flat_map(|blanked| WIDTHS.map(|width| (width, blanked)));
        let fitting = forms.filter(|&(width, blanked)| self.bytes_needed(width, blanked) == self.body().len() as f64);
        fitting.map(|(width, blanked)| self.read(width, blanked))
    }

    fn read(&self, width: usize, blanked: bool) -> Interpretation {
        let &Payload { big_endian, records, .. } = self.payload;
        let mut rest = self.body();
        let volumes = self.header.volumes(blanked, |count, flags| {
            let width = if flags { self.integer_width } else { width };
            let array;
            (array, rest) = rest.split_at(count * width);
            let value = |bytes| if flags { integer(bytes, big_endian) as f64 } else { real(bytes, big_endian) };
            array.chunks(width).map(value).collect()
        });
        let framing = if records { "Fortran records" } else { "raw binary" };
        let order = if big_endian { "big" } else { "little" };
        Interpretation {
            encoding: format!("Plot3D: {framing}, {order}-endian, f{}", 8 * width),
            header: self.header.clone(),
            volumes,
        }
    }

    fn is_credible(&self) -> bool {
        self.header.sizes.iter().flatten().all(|&points| points < 1 << 20)
    }

    fn mismatch(&self) -> Error {
        let ([single, double], found) = (WIDTHS.map(|width| self.bytes_needed(width, false)), self.body().len());
        if !self.payload.whole && found as f64 >= single {
            return Error::input(
                "a Fortran record does not end where its length says. The file is cut short or damaged: export it again.",
            );
        }
        if !self.payload.records && !self.is_credible() {
            return no_header();
        }
        let needed = format!("{single} bytes in single precision or {double} in double");
        self.header.mismatch(&needed, found, (found as f64) < double)
    }
}
