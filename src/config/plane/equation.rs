//! `[equation]` and `[domain]` in the plane: a problem made of expressions in `x` and `y`.

use crate::config::error::KeyError;
use crate::config::expression::{Expression, Variables};
use crate::config::field::{Field, Fields, Read};
use crate::config::parameters;
use crate::numerics::jet::Jet;
use crate::plane::{Coefficients, Edge, EdgeCondition, Problem};
use crate::problem::Contact;

#[derive(Debug)]
pub(super) struct Equation {
    corners: ([f64; 2], [f64; 2]),
    diffusion: [Expression; 2],
    drift: [Expression; 2],
    reaction: Expression,
    source: Expression,
    /// The lower and the upper one.
    obstacles: [Option<Expression>; 2],
    /// In the order of [`Edge::ALL`].
    edges: Vec<Condition>,
}

type Condition = (fn(f64) -> EdgeCondition, Expression);

pub(super) fn formula(field: Field) -> Read<Expression> {
    field.expression(Variables::PLANE)
}

/// Exactly two items, which `form` shows how to write.
pub(super) fn pair<T>(field: Field, form: &str, read: impl Fn(Field) -> Read<T>) -> Read<[T; 2]> {
    field.list(read)?.try_into().map_err(|_| field.expected(form))
}

impl Equation {
    pub(super) fn read(fields: Fields) -> Read<Self> {
        let corner = |key| {
            pair(fields.required(key)?, "a corner of the rectangle, as in [0, 1]", |item| item.number())
        };
        let (from, to) = (corner("domain.from")?, corner("domain.to")?);
        if to[0] <= from[0] || to[1] <= from[1] {
            let wanted = format!("greater in both x and y than domain.from, which is {from:?}");
            return Err(fields.required("domain.to")?.expected(&wanted));
        }
        parameters::check_cover(fields, (from[0], to[0]))?;

        let diffusion = match fields.required("equation.diffusion")? {
            field if field.value.is_array() => {
                pair(field, "one expression, or a pair for V_xx and V_yy", formula)?
            }
            field => [formula(field)?, formula(field)?],
        };
        let zero = || Expression::constant(0.0);
        let drift = |field: Field| match field.number() {
            Ok(0.0) => Ok([zero(), zero()]),
            _ => pair(field, "a pair for V_x and V_y, as in [1, 0]", formula),
        };
        let obstacles = [
            fields.optional("equation.obstacle", formula)?,
            fields.optional("equation.upper_obstacle", formula)?,
        ];
        if obstacles.iter().all(Option::is_none) {
            return Err(KeyError::new(
                "equation.obstacle",
                "is missing; give it, or equation.upper_obstacle, or both",
            ));
        }
        Ok(Self {
            corners: (from, to),
            diffusion,
            drift: fields.optional("equation.drift", drift)?.unwrap_or_else(|| [zero(), zero()]),
            reaction: fields.optional("equation.reaction", formula)?.unwrap_or_else(zero),
            source: fields.optional("equation.source", formula)?.unwrap_or_else(zero),
            obstacles,
            edges: edges(fields)?,
        })
    }
}

fn edges(fields: Fields) -> Read<Vec<Condition>> {
    const FORM: &str = "{ value = ... } or { slope = ... }";
    let condition = |table: &str| -> Read<Option<Condition>> {
        let (value, slope) = (format!("{table}.value"), format!("{table}.slope"));
        match (fields.get(&value), fields.get(&slope)) {
            (Some(field), None) => Ok(Some((EdgeCondition::Value, formula(field)?))),
            (None, Some(field)) => Ok(Some((EdgeCondition::Slope, formula(field)?))),
            (None, None) if !fields.document.has(table) => Ok(None),
            _ => Err(KeyError::new(table, format!("in two dimensions, it must be either {FORM}"))),
        }
    };
    let others = condition("domain.edge")?;
    let edge = |edge: Edge| {
        let table = format!("domain.{}", edge.name());
        let missing = || KeyError::new(&table, format!("is missing; give it, or domain.edge, as {FORM}"));
        condition(&table)?.or_else(|| others.clone()).ok_or_else(missing)
    };
    Edge::ALL.into_iter().map(edge).collect()
}

impl Problem for Equation {
    fn domain(&self) -> ([f64; 2], [f64; 2]) {
        self.corners
    }

    fn coefficients(&self, x: f64, y: f64) -> Coefficients {
        Coefficients {
            diffusion: self.diffusion.each_ref().map(|term| term.in_plane(x, y)),
            drift: self.drift.each_ref().map(|term| term.in_plane(x, y)),
            reaction: self.reaction.in_plane(x, y),
            source: self.source.in_plane(x, y),
        }
    }

    fn obstacle(&self, x: Jet, y: Jet) -> Option<Jet> {
        Some(self.obstacles[0].as_ref()?.in_plane_on_jets(x, y))
    }

    fn upper_obstacle(&self, x: Jet, y: Jet) -> Option<Jet> {
        Some(self.obstacles[1].as_ref()?.in_plane_on_jets(x, y))
    }

    fn obstacle_value(&self, contact: Contact, x: f64, y: f64) -> Option<f64> {
        Some(self.obstacles[contact as usize].as_ref()?.in_plane(x, y))
    }

    fn edge(&self, edge: Edge, x: f64, y: f64) -> EdgeCondition {
        let (condition, data) = &self.edges[edge as usize];
        condition(data.in_plane(x, y))
    }
}
