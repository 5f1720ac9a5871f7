//! The words and the range with which a problem is shown.

use super::setup::Setup;
use crate::options::contract::Contract;
use crate::problem::labels::{ConstantForm, Focus, Labels};

impl Setup {
    pub(crate) fn labels(&self) -> Labels {
        self.contract().map(Contract::labels).unwrap_or_default()
    }

    /// The range of `x` worth showing, given the ends of the `grid` and the free `boundaries`.
    pub(crate) fn range_to_show(&self, grid: (f64, f64), boundaries: &[f64]) -> (f64, f64) {
        let of_domain = || Focus::of_domain(self.problem().map_or(grid, |p| p.domain()), &self.probes);
        self.contract().map_or_else(of_domain, Contract::focus).range(grid, boundaries)
    }

    /// The equation at `t`, if a change of coordinate is known to make its coefficients constant.
    pub(crate) fn constant_form(&self, t: f64) -> Option<ConstantForm> {
        self.contract().map(|contract| contract.constant_form(t))
    }
}
