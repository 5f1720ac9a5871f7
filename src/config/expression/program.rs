//! A compiled expression: a flat list of steps, each of which reads the results of earlier ones.
//!
//! Both branches of an `if` are computed and one is kept, so the other cannot cause a NaN.

use std::collections::HashMap;
use std::sync::Arc;

use super::operation::{Binary, Scalar, Unary};
use super::table::Table;
use crate::numerics::jet::Jet;

/// The variables that a result depends on, or may depend on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Variables {
    pub(crate) t: bool,
    pub(crate) x: bool,
    pub(crate) y: bool,
    /// The solution `V`.
    pub(crate) v: bool,
}

impl Variables {
    pub(crate) const NONE: Self = Self { t: false, x: false, y: false, v: false };
    pub(crate) const X: Self = Self { x: true, ..Self::NONE };
    pub(crate) const PLANE: Self = Self { y: true, ..Self::X };

    pub(super) fn has(self, variable: Variable) -> bool {
        Point { t: self.t, x: self.x, y: self.y, v: self.v }.get(variable)
    }

    fn union(self, other: Self) -> Self {
        Self { t: self.t || other.t, x: self.x || other.x, y: self.y || other.y, v: self.v || other.v }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Variable {
    T,
    X,
    Y,
    V,
}

/// A value for each variable.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Point<S> {
    pub(crate) t: S,
    pub(crate) x: S,
    pub(crate) y: S,
    pub(crate) v: S,
}

impl<S: Copy> Point<S> {
    fn get(&self, variable: Variable) -> S {
        match variable {
            Variable::T => self.t,
            Variable::X => self.x,
            Variable::Y => self.y,
            Variable::V => self.v,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Step {
    /// By its bits.
    Number(u64),
    Variable(Variable),
    /// The table with this index, at `x`.
    Table(usize),
    Unary(Unary, usize),
    Binary(Binary, [usize; 2]),
    If([usize; 3]),
}

impl Step {
    pub(super) fn inputs(&self) -> &[usize] {
        match self {
            Self::Number(_) | Self::Variable(_) | Self::Table(_) => &[],
            Self::Unary(_, input) => std::slice::from_ref(input),
            Self::Binary(_, inputs) => inputs,
            Self::If(inputs) => inputs,
        }
    }
}

/// Its value is the result of its last step, which needs every other.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Expression {
    pub(super) steps: Vec<Step>,
    /// For each step.
    pub(super) uses: Vec<Variables>,
    pub(super) tables: Vec<Arc<Table>>,
}

impl Expression {
    const EMPTY: Self = Self { steps: Vec::new(), uses: Vec::new(), tables: Vec::new() };

    pub(crate) fn constant(value: f64) -> Self {
        Self { steps: vec![Step::Number(value.to_bits())], uses: vec![Variables::NONE], ..Self::EMPTY }
    }

    pub(crate) fn tabulated(table: Table) -> Self {
        Self { steps: vec![Step::Table(0)], uses: vec![Variables::X], tables: vec![Arc::new(table)] }
    }

    /// The data, if the expression is just that.
    pub(crate) fn as_table(&self) -> Option<&Table> {
        self.tables.first().filter(|_| self.steps.len() == 1).map(Arc::as_ref)
    }

    /// The number of operations, with those of the parameters that it uses.
    pub(crate) fn size(&self) -> usize {
        self.steps.len()
    }

    /// The variables that the value depends on.
    pub(crate) fn variables(&self) -> Variables {
        self.uses.last().copied().unwrap_or_default()
    }

    pub(crate) fn at(&self, t: f64, x: f64) -> f64 {
        self.run(&Point { t, x, ..Point::default() })
    }

    /// With exact derivatives in whichever argument is a variable.
    pub(crate) fn on_jets(&self, t: impl Into<Jet>, x: impl Into<Jet>) -> Jet {
        self.evaluate(&Point { t: t.into(), x: x.into(), ..Point::default() })
    }

    pub(crate) fn in_plane(&self, x: f64, y: f64) -> f64 {
        self.run(&Point { x, y, ..Point::default() })
    }

    pub(crate) fn in_plane_on_jets(&self, x: impl Into<Jet>, y: impl Into<Jet>) -> Jet {
        self.evaluate(&Point { x: x.into(), y: y.into(), ..Point::default() })
    }

    pub(crate) fn evaluate(&self, point: &Point<Jet>) -> Jet {
        self.run(point)
    }

    fn run<S: Scalar>(&self, point: &Point<S>) -> S {
        // Ordinary expressions need no allocation.
        match self.steps.len() {
            ..=8 => self.run_in(point, &mut [point.x; 8]),
            9..=64 => self.run_in(point, &mut [point.x; 64]),
            length => self.run_in(point, &mut vec![point.x; length]),
        }
    }

    /// Leaves the result of each step in `results`.
    pub(super) fn run_in<S: Scalar>(&self, point: &Point<S>, results: &mut [S]) -> S {
        for index in 0..self.steps.len() {
            results[index] = self.run_step(index, point, results);
        }
        results[self.steps.len() - 1]
    }

    #[inline]
    pub(super) fn run_step<S: Scalar>(&self, index: usize, point: &Point<S>, results: &[S]) -> S {
        match self.steps[index] {
            Step::Number(bits) => f64::from_bits(bits).into(),
            Step::Variable(variable) => point.get(variable),
            Step::Table(table) => point.x.through(|x| self.tables[table].at(x)),
            Step::Unary(operator, a) => results[a].unary(operator),
            Step::Binary(operator, [a, b]) => results[a].binary(operator, results[b]),
            Step::If([condition, a, b]) => results[condition].select(results[a], results[b]),
        }
    }
}

/// A part of an expression while it is compiled: known already, or the result of a step.
#[derive(Clone, Copy, Debug)]
pub(super) enum Operand {
    Known(f64),
    Result(usize),
}

/// An expression under construction. It folds constants, and computes a repeated part once.
pub(super) struct Builder {
    built: Expression,
    indices: HashMap<Step, usize>,
}

impl Builder {
    pub(super) fn new() -> Self {
        Self { built: Expression::EMPTY, indices: HashMap::new() }
    }

    fn push(&mut self, step: Step) -> usize {
        let Expression { steps, uses, .. } = &mut self.built;
        *self.indices.entry(step).or_insert_with(|| {
            let is = |variable| step == Step::Variable(variable);
            let x = is(Variable::X) || matches!(step, Step::Table(_));
            let own = Variables { t: is(Variable::T), x, y: is(Variable::Y), v: is(Variable::V) };
            uses.push(step.inputs().iter().map(|&input| uses[input]).fold(own, Variables::union));
            steps.push(step);
            steps.len() - 1
        })
    }

    fn index(&mut self, operand: Operand) -> usize {
        match operand {
            Operand::Result(index) => index,
            Operand::Known(number) => self.push(Step::Number(number.to_bits())),
        }
    }

    pub(super) fn variable(&mut self, variable: Variable) -> Operand {
        Operand::Result(self.push(Step::Variable(variable)))
    }

    pub(super) fn unary(&mut self, operator: Unary, a: Operand) -> Operand {
        match a {
            Operand::Known(a) => Operand::Known(a.unary(operator)),
            Operand::Result(a) => Operand::Result(self.push(Step::Unary(operator, a))),
        }
    }

    pub(super) fn binary(&mut self, operator: Binary, a: Operand, b: Operand) -> Operand {
        match (operator, a, b) {
            (_, Operand::Known(a), Operand::Known(b)) => Operand::Known(a.binary(operator, b)),
            (Binary::Power, _, Operand::Known(2.0)) => self.binary(Binary::Multiply, a, a),
            _ => {
                let inputs = [a, b].map(|operand| self.index(operand));
                Operand::Result(self.push(Step::Binary(operator, inputs)))
            }
        }
    }

    pub(super) fn select(&mut self, condition: Operand, then: Operand, otherwise: Operand) -> Operand {
        match condition {
            Operand::Known(0.0) => otherwise,
            Operand::Known(number) if number.is_nan() => condition,
            Operand::Known(_) => then,
            Operand::Result(_) => {
                let inputs = [condition, then, otherwise].map(|operand| self.index(operand));
                Operand::Result(self.push(Step::If(inputs)))
            }
        }
    }

    /// The value of a named expression.
    pub(super) fn inline(&mut self, named: &Expression) -> Operand {
        match named.steps[..] {
            [Step::Number(bits)] => Operand::Known(f64::from_bits(bits)),
            _ => Operand::Result(self.copy(named, named.size() - 1)),
        }
    }

    /// Takes over the step `last` of `other`, with the steps that it needs.
    fn copy(&mut self, other: &Expression, last: usize) -> usize {
        let mut is_needed = vec![false; last + 1];
        is_needed[last] = true;
        for index in (0..=last).rev() {
            if is_needed[index] {
                other.steps[index].inputs().iter().for_each(|&input| is_needed[input] = true);
            }
        }
        let mut moved = vec![0; last + 1];
        for index in (0..=last).filter(|&index| is_needed[index]) {
            let step = match other.steps[index] {
                Step::Table(table) => Step::Table(self.table_index(&other.tables[table])),
                Step::Unary(operator, a) => Step::Unary(operator, moved[a]),
                Step::Binary(operator, inputs) => Step::Binary(operator, inputs.map(|input| moved[input])),
                Step::If(inputs) => Step::If(inputs.map(|input| moved[input])),
                leaf => leaf,
            };
            moved[index] = self.push(step);
        }
        moved[last]
    }

    fn table_index(&mut self, table: &Arc<Table>) -> usize {
        let tables = &mut self.built.tables;
        tables.iter().position(|known| Arc::ptr_eq(known, table)).unwrap_or_else(|| {
            tables.push(table.clone());
            tables.len() - 1
        })
    }

    /// The expression whose value is `result`, without the branches that a constant condition rules out.
    pub(super) fn finish(mut self, result: Operand) -> Expression {
        let (last, mut needed) = (self.index(result), Self::new());
        needed.copy(&self.built, last);
        needed.built
    }
}
