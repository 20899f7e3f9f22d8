//! The epidemic-type aftershock sequence model in space and time (Ogata 1988, 1998).

#[cfg(test)]
mod tests;

use core::f64::consts::{LN_10, TAU};

use libm::{asin, atan2, exp, expm1, hypot, log1p, sin, sincos, sqrt};

use crate::error::{require, rules};
use crate::numeric::random::{Purpose, Random};
use crate::quakes::EARTH_RADIUS_KM;
use crate::{Error, Quake, Quakes, Window};

/// The range of the background's depths.
const DEPTHS_KM: (f64, f64) = (2.0, 15.0);

/// Earthquakes that come at a steady rate, each of which triggers more.
///
/// ```
/// use evstat_core::simulate::{Etas, EtasEvent};
///
/// let mut buffer = [EtasEvent::default(); 1000];
/// let events = Etas::default().simulate(0.0, 365.0, 1, &mut buffer)?;
/// assert_eq!(events[0].parent, None);
/// # Ok::<(), evstat_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Etas {
    /// Background events a day.
    pub rate: f64,
    /// The day from which the background has another rate, and that rate.
    pub step: Option<(f64, f64)>,
    /// The southern and northern edges of the background, which is even in area.
    pub latitudes: (f64, f64),
    /// Its western and eastern edges: (170, 190) crosses the date line.
    pub longitudes: (f64, f64),
    /// The least and greatest magnitude.
    pub magnitudes: (f64, f64),
    /// The slope of the Gutenberg-Richter law.
    pub b_value: f64,
    /// The mean number of direct aftershocks of an event, given unlimited time.
    pub branching: f64,
    /// An event's aftershocks grow in number as 10^(`productivity` x magnitude).
    pub productivity: f64,
    /// Omori's c, in days: direct aftershocks come at a rate that falls as (t + c)^-p.
    pub omori_c: f64,
    /// Omori's p.
    pub omori_p: f64,
    /// The d of the least magnitude, in km: a share (1 + r²/d²)^-1.5 of direct aftershocks
    /// lies beyond r. It grows tenfold in two magnitudes, as a rupture's length does.
    pub distance: f64,
}

impl Default for Etas {
    fn default() -> Self {
        Self {
            rate: 0.08,
            step: None,
            latitudes: (32.0, 37.0),
            longitudes: (-121.0, -114.0),
            magnitudes: (4.0, 7.5),
            b_value: 1.0,
            branching: 0.5,
            productivity: 0.8,
            omori_c: 0.01,
            omori_p: 1.2,
            distance: 2.0,
        }
    }
}

/// A simulated earthquake.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct EtasEvent {
    /// Its time, place and size. An aftershock has its parent's depth.
    pub quake: Quake,
    /// The index of the earlier event that triggered it, unless it is background.
    pub parent: Option<u32>,
    /// How many events were drawn before it.
    drawn: u32,
    /// The index in time order of the event that was drawn into this slot.
    moved_to: u32,
}

impl Etas {
    /// Fills the start of the buffer with the events from day `start` up to `end`, in time
    /// order, or fails with [`Error::TooManyEvents`]. Its length never changes the events.
    ///
    /// Nothing before `start` triggers an event. Aftershocks may lie outside the region.
    pub fn simulate<'a>(
        &self,
        start: f64,
        end: f64,
        seed: u64,
        buffer: &'a mut [EtasEvent],
    ) -> Result<&'a [EtasEvent], Error> {
        Window::new(start, end)?;
        self.check()?;
        let (change, rate_after) = self.step.unwrap_or((end, 0.0));
        let is_inside = self.step.is_none() || (start < change && change < end);
        require(
            is_inside && (0.0..f64::INFINITY).contains(&rate_after),
            rules::ETAS_STEP,
        )?;
        let mut draft = Draft {
            buffer,
            len: 0,
            last_time: end.next_down(),
        };
        let random = &mut Random::new(seed, Purpose::Catalog, 0);
        let mut mass = random.exponential();
        let before = self.rate * (change - start);
        while mass < before + rate_after * (end - change) {
            let time = match mass < before {
                true => start + mass / self.rate,
                false => change + (mass - before) / rate_after,
            };
            draft.push(self.background(time, random), None)?;
            mass += random.exponential();
        }
        let least_offspring = self.branching / self.mean_productivity();
        let mut next = 0;
        while next < draft.len {
            let parent = draft.buffer[next].quake;
            let excess = parent.magnitude - self.magnitudes.0;
            let offspring = least_offspring * exp(LN_10 * self.productivity * excess);
            // A unit Poisson process, mapped through the inverse of Omori's integral.
            let mut share = random.exponential() / offspring;
            while share < 1.0 {
                let time = parent.time + self.omori_c * expm1(log1p(-share) / (1.0 - self.omori_p));
                if time >= end {
                    break;
                }
                draft.push(self.aftershock(&parent, time, random), Some(next as u32))?;
                share += random.exponential() / offspring;
            }
            next += 1;
        }
        Ok(draft.sorted())
    }

    fn check(&self) -> Result<(), Error> {
        let within =
            |(low, high): (f64, f64), limit: f64| -limit <= low && low <= high && high <= limit;
        let positive = |value: f64| value > 0.0 && value.is_finite();
        let (west, east) = self.longitudes;
        let checks = [
            (positive(self.rate), rules::ETAS_RATE),
            (within(self.latitudes, 90.0), rules::ETAS_LATITUDES),
            (
                within(self.longitudes, 360.0) && east - west <= 360.0,
                rules::ETAS_LONGITUDES,
            ),
            (
                within(self.magnitudes, 12.0) && self.magnitudes.0 < self.magnitudes.1,
                rules::ETAS_MAGNITUDES,
            ),
            ((0.1..=5.0).contains(&self.b_value), rules::ETAS_B_VALUE),
            ((0.0..1.0).contains(&self.branching), rules::ETAS_BRANCHING),
            (
                (0.0..=5.0).contains(&self.productivity),
                rules::ETAS_PRODUCTIVITY,
            ),
            (positive(self.omori_c), rules::ETAS_OMORI_C),
            (positive(self.omori_p - 1.0), rules::ETAS_OMORI_P),
            (
                self.distance > 0.0 && self.distance <= 1000.0,
                rules::ETAS_DISTANCE,
            ),
        ];
        checks
            .into_iter()
            .try_for_each(|(holds, rule)| require(holds, rule))
    }

    /// The mean of 10^(productivity x excess magnitude).
    fn mean_productivity(&self) -> f64 {
        let range = LN_10 * (self.magnitudes.1 - self.magnitudes.0);
        let mean_exp = |x: f64| if x == 0.0 { 1.0 } else { expm1(x) / x };
        mean_exp((self.productivity - self.b_value) * range) / mean_exp(-self.b_value * range)
    }

    fn magnitude(&self, random: &mut Random) -> f64 {
        let ((least, greatest), beta) = (self.magnitudes, LN_10 * self.b_value);
        least - log1p(random.uniform() * expm1(-beta * (greatest - least))) / beta
    }

    fn background(&self, time: f64, random: &mut Random) -> Quake {
        let mut between = |(low, high): (f64, f64)| low + (high - low) * random.uniform();
        let (south, north) = self.latitudes;
        let height = between((sin(south.to_radians()), sin(north.to_radians())));
        Quake {
            time,
            latitude: asin(height.clamp(-1.0, 1.0)).to_degrees(),
            longitude: wrapped(between(self.longitudes)),
            depth: between(DEPTHS_KM),
            magnitude: self.magnitude(random),
        }
    }

    fn aftershock(&self, parent: &Quake, time: f64, random: &mut Random) -> Quake {
        let scale = self.distance * exp(0.5 * LN_10 * (parent.magnitude - self.magnitudes.0));
        let km = scale * sqrt(expm1(random.exponential() / 1.5));
        let (sin_arc, cos_arc) = sincos(km / EARTH_RADIUS_KM);
        let (eastward, northward) = sincos(TAU * random.uniform());
        let (sin_latitude, cos_latitude) = sincos(parent.latitude.to_radians());
        // A unit vector, with the parent's meridian in the plane of x and z.
        let x = cos_arc * cos_latitude - sin_arc * northward * sin_latitude;
        let y = sin_arc * eastward;
        let z = cos_arc * sin_latitude + sin_arc * northward * cos_latitude;
        Quake {
            time,
            latitude: atan2(z, hypot(x, y)).to_degrees(),
            longitude: wrapped(parent.longitude + atan2(y, x).to_degrees()),
            depth: parent.depth,
            magnitude: self.magnitude(random),
        }
    }
}

fn wrapped(longitude: f64) -> f64 {
    libm::remainder(longitude, 360.0)
}

/// The events in the order in which they were drawn.
struct Draft<'a> {
    buffer: &'a mut [EtasEvent],
    len: usize,
    last_time: f64,
}

impl<'a> Draft<'a> {
    fn push(&mut self, quake: Quake, parent: Option<u32>) -> Result<(), Error> {
        if self.len == self.buffer.len().min(Quakes::MAX_LEN) {
            return Err(Error::TooManyEvents { limit: self.len });
        }
        let time = quake.time.min(self.last_time);
        self.buffer[self.len] = EtasEvent {
            quake: Quake { time, ..quake },
            parent,
            drawn: self.len as u32,
            moved_to: 0,
        };
        self.len += 1;
        Ok(())
    }

    fn sorted(self) -> &'a [EtasEvent] {
        let events = &mut self.buffer[..self.len];
        // A parent stays before an aftershock whose delay was rounded away.
        events.sort_unstable_by(|a, b| {
            a.quake
                .time
                .total_cmp(&b.quake.time)
                .then(a.drawn.cmp(&b.drawn))
        });
        for index in 0..events.len() {
            events[events[index].drawn as usize].moved_to = index as u32;
        }
        for index in 0..events.len() {
            let parent = events[index].parent;
            events[index].parent = parent.map(|drawn| events[drawn as usize].moved_to);
        }
        events
    }
}
