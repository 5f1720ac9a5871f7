//! The quantities of a study in one dimension, each as a [`Measure`].

use super::measure::{Entry, Measure, Rung, rounding_bound};
use super::{Convergence, Level, Quantity};
use crate::study::outcome::{PHASE_NUMBERS, farthest, probe_name};

/// A boundary comes from the slope of a fit, which magnifies the rounding of its values about this much.
const BOUNDARY_ROUNDING: f64 = 10.0;

impl Convergence {
    /// Whether the reference has the quantity's true value.
    pub(super) fn is_known(&self, quantity: Quantity) -> bool {
        let (reference, t) = (&self.setup.reference, self.setup.end_time().unwrap_or(0.0));
        match quantity {
            Quantity::Probe(index) => reference.value(t, self.setup.probes[index]).is_some(),
            Quantity::AllNodes => reference.has_solution(),
            Quantity::Boundary => reference.boundaries(t).is_some_and(|places| !places.is_empty()),
        }
    }

    pub(crate) fn measure(&self, quantity: Quantity) -> Measure {
        let is_known = self.is_known(quantity);
        let is_everywhere = !self.setup.has_infinite_end();
        let subject = match quantity {
            Quantity::Probe(index) => probe_name(self.setup.probes[index]),
            Quantity::AllNodes if is_everywhere => "V over all nodes".to_owned(),
            Quantity::AllNodes => "V over the span of probes and boundaries".to_owned(),
            Quantity::Boundary => "Free boundary".to_owned(),
        };
        let grids = self.levels.iter().enumerate().map(|(row, level)| {
            let (before, (value, place)) = (self.levels[..row].last(), level.magnitudes);
            let rung = Rung {
                name: level.name(),
                size: self.size(level.nx, level.nt),
                cumulative_iterations: PHASE_NUMBERS.map(|phase| level.cumulative_iterations(phase)),
                work: level.nx as f64,
                unit: if quantity == Quantity::Boundary { BOUNDARY_ROUNDING * place } else { value },
                rounding_bound: rounding_bound(level.nx, level.nt.unwrap_or(0)),
                has_boundary: level.phases.iter().any(|phase| !phase.boundaries.is_empty()),
            };
            (rung, PHASE_NUMBERS.map(|phase| raw_entry(quantity, phase, level, before)))
        });
        Measure::new(&subject, is_known, grids.collect())
    }
}

fn raw_entry(quantity: Quantity, phase: usize, level: &Level, before: Option<&Level>) -> Entry {
    let (now, before) = (&level.phases[phase - 1], before.map(|level| &level.phases[phase - 1]));
    let (value, error, change) = match quantity {
        Quantity::Probe(index) => {
            let change = || Some((now.values[index]? - before?.values[index]?).abs());
            (now.values[index], now.errors[index], change())
        }
        Quantity::AllNodes => (None, now.max_error, level.max_changes[phase - 1]),
        Quantity::Boundary => {
            let change = before.and_then(|before| farthest(&now.places(), &before.places()));
            (now.places().first().copied(), now.boundary_error, change)
        }
    };
    Entry { value, error, change, ..Entry::default() }
}
