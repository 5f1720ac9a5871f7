//! What an inquiry finds, and the gains and errors by which it judges.

use super::Cause;
use super::trials::Trial;

/// A setting is to blame if changing it lowers the error this many times. Less can be luck in where nodes fall.
pub(super) const CLEAR_GAIN: f64 = 2.5;
/// The search for a cure ends at this gain, which is more than doubling gives at second order.
pub(super) const GOOD_GAIN: f64 = 5.0;
/// A doubling that gains less than this is below third order.
pub(super) const LOW_ORDER_GAIN: f64 = 8.0;
/// One that gains this much is near fourth order.
pub(super) const FULL_ORDER_GAIN: f64 = 12.0;
/// A smaller gain is not worth proposing.
pub(super) const LEAST_GAIN: f64 = 1.5;
/// Up to this error, relative to the largest `|V|`, a run without symptoms is well.
pub(super) const WELL: f64 = 1e-6;
/// Up to this one, symptoms do not matter.
pub(super) const HARMLESS: f64 = 1e-8;

pub(super) const REPAIR: &str = "solver.crossing_repair=true";

/// A cause, what was seen of it, and the trial that cures it.
pub(super) struct Finding {
    pub(super) cause: Cause,
    pub(super) seen: Vec<String>,
    pub(super) cure: Option<Trial>,
}
