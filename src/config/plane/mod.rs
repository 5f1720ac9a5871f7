//! Problem files in two dimensions.

mod equation;
mod reference;
mod verify;

use std::sync::Arc;

use self::equation::Equation;
pub(crate) use self::reference::Reference;
use super::document::Document;
use super::error::{ConfigError, KeyError};
use super::field::{Field, Fields, Read};
use super::keys::inside;
use super::settings::Size;
use super::source::Source;
use crate::plane::{Problem, Settings, Solver};
use crate::solver::error::SolveError;

/// Along each axis, unless the file says otherwise.
const DEFAULT_INTERVALS: usize = 128;

/// The grids of a convergence study, if the file has no ladder.
const DEFAULT_LEVELS: usize = 4;

/// The keys and tables that work in one dimension only, and why.
const REFUSED: [(&str, &str); 12] = [
    ("published", "works in one dimension only"),
    ("time", "problems in two dimensions are stationary; remove the [time] table"),
    ("grid.nt", "problems in two dimensions are stationary, and have no steps in time"),
    ("grid.clock", "problems in two dimensions are stationary, and have no steps in time"),
    ("option", "an option has one dimension, but domain.from and domain.to make this problem a plane"),
    (
        "equation.conductivity",
        "works in one dimension only; give k as the diffusion, and [k_x, k_y] as the drift",
    ),
    ("domain.breaks", "works in one dimension only"),
    ("grid.center", "a grid in two dimensions is uniform"),
    ("grid.width", "a grid in two dimensions is uniform"),
    ("grid.ratio", "a grid in two dimensions is uniform"),
    ("grid.spot_max", "is for options only"),
    (
        "reference.boundaries",
        "works in one dimension only; give reference.distance, the distance from the boundary",
    ),
];

/// Everything that a problem file in two dimensions says, ready to solve.
#[derive(Clone, Debug)]
pub(crate) struct Setup {
    /// The source's name, if the file gives no title.
    pub(crate) title: String,
    /// The title with the overrides, for a figure.
    pub(crate) caption: String,
    pub(crate) description: String,
    pub(crate) settings: Settings,
    /// Where values are reported; never empty.
    pub(crate) probes: Vec<[f64; 2]>,
    pub(crate) reference: Reference,
    /// What the user should know about the way the file was read.
    pub(crate) notes: Vec<String>,
    equation: Arc<Equation>,
    rungs: Vec<Size>,
}

impl Source {
    /// For a source that [`is_plane`](Self::is_plane).
    pub(crate) fn plane_setup(&self) -> Result<Setup, ConfigError> {
        self.read(|fields, file| Setup::read(self, fields, file))
    }
}

impl Setup {
    fn read(source: &Source, fields: Fields, file: &Document) -> Read<Self> {
        refuse_other_keys(fields)?;
        let equation = Equation::read(fields)?;
        let settings = settings(fields, file)?;
        let mut notes = Vec::new();
        let (probes, reference) =
            reference::read(fields, &equation, &fields.document.differences(file), &mut notes)?;
        let text =
            |key| fields.get(key).map(|field| field.text().trim().to_owned()).filter(|text| !text.is_empty());
        let title = text("title").unwrap_or_else(|| source.name.clone());
        Ok(Self {
            caption: source.caption(&title),
            title,
            description: text("description").unwrap_or_default(),
            rungs: rungs(fields, &settings)?,
            settings,
            probes,
            reference,
            notes,
            equation: Arc::new(equation),
        })
    }

    pub(crate) fn problem(&self) -> Arc<dyn Problem> {
        self.equation.clone()
    }

    /// A run at its start.
    pub(crate) fn solver(&self) -> Result<Solver, SolveError> {
        Solver::new(self.problem(), &self.settings)
    }

    /// As [`solver`](Self::solver), on `nx` by `ny` cells.
    pub(crate) fn solver_on(&self, (nx, ny): Size) -> Result<Solver, SolveError> {
        Solver::new(self.problem(), &Settings { nx, ny, ..self.settings })
    }

    /// The grids of a convergence study: the file's ladder or else its one grid, continued by doubling.
    pub(crate) fn ladder(&self, levels: Option<usize>) -> Vec<Size> {
        let levels = levels.unwrap_or(if self.rungs.len() < 3 { DEFAULT_LEVELS } else { self.rungs.len() });
        let own = (self.settings.nx, self.settings.ny);
        let (&last, before) = self.rungs.split_last().unwrap_or((&own, &[]));
        let doubled =
            std::iter::successors(Some(last), |&(nx, ny)| Some((nx.saturating_mul(2), ny.saturating_mul(2))));
        before.iter().copied().chain(doubled).take(levels).collect()
    }
}

fn refuse_other_keys(fields: Fields) -> Read<()> {
    if let Some((key, reason)) = REFUSED.into_iter().find(|(key, _)| fields.document.has(key)) {
        return Err(KeyError::new(key, reason));
    }
    let mut keys = fields.document.entries.iter().map(|entry| entry.key.as_str());
    if let Some(key) = keys.find(|key| inside("solver", key).is_some_and(|name| name != "max_iterations")) {
        return Err(KeyError::new(
            key,
            "works in one dimension only; in two, [solver] has just max_iterations",
        ));
    }
    let uniform = |field: Field| {
        field.word(&[("uniform", ())]).map_err(|_| field.expected("uniform in two dimensions"))
    };
    fields.optional("grid.kind", uniform).map(drop)
}

/// `ny` for `nx`, in the proportion of another grid.
fn in_proportion(nx: usize, (other_nx, other_ny): Size) -> usize {
    let ny = (nx as f64 * other_ny as f64 / other_nx.max(1) as f64).round() as usize;
    ny.max(Settings::MIN_INTERVALS.min(other_ny))
}

fn settings(fields: Fields, file: &Document) -> Read<Settings> {
    let size = |fields: Fields| {
        let (nx, ny) = (fields.optional("grid.nx", Field::count)?, fields.optional("grid.ny", Field::count)?);
        let nx = nx.unwrap_or(DEFAULT_INTERVALS);
        Ok((nx, ny.unwrap_or(nx)))
    };
    let (nx, mut ny) = size(fields)?;
    if fields.document.is_overridden("grid.nx")
        && fields.document.has("grid.ny")
        && !fields.document.is_overridden("grid.ny")
    {
        ny = size(Fields { document: file, ..fields }).map_or(ny, |written| in_proportion(nx, written));
    }
    Ok(Settings {
        max_iterations: fields.optional("solver.max_iterations", Field::count)?,
        ..Settings::new(nx, ny)
    })
}

/// The file's ladder, unless an override gives a size to start from.
fn rungs(fields: Fields, settings: &Settings) -> Read<Vec<Size>> {
    let Some(field) = fields.get("grid.ladder") else { return Ok(Vec::new()) };
    let own = (settings.nx, settings.ny);
    let mut rungs = field.list(|rung| match *rung.list(Field::count)?.as_slice() {
        [nx] => Ok((nx, in_proportion(nx, own))),
        [nx, ny] => Ok((nx, ny)),
        _ => Err(field.expected("a list of nx, or of [nx, ny], as in [32, 64, 128]")),
    })?;
    if !rungs.is_sorted_by(|a, b| a.0 <= b.0 && a.1 <= b.1 && a != b) {
        return Err(field.error("each grid must be finer than the one before"));
    }
    let is_set = |key| fields.document.is_overridden(key);
    if !is_set("grid.ladder") && (is_set("grid.nx") || is_set("grid.ny")) {
        rungs.drain(..rungs.iter().position(|&rung| rung == own).unwrap_or(rungs.len()));
    }
    Ok(rungs)
}
