//! `[grid]` and `[solver]`.

use super::document::Document;
use super::error::KeyError;
use super::expression::Parameters;
use super::field::{Field, Fields, Read};
use crate::problem::layout::{Clock, Grid, Stretch};
use crate::solver::settings::{FirstGuess, Fit, Settings, Start};

/// Intervals in space, and steps in time.
pub(crate) type Size = (usize, usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Uniform,
    Stretched,
    Adaptive,
    Following,
}

const STRETCH_KEYS: [&str; 3] = ["grid.center", "grid.width", "grid.ratio"];

fn kind(document: &Document) -> Read<Kind> {
    let words = [
        ("uniform", Kind::Uniform),
        ("stretched", Kind::Stretched),
        ("adaptive", Kind::Adaptive),
        ("following", Kind::Following),
    ];
    let given = Fields { document, parameters: &Parameters::new() }
        .optional("grid.kind", |field| field.word(&words))?;
    Ok(given.unwrap_or(if document.has("option") { Kind::Following } else { Kind::Uniform }))
}

/// If overrides have changed the kind of grid, drops what `file` had tuned to the old kind.
pub(super) fn switch_kind(file: &Document, document: &mut Document) {
    if !matches!((kind(file), kind(document)), (Ok(old), Ok(new)) if old != new) {
        return;
    }
    // An option's grids differ in extent and in the sizes that suit them; an equation's only in shape.
    let tuned = if document.has("option") { &["grid", "solver"][..] } else { &STRETCH_KEYS };
    document.entries.retain(|entry| entry.is_override || !tuned.iter().any(|name| entry.is_within(name)));
}

pub(super) fn read(fields: Fields) -> Read<Settings> {
    let kind = kind(fields.document)?;
    check_keys_fit(kind, fields.document)?;
    let (nx, nt) = match kind {
        Kind::Following => (200, 64),
        _ if fields.document.has("option") => (800, 200),
        _ => (200, 200),
    };
    let count = |key| fields.optional(key, Field::count);
    let switch = |key| fields.optional(key, Field::switch);
    let defaults = Settings::new(nx, nt);
    let clocks = [("quadratic", Clock::Quadratic), ("uniform", Clock::Uniform)];
    let starts = [("bdf", Start::Bdf), ("rk4", Start::Rk4)];
    let fits =
        [("constrained", Fit::Constrained), ("unconstrained", Fit::Unconstrained), ("paper", Fit::Paper)];
    Ok(Settings {
        nx: count("grid.nx")?.unwrap_or(nx),
        nt: count("grid.nt")?.unwrap_or(nt),
        grid: match kind {
            // The solver chooses a grid that suits the equation.
            Kind::Uniform if !fields.document.has("grid.kind") => None,
            Kind::Uniform => Some(Grid::Uniform),
            Kind::Stretched => Some(Grid::Stretched(stretch(fields)?)),
            Kind::Adaptive => Some(Grid::Adaptive),
            Kind::Following => Some(Grid::Following),
        },
        spot_max: fields.optional("grid.spot_max", Field::positive)?,
        clock: fields.optional("grid.clock", |field| field.word(&clocks))?.unwrap_or(defaults.clock),
        start: fields.optional("solver.start", |field| field.word(&starts))?.unwrap_or(defaults.start),
        first_guess: fields.optional("solver.first_guess", first_guess)?.unwrap_or(defaults.first_guess),
        penalty: fields.optional("solver.penalty", Field::positive)?,
        fit: fields.optional("solver.fit", |field| field.word(&fits))?,
        fit_nodes: count("solver.fit_nodes")?,
        skip_nodes: count("solver.skip_nodes")?,
        skip_steps: count("solver.skip_steps")?,
        jumps: [switch("solver.jump2")?, switch("solver.jump3")?, switch("solver.jump4")?]
            .map(|is_used| is_used.unwrap_or(true)),
        crossing_repair: switch("solver.crossing_repair")?,
        max_iterations: count("solver.max_iterations")?,
        ..defaults
    })
}

/// Refuses keys that this kind of grid would ignore.
fn check_keys_fit(kind: Kind, document: &Document) -> Read<()> {
    let is_option = document.has("option");
    let stretch_key = STRETCH_KEYS.into_iter().find(|key| document.has(key));
    let (key, reason) = match (kind, stretch_key) {
        (Kind::Following, _) if !is_option => ("grid.kind", "the following grid is for an [option] only"),
        (Kind::Adaptive, _) if is_option => ("grid.kind", "the adaptive grid is for an [equation] only"),
        (Kind::Uniform | Kind::Adaptive | Kind::Following, Some(key)) => {
            (key, "needs grid.kind = \"stretched\"")
        }
        _ if document.has("grid.spot_max") && (!is_option || kind == Kind::Following) => {
            ("grid.spot_max", "is for an [option] on a uniform or stretched grid only")
        }
        (Kind::Following, _) if document.has("grid.clock") => {
            ("grid.clock", "the following grid has its own clock")
        }
        _ => return Ok(()),
    };
    Err(KeyError::new(key, reason))
}

fn stretch(fields: Fields) -> Read<Stretch> {
    let ratio = |field: Field| {
        Some(field.positive()?).filter(|&r| r <= 1.0).ok_or_else(|| field.expected("at most 1"))
    };
    Ok(Stretch {
        center: fields.optional("grid.center", Field::number)?,
        width: fields.optional("grid.width", Field::positive)?,
        ratio: fields.optional("grid.ratio", ratio)?,
    })
}

fn first_guess(field: Field) -> Read<FirstGuess> {
    let constant =
        |_| field.number().map(FirstGuess::Constant).map_err(|_| field.expected("coarse or a number"));
    field.word(&[("coarse", FirstGuess::Coarse)]).or_else(constant)
}

/// The first grids of a convergence study: the file's ladder, unless an override gives a size to start from.
pub(super) fn ladder(fields: Fields, settings: &Settings, is_stationary: bool) -> Read<Vec<Size>> {
    let Some(field) = fields.get("grid.ladder") else { return Ok(Vec::new()) };
    let mut rungs = field.list(|rung| match *rung.list(Field::count)?.as_slice() {
        [nx] if is_stationary => Ok((nx, settings.nt)),
        [nx, nt] => Ok((nx, nt)),
        _ if is_stationary => Err(field.expected("a list of nx, as in [40, 80, 160]")),
        _ => Err(field.expected("a list of [nx, nt], as in [[40, 20], [80, 40]]")),
    })?;
    let is_finer = |a: &Size, b: &Size| a.0 < b.0 || (a.0 == b.0 && a.1 < b.1 && !is_stationary);
    if !rungs.is_sorted_by(is_finer) {
        return Err(field.error("each grid must be finer than the one before"));
    }
    let is_set = |key| fields.document.is_overridden(key);
    if !is_set("grid.ladder") && (is_set("grid.nx") || (is_set("grid.nt") && !is_stationary)) {
        let is_start = |&(nx, nt): &Size| nx == settings.nx && (nt == settings.nt || !is_set("grid.nt"));
        rungs.drain(..rungs.iter().position(is_start).unwrap_or(rungs.len()));
    }
    Ok(rungs)
}
