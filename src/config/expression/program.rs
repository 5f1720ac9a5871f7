//! A compiled expression: a flat list of steps, each of which reads the results of earlier ones.
//!
//! Both branches of an `if` are computed and one is kept, so the other cannot cause a NaN.

use super::operation::{Binary, Scalar, Unary};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Step {
    Number(f64),
    T,
    X,
    Unary(Unary, usize),
    Binary(Binary, [usize; 2]),
    If([usize; 3]),
}

impl Step {
    pub(super) fn inputs(&self) -> &[usize] {
        match self {
            Self::Number(_) | Self::T | Self::X => &[],
            Self::Unary(_, input) => std::slice::from_ref(input),
            Self::Binary(_, inputs) => inputs,
            Self::If(inputs) => inputs,
        }
    }

    #[inline]
    pub(super) fn run<S: Scalar>(&self, t: S, x: S, results: &[S]) -> S {
        match *self {
            Self::Number(number) => number.into(),
            Self::T => t,
            Self::X => x,
            Self::Unary(operator, a) => results[a].unary(operator),
            Self::Binary(operator, [a, b]) => results[a].binary(operator, results[b]),
            Self::If([condition, a, b]) => results[condition].select(results[a], results[b]),
        }
    }
}

/// The variables that a result depends on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Variables {
    pub(crate) t: bool,
    pub(crate) x: bool,
}

/// A part of an expression while it is compiled: known already, or the result of a step.
#[derive(Clone, Copy, Debug)]
pub(super) enum Operand {
    Known(f64),
    Result(usize),
}

/// Its value is the result of its last step.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Program {
    pub(super) steps: Vec<Step>,
    /// For each step.
    pub(super) variables: Vec<Variables>,
}

impl Program {
    pub(super) fn push(&mut self, step: Step) -> Operand {
        let own = Variables { t: step == Step::T, x: step == Step::X };
        let inputs = step.inputs().iter().map(|&input| self.variables[input]);
        self.variables.push(inputs.fold(own, |a, b| Variables { t: a.t || b.t, x: a.x || b.x }));
        self.steps.push(step);
        Operand::Result(self.steps.len() - 1)
    }

    fn index(&mut self, operand: Operand) -> usize {
        match operand {
            Operand::Result(index) => index,
            Operand::Known(number) => {
                self.push(Step::Number(number));
                self.steps.len() - 1
            }
        }
    }

    pub(super) fn unary(&mut self, operator: Unary, a: Operand) -> Operand {
        match a {
            Operand::Known(a) => Operand::Known(a.unary(operator)),
            Operand::Result(a) => self.push(Step::Unary(operator, a)),
        }
    }

    pub(super) fn binary(&mut self, operator: Binary, a: Operand, b: Operand) -> Operand {
        match (operator, a, b) {
            (_, Operand::Known(a), Operand::Known(b)) => Operand::Known(a.binary(operator, b)),
            (Binary::Power, _, Operand::Known(2.0)) => self.binary(Binary::Multiply, a, a),
            _ => {
                let inputs = [a, b].map(|operand| self.index(operand));
                self.push(Step::Binary(operator, inputs))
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
                self.push(Step::If(inputs))
            }
        }
    }

    /// The program whose value is `result`.
    pub(super) fn ending_in(mut self, result: Operand) -> Self {
        if matches!(result, Operand::Known(_)) {
            self = Self::default();
        }
        let length = self.index(result) + 1;
        self.steps.truncate(length);
        self.variables.truncate(length);
        self
    }

    pub(super) fn run<S: Scalar>(&self, t: S, x: S) -> S {
        let run_in = |results: &mut [S]| {
            for (index, step) in self.steps.iter().enumerate() {
                results[index] = step.run(t, x, results);
            }
            results[self.steps.len() - 1]
        };
        // Ordinary expressions need no allocation.
        match self.steps.len() {
            ..=8 => run_in(&mut [x; 8]),
            9..=64 => run_in(&mut [x; 64]),
            length => run_in(&mut vec![x; length]),
        }
    }
}
