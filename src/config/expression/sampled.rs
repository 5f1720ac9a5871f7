//! An expression on fixed nodes, with all that does not depend on `t` computed once.

use super::program::{Expression, Point, Variables};

/// The most numbers to keep: 128 MB.
const MAX_STORED: usize = 1 << 24;

pub(crate) struct Sampled {
    expression: Expression,
    /// The steps that do not depend on `x`: run once for each time.
    once: Vec<usize>,
    /// The steps in `x` alone that the rest need.
    stored: Vec<usize>,
    /// Their results, node after node.
    table: Vec<f64>,
    /// The steps in both variables: run at every node.
    mixed: Vec<usize>,
}

impl Expression {
    /// Prepared for evaluation on `nodes` at many times; `None` if that would take too much memory.
    pub(crate) fn sampled(&self, nodes: &[f64]) -> Option<Sampled> {
        let steps_in = |wanted: fn(Variables) -> bool| -> Vec<usize> {
            (0..self.size()).filter(|&index| wanted(self.uses[index])).collect()
        };
        let mixed = steps_in(|uses| uses.x && uses.t);
        let mut stored: Vec<usize> =
            mixed.iter().flat_map(|&index| self.steps[index].inputs()).copied().collect();
        stored.push(self.size() - 1);
        stored.retain(|&index| self.uses[index] == Variables::X);
        stored.sort_unstable();
        stored.dedup();
        if stored.len().saturating_mul(nodes.len()) > MAX_STORED {
            return None;
        }

        let (timeless, mut results) = (steps_in(|uses| !uses.t), vec![0.0; self.size()]);
        let mut table = Vec::with_capacity(stored.len() * nodes.len());
        for &x in nodes {
            self.run_steps(&timeless, f64::NAN, x, &mut results);
            table.extend(stored.iter().map(|&index| results[index]));
        }
        Some(Sampled { expression: self.clone(), once: steps_in(|uses| !uses.x), stored, table, mixed })
    }

    fn run_steps(&self, steps: &[usize], t: f64, x: f64, results: &mut [f64]) {
        let point = Point { t, x, ..Point::default() };
        for &index in steps {
            results[index] = self.run_step(index, &point, results);
        }
    }
}

impl Sampled {
    /// Calls `put` with each entry of `out`, one for each node, and the value there at time `t`.
    pub(crate) fn fill<T>(&self, t: f64, out: &mut [T], put: impl Fn(&mut T, f64)) {
        let mut results = vec![0.0; self.expression.size()];
        self.expression.run_steps(&self.once, t, f64::NAN, &mut results);
        let mut table = self.table.iter();
        for entry in out {
            for (&index, &value) in self.stored.iter().zip(&mut table) {
                results[index] = value;
            }
            self.expression.run_steps(&self.mixed, t, f64::NAN, &mut results);
            put(entry, results[results.len() - 1]);
        }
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
