//! The columns that tell which detector, and which energy band, a row belongs to.

use anyhow::{Result, bail, ensure};

use super::RowKind;
use crate::Table;
use crate::message::Usage;

/// A channel as a row names it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ChannelName {
    pub detector: String,
    pub band: Option<String>,
}

#[derive(Clone, Copy, Debug)]
pub struct ChannelColumns {
    detector: usize,
    band: Option<usize>,
}

impl ChannelColumns {
    /// `names` are those of the detector's column and of any band's.
    pub fn find(table: &Table, names: &[String], kind: RowKind) -> Result<Self> {
        let found = names.iter().map(|name| table.find(name));
        let (detector, band) = match found.collect::<Result<Vec<_>>>()?[..] {
            [detector] => (detector, None),
            [detector, band] if detector != band => (detector, Some(band)),
            _ => bail!(Usage(
                "`channels` takes the detector's column, and perhaps another for the band".into()
            )),
        };
        let others = if kind == RowKind::Events { 1 } else { 2 };
        ensure!(
            table.columns.len() >= names.len() + others,
            Usage("rows of `channels` need a time: add a column of times".into())
        );
        Ok(Self { detector, band })
    }

    pub fn name(&self, table: &Table, row: usize) -> Result<ChannelName> {
        let text = |column: usize| match table.columns[column].text(row).trim() {
            "" => Err(table.bad_cell(row, column, "names no channel: fill it in")),
            text => Ok(text.to_owned()),
        };
        Ok(ChannelName {
            detector: text(self.detector)?,
            band: self.band.map(text).transpose()?,
        })
    }
}
