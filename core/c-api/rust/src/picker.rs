use evstat_core::stream::{Pick, Picker, PickerConfig};

use crate::error::*;
use crate::memory::{Storage, input, output, unused};

/// Subtract the first sample from all, so that a converter's offset does not ring in the filter.
pub const EVSTAT_PICKER_REMOVE_OFFSET: u32 = 1;

/// Storage for a picker, which turns evenly spaced samples into events by recursive STA/LTA.
#[repr(C)]
pub struct evstat_picker {
    opaque: [u64; 64],
}

impl Storage for evstat_picker {
    type Value = Picker;
    const TAG: u32 = u32::from_le_bytes(*b"evsP");
}

/// The settings of a picker. Set the first four.
#[repr(C)]
pub struct evstat_picker_config {
    /// The samples of the short-term average.
    pub short_window: u32,
    /// The samples of the long-term average, which are more. Nothing is picked until they have come.
    pub long_window: u32,
    /// The ratio of the averages at which a pick begins. It is below that of the windows.
    pub on: f64,
    /// The ratio below which it ends: above zero, and at most `on`.
    pub off: f64,
    /// The corner of a Butterworth high-pass over the sampling rate, from 1e-6 to below 0.5. Zero
    /// means no filter.
    pub corner: f64,
    /// The poles of that filter, up to 8. Zero means 4.
    pub order: u32,
    /// `EVSTAT_PICKER_` bits.
    pub flags: u32,
    /// Zero.
    pub reserved: [u64; 3],
}

/// Makes a picker that has seen nothing yet.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_picker_init(
    picker: *mut evstat_picker,
    config: *const evstat_picker_config,
) -> evstat_result {
    flatten(|| {
        let given = unsafe { input(config) }?;
        unused(&given.reserved)?;
        if given.flags & !EVSTAT_PICKER_REMOVE_OFFSET != 0 {
            return Err(EVSTAT_ERROR_BAD_SETTING);
        }
        let config = PickerConfig::new(given.short_window, given.long_window, given.on, given.off)
            .remove_offset(given.flags & EVSTAT_PICKER_REMOVE_OFFSET != 0);
        let config = match (given.corner, given.order) {
            (0.0, 0) => config,
            (corner, 0) => config.high_pass(corner, 1.0, 4),
            (corner, order) => config.high_pass(corner, 1.0, order.try_into().unwrap_or(0)),
        };
        unsafe { Storage::init(picker, Picker::new(config).map_err(code)?) }
    })
}

/// Takes the next sample. It returns `EVSTAT_PICK` if a pick begins with it, which is the event to
/// give a detector, and `EVSTAT_PICK_ENDED` if one ended with the sample before.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_picker_sample(
    picker: *mut evstat_picker,
    value: f64,
) -> evstat_result {
    flatten(|| {
        let picker = unsafe { Storage::get_mut(picker) }?;
        Ok(match picker.sample(0, value).map_err(code)? {
            Some(Pick::On(_)) => EVSTAT_PICK,
            Some(Pick::Off(_)) => EVSTAT_PICK_ENDED,
            None => EVSTAT_OK,
        })
    })
}

/// Gives the short-term over the long-term average of the squared samples.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evstat_picker_ratio(
    picker: *const evstat_picker,
    ratio: *mut f64,
) -> evstat_result {
    flatten(|| {
        let (picker, ratio) = unsafe { (Storage::get(picker)?, output(ratio)?) };
        ratio.write(picker.ratio());
        Ok(EVSTAT_OK)
    })
}
