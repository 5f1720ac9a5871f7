//! What the user has said about how to read contracts.

use encoding_rs::Encoding;

use super::number::Mark;
use super::term::{Heading, Term};
use crate::options::calendar::DateOrder;

/// What is asked of each row.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Unknown {
    #[default]
    Price,
    Volatility,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Reading {
    pub(crate) unknown: Unknown,
    /// Terms from the command line, which hold for every row that lacks its own.
    pub(crate) flags: Vec<(Term, String)>,
    /// The column to read a term from; none if the name is empty.
    pub(crate) columns: Vec<(Term, String)>,
    /// What to multiply a term's column by.
    pub(crate) scales: Vec<(Term, f64)>,
    pub(crate) decimal: Option<Mark>,
    pub(crate) date_order: Option<DateOrder>,
    pub(crate) encoding: Option<&'static Encoding>,
}

impl Reading {
    /// Adds those of the flags that are given.
    pub(crate) fn add_flags<'a>(&mut self, flags: impl IntoIterator<Item = (Term, &'a Option<String>)>) {
        self.flags.extend(
            flags.into_iter().filter_map(|(term, text)| Some((term, text.as_ref()?.trim().to_owned()))),
        );
    }

    pub(crate) fn flag(&self, term: Term) -> Option<&str> {
        find(&self.flags, term).map(String::as_str)
    }

    pub(super) fn column(&self, term: Term) -> Option<&str> {
        find(&self.columns, term).map(String::as_str)
    }

    pub(super) fn scale(&self, term: Term) -> Option<f64> {
        let of_quote = || find(&self.scales, Term::Quote).filter(|_| term.is_market_price());
        find(&self.scales, term).or_else(of_quote).copied()
    }

    /// Whether the command has a use for the term.
    pub(super) fn reads(&self, term: Term) -> bool {
        if self.unknown == Unknown::Price { !term.is_market_price() } else { term != Term::Volatility }
    }

    /// The term that a column of this name may hold, by the user's word or by the name alone.
    pub(super) fn term_named(&self, name: &str) -> Option<Term> {
        let heading = Heading::new(name);
        let is_it = |chosen: &str| !heading.key.is_empty() && Heading::new(chosen).key == heading.key;
        let chosen = self.columns.iter().find(|(_, chosen)| is_it(chosen));
        chosen.map(|&(term, _)| term).or(heading.term.map(|(term, _)| term))
    }
}

fn find<T>(entries: &[(Term, T)], wanted: Term) -> Option<&T> {
    entries.iter().rfind(|(term, _)| *term == wanted).map(|(_, value)| value)
}
