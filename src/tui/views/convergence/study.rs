//! What the view needs of a convergence study, in one dimension or in two.

use crate::report::chart::Chart;
use crate::report::table::Table;
use crate::study::convergence::{self, Measure, Quantity};
use crate::study::plane;

pub(crate) trait Study {
    fn grids_done(&self) -> usize;
    fn quantities(&self) -> Vec<Quantity>;
    fn measure(&self, quantity: Quantity) -> Measure;
    fn table(&self, quantity: Quantity, phases: &[usize]) -> Table;
    fn remarks(&self, quantity: Quantity) -> Vec<String>;
    fn charts(&self, quantity: Quantity) -> [Chart; 2];
    fn flat_table(&self) -> Table;

    /// The published figures beside ours, and remarks on them.
    fn beside_the_paper(&self, _quantity: Quantity) -> Option<(Table, Vec<String>)> {
        None
    }
}

/// The methods that both studies have under these names already.
macro_rules! shared_methods {
    () => {
        fn grids_done(&self) -> usize {
            self.levels().len()
        }
        fn quantities(&self) -> Vec<Quantity> {
            self.quantities()
        }
        fn measure(&self, quantity: Quantity) -> Measure {
            self.measure(quantity)
        }
        fn table(&self, quantity: Quantity, phases: &[usize]) -> Table {
            self.table(quantity, phases)
        }
        fn remarks(&self, quantity: Quantity) -> Vec<String> {
            self.remarks(quantity)
        }
        fn charts(&self, quantity: Quantity) -> [Chart; 2] {
            self.charts(quantity)
        }
        fn flat_table(&self) -> Table {
            self.flat_table()
        }
    };
}

impl Study for convergence::Convergence {
    shared_methods!();

    fn beside_the_paper(&self, quantity: Quantity) -> Option<(Table, Vec<String>)> {
        Some((self.published_table(quantity)?, self.published_remarks(quantity)))
    }
}

impl Study for plane::Convergence {
    shared_methods!();
}
