//! Lines among the rows that are no contracts: comments, footers, totals, section lines and further headers.

use super::cells::{Cells, is_nothing};
use super::header::terms_named;
use super::number::is_numeral;
use super::reading::Reading;
use super::symbol::Symbol;
use super::term::{Term, split_side};
use crate::options::calendar::{looks_like_date, parse_date};
use crate::options::contract::OptionType;
use crate::options::text::parse_option_type;

/// As in `Friday, March 19, 2027`.
const MOST_WORDS_OF_A_DATE: usize = 4;
/// A longer line is a sentence, which may mention puts or calls without announcing them.
const MOST_WORDS_OF_A_HEADING: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Line {
    Row,
    /// A comment or a rule, which needs no mention and says nothing of the rows.
    Markup,
    /// The header again.
    Header,
    /// A header with other columns.
    OtherTable,
    /// A footer, a total or a section line.
    Remark,
}

/// What a line is. In doubt it is a row, since a row that cannot be read is reported as invalid.
pub(super) fn classify(cells: &Cells, header: &Cells, reading: &Reading) -> Line {
    let (first, filled, width) =
        (cells.filled().next().unwrap_or_default(), cells.filled().count(), header.len());
    let has_numbers = cells.filled().any(is_numeral);
    // A total in the column of types is refused there, so it need not be guessed at.
    let is_total = says_total(cells)
        && (filled <= width / 2 + 1 || reading.term_named(header.get(0)) != Some(Term::Type));
    if has_numbers && 4 * filled > 3 * width && !is_total {
        return Line::Row;
    }
    let is_rule = |cell: &str| cell.len() >= 3 && cell.bytes().all(|byte| b"-=_:`".contains(&byte));
    if (first.starts_with("# ")
        && (cells.len() == 1 || !has_numbers)
        && parse_option_type(&first[2..]).is_err())
        || cells.filled().all(is_rule)
    {
        return Line::Markup;
    }
    let stem = |name: &str| split_side(name).map_or(name.to_owned(), |(_, rest)| rest).to_lowercase();
    if !has_numbers && cells.filled().map(stem).eq(header.filled().map(stem)) {
        return Line::Header;
    }
    if !has_numbers && terms_named(cells, reading) >= 3 {
        return Line::OtherTable;
    }
    let has_types = || header.filled().any(|name| reading.term_named(name) == Some(Term::Type));
    let names_option = |cell| Symbol::new(cell).is_some() || (parse_option_type(cell).is_ok() && has_types());
    if is_numeral(first) || is_nothing(first) || cells.filled().any(names_option) {
        return Line::Row;
    }
    let is_ragged = cells.len() < width;
    let is_sparse = 2 * filled <= width && (is_ragged || width > 2) || is_ragged && filled <= 3;
    // As in `Underlying price,52.3`, where the label stands in a short row or in the place of a term.
    let is_label = || {
        (first.contains(' ') || first.ends_with(':'))
            && !looks_like_date(first)
            && cells.filled().filter(|cell| is_numeral(cell)).count() == 1
            && (is_ragged || reading.term_named(header.get(0)).is_some())
    };
    if is_total || (is_sparse && (!has_numbers || is_label())) { Line::Remark } else { Line::Row }
}

/// Sums can make a valid contract, so this is asked of every line.
pub(super) fn says_total(cells: &Cells) -> bool {
    let first = cells.filled().next().unwrap_or_default().trim_end_matches(':');
    ["total", "totals", "subtotal", "grand total", "sum"].iter().any(|word| first.eq_ignore_ascii_case(word))
}

/// The terms that a title or a section line gives to the rows below it.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Section {
    pub(super) option_type: Option<OptionType>,
    pub(super) expiry: Option<String>,
}

impl Section {
    /// Takes what a line such as `Puts` or `Expiration: Mar 19, 2027` says. A date counts as the expiry after
    /// a word that says so; `is_heading` lets one count that merely starts the line.
    pub(super) fn update(&mut self, line: &str, is_heading: bool) {
        let words: Vec<&str> = line
            .split_whitespace()
            .map(|word| word.trim_matches([',', ';', ':', '#']))
            .filter(|word| !word.is_empty())
            .collect();
        let lower: Vec<String> = words.iter().map(|word| word.to_lowercase()).collect();
        let mentions = |side: &str| {
            let is_about_options = lower.len() == 1 || lower.iter().any(|word| word.starts_with("option"));
            lower
                .iter()
                .any(|word| word.strip_suffix('s') == Some(side) || (word == side && is_about_options))
        };
        match (mentions("call"), mentions("put")) {
            _ if words.len() > MOST_WORDS_OF_A_HEADING => {}
            (true, false) => self.option_type = Some(OptionType::Call),
            (false, true) => self.option_type = Some(OptionType::Put),
            _ => {}
        }
        let date_at = |start: usize| {
            let mut spans = (1..=MOST_WORDS_OF_A_DATE).filter_map(|count| words.get(start..start + count));
            spans.find_map(|span| Some(span.join(" ")).filter(|text| parse_date(text, None) != Ok(None)))
        };
        let expiry = match lower.iter().position(|word| word.starts_with("expir") || word == "exp") {
            Some(label) => (label + 1..words.len()).find_map(date_at),
            None if is_heading => {
                date_at(usize::from(mentions("call") || mentions("put"))).or_else(|| date_at(0))
            }
            None => None,
        };
        self.expiry = expiry.or(self.expiry.take());
    }

    pub(super) fn text(&self, term: Term) -> Option<&str> {
        match term {
            Term::Type => self.option_type.map(type_text),
            Term::Expiry => self.expiry.as_deref(),
            _ => None,
        }
    }
}

pub(super) fn type_text(option_type: OptionType) -> &'static str {
    if option_type == OptionType::Call { "call" } else { "put" }
}
