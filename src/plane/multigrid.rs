//! The preconditioner: one multigrid V-cycle for the five-point operator, on the nodes that are not held.
//!
//! Each level drops every other grid line, and whole lines are solved at once, so it does not matter in which
//! direction the diffusion is stronger, or how many lines there are. The weights between levels come from solves
//! on the dropped lines (Schaffer, SIAM J. Sci. Comput. 20, 1998), and so follow the drift and the contact set.
//! Coarse operators are lumped to five points, which keeps them M-matrices.

use super::system::{MONOTONE_PECLET, System};

/// `(west + east + south + north + excess) V - west V_w - east V_e - south V_s - north V_n`; none is negative.
#[derive(Clone, Copy, Default)]
struct Stencil {
    west: f64,
    east: f64,
    south: f64,
    north: f64,
    excess: f64,
}

/// A node's part of its line's LU factors, all over the pivot. Everything is zero at a held node.
#[derive(Clone, Copy, Default)]
struct Factors {
    inverse: f64,
    west: f64,
    east: f64,
}

struct Level {
    factors: Vec<Factors>,
    south: Vec<f64>,
    north: Vec<f64>,
    right: Vec<f64>,
    /// With a line of zeros before and after.
    solution: Vec<f64>,
}

pub(super) struct Multigrid {
    width: usize,
    /// From the finest to a single line.
    levels: Vec<Level>,
}

/// Keeps the pivots positive where nothing holds `V`, as a part of the diagonal.
const LEAST_EXCESS: f64 = 1e-14;

impl Multigrid {
    pub fn new(system: &System, is_held: &[bool]) -> Self {
        let width = system.grid.width();
        let (mut stencils, mut levels) = (five_point(system, is_held), Vec::new());
        loop {
            let level = Level::new(&stencils, width);
            let coarse = (stencils.len() > width).then(|| level.coarsen(&stencils, width));
            levels.push(level);
            match coarse {
                Some(coarse) => stencils = coarse,
                None => return Self { width, levels },
            }
        }
    }

    /// Replaces `vector` by about `(-L)^-1 vector`. That is zero at held nodes, where `vector` must be finite.
    pub fn solve(&mut self, vector: &mut [f64]) {
        self.levels[0].right.copy_from_slice(vector);
        cycle(&mut self.levels, self.width);
        vector.copy_from_slice(&self.levels[0].solution[self.width..][..vector.len()]);
    }
}

fn five_point(system: &System, is_held: &[bool]) -> Vec<Stencil> {
    let (grid, width) = (&system.grid, system.grid.width());
    let mut stencils = vec![Stencil::default(); grid.len()];
    for j in 0..=grid.cells[1] {
        for (i, node) in (j * width..(j + 1) * width).enumerate().filter(|&(_, node)| !is_held[node]) {
            let terms = &system.terms[node];
            let mut excess = (-terms.reaction).max(LEAST_EXCESS * system.stiffness(node));
            let mut couplings = |axis: usize, index: usize, stride: usize| {
                let (diffusion, drift) = (terms.diffusion[axis], terms.drift[axis]);
                let raised = diffusion.max(drift.abs() / MONOTONE_PECLET);
                let mut unless_held = |weight: f64, other: usize| {
                    excess += if is_held[other] { weight } else { 0.0 };
                    if is_held[other] { 0.0 } else { weight }
                };
                match index {
                    0 => (0.0, unless_held(2.0 * diffusion, node + stride)),
                    _ if index == grid.cells[axis] => (unless_held(2.0 * diffusion, node - stride), 0.0),
                    _ => (
                        unless_held(raised - drift / 2.0, node - stride),
                        unless_held(raised + drift / 2.0, node + stride),
                    ),
                }
            };
            let ((west, east), (south, north)) = (couplings(0, i, 1), couplings(1, j, width));
            stencils[node] = Stencil { west, east, south, north, excess };
        }
    }
    stencils
}

impl Level {
    fn new(stencils: &[Stencil], width: usize) -> Self {
        let mut previous = 0.0;
        let factor = |stencil: &Stencil| {
            let Stencil { west, east, south, north, excess } = *stencil;
            let pivot = west * (1.0 - previous) + (east + south + north + excess);
            let inverse = if pivot > 0.0 { 1.0 / pivot } else { 0.0 };
            previous = east * inverse;
            Factors { inverse, west: west * inverse, east: previous }
        };
        Self {
            factors: stencils.iter().map(factor).collect(),
            south: stencils.iter().map(|stencil| stencil.south).collect(),
            north: stencils.iter().map(|stencil| stencil.north).collect(),
            right: vec![0.0; stencils.len()],
            solution: vec![0.0; stencils.len() + 2 * width],
        }
    }

    /// The operator on the even lines: the Schur complement, with each dropped line's response taken as local.
    fn coarsen(&self, stencils: &[Stencil], width: usize) -> Vec<Stencil> {
        let mut coarse: Vec<Stencil> = stencils.chunks(width).step_by(2).flatten().copied().collect();
        let [mut from_south, mut from_north, mut lost] = [(); 3].map(|()| vec![0.0; width]);
        for (k, dropped) in stencils.chunks(width).skip(1).step_by(2).enumerate() {
            // What the line takes from a value of 1 on the line below, and above, and what it lacks of 1.
            for (i, stencil) in dropped.iter().enumerate() {
                (from_south[i], from_north[i], lost[i]) = (stencil.south, stencil.north, stencil.excess);
            }
            let factors = &self.factors[(2 * k + 1) * width..][..width];
            solve_lines([factors; 3], [&mut from_south, &mut from_north, &mut lost]);

            let (below, above) = coarse[k * width..].split_at_mut(width);
            for (i, stencil) in dropped.iter().enumerate() {
                let join = |kept: &mut Stencil, coupling: f64, response: f64, back: f64| {
                    // The share of the dropped node's own couplings that the kept one takes over.
                    let share = coupling * if back > 0.0 { response / back } else { factors[i].inverse };
                    kept.west += share * stencil.west * (1.0 - lost[i.saturating_sub(1)]).max(0.0);
                    kept.east += share * stencil.east * (1.0 - lost[(i + 1).min(width - 1)]).max(0.0);
                    kept.excess += coupling * lost[i];
                };
                let (kept, coupling) = (&mut below[i], stencils[2 * k * width + i].north);
                join(kept, coupling, from_south[i], stencil.south);
                kept.north = coupling * from_north[i];
                if let Some(kept) = above.get_mut(i) {
                    let coupling = stencils[(2 * k + 2) * width + i].south;
                    join(kept, coupling, from_north[i], stencil.north);
                    kept.south = coupling * from_south[i];
                }
            }
        }
        coarse
    }

    /// Solves the even or the odd lines, each for the present values on the lines beside it.
    fn relax(&mut self, parity: usize, width: usize) {
        /// A line's solve waits on each result in turn, so several are interleaved.
        const TOGETHER: usize = 4;
        let lines = self.right.len() / width;
        for line in (parity..lines).step_by(2) {
            let start = line * width;
            let (below, rest) = self.solution[start..].split_at_mut(width);
            let (own, above) = rest.split_at_mut(width);
            let (right, above) = (&self.right[start..][..width], &above[..width]);
            let (south, north) = (&self.south[start..][..width], &self.north[start..][..width]);
            for i in 0..width {
                own[i] = right[i] + south[i] * below[i] + north[i] * above[i];
            }
        }
        let mut factors = self.factors.chunks(width).skip(parity).step_by(2);
        let mut values = self.solution[width..].chunks_mut(width).skip(parity).step_by(2);
        while factors.len() >= TOGETHER {
            let factors = [(); TOGETHER].map(|()| factors.next().unwrap_or_default());
            solve_lines(factors, [(); TOGETHER].map(|()| values.next().unwrap_or_default()));
        }
        factors.zip(values).for_each(|(factors, values)| solve_lines([factors], [values]));
    }
}

/// Tridiagonal solves, in place.
fn solve_lines<const N: usize>(factors: [&[Factors]; N], values: [&mut [f64]; N]) {
    let width = factors[0].len();
    let (factors, values) = (factors.map(|line| &line[..width]), values.map(|line| &mut line[..width]));
    let mut last = [0.0; N];
    for i in 0..width {
        for k in 0..N {
            last[k] = factors[k][i].inverse * values[k][i] + factors[k][i].west * last[k];
            values[k][i] = last[k];
        }
    }
    for i in (0..width).rev() {
        for k in 0..N {
            last[k] = values[k][i] + factors[k][i].east * last[k];
            values[k][i] = last[k];
        }
    }
}

fn cycle(levels: &mut [Level], width: usize) {
    let [level, coarser @ ..] = levels else { return };
    level.solution.fill(0.0);
    level.relax(0, width);
    let Some(coarse) = coarser.first_mut() else { return };
    level.relax(1, width);
    // The odd lines now have no residual, and the even ones only what the odd ones have just added.
    for (k, right) in coarse.right.chunks_mut(width).enumerate() {
        let start = 2 * k * width;
        let (south, north) = (&level.south[start..][..width], &level.north[start..][..width]);
        let (below, above) =
            (&level.solution[start..][..width], &level.solution[start + 2 * width..][..width]);
        for i in 0..width {
            right[i] = south[i] * below[i] + north[i] * above[i];
        }
    }
    cycle(coarser, width);
    let corrections = coarser[0].solution[width..][..coarser[0].right.len()].chunks(width);
    for (line, correction) in level.solution[width..].chunks_mut(width).step_by(2).zip(corrections) {
        line.iter_mut().zip(correction).for_each(|(value, correction)| *value += correction);
    }
    level.relax(1, width);
    level.relax(0, width);
}
