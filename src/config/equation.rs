//! `[equation]`, `[domain]` and `[time]`: a problem made of expressions.

use std::sync::OnceLock;

use super::breaks::{self, Break};
use super::ends::{self, End};
use super::expression::{Expression, Point, Variables};
use super::field::{Field, Fields, Read};
use super::parameters::check_cover;
use super::span::Span;
use crate::numerics::jet::Jet;
use crate::problem::{Coefficients, EndCondition, Problem, Sampler, Side};

#[derive(Clone, Debug)]
pub(super) struct Equation {
    /// Diffusion, drift, reaction, and the source unless it depends on `V`.
    terms: [Expression; 4],
    nonlinear_source: Option<Expression>,
    conductivity: Option<Expression>,
    obstacle: Option<Expression>,
    upper_obstacle: Option<Expression>,
    ends: [End; 2],
    time: Option<Time>,
    listed_breaks: Vec<f64>,
    /// The listed breaks and those in the expressions, found once for all runs.
    breaks: OnceLock<Vec<f64>>,
}

#[derive(Clone, Debug)]
struct Time {
    end: f64,
    initial: Expression,
    history: Option<Expression>,
}

impl Equation {
    pub(super) fn read(fields: Fields) -> Read<Self> {
        let variables = Variables { t: fields.document.has("time"), ..Variables::X };
        let required = |key| fields.required(key)?.expression(variables);
        let optional = |key| fields.optional(key, |field| field.expression(variables));
        // The first key is needed unless the second is there.
        let either = |key, other| match optional(other)? {
            Some(other) => Ok((optional(key)?, Some(other))),
            None => Ok((Some(required(key)?), None)),
        };
        let (diffusion, conductivity) = either("equation.diffusion", "equation.conductivity")?;
        let (drift, reaction) = (optional("equation.drift")?, optional("equation.reaction")?);
        let mut source = fields
            .optional("equation.source", |field| field.expression(Variables { v: true, ..variables }))?;
        let nonlinear_source = source.take_if(|source| source.variables().v);
        let (obstacle, upper_obstacle) = either("equation.obstacle", "equation.upper_obstacle")?;

        let ends = ends::read(fields, variables)?;
        let (from, to) = (ends[0].x, ends[1].x);
        check_cover(fields, (from, to))?;
        let listed_break = |field: Field| {
            let inside = Some(field.number()?).filter(|x| (from..=to).contains(x));
            inside.ok_or_else(|| field.expected(&format!("in the domain, from {from} to {to}")))
        };
        let read_time = || {
            let end = fields.required("time.end")?.positive()?;
            Ok(Time { end, initial: required("time.initial")?, history: optional("time.history")? })
        };
        Ok(Self {
            terms: [diffusion, drift, reaction, source].map(|term| term.unwrap_or(Expression::constant(0.0))),
            nonlinear_source,
            conductivity,
            obstacle,
            upper_obstacle,
            ends,
            time: variables.t.then(read_time).transpose()?,
            listed_breaks: fields
                .optional("domain.breaks", |field| field.list(listed_break))?
                .unwrap_or_default(),
            breaks: OnceLock::new(),
        })
    }

    pub(super) fn until(&self, end: f64) -> Self {
        Self { time: self.time.clone().map(|time| Time { end, ..time }), ..self.clone() }
    }

    fn obstacles(&self) -> impl Iterator<Item = &Expression> {
        self.obstacle.iter().chain(&self.upper_obstacle)
    }

    /// The terms and the obstacles.
    fn data(&self) -> impl Iterator<Item = &Expression> {
        self.terms.iter().chain(&self.nonlinear_source).chain(&self.conductivity).chain(self.obstacles())
    }

    fn find_breaks(&self) -> Vec<f64> {
        let span = Span::new(self.domain());
        let mut found: Vec<Break> = self.listed_breaks.iter().map(|&x| Break { x, order: 0 }).collect();
        found.extend(self.data().flat_map(|term| breaks::fixed(term, span, self.end_time())));
        if let Some(Time { initial, .. }) = &self.time {
            // Initial data that leave an obstacle with its slope have a free boundary there, which moves on.
            let leaves_obstacle = |x: f64| {
                let beside =
                    breaks::sides(x, span).map(|x| initial.on_jets(0.0, Jet::variable(x)).derivative(2));
                let size =
                    initial.at(0.0, x).abs() + (beside[1] - beside[0]).abs() * span.length_at(x).powi(2);
                self.obstacles()
                    .any(|obstacle| (initial.at(0.0, x) - obstacle.at(0.0, x)).abs() <= 1e-9 * size)
            };
            let is_rough = |found: &Break| found.order < 2 || (found.order == 2 && !leaves_obstacle(found.x));
            found.extend(breaks::at_times(initial, span, &[0.0]).into_iter().filter(is_rough));
        }
        breaks::places(&found, span)
    }
}

impl Problem for Equation {
    fn domain(&self) -> (f64, f64) {
        (self.ends[0].x, self.ends[1].x)
    }

    fn coefficients(&self, t: f64, x: f64) -> Coefficients {
        let [diffusion, drift, reaction, source] = self.terms.each_ref().map(|term| term.at(t, x));
        Coefficients { diffusion, drift, reaction, source }
    }

    fn obstacle(&self, t: f64, x: Jet) -> Jet {
        self.obstacle.as_ref().map_or(f64::NEG_INFINITY.into(), |obstacle| obstacle.on_jets(t, x))
    }

    fn has_lower_obstacle(&self) -> bool {
        self.obstacle.is_some()
    }

    fn upper_obstacle(&self, t: f64, x: Jet) -> Option<Jet> {
        Some(self.upper_obstacle.as_ref()?.on_jets(t, x))
    }

    fn conductivity(&self, t: f64, x: Jet) -> Option<Jet> {
        Some(self.conductivity.as_ref()?.on_jets(t, x))
    }

    fn nonlinear_source(&self, t: f64, x: f64, v: Jet) -> Option<Jet> {
        Some(self.nonlinear_source.as_ref()?.evaluate(&Point {
            t: t.into(),
            x: x.into(),
            v,
            ..Point::default()
        }))
    }

    fn nonlinear_slope(&self, end: Side, t: f64, value: Jet) -> Option<Jet> {
        self.ends[usize::from(end == Side::Right)].nonlinear_slope(t, value)
    }

    fn breaks(&self) -> Vec<f64> {
        self.breaks.get_or_init(|| self.find_breaks()).clone()
    }

    fn time_breaks(&self) -> Vec<f64> {
        let expressions = self.data().chain(self.ends.iter().filter_map(End::expression));
        expressions
            .flat_map(|expression| breaks::in_time(expression, self.end_time().unwrap_or(0.0)))
            .collect()
    }

    fn left(&self, t: f64) -> EndCondition {
        self.ends[0].at(t)
    }

    fn right(&self, t: f64) -> EndCondition {
        self.ends[1].at(t)
    }

    fn end_time(&self) -> Option<f64> {
        self.time.as_ref().map(|time| time.end)
    }

    fn initial(&self, x: f64) -> f64 {
        self.time
            .as_ref()
            .map(|time| &time.initial)
            .or(self.obstacles().next())
            .map_or(0.0, |start| start.at(0.0, x))
    }

    fn history(&self, t: f64, x: f64) -> Option<f64> {
        Some(self.time.as_ref()?.history.as_ref()?.at(t, x))
    }

    fn obstacle_value(&self, t: f64, x: f64) -> f64 {
        self.obstacle.as_ref().map_or(f64::NEG_INFINITY, |obstacle| obstacle.at(t, x))
    }

    fn coefficients_vary_in_time(&self) -> bool {
        self.terms.iter().chain(&self.conductivity).any(|term| term.variables().t)
    }

    fn obstacle_varies_in_time(&self) -> bool {
        self.obstacles().any(|obstacle| obstacle.variables().t)
    }

    fn coefficient_sampler(&self, nodes: &[f64]) -> Option<Sampler<Coefficients>> {
        let [diffusion, drift, reaction, source] = self.terms.each_ref().map(|term| term.sampled(nodes));
        let (diffusion, drift, reaction, source) = (diffusion?, drift?, reaction?, source?);
        Some(Box::new(move |t, out| {
            diffusion.fill(t, out, |terms, value| terms.diffusion = value);
            drift.fill(t, out, |terms, value| terms.drift = value);
            reaction.fill(t, out, |terms, value| terms.reaction = value);
            source.fill(t, out, |terms, value| terms.source = value);
        }))
    }

    fn obstacle_sampler(&self, nodes: &[f64]) -> Option<Sampler<f64>> {
        let obstacle = self.obstacle.as_ref()?.sampled(nodes)?;
        Some(Box::new(move |t, out| obstacle.fill(t, out, |entry, value| *entry = value)))
    }
}
