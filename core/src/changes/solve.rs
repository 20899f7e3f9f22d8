//! Chooses the mesh, lays out the scratch buffer and runs the recursions.

use super::cells::{self, Cells};
use super::mesh::Mesh;
use super::model::{Model, Problem};
use super::recursion::{Linear, Masses, forward};
use super::{EXACT_EVENTS, Evidence, MAX_CHANGES, Options, panels};
use crate::numeric::elementary::{exp, ln};
use crate::numeric::random::{Purpose, Random};
use crate::numeric::scratch::Scratch;
use crate::{Error, Events, blocks};

/// Keeps counts within `u32` and the buffer lengths within `usize`.
const MOST_EVENTS: usize = (u32::MAX >> if usize::BITS < 64 { 8 } else { 1 }) as usize;
const REFINEMENTS: usize = 4;
/// The number of independent meshes that the evidence of a large catalog averages.
pub const MESHES: usize = 6;

const fn at_most(value: usize, limit: usize) -> usize {
    if value < limit { value } else { limit }
}

const fn most_exact_nodes(events: usize) -> usize {
    32 * at_most(events, EXACT_EVENTS) + 4096
}

const fn solution_len(nodes: usize, changes: usize, exact: bool, backward: bool) -> usize {
    let backward = if backward { nodes * (changes + 2) } else { 0 };
    Mesh::scratch_len(nodes, exact)
        + nodes * changes
        + Linear::scratch_len(nodes, changes)
        + backward
}

pub const fn exact_len(events: usize, nodes: usize, changes: usize, backward: bool) -> usize {
    let (nodes, changes) = (at_most(nodes, 1 << 20), at_most(changes, MAX_CHANGES));
    at_most(events, MOST_EVENTS) + 1 + solution_len(nodes, changes, true, backward)
}

const fn sampled_len(events: usize, changes: usize) -> usize {
    let (events, changes) = (at_most(events, MOST_EVENTS), at_most(changes, MAX_CHANGES));
    let cells = cells::capacity(changes);
    // The search for steps is over before the recursions need the same memory.
    let (steps, solution) = (
        blocks::scratch_len(events),
        solution_len(cells, changes, false, true),
    );
    events + 1 + cells + 1 + if steps > solution { steps } else { solution }
}

pub const fn worst_case_len(events: usize, changes: usize) -> usize {
    let exact = exact_len(events, most_exact_nodes(events), changes, true);
    let sampled = sampled_len(events, changes);
    if exact > sampled { exact } else { sampled }
}

/// The recursions' results. Without the backward pass, only the evidence is of use.
pub struct Solution<'a> {
    pub model: Model<'a>,
    pub mesh: Mesh<'a>,
    pub forward: Masses<'a>,
    /// In the order of the mirrored mesh.
    backward: Masses<'a>,
    linear: Linear<'a>,
    /// One value a node, for any use.
    pub row: &'a mut [f64],
    /// Where the time that each node stands for starts.
    pub cell_start: &'a mut [f64],
    pub evidence: Evidence,
}

pub fn solve<'a>(
    events: Events<'a>,
    options: &Options,
    scratch: &'a mut [f64],
    backward: bool,
) -> Result<Solution<'a>, Error> {
    options.check()?;
    events.require(1)?;
    if events.len() > MOST_EVENTS {
        return Err(Error::TooManyEvents { limit: MOST_EVENTS });
    }
    let problem = Problem::new(events, options);
    let few = events.len() <= EXACT_EVENTS;
    match few
        .then(|| panels::node_count(&problem, most_exact_nodes(events.len())))
        .flatten()
    {
        Some(nodes) => solve_exact(problem, nodes, scratch, backward),
        None => solve_sampled(problem, options.seed, scratch, backward),
    }
}

pub fn solve_exact<'a>(
    problem: Problem<'a>,
    nodes: usize,
    scratch: &'a mut [f64],
    backward: bool,
) -> Result<Solution<'a>, Error> {
    let (events, changes) = (problem.events.len(), problem.max_changes);
    let mut scratch = Scratch::new(scratch, exact_len(events, nodes, changes, backward))?;
    let model = Model::new(problem, scratch.take(events + 1)?);
    // Worked on where it lies, as each move costs a small device 600 bytes of stack.
    let mut solved = Solution::new(model, scratch, nodes, true, backward);
    let solution = solved.as_mut().map_err(|error| *error)?;
    panels::fill(&problem, &mut solution.mesh);
    if backward {
        solution.run_backward();
    }
    solution.run_forward();
    solution.evidence.change_unit(problem.ln_unit());
    solved
}

#[inline(never)]
pub fn solve_sampled<'a>(
    problem: Problem<'a>,
    seed: u64,
    scratch: &'a mut [f64],
    backward: bool,
) -> Result<Solution<'a>, Error> {
    let (events, changes) = (problem.events.len(), problem.max_changes);
    let (capacity, needed) = (cells::capacity(changes), sampled_len(events, changes));
    let mut scratch = Scratch::new(scratch, needed)?;
    let model = Model::new(problem, scratch.take(events + 1)?);
    let edges = scratch.take(capacity + 1)?;
    let shared_len = needed - (events + 1) - (capacity + 1);
    let shared = scratch.take(shared_len)?;
    let mut cells = Cells::new(&problem, edges, shared)?;
    let mut solution = Solution::new(
        model,
        Scratch::new(shared, shared_len)?,
        capacity,
        false,
        true,
    )?;
    let mut random = Random::new(seed, Purpose::Mesh, 0);

    for rounds_left in (1..=REFINEMENTS).rev() {
        cells.sample(&problem, &mut random, 1.0, &mut solution.mesh);
        solution.run_backward();
        solution.run_forward();
        solution.write_pooled_density();
        cells.refine(solution.row, rounds_left);
    }
    let mut estimates = [[0.0; MESHES]; MAX_CHANGES + 1];
    // The last mesh serves the posterior, so it takes the central guess.
    for (mesh, doubt) in [0.0, 2.0, 0.5, 1.5, 1.0, 1.0].into_iter().enumerate() {
        cells.sample(&problem, &mut random, doubt, &mut solution.mesh);
        solution.run_forward();
        for (estimates, &value) in estimates.iter_mut().zip(solution.evidence.ln_evidence()) {
            estimates[mesh] = value;
        }
    }
    if backward {
        solution.run_backward();
    }
    solution.evidence.average(&estimates);
    solution.evidence.change_unit(problem.ln_unit());
    Ok(solution)
}

impl<'a> Solution<'a> {
    fn new(
        model: Model<'a>,
        mut scratch: Scratch<'a>,
        nodes: usize,
        exact: bool,
        backward: bool,
    ) -> Result<Self, Error> {
        let changes = model.problem.max_changes;
        let backward_nodes = if backward { nodes } else { 0 };
        Ok(Self {
            model,
            mesh: Mesh::new(&mut scratch, nodes, exact)?,
            forward: Masses::new(&mut scratch, nodes, changes)?,
            backward: Masses::new(&mut scratch, backward_nodes, changes)?,
            linear: Linear::new(&mut scratch, nodes, changes)?,
            row: scratch.take(backward_nodes)?,
            cell_start: scratch.take(backward_nodes)?,
            evidence: Evidence::exact(changes),
        })
    }

    fn run_forward(&mut self) {
        let ln_evidence = self.evidence.ln_evidence_mut();
        forward(
            &self.model,
            &self.mesh,
            &mut self.forward,
            &mut self.linear,
            ln_evidence,
        );
    }

    fn run_backward(&mut self) {
        let ln_evidence = self.evidence.ln_evidence_mut();
        self.mesh.mirror(&self.model.problem);
        forward(
            &self.model,
            &self.mesh,
            &mut self.backward,
            &mut self.linear,
            ln_evidence,
        );
        self.mesh.mirror(&self.model.problem);
    }

    /// ln of the unnormalised chance that change `index`, from 0, of `changes` is at a node.
    pub fn ln_mass(&self, changes: usize, index: usize, node: usize) -> f64 {
        let after = self.backward.row(changes - 1 - index)[self.mesh.len - 1 - node];
        self.forward.row(index)[node] + after - ln(self.mesh.weight[node])
    }

    /// Sums the posterior densities of every change of every model into `row`.
    fn write_pooled_density(&mut self) {
        self.row.fill(0.0);
        for changes in 1..=self.model.problem.max_changes {
            let ln_total = self.evidence.ln_evidence()[changes] - self.model.ln_time_prior(changes);
            for node in 0..self.mesh.len {
                let mass = |index| exp(self.ln_mass(changes, index, node) - ln_total);
                let mass: f64 = (0..changes).map(mass).sum();
                self.row[node] += mass / self.mesh.weight[node];
            }
        }
    }
}
