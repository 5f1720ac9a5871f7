//! The operators and functions of the expression language, on numbers and on jets.

use crate::numerics::jet::Jet;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Unary {
    Negate,
    Exp,
    Ln,
    Sqrt,
    Abs,
    Sin,
    Cos,
    Tan,
    Sinh,
    Cosh,
    Tanh,
    Erf,
    Erfc,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
    Compare(Comparison),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Comparison {
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    Unequal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Function {
    Unary(Unary),
    /// Takes two or more arguments.
    Fold(Binary),
    If,
}

pub(super) const FUNCTIONS: [(&str, Function); 16] = [
    ("exp", Function::Unary(Unary::Exp)),
    ("ln", Function::Unary(Unary::Ln)),
    ("log", Function::Unary(Unary::Ln)),
    ("sqrt", Function::Unary(Unary::Sqrt)),
    ("abs", Function::Unary(Unary::Abs)),
    ("sin", Function::Unary(Unary::Sin)),
    ("cos", Function::Unary(Unary::Cos)),
    ("tan", Function::Unary(Unary::Tan)),
    ("sinh", Function::Unary(Unary::Sinh)),
    ("cosh", Function::Unary(Unary::Cosh)),
    ("tanh", Function::Unary(Unary::Tanh)),
    ("erf", Function::Unary(Unary::Erf)),
    ("erfc", Function::Unary(Unary::Erfc)),
    ("min", Function::Fold(Binary::Min)),
    ("max", Function::Fold(Binary::Max)),
    ("if", Function::If),
];

impl Function {
    pub(super) fn named(name: &str) -> Option<Self> {
        FUNCTIONS.iter().find(|(known, _)| *known == name).map(|&(_, function)| function)
    }
}

impl Comparison {
    /// 1 or 0; NaN if either side is, so that a condition cannot hide one.
    fn of(self, a: f64, b: f64) -> f64 {
        let Some(order) = a.partial_cmp(&b) else { return f64::NAN };
        let holds = match self {
            Self::Less => order.is_lt(),
            Self::LessOrEqual => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::GreaterOrEqual => order.is_ge(),
            Self::Equal => order.is_eq(),
            Self::Unequal => order.is_ne(),
        };
        f64::from(holds)
    }
}

/// What an expression can be evaluated on. Both kinds give the same value, bit for bit.
pub(super) trait Scalar: Copy + From<f64> {
    fn value(self) -> f64;
    fn unary(self, operator: Unary) -> Self;
    fn binary(self, operator: Binary, other: Self) -> Self;

    /// `if(self, then, otherwise)`.
    fn select(self, then: Self, otherwise: Self) -> Self {
        match self.value() {
            0.0 => otherwise,
            condition if condition.is_nan() => self,
            _ => then,
        }
    }
}

/// Numbers and jets have these methods under the same names.
macro_rules! unary_by_methods {
    ($erf:path, $erfc:path) => {
        fn unary(self, operator: Unary) -> Self {
            match operator {
                Unary::Negate => -self,
                Unary::Exp => self.exp(),
                Unary::Ln => self.ln(),
                Unary::Sqrt => self.sqrt(),
                Unary::Abs => self.abs(),
                Unary::Sin => self.sin(),
                Unary::Cos => self.cos(),
                Unary::Tan => self.tan(),
                Unary::Sinh => self.sinh(),
                Unary::Cosh => self.cosh(),
                Unary::Tanh => self.tanh(),
                Unary::Erf => $erf(self),
                Unary::Erfc => $erfc(self),
            }
        }
    };
}

impl Scalar for f64 {
    fn value(self) -> f64 {
        self
    }

    unary_by_methods!(libm::erf, libm::erfc);

    fn binary(self, operator: Binary, other: Self) -> Self {
        match operator {
            Binary::Add => self + other,
            Binary::Subtract => self - other,
            Binary::Multiply => self * other,
            Binary::Divide => self / other,
            Binary::Power => self.powf(other),
            Binary::Min => Jet::constant(self).min(other).value(),
            Binary::Max => Jet::constant(self).max(other).value(),
            Binary::Compare(comparison) => comparison.of(self, other),
        }
    }
}

impl Scalar for Jet {
    fn value(self) -> f64 {
        Jet::value(self)
    }

    unary_by_methods!(Jet::erf, Jet::erfc);

    fn binary(self, operator: Binary, other: Self) -> Self {
        match operator {
            Binary::Add => self + other,
            Binary::Subtract => self - other,
            Binary::Multiply => self * other,
            Binary::Divide => self / other,
            Binary::Power if other.is_constant() => self.powf(other.value()),
            // a^b = exp(b ln a), and every derivative of exp there is a^b.
            Binary::Power => (other * self.ln()).chain([self.value().powf(other.value()); 5]),
            Binary::Min => self.min(other),
            Binary::Max => self.max(other),
            Binary::Compare(comparison) => comparison.of(self.value(), other.value()).into(),
        }
    }
}
