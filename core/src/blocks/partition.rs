//! The optimal partition by functional pruning (Maidstone et al. 2017).
//!
//! The score of the best partition so far is kept as a function of its last block's rate. That
//! function has about ln n pieces, one for each start of the last block that can still win.

use bytemuck::{Pod, Zeroable};

use crate::Error;
use crate::bins::Bins;
use crate::numeric::elementary::{exp, ln};
use crate::numeric::scratch::{Scratch, words};

pub const fn scratch_len(events: usize) -> usize {
    let lists = words::<Piece>(piece_capacity(events)).saturating_mul(2);
    let per_event = words::<u32>(events.saturating_add(1)).saturating_mul(2);
    lists.saturating_add(per_event)
}

/// Two candidates cross at most twice, so n of them make fewer than 2n pieces.
const fn piece_capacity(events: usize) -> usize {
    events.saturating_mul(2).saturating_add(4)
}

/// Where the cell of event `index` starts; past the last event, where that one's ends.
pub fn edge(times: &[f64], index: usize) -> f64 {
    0.5 * times[index.saturating_sub(1)] + 0.5 * times[index.min(times.len() - 1)]
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Rate {
    value: f64,
    ln: f64,
}

impl Rate {
    fn new(value: f64) -> Self {
        Self {
            value,
            ln: ln(value),
        }
    }
}

/// A start of the last block, with the range of rates in which it is the best one.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Piece {
    /// The range starts where the previous piece's ends.
    upper: Rate,
    score_before: f64,
    edge: f64,
    first_event: f64,
}

/// A candidate's score against the rate. It is concave, and peaks at N ln(N/T) (equation 19).
struct Score {
    before: f64,
    count: f64,
    length: f64,
}

impl Score {
    fn of(piece: &Piece, now: &Piece) -> Self {
        Self {
            before: piece.score_before,
            count: now.first_event - piece.first_event,
            length: now.edge - piece.edge,
        }
    }

    fn at(&self, rate: Rate) -> f64 {
        self.before + self.count * (rate.ln + 1.0) - self.length * rate.value
    }

    fn peak(&self, lower: Rate, upper: Rate) -> Rate {
        if self.length * lower.value >= self.count {
            lower
        } else if self.length * upper.value <= self.count {
            upper
        } else {
            Rate::new(self.count / self.length)
        }
    }

    /// Where the score climbs to `level` on the way from `outside` to `inside`. Newton's steps
    /// stay outside, so stopping early keeps a candidate for longer and never loses one.
    fn crossing(&self, level: f64, outside: Rate, inside: Rate) -> Rate {
        let mut rate = outside;
        for _ in 0..64 {
            let slope = self.count - self.length * rate.value;
            // The score is nearly linear in ln rate below its peak, and in the rate above.
            let next = if outside.ln < inside.ln {
                let ln = rate.ln + (level - self.at(rate)) / slope;
                let ln = ln.max(rate.ln).min(inside.ln);
                Rate { value: exp(ln), ln }
            } else {
                let value = rate.value * (level - self.before - self.count * rate.ln) / slope;
                Rate::new(value.min(rate.value).max(inside.value))
            };
            let moved = (next.ln - rate.ln).abs();
            rate = next;
            if moved * moved * self.count < 1e-11 {
                break;
            }
        }
        rate
    }
}

/// The index of each block's first event, and then the number of events.
pub fn best_partition<'a>(
    times: &[f64],
    penalty: f64,
    scratch: Scratch<'a>,
) -> Result<&'a [u32], Error> {
    let (Some(&origin), Some(&last)) = (times.first(), times.last()) else {
        return Err(Error::TooFewEvents { needed: 2 });
    };
    if origin == last {
        return Err(Error::AllTimesEqual);
    }
    let cells = times.chunk_by(|a, b| a == b).scan(0, |seen, cell| {
        *seen += cell.len();
        Some((
            *seen,
            *seen as f64,
            (edge(times, *seen) - origin) / (last - origin),
        ))
    });
    // In units of the whole span, no block of events is slower than 1.
    partition(
        times.len(),
        cells,
        |piece| piece.first_event as u32,
        0.5,
        penalty,
        scratch,
    )
}

/// The index of each block's first bin, and then the number of bins.
pub fn best_partition_of_bins<'a>(
    bins: Bins<'_>,
    penalty: f64,
    scratch: Scratch<'a>,
) -> Result<&'a [u32], Error> {
    let span = bins.start(bins.ends.len());
    let cells =
        (1..)
            .zip(bins.ends.iter().zip(bins.counts))
            .scan(0.0, |seen, (next, (end, &count))| {
                *seen += f64::from(count);
                Some((next, *seen, end / span))
            });
    let first_bin =
        |piece: &Piece| bins.ends.partition_point(|end| end / span <= piece.edge) as u32;
    // A block of empty bins has no rate, and this one is as good.
    partition(bins.ends.len(), cells, first_bin, 1e-9, penalty, scratch)
}

/// Each of the `cells` gives the index after its end, up to `total`, and the events and the share
/// of the span before that. `index_of` gives the same index for the start of a piece.
#[inline(always)]
fn partition<'a>(
    total: usize,
    cells: impl Iterator<Item = (usize, f64, f64)>,
    index_of: impl Fn(&Piece) -> u32,
    lowest_rate: f64,
    penalty: f64,
    mut scratch: Scratch<'a>,
) -> Result<&'a [u32], Error> {
    if u32::try_from(total).is_err() {
        return Err(Error::TooManyEvents {
            limit: u32::MAX as usize,
        });
    }
    let block_start = scratch.take::<u32>(total + 1)?;
    let bounds = scratch.take::<u32>(total + 1)?;
    let mut pieces = scratch.take::<Piece>(piece_capacity(total))?;
    let mut spare = scratch.take::<Piece>(piece_capacity(total))?;

    // No block is faster than f64 resolves.
    let (lowest, highest) = (Rate::new(lowest_rate), Rate::new(1e30));
    let mut now = Piece {
        upper: highest,
        ..Piece::zeroed()
    };
    pieces[0] = now;
    let mut len = 1;
    for (next, events, edge) in cells {
        (now.first_event, now.edge) = (events, edge);
        let (mut lower, mut best, mut winner) = (lowest, f64::NEG_INFINITY, &now);
        for piece in &pieces[..len] {
            let score = Score::of(piece, &now);
            let value = score.at(score.peak(lower, piece.upper));
            if value > best {
                (best, winner) = (value, piece);
            }
            lower = piece.upper;
        }
        block_start[next] = index_of(winner).min(next as u32 - 1);
        now.score_before = best - penalty;
        len = admit(&pieces[..len], &now, lowest, spare);
        core::mem::swap(&mut pieces, &mut spare);
    }

    let (mut first, mut bound) = (total, total);
    bounds[first] = total as u32;
    while bound > 0 {
        bound = block_start[bound] as usize;
        first -= 1;
        bounds[first] = bound as u32;
    }
    Ok(&bounds[first..])
}

/// Writes the pieces again, giving `newcomer` every rate at which it beats them.
fn admit(pieces: &[Piece], newcomer: &Piece, lowest: Rate, out: &mut [Piece]) -> usize {
    let mut len = 0;
    let mut push = |owner: &Piece, upper: Rate| {
        let extends = len > 0
            && (out[len - 1].first_event, out[len - 1].edge) == (owner.first_event, owner.edge);
        len += usize::from(!extends && len < out.len());
        out[len - 1] = Piece { upper, ..*owner };
    };
    let (level, mut lower) = (newcomer.score_before, lowest);
    for piece in pieces {
        let (score, upper) = (Score::of(piece, newcomer), piece.upper);
        let (loses_low, loses_high) = (score.at(lower) < level, score.at(upper) < level);
        if !loses_low && !loses_high {
            push(piece, upper);
        } else {
            let peak = score.peak(lower, upper);
            if score.at(peak) <= level {
                push(newcomer, upper);
            } else {
                if loses_low {
                    push(newcomer, score.crossing(level, lower, peak));
                }
                if loses_high {
                    push(piece, score.crossing(level, upper, peak));
                    push(newcomer, upper);
                } else {
                    push(piece, upper);
                }
            }
        }
        lower = upper;
    }
    len
}

#[cfg(test)]
mod tests {
    use std::vec;
    use std::vec::Vec;

    use super::*;
    use crate::numeric::random::{Purpose, Random};

    fn fitness(times: &[f64], first: usize, next: usize) -> f64 {
        let count = (next - first) as f64;
        count * libm::log(count / (edge(times, next) - edge(times, first)))
    }

    /// The paper's dynamic program over every start of the last block.
    fn direct_score(times: &[f64], penalty: f64) -> f64 {
        let mut best = vec![(0, 0.0)];
        for cell in times.chunk_by(|a, b| a == b) {
            let next = best.last().unwrap().0 + cell.len();
            let scores = best
                .iter()
                .map(|&(first, before)| before + fitness(times, first, next));
            best.push((next, scores.fold(f64::MIN, f64::max) - penalty));
        }
        best.last().unwrap().1
    }

    #[test]
    fn pruning_finds_the_best_partition() {
        for case in 0..300 {
            let mut random = Random::new(case, Purpose::Catalog, 0);
            let (mut time, mut mean_gap) = (0.0, 1.0);
            let mut times: Vec<f64> = Vec::new();
            for _ in 0..20 + random.below(400) {
                if random.below(40) == 0 {
                    mean_gap = libm::exp(2.0 * random.normal());
                }
                time += mean_gap
                    * if case % 5 == 0 {
                        1.0
                    } else {
                        random.exponential()
                    };
                times.push(if case % 3 == 0 { time.floor() } else { time });
            }
            let penalty = 0.5 + 8.0 * random.uniform();
            let needed = scratch_len(times.len());
            let mut buffer = vec![f64::NAN; needed];
            let scratch = Scratch::new(&mut buffer, needed).unwrap();
            let bounds = best_partition(&times, penalty, scratch).unwrap();
            let block = |pair: &[u32]| fitness(&times, pair[0] as usize, pair[1] as usize);
            let score: f64 = bounds.windows(2).map(|pair| block(pair) - penalty).sum();
            assert!(
                (score - direct_score(&times, penalty)).abs() < 1e-8,
                "case {case}"
            );
        }
    }
}
