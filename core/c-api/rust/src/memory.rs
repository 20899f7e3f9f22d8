//! The checks on what C hands over: pointers, reserved fields and the storage of objects.

use core::mem::MaybeUninit;

use crate::error::*;

fn check<T>(pointer: *const T) -> Outcome<()> {
    if pointer.is_null() {
        Err(EVSTAT_ERROR_NULL)
    } else if !pointer.is_aligned() {
        Err(EVSTAT_ERROR_MISALIGNED)
    } else {
        Ok(())
    }
}

pub unsafe fn input<'a, T>(pointer: *const T) -> Outcome<&'a T> {
    check(pointer).map(|()| unsafe { &*pointer })
}

pub unsafe fn output<'a, T>(pointer: *mut T) -> Outcome<&'a mut MaybeUninit<T>> {
    check(pointer).map(|()| unsafe { &mut *pointer.cast() })
}

/// An empty array may be null.
pub unsafe fn array<'a, T>(pointer: *const T, len: usize) -> Outcome<&'a [T]> {
    match len {
        0 => Ok(&[]),
        _ => check(pointer).map(|()| unsafe { core::slice::from_raw_parts(pointer, len) }),
    }
}

/// Zeroes the array, as C may leave it uninitialised and Rust may not borrow it so.
pub unsafe fn buffer<'a, T: Number>(pointer: *mut T, len: usize) -> Outcome<&'a mut [T]> {
    match len {
        0 => Ok(&mut []),
        _ => check(pointer).map(|()| unsafe {
            pointer.write_bytes(0, len);
            core::slice::from_raw_parts_mut(pointer, len)
        }),
    }
}

/// A type for which zero bytes are a value.
pub trait Number {}
impl Number for u8 {}
impl Number for f64 {}

pub fn unused(reserved: &[u64]) -> Outcome<()> {
    match reserved.iter().all(|&word| word == 0) {
        true => Ok(()),
        false => Err(EVSTAT_ERROR_RESERVED),
    }
}

/// What the storage of an object holds.
#[repr(C)]
struct Tagged<T> {
    tag: u32,
    value: T,
}

/// A C struct of opaque words that holds a Rust value once it is initialised.
pub trait Storage: Sized {
    type Value;
    /// Tells initialised storage from zeros, from other objects and from nearly all garbage.
    const TAG: u32;

    unsafe fn init(storage: *mut Self, value: Self::Value) -> Outcome {
        const {
            assert!(size_of::<Tagged<Self::Value>>() <= size_of::<Self>());
            assert!(align_of::<Tagged<Self::Value>>() <= align_of::<Self>());
        }
        check(storage)?;
        let tagged = storage.cast::<Tagged<Self::Value>>();
        unsafe {
            (&raw mut (*tagged).value).write(value);
            (&raw mut (*tagged).tag).write(Self::TAG);
        }
        Ok(EVSTAT_OK)
    }

    unsafe fn get<'a>(storage: *const Self) -> Outcome<&'a Self::Value> {
        unsafe { value(storage.cast_mut()).map(|value| &*value) }
    }

    unsafe fn get_mut<'a>(storage: *mut Self) -> Outcome<&'a mut Self::Value> {
        unsafe { value(storage).map(|value| &mut *value) }
    }
}

unsafe fn value<S: Storage>(storage: *mut S) -> Outcome<*mut S::Value> {
    check(storage)?;
    let tagged = storage.cast::<Tagged<S::Value>>();
    match unsafe { (&raw const (*tagged).tag).read_volatile() } == S::TAG {
        true => Ok(unsafe { &raw mut (*tagged).value }),
        false => Err(EVSTAT_ERROR_UNINITIALISED),
    }
}
