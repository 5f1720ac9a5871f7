//! What each column holds, over the first rows or over the whole file.

use super::cells::{Cells, is_nothing, trim};
use super::notation::Evidence;
use super::number::{Mark, is_numeral, rough_value};
use super::symbol::Symbol;
use super::term::Term;
use crate::options::calendar::parse_date;
use crate::options::text::{LARGEST_RATE, LARGEST_VOLATILITY, parse_option_type, parse_style};

/// Counts of one column's cells, by kind.
#[derive(Clone, Debug, Default)]
pub(super) struct Profile {
    pub(super) evidence: Evidence,
    /// The cells with any value.
    pub(super) filled: usize,
    pub(super) dates: usize,
    types: usize,
    styles: usize,
    /// The styles that are spelled out, which no other column would have.
    style_words: usize,
    symbols: usize,
    /// Percentages and pairs, which state their own unit or form.
    marked: usize,
    pub(super) numbers: Numbers,
}

/// The bare numbers of a column.
#[derive(Clone, Debug, Default)]
pub(super) struct Numbers {
    pub(super) count: usize,
    pub(super) has_fractions: bool,
    pub(super) least: f64,
    pub(super) most: f64,
    /// How many would be a strange expiry in years.
    pub(super) strange_as_years: usize,
    /// How many are too large for a rate, and for a volatility.
    pub(super) too_large: [usize; 2],
    positive: usize,
    sum_of_logs: f64,
}

impl Numbers {
    pub(super) fn add(&mut self, value: f64) {
        (self.least, self.most) =
            if self.count == 0 { (value, value) } else { (self.least.min(value), self.most.max(value)) };
        self.count += 1;
        self.has_fractions |= value.fract() != 0.0;
        // People study options of 30 years, and of 100 for the perpetual limit, but not of 46.
        let is_round = value <= 10.0 || (value <= 50.0 && value % 5.0 == 0.0) || value % 100.0 == 0.0;
        self.strange_as_years += usize::from(!is_round);
        for (count, limit) in self.too_large.iter_mut().zip([LARGEST_RATE, LARGEST_VOLATILITY]) {
            *count += usize::from(value.abs() >= limit);
        }
        if value > 0.0 {
            self.positive += 1;
            self.sum_of_logs += value.ln();
        }
    }

    /// Of the positive ones; NaN if there are none.
    pub(super) fn geometric_mean(&self) -> f64 {
        (self.sum_of_logs / self.positive as f64).exp()
    }
}

impl Profile {
    fn add(&mut self, cell: &str, mark: Mark) {
        if is_nothing(cell) {
            return;
        }
        self.filled += 1;
        self.evidence.add(cell);
        if parse_date(cell, None).map_or(!is_numeral(cell), |date| date.is_some()) {
            self.dates += 1;
        } else if let Some(value) = rough_value(cell, mark) {
            self.numbers.add(value);
        } else if Symbol::new(cell).is_some() {
            self.symbols += 1;
        } else if is_numeral(cell) || cell.contains(':') {
            self.marked += 1;
        } else if parse_option_type(cell).is_ok() {
            self.types += 1;
        } else if parse_style(cell).is_ok() || cell.to_ascii_lowercase().starts_with("bermud") {
            self.styles += 1;
            self.style_words += usize::from(cell.len() > 4);
        }
    }

    /// Whether any cell could be read as the term.
    pub(super) fn fits(&self, term: Term) -> bool {
        0 < match term {
            Term::Type => self.types,
            Term::Style => self.styles,
            Term::Symbol => self.symbols,
            Term::ValuationDate => self.dates,
            Term::Expiry => self.dates + self.numbers.count,
            _ => self.numbers.count + self.marked,
        }
    }

    /// Whether the cells can be nothing but the term, whatever the column's name.
    pub(super) fn betrays(&self, term: Term) -> bool {
        match term {
            Term::Type => 10 * self.types > 9 * self.filled,
            Term::Style => 10 * self.style_words > 9 * self.filled,
            // A list of positions may have shares among its options.
            Term::Symbol => self.symbols > 0,
            _ => false,
        }
    }

    /// Whether all values are bare whole numbers.
    pub(super) fn is_whole(&self) -> bool {
        self.numbers.count > 0 && !self.numbers.has_fractions && self.marked + self.dates == 0
    }
}

/// Adds one line's cells to the profiles of the columns that show them.
pub(super) fn add_line(profiles: &mut [Profile], views: &[Vec<usize>], cells: &Cells, mark: Mark) {
    for view in views {
        profiles.iter_mut().zip(view).for_each(|(profile, &index)| profile.add(trim(cells.get(index)), mark));
    }
}
