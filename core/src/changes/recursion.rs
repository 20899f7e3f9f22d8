//! The forward recursion F(j+1, x) = integral over y < x of F(j, y) g(y, x), where g is one
//! stretch's likelihood and F(j, x) that of all before x, given that change j is at x.

use core::ops::Range;

use super::MAX_CHANGES;
use super::mesh::{Local, Mesh};
use super::model::Model;
use super::panels::{MAX_PANEL, partial_weights};
use crate::Error;
use crate::numeric::elementary::{exp, exp_each, ln};
use crate::numeric::log_sum::{exponentiate, largest, ln_add_exp};
use crate::numeric::scratch::Scratch;
use crate::numeric::vector::{dot, vectorised};

/// Earlier nodes are summed in blocks of this many.
const BLOCK: usize = 128;
/// Smaller meshes save the memory of the linear copy.
const LINEAR_FROM: usize = 512;
/// Factors below exp(-350) are dropped, so that no product is subnormal...
const LN_FLUSH: f64 = -350.0;
/// ...and a sum above exp(-300) has then lost nothing.
const LEAST_TRUSTED: f64 = 5e-131;
const LN_LEAST_TRUSTED: f64 = -300.0;
/// A term this far below a sum cannot change it.
const LN_NEGLIGIBLE: f64 = -40.0;

/// ln(weight x F) for each change, from 0, and each node.
pub struct Masses<'a> {
    values: &'a mut [f64],
    stride: usize,
}

impl<'a> Masses<'a> {
    pub fn new(scratch: &mut Scratch<'a>, nodes: usize, changes: usize) -> Result<Self, Error> {
        Ok(Self {
            values: scratch.take(nodes * changes)?,
            stride: nodes,
        })
    }

    #[inline(always)]
    pub fn row(&self, change: usize) -> &[f64] {
        &self.values[change * self.stride..][..self.stride]
    }

    #[inline(always)]
    fn at(&mut self, change: usize, node: usize) -> &mut f64 {
        &mut self.values[change * self.stride + node]
    }
}

/// The masses of finished blocks over each block's largest, which makes their sums dot products.
pub struct Linear<'a> {
    scaled: &'a mut [f64],
    ln_scale: &'a mut [f64],
}

impl<'a> Linear<'a> {
    const fn rows(nodes: usize, changes: usize) -> usize {
        if nodes < LINEAR_FROM {
            0
        } else {
            nodes / BLOCK * changes
        }
    }

    pub const fn scratch_len(nodes: usize, changes: usize) -> usize {
        Self::rows(nodes, changes) * (BLOCK + 1)
    }

    pub fn new(scratch: &mut Scratch<'a>, nodes: usize, changes: usize) -> Result<Self, Error> {
        let rows = Self::rows(nodes, changes);
        Ok(Self {
            scaled: scratch.take(rows * BLOCK)?,
            ln_scale: scratch.take(rows)?,
        })
    }
}

/// Fills `masses`, and writes ln evidence in the model's units for 0 changes and up.
pub fn forward(
    model: &Model<'_>,
    mesh: &Mesh<'_>,
    masses: &mut Masses<'_>,
    linear: &mut Linear<'_>,
    ln_evidence: &mut [f64],
) {
    let mut recursion = Recursion {
        model,
        mesh,
        masses,
        linear,
        blocks: 0,
    };
    vectorised(
        #[inline(always)]
        || recursion.run(ln_evidence),
    );
}

struct Recursion<'r, 'm, 'l> {
    model: &'r Model<'r>,
    mesh: &'r Mesh<'r>,
    masses: &'r mut Masses<'m>,
    linear: &'r mut Linear<'l>,
    /// The number of blocks in `linear`.
    blocks: usize,
}

impl Recursion<'_, '_, '_> {
    #[inline(always)]
    fn run(&mut self, ln_evidence: &mut [f64]) {
        let (mesh, changes) = (self.mesh, self.model.problem.max_changes);
        let sums = &mut ln_evidence[..=changes];
        let mut first = 0;
        loop {
            let panel = match &mesh.local {
                Local::Panels(sizes) if first < mesh.len => {
                    first..first + usize::from(sizes[first])
                }
                _ => first..first + 1,
            };
            for node in panel.clone() {
                // The window's end comes last, as a node that closes one more stretch.
                let wanted = if node < mesh.len {
                    changes
                } else {
                    changes + 1
                };
                self.arrive(mesh.point(node, self.model), first, &mut sums[..wanted]);
                if node == mesh.len {
                    for (changes, sum) in sums.iter_mut().enumerate() {
                        *sum += self.model.ln_time_prior(changes);
                    }
                    return;
                }
                for (change, &sum) in sums[..changes].iter().enumerate() {
                    *self.masses.at(change, node) = sum;
                }
            }
            self.close(panel.clone());
            first = panel.end;
            if !self.linear.scaled.is_empty() && first >= (self.blocks + 1) * BLOCK {
                self.add_linear_block();
            }
        }
    }

    /// ln of the likelihood up to `end` with 0, 1, ... changes among the first `before` nodes.
    #[inline(always)]
    fn arrive(&self, end: (u32, f64), before: usize, sums: &mut [f64]) {
        sums.fill(f64::NEG_INFINITY);
        sums[0] = self.model.ln_stretch(end.0, end.1 - self.mesh.origin);
        let sums = &mut sums[1..];
        if sums.is_empty() {
            return;
        }
        let (mut stretch, mut work) = ([0.0; BLOCK], [0.0; BLOCK]);
        let mut parts = [(0.0, 0.0); MAX_CHANGES];
        let parts = &mut parts[..sums.len()];
        for (block, start) in (0..before).step_by(BLOCK).enumerate().rev() {
            let nodes = start..before.min(start + BLOCK);
            let len = nodes.len();
            self.model
                .ln_stretches(self.mesh.points(nodes.clone()), end, &mut stretch[..len]);
            if block < self.blocks {
                let ln_stretch_scale = scale_down(&stretch, &mut work);
                let first_row = block * self.model.problem.max_changes;
                let rows = self.linear.scaled.as_chunks::<BLOCK>().0[first_row..].iter();
                let scales = &self.linear.ln_scale[first_row..];
                for ((part, row), ln_scale) in parts.iter_mut().zip(rows).zip(scales) {
                    *part = (ln_scale + ln_stretch_scale, dot(row, &work));
                }
            } else {
                parts.fill((f64::INFINITY, 0.0));
            }
            for (change, part) in parts.iter_mut().enumerate() {
                if part.1 >= LEAST_TRUSTED {
                    continue;
                }
                if part.0 + LN_LEAST_TRUSTED < sums[change] + LN_NEGLIGIBLE {
                    *part = (f64::NEG_INFINITY, 1.0);
                } else {
                    let masses = &self.masses.row(change)[nodes.clone()];
                    for ((term, mass), stretch) in work.iter_mut().zip(masses).zip(&stretch) {
                        *term = mass + stretch;
                    }
                    let top = largest(&work[..len]);
                    let matters = top > sums[change] + LN_NEGLIGIBLE;
                    *part = (
                        top,
                        if matters {
                            exponentiate(&mut work[..len], top)
                        } else {
                            1.0
                        },
                    );
                }
            }
            for (sum, part) in sums.iter_mut().zip(&*parts) {
                *sum = ln_add_exp(*sum, part.0 + ln(part.1));
            }
        }
    }

    /// Adds the earlier changes that lie in the same panel or cell, and then the weights.
    fn close(&mut self, panel: Range<usize>) {
        let (mesh, changes) = (self.mesh, self.model.problem.max_changes);
        match &mesh.local {
            Local::Panels(_) => self.add_within_panel(panel.clone()),
            Local::Cells(weights) => {
                let (node, ln_weight) = (panel.start, ln(weights[panel.start]));
                for change in 1..changes {
                    let within = *self.masses.at(change - 1, node) + ln_weight;
                    let mass = self.masses.at(change, node);
                    *mass = ln_add_exp(*mass, within);
                }
            }
        }
        for node in panel {
            let ln_weight = ln(mesh.weight[node]);
            for change in 0..changes {
                *self.masses.at(change, node) += ln_weight;
            }
        }
    }

    fn add_within_panel(&mut self, panel: Range<usize>) {
        let (problem, size) = (&self.model.problem, panel.len());
        let mut weights = [[0.0; MAX_PANEL]; MAX_PANEL];
        let length = self.mesh.weight[panel.clone()].iter().sum();
        partial_weights(problem, size, length, &mut weights);
        // The likelihood itself is interpolated, not its ratio to that of a unit rate.
        let offset = |node: usize| self.mesh.time[node] - self.mesh.time[panel.start];
        for change in 1..problem.max_changes {
            let mut earlier = [f64::NEG_INFINITY; MAX_PANEL];
            for (value, node) in earlier.iter_mut().zip(panel.clone()) {
                *value = *self.masses.at(change - 1, node) - offset(node);
            }
            let top = largest(&earlier);
            let earlier = earlier.map(|value| exp(value - top));
            for (row, node) in weights.iter().zip(panel.clone()) {
                let (mass, top) = (self.masses.at(change, node), top + offset(node));
                let scale = mass.max(top);
                let total = exp(*mass - scale) + dot(row, &earlier) * exp(top - scale);
                // A polynomial can dip below zero where the integrand is negligible.
                if total >= f64::MIN_POSITIVE {
                    *mass = scale + ln(total);
                }
            }
        }
    }

    #[inline(always)]
    fn add_linear_block(&mut self) {
        let changes = self.model.problem.max_changes;
        for change in 0..changes {
            let row = self.blocks * changes + change;
            let masses = &self.masses.row(change).as_chunks().0[self.blocks];
            let scaled = &mut self.linear.scaled.as_chunks_mut().0[row];
            self.linear.ln_scale[row] = scale_down(masses, scaled);
        }
        self.blocks += 1;
    }
}

/// Writes exp(value - largest) and returns the largest.
#[inline(always)]
fn scale_down(ln_values: &[f64; BLOCK], scaled: &mut [f64; BLOCK]) -> f64 {
    let top = largest(ln_values);
    *scaled = *ln_values;
    exp_each(scaled, top, |power| power > LN_FLUSH);
    top
}
