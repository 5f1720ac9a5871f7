//! Compiles tokens by recursive descent. From loosest to tightest:
//!
//! ```text
//! comparison = sum { ("<" | "<=" | ">" | ">=" | "==" | "!=") sum }
//! sum        = product { ("+" | "-") product }
//! product    = signed { ("*" | "/") signed }
//! signed     = ("+" | "-") signed | atom [ "^" signed ]
//! atom       = number | name | function "(" comparison { "," comparison } ")" | "(" comparison ")"
//! ```

use std::collections::BTreeMap;
use std::f64::consts::PI;
use std::ops::Range;

use super::error::SyntaxError;
use super::operation::{Binary, FUNCTIONS, Function, RESERVED, Unary};
use super::program::{Builder, Expression, Operand, Variable, Variables};
use super::token::{Placed, Token, continues_name, starts_name, tokenize};
use crate::config::error::did_you_mean;
use crate::report::words::quoted;

/// In characters.
pub(super) const MAX_LENGTH: usize = 50_000;
/// Parentheses, calls, signs and powers inside one another.
pub(super) const MAX_NESTING: usize = 200;
const VARIABLES: [(&str, Variable); 4] =
    [("x", Variable::X), ("t", Variable::T), ("y", Variable::Y), ("V", Variable::V)];

pub(crate) type Parameters = BTreeMap<String, Expression>;

/// The names that an expression may use.
#[derive(Clone, Copy)]
pub(crate) struct Scope<'a> {
    pub(crate) parameters: &'a Parameters,
    pub(crate) variables: Variables,
}

type Parsed = Result<Operand, SyntaxError>;

impl Expression {
    pub(crate) fn compile(text: &str, scope: Scope) -> Result<Self, SyntaxError> {
        if let Some((start, _)) = text.char_indices().nth(MAX_LENGTH) {
            let reason = format!("the expression is longer than the limit of {MAX_LENGTH} characters");
            return Err(SyntaxError::new(start..start, reason));
        }
        let (tokens, program) = (tokenize(text)?, Builder::new());
        let mut parser = Parser { text, tokens, next: 0, depth: 0, scope, program, inlined: BTreeMap::new() };
        let result = parser.comparison()?;
        match parser.peek() {
            Token::End => Ok(parser.program.finish(result)),
            Token::Symbol(')') => Err(parser.error("this `)` closes nothing")),
            _ => Err(parser.missing_operator()),
        }
    }
}

/// Why `name` cannot be a parameter's, if it cannot.
pub(crate) fn check_parameter_name(name: &str) -> Result<(), &'static str> {
    if matches!(name, "x" | "t" | "pi") || FUNCTIONS[..RESERVED].iter().any(|&(known, _)| known == name) {
        Err("this name is built in; choose another")
    } else if name.starts_with(starts_name) && name.chars().all(continues_name) {
        Ok(())
    } else {
        Err("a name has letters, digits and `_` only, and does not begin with a digit")
    }
}

/// Why `variable` may not be used where only `allowed` may.
fn refusal(name: &str, variable: Variable, allowed: Variables) -> String {
    match variable {
        Variable::T if allowed.x => "`t` has no meaning without a [time] table".to_owned(),
        Variable::V if allowed.y => "`V` is not allowed in two dimensions".to_owned(),
        Variable::V => "`V` is allowed only in equation.source and in the slope at an end".to_owned(),
        Variable::Y if allowed.x => {
            "unknown name `y`; define it in [parameters], or give domain.from and domain.to as pairs"
                .to_owned()
        }
        _ => format!("this value cannot depend on `{name}`"),
    }
}

struct Parser<'a> {
    text: &'a str,
    tokens: Vec<Placed<'a>>,
    next: usize,
    depth: usize,
    scope: Scope<'a>,
    program: Builder,
    /// The parameters that the program has already.
    inlined: BTreeMap<&'a str, Operand>,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> Token<'a> {
        self.tokens[self.next].0
    }

    fn place(&self) -> Range<usize> {
        self.tokens[self.next].1.clone()
    }

    fn accept(&mut self, symbol: char) -> bool {
        let is_next = self.peek() == Token::Symbol(symbol);
        self.next += usize::from(is_next);
        is_next
    }

    fn error(&self, reason: impl Into<String>) -> SyntaxError {
        SyntaxError::new(self.place(), reason)
    }

    fn missing_operator(&self) -> SyntaxError {
        self.error(match self.peek() {
            Token::Symbol(',') => "unexpected `,`; decimals take a point, as in 0.5".to_owned(),
            Token::Name("and" | "or") => {
                "join conditions with min(a, b) for both and max(a, b) for either".to_owned()
            }
            _ => format!("missing operator before {}; multiply with `*`", quoted(&self.text[self.place()])),
        })
    }

    /// `a < b < c` holds where both comparisons do.
    fn comparison(&mut self) -> Parsed {
        let mut left = self.sum()?;
        let mut all = None;
        while let Token::Compare(comparison) = self.peek() {
            self.next += 1;
            let right = self.sum()?;
            let holds = self.program.binary(Binary::Compare(comparison), left, right);
            all = Some(all.map_or(holds, |earlier| self.program.binary(Binary::Multiply, earlier, holds)));
            left = right;
        }
        Ok(all.unwrap_or(left))
    }

    fn sum(&mut self) -> Parsed {
        self.left_to_right([('+', Binary::Add), ('-', Binary::Subtract)], Self::product)
    }

    fn product(&mut self) -> Parsed {
        self.left_to_right([('*', Binary::Multiply), ('/', Binary::Divide)], Self::signed)
    }

    fn left_to_right(&mut self, operators: [(char, Binary); 2], operand: fn(&mut Self) -> Parsed) -> Parsed {
        let mut left = operand(self)?;
        while let Some((_, operator)) = operators.into_iter().find(|&(symbol, _)| self.accept(symbol)) {
            let right = operand(self)?;
            left = self.program.binary(operator, left, right);
        }
        Ok(left)
    }

    /// Every recursion passes through here, so this is where nesting is counted.
    fn signed(&mut self) -> Parsed {
        if self.depth > MAX_NESTING {
            return Err(self.error(format!("nesting is deeper than the limit of {MAX_NESTING} levels")));
        }
        self.depth += 1;
        let result = if self.accept('-') {
            let operand = self.signed()?;
            self.program.unary(Unary::Negate, operand)
        } else if self.accept('+') {
            self.signed()?
        } else {
            self.power()?
        };
        self.depth -= 1;
        Ok(result)
    }

    fn power(&mut self) -> Parsed {
        let base = self.atom()?;
        if !self.accept('^') {
            return Ok(base);
        }
        let exponent = self.signed()?;
        Ok(self.program.binary(Binary::Power, base, exponent))
    }

    fn atom(&mut self) -> Parsed {
        let (token, place) = (self.peek(), self.place());
        if token == Token::End {
            return Err(self.error("the expression ends where a number, a name or `(` should follow"));
        }
        self.next += 1;
        match token {
            Token::Number(number) => Ok(Operand::Known(number)),
            Token::Name(name) if self.peek() == Token::Symbol('(') => self.call(name, place),
            Token::Name(name) => self.name(name).map_err(|reason| SyntaxError::new(place, reason)),
            Token::Symbol('(') => {
                let inside = self.comparison()?;
                self.close(place).map(|()| inside)
            }
            _ => {
                let reason =
                    format!("expected a number, a name or `(`, not {}", quoted(&self.text[place.clone()]));
                Err(SyntaxError::new(place, reason))
            }
        }
    }

    fn close(&mut self, opening: Range<usize>) -> Result<(), SyntaxError> {
        if self.accept(')') {
            Ok(())
        } else if self.peek() == Token::End {
            Err(SyntaxError::new(opening, "this `(` is never closed"))
        } else {
            Err(self.missing_operator())
        }
    }

    fn name(&mut self, name: &'a str) -> Result<Operand, String> {
        let allowed = self.scope.variables;
        if let Some(named) = self.scope.parameters.get(name) {
            let is_refused =
                |&(_, variable): &(&str, _)| named.variables().has(variable) && !allowed.has(variable);
            if let Some((used, variable)) = VARIABLES.into_iter().find(is_refused) {
                return Err(format!(
                    "{} depends on `{used}`, but {}",
                    quoted(name),
                    refusal(used, variable, allowed)
                ));
            }
            return Ok(*self.inlined.entry(name).or_insert_with(|| self.program.inline(named)));
        }
        if let Some((_, variable)) = VARIABLES.into_iter().find(|&(known, _)| known == name) {
            let operand = allowed.has(variable).then(|| self.program.variable(variable));
            return operand.ok_or_else(|| refusal(name, variable, allowed));
        }
        match name {
            "pi" => Ok(Operand::Known(PI)),
            "v" if allowed.v => Err("unknown name `v`; the solution is `V`".to_owned()),
            "e" => Err("unknown name `e`; write exp(1), or exp(a) for e^a".to_owned()),
            _ if Function::named(name).is_some() => {
                Err(format!("`{name}` is a function, and needs `(` after it"))
            }
            _ => {
                let known = self.scope.parameters.keys().map(String::as_str).chain(["x", "t", "pi"]);
                let hint = did_you_mean(name, known);
                Err(format!(
                    "unknown name {}{}",
                    quoted(name),
                    hint.as_deref().unwrap_or("; define it in [parameters]")
                ))
            }
        }
    }

    fn call(&mut self, name: &'a str, place: Range<usize>) -> Parsed {
        let Some(function) = Function::named(name) else {
            if self.name(name).is_ok() {
                return Err(self.missing_operator());
            }
            let names = FUNCTIONS.map(|(name, _)| name);
            let hint =
                did_you_mean(name, names).unwrap_or_else(|| format!("; there are {}", names.join(" ")));
            return Err(SyntaxError::new(place, format!("unknown function {}{hint}", quoted(name))));
        };
        let opening = self.place();
        self.next += 1;
        let mut arguments = vec![self.comparison()?];
        while self.accept(',') {
            arguments.push(self.comparison()?);
        }
        self.close(opening)?;
        let wanted = match (function, arguments.as_slice()) {
            (Function::Unary(operator), &[a]) => return Ok(self.program.unary(operator, a)),
            (Function::If, &[condition, a, b]) => return Ok(self.program.select(condition, a, b)),
            (Function::Fold(operator), [first, rest @ ..]) if !rest.is_empty() => {
                return Ok(rest.iter().fold(*first, |a, &b| self.program.binary(operator, a, b)));
            }
            (Function::Unary(_), _) => "1 argument",
            (Function::If, _) => "3 arguments, as in if(condition, a, b)",
            (Function::Fold(_), _) => "2 or more arguments",
        };
        Err(SyntaxError::new(place, format!("`{name}` takes {wanted}, but has {}", arguments.len())))
    }
}
