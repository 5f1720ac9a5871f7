//! The operators and functions of the expression language, on numbers and on jets.

use crate::numerics::jet::Jet;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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
    Atan,
    Asin,
    Acos,
    Asinh,
    Acosh,
    Atanh,
    Expm1,
    Log1p,
    Erfcx,
    Sign,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Comparison {
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    Unequal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Function {
    Unary(Unary),
    /// Takes two or more arguments.
    Fold(Binary),
    If,
}

/// No parameter may have the name of one of the first this many functions. The others came later than
/// files that may use their names.
pub(super) const RESERVED: usize = 16;

pub(super) const FUNCTIONS: [(&str, Function); 26] = [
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
    ("atan", Function::Unary(Unary::Atan)),
    ("asin", Function::Unary(Unary::Asin)),
    ("acos", Function::Unary(Unary::Acos)),
    ("asinh", Function::Unary(Unary::Asinh)),
    ("acosh", Function::Unary(Unary::Acosh)),
    ("atanh", Function::Unary(Unary::Atanh)),
    ("expm1", Function::Unary(Unary::Expm1)),
    ("log1p", Function::Unary(Unary::Log1p)),
    ("erfcx", Function::Unary(Unary::Erfcx)),
    ("sign", Function::Unary(Unary::Sign)),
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
    /// The value of a function that is written for jets.
    fn through(self, function: impl FnOnce(Jet) -> Jet) -> Self;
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
    () => {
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
                Unary::Erf => self.through(Jet::erf),
                Unary::Erfc => self.through(Jet::erfc),
                Unary::Erfcx => self.through(Jet::erfcx),
                Unary::Atan => self.atan(),
                Unary::Asin => self.asin(),
                Unary::Acos => self.acos(),
                Unary::Asinh => self.through(Jet::asinh),
                Unary::Acosh => self.through(Jet::acosh),
                Unary::Atanh => self.through(Jet::atanh),
                Unary::Expm1 => self.exp_m1(),
                Unary::Log1p => self.ln_1p(),
                Unary::Sign => self.through(Jet::sign),
            }
        }
    };
}

impl Scalar for f64 {
    fn value(self) -> f64 {
        self
    }

    fn through(self, function: impl FnOnce(Jet) -> Jet) -> Self {
        function(self.into()).value()
    }

    unary_by_methods!();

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

    fn through(self, function: impl FnOnce(Jet) -> Jet) -> Self {
        function(self)
    }

    unary_by_methods!();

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
