//! The uniform structs of the dispatches, many to a buffer: making a buffer costs as much as several dispatches.

use super::memory::{Array, Memory};

/// A binding may begin only at a multiple of this.
pub const STRUCT_BYTES: usize = 256;
const BUFFER_BYTES: usize = 256 * STRUCT_BYTES;

#[derive(Default)]
pub struct Parameters {
    array: Option<Array>,
    /// The contents of that array, and how much of it the device has.
    bytes: Vec<u8>,
    sent: usize,
}

impl Parameters {
    /// The struct reaches the device with the next [`Self::send`].
    pub fn add(&mut self, memory: &Memory, contents: [u8; STRUCT_BYTES]) -> Array {
        if self.bytes.len() == BUFFER_BYTES {
            self.send(memory);
            *self = Self::default();
        }
        let start = self.bytes.len() as u64;
        self.bytes.extend(contents);
        self.array.get_or_insert_with(|| memory.array::<u8>(BUFFER_BYTES)).part(start..self.bytes.len() as u64)
    }

    pub fn send(&mut self, memory: &Memory) {
        if let Some(array) = self.array.as_ref().filter(|_| self.sent < self.bytes.len()) {
            memory.write(array, self.sent, &self.bytes[self.sent..]);
            self.sent = self.bytes.len();
        }
    }
}
