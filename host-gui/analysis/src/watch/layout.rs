//! The names of a feed's detectors and bands, and the numbers of its channels.

use anyhow::{Context as _, Result, ensure};
use serde::{Deserialize, Serialize};

use super::DetectorSettings;
use evstat_catalog::Catalog;
use evstat_catalog::feed::{ChannelColumns, ChannelName, RowKind};
use evstat_catalog::message::Usage;

const MAX_DETECTORS: usize = 64;
pub(super) const MAX_CHANNELS: usize = 1024;

/// Every detector has every band. Without a column of bands, `bands` is empty.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Layout {
    pub detectors: Vec<String>,
    pub bands: Vec<String>,
}

/// Finds a layout from the names that the rows give, where the settings do not list them.
pub struct Census<'a> {
    settings: &'a DetectorSettings,
    layout: Layout,
    rows_since_new: usize,
}

impl<'a> Census<'a> {
    pub fn new(settings: &'a DetectorSettings) -> Result<Self> {
        ensure!(
            settings.bands.is_empty() || settings.channels.len() > 1,
            Usage("`bands` needs their column: give `channels DETECTOR,BAND`".into())
        );
        let layout = Layout {
            detectors: settings.detectors.clone(),
            bands: settings.bands.clone(),
        };
        layout.check_size()?;
        Ok(Self {
            settings,
            layout,
            rows_since_new: 0,
        })
    }

    pub fn count(&mut self, name: &ChannelName) -> Result<()> {
        self.rows_since_new += 1;
        let Layout { detectors, bands } = &mut self.layout;
        for (names, listed, name) in [
            (detectors, &self.settings.detectors, Some(&name.detector)),
            (bands, &self.settings.bands, name.band.as_ref()),
        ] {
            if let Some(name) = name.filter(|name| listed.is_empty() && !names.contains(name)) {
                names.push(name.clone());
                self.rows_since_new = 0;
            }
        }
        self.layout.check_size()
    }

    /// Whether a live feed is unlikely to name another channel. One with a tenth of the mean rate
    /// is missed with chance e^-5 at most.
    pub fn is_complete(&self) -> bool {
        let settings = self.settings;
        let has_bands = !settings.bands.is_empty() || settings.channels.len() == 1;
        let is_listed = !settings.detectors.is_empty() && has_bands;
        is_listed || self.rows_since_new >= 50 * self.layout.channels().max(2)
    }

    /// In the order listed, or else by name, so that it does not hang on which came first.
    pub fn layout(mut self) -> Result<Layout> {
        ensure!(
            !self.layout.detectors.is_empty(),
            "no row names a channel: check the selection and `channels`"
        );
        let Layout { detectors, bands } = &mut self.layout;
        for (names, listed) in [
            (detectors, &self.settings.detectors),
            (bands, &self.settings.bands),
        ] {
            if listed.is_empty() {
                // The shorter first, so that n2 comes before n10.
                names.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
            }
            let repeated = (1..names.len()).find(|&at| names[..at].contains(&names[at]));
            if let Some(at) = repeated {
                return Err(Usage(format!("{:?} is listed twice: list it once", names[at])).into());
            }
        }
        Ok(self.layout)
    }
}

impl Layout {
    /// The layout, which is `saved` if there is one, and the channel of each of the catalog's rows.
    /// None if the settings ask for no channels.
    pub fn of_catalog(
        settings: &DetectorSettings,
        catalog: Option<&Catalog>,
        kind: RowKind,
        saved: Option<&Self>,
    ) -> Result<Option<(Self, Vec<u16>)>> {
        if settings.channels.is_empty() {
            return Ok(None);
        }
        let catalog = catalog
            .ok_or_else(|| Usage("rows of `channels` need a time: add a column of times".into()))?;
        let read = || -> Result<_> {
            let table = &catalog.table;
            let columns = ChannelColumns::find(table, &settings.channels, kind)?;
            let layout = match saved {
                Some(saved) => saved.clone(),
                None => {
                    let mut census = Census::new(settings)?;
                    for &row in catalog.rows() {
                        census.count(&columns.name(table, row)?)?;
                    }
                    census.layout()?
                }
            };
            let numbers = catalog.rows().iter().map(|&row| {
                (layout.number(&columns.name(table, row)?)).with_context(|| table.place(row))
            });
            let numbers = numbers.collect::<Result<_>>()?;
            Ok(Some((layout, numbers)))
        };
        read().context(catalog.name.clone())
    }

    pub fn channels(&self) -> usize {
        self.detectors.len() * self.bands_each()
    }

    /// The bands of each detector: one, if there is no column of them.
    pub fn bands_each(&self) -> usize {
        self.bands.len().max(1)
    }

    pub fn number(&self, name: &ChannelName) -> Result<u16> {
        let find = |names: &[String], name: &String, noun: &str| {
            names.iter().position(|own| own == name).with_context(|| {
                format!(
                    "unknown channel: the {noun} {name:?} is not among {}. To watch it, start \
                     afresh with all of them in `{noun}s`",
                    names.join(", ")
                )
            })
        };
        let detector = find(&self.detectors, &name.detector, "detector")?;
        let band = (name.band.as_ref()).map_or(Ok(0), |band| find(&self.bands, band, "band"))?;
        Ok((detector * self.bands_each() + band) as u16)
    }

    /// As in `n6`, or with a band `n6/soft`.
    pub fn name(&self, channel: usize) -> String {
        let detector = &self.detectors[channel / self.bands_each()];
        match self.bands.get(channel % self.bands_each()) {
            Some(band) => format!("{detector}/{band}"),
            None => detector.clone(),
        }
    }

    /// Whether the settings, as far as they are given, ask for this layout.
    pub(super) fn suits(&self, settings: &DetectorSettings) -> bool {
        let same = |listed: &[String], own: &[String]| listed.is_empty() || listed == own;
        settings.channels.len() == 1 + usize::from(!self.bands.is_empty())
            && same(&settings.detectors, &self.detectors)
            && same(&settings.bands, &self.bands)
    }

    fn check_size(&self) -> Result<()> {
        ensure!(
            self.detectors.len() <= MAX_DETECTORS && self.channels() <= MAX_CHANNELS,
            Usage(format!(
                "there are over {MAX_DETECTORS} detectors or {MAX_CHANNELS} channels: check that \
                 `channels` names the right column, and that energies are grouped into bands"
            ))
        );
        Ok(())
    }
}
