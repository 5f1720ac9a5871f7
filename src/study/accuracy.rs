//! A run's status and error estimate, for people and for scripts.

use serde_json::{Value, json};

use crate::report::number;
use crate::solver::accuracy::{Accuracy, Status};

fn word(status: Status) -> &'static str {
    if status == Status::Ok { "ok" } else { "imprecise" }
}

/// The last lines of `solve`'s table.
pub(crate) fn summary(accuracy: &Accuracy) -> String {
    let boundary =
        accuracy.boundary.map(|error| format!(", {} in the boundary", number::scientific(error, 1)));
    let (value, status) = (number::scientific(accuracy.value, 1), word(accuracy.status));
    format!("error estimate of phase 4: {value} in V{}\nstatus: {status}", boundary.unwrap_or_default())
}

/// The fields `error_estimate` and `status`; both null if no estimate was made.
pub(crate) fn to_json(accuracy: Option<&Accuracy>) -> (Value, Value) {
    let estimate = accuracy.map(|accuracy| json!({ "value": accuracy.value, "boundary": accuracy.boundary }));
    (json!(estimate), json!(accuracy.map(|accuracy| word(accuracy.status))))
}
