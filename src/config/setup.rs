//! Everything that a problem file says, ready to solve.

use std::sync::Arc;

use super::Source;
use super::document::Document;
use super::field::{Fields, Read};
use super::model::Model;
use super::published::{self, Published};
use super::reference::{self, Reference};
use super::settings::{self, Size};
use crate::options::contract::Contract;
use crate::problem::Problem;
use crate::solver::settings::Settings;
use crate::{SolveError, Solver};

/// The grids of a convergence study, if the file has no ladder.
const DEFAULT_LEVELS: usize = 4;

#[derive(Clone, Debug)]
pub(crate) struct Setup {
    /// The source's name, if the file gives no title.
    pub(crate) title: String,
    /// The title with the overrides, for a figure.
    pub(crate) caption: String,
    pub(crate) description: String,
    pub(crate) settings: Settings,
    /// Where values are reported; never empty. An option's first is its spot.
    pub(crate) probes: Vec<f64>,
    pub(crate) reference: Reference,
    pub(crate) published: Option<Published>,
    /// What the user should know about the way the file was read.
    pub(crate) notes: Vec<String>,
    model: Model,
    rungs: Vec<Size>,
}

impl Setup {
    /// Reads `fields`, whose document is `file` with the overrides applied.
    pub(super) fn read(source: &Source, fields: Fields, file: &Document) -> Read<Self> {
        let document = fields.document;
        let model = Model::read(fields)?;
        let settings = settings::read(fields)?;
        let is_stationary = model.end_time().is_none();
        let mut notes = Vec::new();
        if is_stationary && document.is_overridden("grid.nt") {
            notes.push("grid.nt has no effect, since the problem is stationary".to_owned());
        }
        let (probes, reference) = reference::read(fields, &model, &document.differences(file), &mut notes)?;
        let text =
            |key| fields.get(key).map(|field| field.text().trim().to_owned()).filter(|text| !text.is_empty());
        let title = text("title").unwrap_or_else(|| source.name.clone());
        Ok(Self {
            caption: source.caption(&title),
            title,
            description: text("description").unwrap_or_default(),
            rungs: settings::ladder(fields, &settings, is_stationary)?,
            settings,
            probes,
            reference,
            published: published::read(fields, file)?,
            notes,
            model,
        })
    }

    /// A run at its start.
    pub(crate) fn solver(&self) -> Result<Solver, SolveError> {
        self.solver_on((self.settings.nx, self.settings.nt))
    }

    /// As [`solver`](Self::solver), on a grid of another size.
    pub(crate) fn solver_on(&self, (nx, nt): Size) -> Result<Solver, SolveError> {
        let settings = Settings { nx, nt, ..self.settings.clone() };
        match &self.model {
            Model::Equation(equation) => Solver::new(equation.clone(), &settings),
            Model::Option(contract) => Solver::for_option(contract, &settings),
        }
    }

    pub(crate) fn contract(&self) -> Option<&Contract> {
        match &self.model {
            Model::Equation(_) => None,
            Model::Option(contract) => Some(contract),
        }
    }

    /// The problem, unless it is an option.
    pub(crate) fn problem(&self) -> Option<Arc<dyn Problem>> {
        match &self.model {
            Model::Equation(equation) => Some(equation.clone()),
            Model::Option(_) => None,
        }
    }

    /// `None` for a stationary problem.
    pub(crate) fn end_time(&self) -> Option<f64> {
        self.model.end_time()
    }

    /// The same problem, with `t` as its final time.
    pub(crate) fn until(self, t: f64) -> Self {
        Self { model: self.model.until(t), published: None, ..self }
    }

    /// Whether the problem is an equation on an infinite domain.
    pub(crate) fn has_infinite_end(&self) -> bool {
        let (from, to) = self.model.domain();
        self.problem().is_some() && (to - from).is_infinite()
    }

    /// Where errors count: everywhere, but with an infinite end from the first probe or boundary to the last.
    pub(crate) fn span_of_interest(&self, boundaries: &[f64]) -> (f64, f64) {
        let (from, to) = self.model.domain();
        if !self.has_infinite_end() {
            return (from, to);
        }
        self.probes.iter().chain(boundaries).fold((to, from), |(first, last), &x| (first.min(x), last.max(x)))
    }

    /// The grids of a convergence study: the file's ladder or else its one grid, continued by doubling.
    pub(crate) fn ladder(&self, levels: Option<usize>) -> Vec<Size> {
        let levels = levels.unwrap_or(if self.rungs.len() < 3 { DEFAULT_LEVELS } else { self.rungs.len() });
        let own = (self.settings.nx, self.settings.nt);
        let (&last, before) = self.rungs.split_last().unwrap_or((&own, &[]));
        let doubled =
            std::iter::successors(Some(last), |&(nx, nt)| Some((nx.saturating_mul(2), nt.saturating_mul(2))));
        before.iter().copied().chain(doubled).take(levels).collect()
    }
}
