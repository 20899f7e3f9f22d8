//! The mesh of a large catalog: cells that are cut finer where the posterior mass lies.
//!
//! One random node in each cell makes the evidence a stratified Monte Carlo integral, so that
//! meshes with different nodes show its error.

use super::mesh::{Local, Mesh};
use super::model::Problem;
use crate::blocks::best_partition;
use crate::numeric::random::Random;
use crate::numeric::scratch::Scratch;
use crate::{Error, blocks};

const EQUAL_COUNT_CELLS: usize = 700;
const EQUAL_TIME_CELLS: usize = 300;
const MOST_STEPS: usize = 300;
/// Each end of the window starts with cells that halve this many times.
const END_CELLS: i32 = 24;
/// The edges of graded cells, in the waits of the burst that they border.
const GRADES: [f64; 5] = [0.0, 1.0, 4.0, 16.0, 64.0];
/// Grading leaves this many cells for refinement.
const KEPT_FREE: usize = 400;

/// The most cells of any mesh.
pub const fn capacity(max_changes: usize) -> usize {
    2400 + 60 * max_changes
}

/// The edges of the cells, from 0 to the window's end.
pub struct Cells<'a> {
    edges: &'a mut [f64],
    len: usize,
}

impl<'a> Cells<'a> {
    /// A first mesh. Sharp steps would slip between even cells, so Bayesian Blocks finds them.
    pub fn new(
        problem: &Problem<'_>,
        edges: &'a mut [f64],
        scratch: &mut [f64],
    ) -> Result<Self, Error> {
        let (events, length) = (problem.events.len(), problem.length());
        let mut cells = Self { edges, len: 0 };
        for part in 0..=EQUAL_TIME_CELLS {
            cells.push(length * (part as f64 / EQUAL_TIME_CELLS as f64));
        }
        for halvings in 1..=END_CELLS {
            let distance = libm::ldexp(length / EQUAL_TIME_CELLS as f64, -halvings);
            cells.push(distance);
            cells.push(length - distance);
        }
        let quantile =
            |part: usize| (events as u64 * part as u64 / EQUAL_COUNT_CELLS as u64) as usize;
        for part in (1..EQUAL_COUNT_CELLS).step_by(2) {
            let (time, next) = (
                problem.time(quantile(part)),
                problem.time(quantile(part + 1)),
            );
            if time == next {
                cells.bracket(problem, time);
            } else {
                cells.push(time);
                cells.push(next);
            }
        }
        let mut penalty = 4.0 + 0.5 * libm::log(length);
        loop {
            let scratch = Scratch::new(scratch, blocks::scratch_len(events))?;
            match best_partition(problem.events.times(), penalty, scratch) {
                Ok(bounds) if bounds.len() > MOST_STEPS => {
                    penalty *= 1.5 * bounds.len() as f64 / MOST_STEPS as f64;
                    continue;
                }
                Ok(bounds) => {
                    for three in bounds.windows(3) {
                        cells.mark_step(problem, three);
                    }
                    if problem.wide_prior {
                        for &bound in bounds.iter() {
                            cells.grade_near(problem, bound as usize);
                        }
                    }
                }
                Err(Error::AllTimesEqual) => {}
                Err(error) => return Err(error),
            }
            break;
        }
        cells.tidy(length);
        Ok(cells)
    }

    fn push(&mut self, edge: f64) {
        self.edges[self.len] = edge;
        self.len += 1;
    }

    /// Puts a thin cell on each side of an event, where the integrand peaks.
    fn bracket(&mut self, problem: &Problem<'_>, time: f64) {
        let thin = problem.prior_time.min(1.0) / problem.length();
        for edge in [time - thin, time, time + thin] {
            self.push(edge.clamp(0.0, problem.length()));
        }
    }

    /// Brackets the event that lies at a step, on its faster side.
    fn mark_step(&mut self, problem: &Problem<'_>, bounds: &[u32]) {
        let [first, step, next] = [bounds[0], bounds[1], bounds[2]].map(|bound| bound as usize);
        let middle = 0.5 * (problem.time(step - 1) + problem.time(step));
        let wait_before = (middle - problem.time(first)) / (step - first) as f64;
        let wait_after = (problem.time(next - 1) - middle) / (next - step) as f64;
        self.bracket(
            problem,
            problem.time(step - usize::from(wait_before < wait_after)),
        );
    }

    /// Grades the cells outwards from any event near `step` that has a long wait on one side and
    /// short ones on the other. The integrand falls off there within a few of the short waits.
    fn grade_near(&mut self, problem: &Problem<'_>, step: usize) {
        // A burst's outermost event owns half a long wait, so it may fall in the slow block.
        for event in step.saturating_sub(2)..problem.events.len().min(step + 2) {
            let time = problem.time(event);
            let before = |waits| time - problem.wait_start((event + 1).saturating_sub(waits));
            let after = |waits| problem.time(event + waits) - time;
            for (outwards, long, short) in [
                (-1.0, before(1), 0.5 * after(2)),
                (1.0, after(1), 0.5 * before(2)),
            ] {
                let short = short.max(problem.prior_time);
                let has_room = self.len + GRADES.len() + KEPT_FREE <= self.edges.len();
                if has_room && long > GRADES[GRADES.len() - 1] * short {
                    for grade in GRADES {
                        self.push(time + outwards * grade * short);
                    }
                }
            }
        }
    }

    /// Sorts the edges and drops cells that are too thin for f64.
    fn tidy(&mut self, length: f64) {
        self.edges[..self.len].sort_unstable_by(f64::total_cmp);
        let mut kept = 1;
        for index in 1..self.len {
            if self.edges[index] - self.edges[kept - 1] > 1e-15 * length {
                self.edges[kept] = self.edges[index];
                kept += 1;
            }
        }
        self.edges[kept - 1] = length;
        self.len = kept;
    }

    /// Spends one `rounds_left`-th of the free cells. `density` is the posterior at each node.
    pub fn refine(&mut self, density: &[f64], rounds_left: usize) {
        let (cells, length) = (self.len - 1, self.edges[self.len - 1]);
        // A cell beside a peak may hide its flank, so it is judged by its neighbours too.
        let need = |edges: &[f64], cell: usize| {
            let near = &density[cell.saturating_sub(1)..cells.min(cell + 2)];
            libm::sqrt(near.iter().copied().fold(0.0, f64::max) * (edges[cell + 1] - edges[cell]))
        };
        let budget = (self.edges.len() - self.len) / rounds_left;
        let total: f64 = (0..cells).map(|cell| need(self.edges, cell)).sum();
        let (mut owed, last) = (0.0, self.len + budget);
        for cell in 0..cells {
            owed += need(self.edges, cell) / total * budget as f64;
            let cuts = (owed as usize).min(last - self.len);
            owed -= cuts as f64;
            let (start, width) = (self.edges[cell], self.edges[cell + 1] - self.edges[cell]);
            for cut in 1..=cuts {
                self.push(start + width * (cut as f64 / (cuts + 1) as f64));
            }
        }
        self.tidy(length);
    }

    /// Puts a random node in each cell.
    ///
    /// Two changes in one cell enclose an unresolved stretch, whose likelihood is about its Occam
    /// factor. `doubt`, from 0 to 2, is the power of that factor: varying it between meshes makes
    /// their spread cover this approximation too.
    pub fn sample(
        &self,
        problem: &Problem<'_>,
        random: &mut Random,
        doubt: f64,
        mesh: &mut Mesh<'_>,
    ) {
        mesh.len = self.len - 1;
        let mut before_cell = 0;
        for (node, cell) in self.edges[..self.len].windows(2).enumerate() {
            let width = cell[1] - cell[0];
            let time = (cell[0] + width * random.uniform()).min(cell[1]);
            (mesh.time[node], mesh.weight[node]) = (time, width);
            mesh.count[node] = problem.count_before(time) as u32;
            let before_next = problem.count_before(cell[1]);
            let enclosed = 0.25 * (before_next - before_cell) as f64;
            before_cell = before_next;
            if let Local::Cells(weights) = &mut mesh.local {
                weights[node] =
                    0.5 * width * libm::pow(1.0 + enclosed / problem.shape, -0.5 * doubt);
                if problem.wide_prior {
                    // The share of the prior that lies at or below the cell's rate.
                    weights[node] *= problem.empty_stretch(0.25 * width / (1.0 + enclosed));
                }
            }
        }
    }
}
