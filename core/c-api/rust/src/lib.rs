//! The C interface of `evstat-core`. The doc comments become `include/evstat.h`.
//!
//! The layout of every struct here is permanent. A new field takes the place of a reserved one,
//! and zero must keep its old meaning. A comment `overlays:` keeps the old name in the header.
//! Fields are never C enums, whose size varies by compiler.
//!
//! # Safety
//!
//! Every function has one contract: a pointer is null, or valid for its type and length, and no
//! two arguments overlap.
#![no_std]
#![allow(non_camel_case_types, clippy::missing_safety_doc)]

mod aftershocks;
mod changes;
mod channels;
mod config;
mod detector;
mod device;
mod error;
mod guard;
mod input;
mod link;
mod memory;
mod picker;
mod poisson;
mod timer;

/// The core refuses bad input with an error, so only a fault in the library leads here.
#[panic_handler]
fn trap(_: &core::panic::PanicInfo) -> ! {
    // Newlib's abort would bring in signals and system calls.
    #[cfg(all(target_arch = "arm", target_os = "none"))]
    unsafe {
        core::arch::asm!("udf #0", options(noreturn))
    }
    #[cfg(not(all(target_arch = "arm", target_os = "none")))]
    {
        unsafe extern "C" {
            safe fn abort() -> !;
        }
        abort()
    }
}
