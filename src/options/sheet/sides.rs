//! Calls and puts side by side, taken apart into two rows with the same columns.
//!
//! Two columns are a pair if their names differ only in the side, as `[C_BID]` and `[P_BID]` do, or if they
//! have the same name. All other columns are shared.

use std::collections::HashMap;

use super::cells::trim;
use super::number::{Mark, is_numeral, rough_value};
use super::reading::Reading;
use super::records::Record;
use super::symbol::Symbol;
use super::term::{Term, split_side};
use crate::options::contract::OptionType;
use crate::options::text::parse_option_type;

/// How the cells of a line make rows.
pub(super) struct Sides {
    /// The columns' names, with one for each pair.
    pub(super) names: Vec<String>,
    /// For each row of a line, the cell that each column shows. Of two, the call is the first.
    pub(super) views: Vec<Vec<usize>>,
    /// Nothing in the file says which side is which.
    pub(super) is_guess: bool,
}

struct Pair {
    name: String,
    /// The call's and the put's if the names tell, and otherwise from left to right.
    cells: [usize; 2],
    names_tell: bool,
}

impl Sides {
    /// `banner` is the line above the header, and `mark` the decimal mark to assume.
    pub(super) fn new(
        header: &[String],
        banner: &str,
        sample: &[Record],
        reading: &Reading,
        mark: Mark,
    ) -> Self {
        let mut pairs = pairs(header, sample);
        let term_of = |pair: &Pair| {
            pair.cells
                .iter()
                .find_map(|&index| reading.term_named(&header[index]))
                .or_else(|| reading.term_named(&pair.name))
        };
        // A table with `--type`, and with both prices only for comparison, keeps one row a line.
        let is_telling = |term: Term| {
            (term.is_market_price() || term == Term::Volatility)
                && (reading.reads(term) || reading.flag(Term::Type).is_none())
        };
        let banner_order = calls_come_first(banner);
        let is_intended =
            pairs.len() > 1 || banner_order.is_some() || pairs.iter().any(|pair| pair.names_tell);
        if !is_intended
            || !pairs.iter().filter_map(term_of).any(is_telling)
            || has_type_column(header, &pairs, sample)
        {
            return Self {
                names: header.to_vec(),
                views: vec![(0..header.len()).collect()],
                is_guess: false,
            };
        }

        let strike = header.iter().position(|name| reading.term_named(name) == Some(Term::Strike));
        let prices =
            pairs.iter().filter(|pair| !pair.names_tell && term_of(pair).is_some_and(Term::is_market_price));
        let by_parity = strike.and_then(|strike| left_is_call(strike, prices, sample, mark));
        let by_names = pairs.iter().find(|pair| pair.names_tell).map(|pair| pair.cells[0] < pair.cells[1]);
        let calls_are_left = by_names.or(by_parity).or(banner_order);
        if calls_are_left == Some(false) {
            pairs.iter_mut().filter(|pair| !pair.names_tell).for_each(|pair| pair.cells.reverse());
        }

        let mut columns: Vec<_> =
            header.iter().enumerate().map(|(index, name)| Some((name, [index; 2]))).collect();
        for Pair { name, cells, .. } in &pairs {
            (columns[cells[0]], columns[cells[1]]) = (Some((name, *cells)), None);
        }
        let view = |side: usize| columns.iter().flatten().map(|(_, cells)| cells[side]).collect();
        Self {
            names: columns.iter().flatten().map(|&(name, _)| name.clone()).collect(),
            views: vec![view(0), view(1)],
            is_guess: calls_are_left.is_none(),
        }
    }

    /// The type of a line's row with this number, if the layout gives it.
    pub(super) fn option_type(&self, view: usize) -> Option<OptionType> {
        (self.views.len() == 2).then_some([OptionType::Call, OptionType::Put][view])
    }
}

fn pairs(header: &[String], sample: &[Record]) -> Vec<Pair> {
    let mut groups: HashMap<_, Vec<_>> = HashMap::new();
    for (index, name) in header.iter().enumerate().filter(|(_, name)| !name.is_empty()) {
        // These endings are how pandas tells equal names apart.
        let plain =
            || [".1", "_x", "_y"].iter().find_map(|end| name.strip_suffix(end)).unwrap_or(name).to_owned();
        let (side, stem) =
            split_side(name).map_or_else(|| (None, plain()), |(side, stem)| (Some(side), stem));
        groups.entry((side.is_some(), stem.to_lowercase())).or_default().push((index, side, stem));
    }
    let pair = |group: Vec<(usize, Option<OptionType>, String)>| {
        let [(left, side, name), (right, other_side, _)] = <[_; 2]>::try_from(group).ok()?;
        let names_tell = side != other_side;
        let cells = if names_tell && side == Some(OptionType::Put) { [right, left] } else { [left, right] };
        // Columns named just `Calls` and `Puts` hold either prices or the contracts' names.
        let holds_numbers = || sample.iter().any(|record| is_numeral(trim(record.cells.get(left))));
        let name = match name {
            name if name.contains(char::is_alphanumeric) => name,
            _ if holds_numbers() => "premium".to_owned(),
            _ => "contract".to_owned(),
        };
        Some(Pair { name, cells, names_tell })
    };
    let mut pairs: Vec<Pair> = groups.into_values().filter_map(pair).collect();
    pairs.sort_by_key(|pair| pair.cells);
    pairs
}

/// Whether a shared column gives each line one type, so that the pairs must mean something else.
fn has_type_column(header: &[String], pairs: &[Pair], sample: &[Record]) -> bool {
    let gives_type = |cell: &str| parse_option_type(cell).is_ok() || Symbol::new(cell).is_some();
    let mut shared = (0..header.len()).filter(|index| pairs.iter().all(|pair| !pair.cells.contains(index)));
    shared.any(|index| {
        2 * sample.iter().filter(|row| gives_type(trim(row.cells.get(index)))).count() > sample.len()
    })
}

fn calls_come_first(banner: &str) -> Option<bool> {
    let banner = banner.to_lowercase();
    Some(banner.find("call")? < banner.find("put")?)
}

/// By put-call parity, the call's price less the put's falls as the strike rises.
fn left_is_call<'a>(
    strike: usize,
    prices: impl Iterator<Item = &'a Pair>,
    sample: &[Record],
    mark: Mark,
) -> Option<bool> {
    let mut votes = 0;
    for pair in prices {
        let point = |record: &Record| {
            let value = |index| rough_value(trim(record.cells.get(index)), mark).filter(|&value| value > 0.0);
            Some((value(strike)?, value(pair.cells[0])? - value(pair.cells[1])?))
        };
        let points: Vec<(f64, f64)> = sample.iter().filter_map(point).collect();
        let slopes = points.windows(2).map(|two| (two[1].0 - two[0].0) * (two[1].1 - two[0].1));
        votes += slopes.map(|slope| i64::from(slope < 0.0) - i64::from(slope > 0.0)).sum::<i64>();
    }
    (votes != 0).then_some(votes > 0)
}
