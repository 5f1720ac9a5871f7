//! An expression on fixed nodes, with all that does not depend on `t` computed once.

use super::program::{Program, Step, Variables};

/// The most numbers to keep: 128 MB.
const MAX_STORED: usize = 1 << 24;

pub(crate) struct Sampled {
    /// The steps that do not depend on `x`, by index: run once for each time.
    once: Vec<(usize, Step)>,
    /// The steps in `x` alone that the rest need.
    stored: Vec<usize>,
    /// Their results, node after node.
    table: Vec<f64>,
    /// The steps in both variables: run at every node.
    mixed: Vec<(usize, Step)>,
    length: usize,
}

impl Sampled {
    /// `None` if it would take too much memory.
    pub(super) fn new(program: &Program, nodes: &[f64]) -> Option<Self> {
        let steps_in = |wanted: fn(Variables) -> bool| -> Vec<(usize, Step)> {
            program.steps.iter().copied().enumerate().filter(|&(i, _)| wanted(program.variables[i])).collect()
        };
        let (mixed, length) = (steps_in(|uses| uses.x && uses.t), program.steps.len());
        let mut stored: Vec<usize> = mixed.iter().flat_map(|(_, step)| step.inputs()).copied().collect();
        stored.push(length - 1);
        stored.retain(|&index| program.variables[index] == Variables { t: false, x: true });
        stored.sort_unstable();
        stored.dedup();
        if stored.len().saturating_mul(nodes.len()) > MAX_STORED {
            return None;
        }

        let (timeless, mut results) = (steps_in(|uses| !uses.t), vec![0.0; length]);
        let mut table = Vec::with_capacity(stored.len() * nodes.len());
        for &x in nodes {
            run(&timeless, f64::NAN, x, &mut results);
            table.extend(stored.iter().map(|&index| results[index]));
        }
        Some(Self { once: steps_in(|uses| !uses.x), stored, table, mixed, length })
    }

    /// Calls `put` with each entry of `out`, one for each node, and the value there at time `t`.
    pub(crate) fn fill<T>(&self, t: f64, out: &mut [T], put: impl Fn(&mut T, f64)) {
        let mut results = vec![0.0; self.length];
        run(&self.once, t, f64::NAN, &mut results);
        let mut table = self.table.iter();
        for entry in out {
            for (&index, &value) in self.stored.iter().zip(&mut table) {
                results[index] = value;
            }
            run(&self.mixed, t, f64::NAN, &mut results);
            put(entry, results[self.length - 1]);
        }
    }
}

fn run(steps: &[(usize, Step)], t: f64, x: f64, results: &mut [f64]) {
    for (index, step) in steps {
        results[*index] = step.run(t, x, results);
    }
}

#[cfg(test)]
mod tests {
    use super::super::tests::compile;

    #[test]
    fn only_what_depends_on_both_variables_is_repeated_at_each_node() {
        let sampled = compile("exp(sin(x) + x^3) * cos(2*t + 1)").sampled(&[0.1, 0.2]).unwrap();
        assert_eq!((sampled.mixed.len(), sampled.table.len()), (1, 2));
    }
}
