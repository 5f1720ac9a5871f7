//! A run of the solver on an option.

use std::sync::Arc;

use super::periods::{deviation, periods};
use super::stages::{OptionGrid, stages};
use crate::options::contract::Contract;
use crate::problem::layout::Grid;
use crate::problem::stage::Stage;
use crate::solver::Solver;
use crate::solver::error::SolveError;
use crate::solver::grid::fixed_nodes;
use crate::solver::model::{Defaults, Model};
use crate::solver::settings::{Fit, Settings};

/// The nodes of all of an option's periods together.
const MAX_NODES: usize = 20_000_000;

/// On a following grid the boundary is resolved after this many steps.
pub(crate) const FOLLOWING_SKIP_STEPS: usize = 4;

/// The paper's choice for its puts.
const FIXED_GRID_SKIP_STEPS: usize = 12;

impl Solver {
    /// A run on an option. There `x` is the spot, `V` the full price and `t` the time to expiry.
    ///
    /// With many dividends or curve changes it may take more than `settings.nt` steps.
    pub fn for_option(contract: &Contract, settings: &Settings) -> Result<Self, SolveError> {
        contract.validate()?;
        Self::for_model(Arc::new(contract.clone()), settings)
    }
}

impl Model for Contract {
    fn is_stationary(&self) -> bool {
        false
    }

    fn stages(&self, settings: &Settings) -> Result<(Vec<Stage>, Defaults), SolveError> {
        let periods = periods(self);
        let deviation = deviation(&periods);
        if deviation == 0.0 {
            let name = if self.expiry == 0.0 { "expiry" } else { "volatility" };
            return Err(SolveError::setting(
                name,
                "is zero, so the price is exact and there is no equation to step through",
            ));
        }
        if periods.len() * settings.nx > MAX_NODES {
            return Err(SolveError::setting(
                "nx",
                format!("must be at most {} with so many events", MAX_NODES / periods.len()),
            ));
        }
        let (grid, skip_steps) = match settings.grid.unwrap_or(Grid::Following) {
            Grid::Following => (OptionGrid::Following(settings.nx), FOLLOWING_SKIP_STEPS),
            Grid::Adaptive => {
                return Err(SolveError::setting("kind", "`adaptive` is not for options; use `following`"));
            }
            grid => {
                let highest = self.spot.max(self.strike);
                let spot_max =
                    settings.spot_max.unwrap_or(highest * (6.0 * deviation).exp().clamp(2.0, 100.0));
                if !(spot_max > highest && spot_max.is_finite()) {
                    return Err(SolveError::setting(
                        "spot_max",
                        format!("must be above the spot and the strike, not {spot_max:?}"),
                    ));
                }
                let shape = (self.strike, self.strike * (2.0 * deviation).min(1.0), 0.05);
                let spots = fixed_nodes(grid, (0.0, spot_max), shape, settings.nx)?;
                (OptionGrid::Spots(spots, settings.clock.power()), FIXED_GRID_SKIP_STEPS)
            }
        };
        let defaults = Defaults { fit: Fit::Unconstrained, skip_steps, crossing_repair: false };
        Ok((stages(self, &grid, settings.nt), defaults))
    }
}
