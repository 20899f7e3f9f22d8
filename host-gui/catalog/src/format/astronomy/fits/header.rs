//! The header-and-data units of a FITS file, and the keywords of their headers.

use std::collections::HashMap;

use anyhow::{Context as _, Result, bail, ensure};

use crate::cell;

const BLOCK: usize = 2880;
const CARD: usize = 80;
const CUT_OFF: &str = "the file is cut off: fetch it again";

/// A header and its data.
pub struct Hdu<'a> {
    /// From 0, the primary.
    pub number: usize,
    keywords: HashMap<&'a [u8], &'a [u8]>,
    pub data: &'a [u8],
}

/// Every unit of a whole file.
pub fn units(mut rest: &[u8]) -> Result<Vec<Hdu<'_>>> {
    ensure!(
        rest.starts_with(b"SIMPLE  ="),
        "it does not begin with SIMPLE, as FITS does: check `format`"
    );
    let mut units = Vec::new();
    // Some archives pad a file with blanks or zeros.
    while rest.iter().any(|byte| !b"\0 \r\n".contains(byte)) {
        let number = units.len();
        let unit = Hdu::take(&mut rest, number).with_context(|| format!("HDU {number}"))?;
        units.push(unit);
    }
    let promised = units[0].number("NEXTEND").ok().flatten().unwrap_or(0.0);
    let has_intervals = units.iter().any(|unit| unit.name().contains("GTI"));
    // Tools that drop extensions leave NEXTEND stale, so it counts only if the window is at stake.
    ensure!(
        has_intervals || promised < units.len() as f64,
        "NEXTEND promises {promised} extensions, and there are {}: if the file is cut off, fetch \
         it again; if not, correct NEXTEND",
        units.len() - 1
    );
    Ok(units)
}

impl<'a> Hdu<'a> {
    fn take(rest: &mut &'a [u8], number: usize) -> Result<Self> {
        ensure!(rest.len() >= BLOCK, "the header ends early, so {CUT_OFF}");
        ensure!(
            number == 0 || rest.starts_with(b"XTENSION="),
            "it does not begin with XTENSION, so the file is damaged: fetch it again"
        );
        let cards = || rest.chunks_exact(CARD);
        let count = cards()
            .position(|card| card.starts_with(b"END     "))
            .with_context(|| format!("the header has no END, so {CUT_OFF}"))?;
        let mut keywords = HashMap::new();
        for card in cards().take(count).filter(|card| card[8] == b'=') {
            keywords
                .entry(card[..8].trim_ascii())
                .or_insert(card[9..].trim_ascii());
        }
        let mut unit = Self {
            number,
            keywords,
            data: &[],
        };
        let start = ((count + 1) * CARD).next_multiple_of(BLOCK);
        let size = unit.data_size()?;
        let end = start.saturating_add(size).checked_next_multiple_of(BLOCK);
        let Some(end) = end.filter(|&end| end <= rest.len()) else {
            bail!("its {size} bytes of data do not fill their last block of {BLOCK}, so {CUT_OFF}");
        };
        unit.data = &rest[start..start + size];
        *rest = &rest[end..];
        Ok(unit)
    }

    fn data_size(&self) -> Result<usize> {
        let axes = self.count("NAXIS")?;
        let mut elements = usize::from(axes > 0);
        // Random groups have no first axis.
        let first = 1 + usize::from(self.text("GROUPS").is_some_and(|groups| groups == "T"));
        for axis in first..=axes {
            elements = elements.saturating_mul(self.count(&format!("NAXIS{axis}"))?);
        }
        let bits = self.number("BITPIX")?.context("BITPIX is missing")?;
        let heap = self.number("PCOUNT")?.unwrap_or(0.0) as usize;
        let groups = self.number("GCOUNT")?.unwrap_or(1.0) as usize;
        Ok((elements.saturating_add(heap))
            .saturating_mul(groups)
            .saturating_mul(bits.abs() as usize / 8))
    }

    /// A keyword's value without quotes or comment, unless it is blank.
    pub fn text(&self, keyword: &str) -> Option<String> {
        let field = String::from_utf8_lossy(self.keywords.get(keyword.as_bytes())?);
        let value = match field.strip_prefix('\'') {
            Some(quoted) => {
                let quoted = quoted.replace("''", "\0");
                quoted.split('\'').next()?.trim().replace('\0', "'")
            }
            None => field.split('/').next()?.trim().into(),
        };
        Some(value).filter(|value| !value.is_empty())
    }

    pub fn number(&self, keyword: &str) -> Result<Option<f64>> {
        let parse = |text: String| {
            cell::number(&text.to_uppercase())
                .with_context(|| format!("{keyword} is {text:?}, not a number: correct the header"))
        };
        self.text(keyword).map(parse).transpose()
    }

    /// A whole number that the header must have.
    pub fn count(&self, keyword: &str) -> Result<usize> {
        let text = self.text(keyword).unwrap_or_default();
        text.parse().ok().with_context(|| {
            format!("{keyword} is {text:?}, not a count, so the file is damaged: fetch it again")
        })
    }

    /// Whether a keyword has this value, in any letter case.
    pub fn says(&self, keyword: &str, value: &str) -> bool {
        self.text(keyword)
            .is_some_and(|text| text.eq_ignore_ascii_case(value))
    }

    pub fn name(&self) -> String {
        let name = self.text("EXTNAME");
        name.map_or_else(|| format!("HDU{}", self.number), |name| name.to_uppercase())
    }

    /// A compressed image is stored as a table, and is none.
    pub fn is_table(&self) -> bool {
        let kinds = ["BINTABLE", "A3DTABLE", "TABLE"];
        kinds.iter().any(|kind| self.says("XTENSION", kind)) && !self.says("ZIMAGE", "T")
    }
}
