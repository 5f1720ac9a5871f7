//! `[equation]`, `[domain]` and `[time]`: a problem made of expressions.

use super::document::table_form;
use super::error::KeyError;
use super::expression::{Expression, Variables};
use super::field::{Fields, Read};
use crate::numerics::jet::Jet;
use crate::problem::{Coefficients, EndCondition, Problem, Sampler};

#[derive(Debug)]
pub(super) struct Equation {
    /// Diffusion, drift, reaction and source.
    terms: [Expression; 4],
    obstacle: Expression,
    ends: [End; 2],
    time: Option<Time>,
}

#[derive(Debug)]
struct End {
    x: f64,
    condition: fn(f64) -> EndCondition,
    data: Expression,
}

#[derive(Debug)]
struct Time {
    end: f64,
    initial: Expression,
    history: Option<Expression>,
}

impl Equation {
    pub(super) fn read(fields: Fields) -> Read<Self> {
        let variables = Variables { x: true, t: fields.document.has("time") };
        let required = |key| fields.required(key)?.expression(variables);
        let optional = |key| fields.optional(key, |field| field.expression(variables));
        let or_zero = |key| optional(key).map(|term| term.unwrap_or_else(|| Expression::constant(0.0)));
        let terms = [
            required("equation.diffusion")?,
            or_zero("equation.drift")?,
            or_zero("equation.reaction")?,
            or_zero("equation.source")?,
        ];
        let obstacle = required("equation.obstacle")?;

        let (from, to) = (fields.required("domain.from")?.number()?, fields.required("domain.to")?);
        if to.number()? <= from {
            return Err(to.expected(&format!("greater than domain.from, which is {from}")));
        }
        let ends = [
            End::read(fields, "domain.left", from, variables)?,
            End::read(fields, "domain.right", to.number()?, variables)?,
        ];

        let read_time = || {
            let end = fields.required("time.end")?.positive()?;
            Ok(Time { end, initial: required("time.initial")?, history: optional("time.history")? })
        };
        Ok(Self { terms, obstacle, ends, time: variables.t.then(read_time).transpose()? })
    }
}

impl End {
    fn read(fields: Fields, table: &str, x: f64, variables: Variables) -> Read<Self> {
        let (value, slope) = (format!("{table}.value"), format!("{table}.slope"));
        let (condition, field): (fn(f64) -> EndCondition, _) = match (fields.get(&value), fields.get(&slope))
        {
            (Some(field), None) => (EndCondition::Value, field),
            (None, Some(field)) => (EndCondition::Slope, field),
            (None, None) => {
                return Err(KeyError::new(table, format!("is missing; it {}", table_form(table))));
            }
            _ => return Err(KeyError::new(table, format!("{}, not both", table_form(table)))),
        };
        Ok(Self { x, condition, data: field.expression(variables)? })
    }

    fn at(&self, t: f64) -> EndCondition {
        (self.condition)(self.data.at(t, self.x))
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
        self.obstacle.on_jets(t, x)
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
        self.time.as_ref().map_or(&self.obstacle, |time| &time.initial).at(0.0, x)
    }

    fn history(&self, t: f64, x: f64) -> Option<f64> {
        Some(self.time.as_ref()?.history.as_ref()?.at(t, x))
    }

    fn obstacle_value(&self, t: f64, x: f64) -> f64 {
        self.obstacle.at(t, x)
    }

    fn coefficients_vary_in_time(&self) -> bool {
        self.terms.iter().any(|term| term.variables().t)
    }

    fn obstacle_varies_in_time(&self) -> bool {
        self.obstacle.variables().t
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
        let obstacle = self.obstacle.sampled(nodes)?;
        Some(Box::new(move |t, out| obstacle.fill(t, out, |entry, value| *entry = value)))
    }
}
