//! Cuts a caller's scratch buffer into the arrays that a method needs.

use bytemuck::Pod;

use crate::Error;

/// The number of `f64` that hold `len` values of `T`.
pub const fn words<T>(len: usize) -> usize {
    len.saturating_mul(size_of::<T>())
        .div_ceil(size_of::<f64>())
}

/// The part of a scratch buffer that is not yet handed out.
pub struct Scratch<'a> {
    rest: &'a mut [f64],
    needed: usize,
}

impl<'a> Scratch<'a> {
    /// Refuses a buffer shorter than `needed`.
    pub fn new(buffer: &'a mut [f64], needed: usize) -> Result<Self, Error> {
        let rest = buffer
            .get_mut(..needed)
            .ok_or(Error::BufferTooShort { needed })?;
        Ok(Self { rest, needed })
    }

    /// The next `len` values, with whatever the buffer held.
    pub fn take<T: Pod>(&mut self, len: usize) -> Result<&'a mut [T], Error> {
        let short = Error::BufferTooShort {
            needed: self.needed,
        };
        let taken = self.rest.split_off_mut(..words::<T>(len)).ok_or(short)?;
        let bytes: &mut [u8] = bytemuck::cast_slice_mut(taken);
        bytemuck::try_cast_slice_mut(&mut bytes[..len * size_of::<T>()]).map_err(|_| short)
    }

    /// The same from the start of a cache line, which may take 64 bytes more. A vector that
    /// straddles two lines is slow to load and store.
    pub fn take_aligned<T: Pod>(&mut self, len: usize) -> Result<&'a mut [T], Error> {
        self.take::<u8>(self.rest.as_ptr().addr().wrapping_neg() % 64)?;
        self.take(len)
    }
}

/// Fills with 0, 1, 2, ...
pub fn count_up(values: &mut [u32]) {
    for (value, position) in values.iter_mut().zip(0..) {
        *value = position;
    }
}
