//! Splits an expression into numbers, names and symbols.

use std::ops::Range;

use super::dates::date_length;
use super::error::SyntaxError;
use super::operation::{Comparison, Function};
use crate::report::words::quoted;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Token<'a> {
    Number(f64),
    Name(&'a str),
    Compare(Comparison),
    /// One of `+ - * / ^ ( ) ,`.
    Symbol(char),
    End,
}

/// A token, and its bytes in the text.
pub(super) type Placed<'a> = (Token<'a>, Range<usize>);

const COMPARISONS: [(&str, Comparison); 6] = [
    ("<=", Comparison::LessOrEqual),
    (">=", Comparison::GreaterOrEqual),
    ("==", Comparison::Equal),
    ("!=", Comparison::Unequal),
    ("<", Comparison::Less),
    (">", Comparison::Greater),
];

/// The tokens of `text`, ending in [`Token::End`].
pub(super) fn tokenize(text: &str) -> Result<Vec<Placed<'_>>, SyntaxError> {
    let mut tokens = Vec::new();
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let start = text.len() - rest.len();
        if let Some(length) = first.is_ascii_digit().then(|| date_length(rest, tokens.is_empty())).flatten() {
            let reason =
                "looks like a date, which is not a number; for arithmetic, put spaces around the signs";
            return Err(SyntaxError::new(
                start..start + length,
                format!("{} {reason}", quoted(&rest[..length])),
            ));
        }
        let (token, length) = next_token(rest, first);
        let place = start..start + length;
        tokens.push((token.map_err(|reason| SyntaxError::new(place.clone(), reason))?, place));
        rest = rest[length..].trim_start();
    }
    let end = text.trim_end().len();
    tokens.push((Token::End, end..end));
    Ok(tokens)
}

/// The names in the expression `text`, apart from those of the functions that it calls.
pub(crate) fn names_in(text: &str) -> Vec<&str> {
    let tokens = tokenize(text).unwrap_or_default();
    let names = tokens.windows(2).filter_map(|pair| match (pair[0].0, pair[1].0) {
        (Token::Name(name), Token::Symbol('(')) if Function::named(name).is_some() => None,
        (Token::Name(name), _) => Some(name),
        _ => None,
    });
    names.collect()
}

/// The token that `rest` begins with, or why there is none; and its length.
fn next_token(rest: &str, first: char) -> (Result<Token<'_>, String>, usize) {
    if first.is_ascii_digit() || first == '.' {
        let digits = &rest[..number_length(rest)];
        return (crate::report::words::parse_number(digits).map(Token::Number), digits.len());
    }
    if starts_name(first) {
        let length = rest.find(|c| !continues_name(c)).unwrap_or(rest.len());
        return (Ok(Token::Name(&rest[..length])), length);
    }
    if let Some((symbol, comparison)) = COMPARISONS.iter().find(|(symbol, _)| rest.starts_with(symbol)) {
        return (Ok(Token::Compare(*comparison)), symbol.len());
    }
    if rest.starts_with("**") {
        return (Err("`**` is not an operator; write a power with `^`".to_owned()), 2);
    }
    let hint = match first {
        '+' | '-' | '*' | '/' | '^' | '(' | ')' | ',' => return (Ok(Token::Symbol(first)), 1),
        // The minus sign and the en dash of typeset text.
        '\u{2212}' | '\u{2013}' => return (Ok(Token::Symbol('-')), first.len_utf8()),
        '=' => "; compare with `==`",
        '&' | '|' => {
            "; join conditions with min(a, b) for both and max(a, b) for either, and write |a| as abs(a)"
        }
        '[' | ']' | '{' | '}' => "; group with `(` and `)`",
        '×' | '·' => "; multiply with `*`",
        '²' | '³' => "; write a power with `^`",
        _ => "",
    };
    let length = first.len_utf8();
    (Err(format!("unexpected character {}{hint}", quoted(&rest[..length]))), length)
}

/// Digits and points, and an exponent only if it has digits.
fn number_length(text: &str) -> usize {
    let after_mantissa = text.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
    let after_exponent = after_mantissa
        .strip_prefix(['e', 'E'])
        .map(|rest| rest.strip_prefix(['+', '-']).unwrap_or(rest))
        .filter(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
        .map(|rest| rest.trim_start_matches(|c: char| c.is_ascii_digit()));
    text.len() - after_exponent.unwrap_or(after_mantissa).len()
}

pub(super) fn starts_name(c: char) -> bool {
    c.is_alphabetic() || c == '_'
}

pub(super) fn continues_name(c: char) -> bool {
    starts_name(c) || c.is_ascii_digit()
}
