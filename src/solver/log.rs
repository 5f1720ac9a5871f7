//! What the penalty iterations of one phase did.

use std::ops::Range;

/// How an iteration ended.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Outcome {
    Settled,
    Changed,
    /// The new set has been seen before in this solve.
    Cycled,
}

/// What one iteration did.
#[derive(Clone, Debug)]
pub(super) struct Record {
    /// Its entries in [`Log::changes`].
    pub changes: Range<usize>,
    /// How far from complementarity the worst node that changed sides was, in units of `V`.
    pub residual: f64,
    /// Whether it is the first of a repeat of phase 4.
    pub starts_repeat: bool,
    /// How many nodes changed sides by a prediction of the boundary.
    pub predicted: usize,
    /// Of the set after it, relative to the set that the watch for cycles began with.
    fingerprint: u64,
}

/// How the set may change. Each cycle leads to the next, more cautious rule.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Rule {
    /// A contact's edge also moves on to where its boundary is predicted.
    Predicting,
    /// The paper's: each node goes by its own sign.
    #[default]
    Plain,
    /// Nodes only enter, so the iteration must end.
    OnlyEntering,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Log {
    pub records: Vec<Record>,
    /// Runs of nodes, and whether they entered the set.
    pub changes: Vec<(Range<usize>, bool)>,
    pub rule: Rule,
    /// The first record of the present solve.
    pub solve_start: usize,
    /// The first record under the present rule.
    rule_start: usize,
}

impl Log {
    pub fn with_room() -> Self {
        Self { records: Vec::with_capacity(16), changes: Vec::with_capacity(32), ..Self::default() }
    }

    pub fn clear(&mut self) {
        self.records.clear();
        self.changes.clear();
    }

    /// Begins a solve: a phase's first, or a repeat.
    pub fn begin(&mut self, rule: Rule) {
        (self.rule, self.solve_start, self.rule_start) = (rule, self.records.len(), self.records.len());
    }

    /// Starts the watch for cycles afresh.
    pub fn forget_sets(&mut self) {
        self.rule_start = self.records.len();
    }

    /// The iterations of the present solve.
    pub fn iterations(&self) -> usize {
        self.records.len() - self.solve_start
    }

    pub fn record_no_change(&mut self) {
        let record = self.open();
        self.close(record);
    }

    pub fn open(&self) -> Record {
        Record {
            changes: self.changes.len()..self.changes.len(),
            residual: 0.0,
            predicted: 0,
            starts_repeat: self.solve_start > 0 && self.iterations() == 0,
            fingerprint: self.records[self.rule_start..].last().map_or(0, |record| record.fingerprint),
        }
    }

    pub fn change(&mut self, record: &mut Record, node: usize, enters: bool, residual: f64) {
        match self.changes[record.changes.start..].last_mut() {
            Some((run, entered)) if run.end == node && *entered == enters => run.end += 1,
            Some((run, entered)) if run.start == node + 1 && *entered == enters => run.start -= 1,
            _ => self.changes.push((node..node + 1, enters)),
        }
        record.changes.end = self.changes.len();
        record.residual = record.residual.max(residual);
        // A set's fingerprint is the exclusive or of its nodes' hashes.
        let mixed = (node as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        record.fingerprint ^= (mixed ^ (mixed >> 29)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    }

    pub fn close(&mut self, record: Record) -> Outcome {
        let mut earlier =
            self.records[self.rule_start..].iter().map(|earlier| earlier.fingerprint).chain([0]);
        let (is_settled, is_cycle) =
            (record.changes.is_empty(), earlier.any(|seen| seen == record.fingerprint));
        self.records.push(record);
        match self.rule {
            _ if is_settled => return Outcome::Settled,
            Rule::Predicting if is_cycle => (self.rule, self.rule_start) = (Rule::Plain, self.records.len()),
            Rule::Plain if is_cycle => {
                self.rule = Rule::OnlyEntering;
                return Outcome::Cycled;
            }
            _ => {}
        }
        Outcome::Changed
    }
}
