//! Picks a waveform that comes on standard input, one sample a line. For each sample it prints
//! the STA/LTA ratio, and after it any edge of a pick with the number of its sample.
//!
//! Usage: pick SHORT LONG ON OFF [CORNER SAMPLING_RATE ORDER]

use std::error::Error;
use std::io::{BufWriter, Write as _, stdin, stdout};

use evstat_core::stream::{Pick, Picker, PickerConfig};

const USAGE: &str = "usage: pick SHORT LONG ON OFF [CORNER SAMPLING_RATE ORDER]";

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let ([short, long, on, off], filter) = arguments.split_first_chunk().ok_or(USAGE)?;
    let config = PickerConfig::new(short.parse()?, long.parse()?, on.parse()?, off.parse()?);
    let mut picker = Picker::new(match filter {
        [] => config,
        [corner, rate, order] => config.high_pass(corner.parse()?, rate.parse()?, order.parse()?),
        _ => return Err(USAGE.into()),
    })?;
    let mut out = BufWriter::new(stdout());
    for (index, line) in (0..).zip(stdin().lines()) {
        let pick = picker.sample(index, line?.trim().parse()?)?;
        write!(out, "{}", picker.ratio())?;
        match pick {
            Some(Pick::On(index)) => writeln!(out, " on {index}")?,
            Some(Pick::Off(index)) => writeln!(out, " off {index}")?,
            None => writeln!(out)?,
        }
    }
    Ok(out.flush()?)
}
