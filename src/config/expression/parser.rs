//! Compiles tokens by recursive descent. From loosest to tightest:
//!
//! ```text
//! comparison = sum { ("<" | "<=" | ">" | ">=" | "==" | "!=") sum }
//! sum        = product { ("+" | "-") product }
//! product    = signed { ("*" | "/") signed }
//! signed     = ("+" | "-") signed | atom [ "^" signed ]
//! atom       = number | name | function "(" comparison { "," comparison } ")" | "(" comparison ")"
//! ```

use std::f64::consts::PI;
use std::ops::Range;

use super::operation::{Binary, FUNCTIONS, Function, Unary};
use super::program::{Operand, Program, Step};
use super::token::{Placed, Token, tokenize};
use super::{MAX_NESTING, Scope, SyntaxError};
use crate::config::error::did_you_mean;
use crate::report::words::quoted;

type Parsed = Result<Operand, SyntaxError>;

pub(super) fn parse(text: &str, scope: Scope) -> Result<Program, SyntaxError> {
    let mut parser =
        Parser { text, tokens: tokenize(text)?, next: 0, depth: 0, scope, program: Program::default() };
    let result = parser.comparison()?;
    match parser.peek() {
        Token::End => Ok(parser.program.ending_in(result)),
        Token::Symbol(')') => Err(parser.error("this `)` closes nothing")),
        _ => Err(parser.missing_operator()),
    }
}

struct Parser<'a> {
    text: &'a str,
    tokens: Vec<Placed<'a>>,
    next: usize,
    depth: usize,
    scope: Scope<'a>,
    program: Program,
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

    fn name(&mut self, name: &str) -> Result<Operand, String> {
        if let Some(&value) = self.scope.parameters.get(name) {
            return Ok(Operand::Known(value));
        }
        let allowed = self.scope.variables;
        match name {
            "pi" => Ok(Operand::Known(PI)),
            "x" if allowed.x => Ok(self.program.push(Step::X)),
            "t" if allowed.t => Ok(self.program.push(Step::T)),
            "t" if allowed.x => Err("`t` has no meaning without a [time] table".to_owned()),
            "x" | "t" => Err(format!("this value cannot depend on `{name}`")),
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

    fn call(&mut self, name: &str, place: Range<usize>) -> Parsed {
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
