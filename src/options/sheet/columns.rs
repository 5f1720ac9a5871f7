//! Which column serves which term.
//!
//! A column that the user names goes first. Then come a column under the term's own name, one under a known
//! other name, a flag, a name that often means something else, and a column known by its cells alone.

use super::number::{Mark, rough_value};
use super::reading::{Reading, Unknown};
use super::sides::Sides;
use super::survey::{Numbers, Profile};
use super::symbol::Symbol;
use super::term::{ByTerm, Heading, Rank, Term, split_side};
use super::units::{self, Unit, argument};
use super::values::Plan;
use crate::report::words::quoted;

#[derive(Clone, Copy, Debug)]
pub(super) struct Column {
    pub(super) index: usize,
    pub(super) unit: Unit,
}

pub(super) struct Columns {
    pub(super) by_term: ByTerm<Option<Column>>,
    pub(super) plan: Plan,
    /// The terms that come from the layout or from a symbol.
    pub(super) derived: Vec<Term>,
    /// Why no row can be believed.
    pub(super) doubt: Option<String>,
    /// Which column served which term, where its name does not say.
    pub(super) summary: Option<String>,
    pub(super) warnings: Vec<String>,
}

/// A table's columns, and what else may give its terms.
pub(super) struct Finder<'a> {
    names: &'a [String],
    headings: Vec<Heading>,
    profiles: &'a [Profile],
    reading: &'a Reading,
    /// The terms that sides, titles or section lines give.
    from_layout: Vec<Term>,
    sides_are_guessed: bool,
    /// The columns that the user has named.
    chosen: ByTerm<Option<usize>>,
}

impl<'a> Finder<'a> {
    pub(super) fn new(
        sides: &'a Sides,
        profiles: &'a [Profile],
        reading: &'a Reading,
        from_sections: &[Term],
    ) -> Result<Self, String> {
        let (names, mut chosen) = (&sides.names, ByTerm::default());
        for term in Term::ALL.into_iter().filter(|&term| reading.reads(term)) {
            let name = reading.column(term).filter(|name| !name.is_empty());
            chosen[term as usize] = name.map(|name| column_named(names, name, term)).transpose()?;
        }
        let headings = names.iter().map(|name| Heading::new(name)).collect();
        let sides_are_guessed = sides.is_guess;
        let mut finder =
            Self { names, headings, profiles, reading, from_layout: Vec::new(), sides_are_guessed, chosen };
        // A column or a symbol is more to be trusted than a section line.
        let is_needed = |term: &Term| finder.find(*term) == Ok(None) && finder.find(Term::Symbol) == Ok(None);
        let from_sides = sides.option_type(0).map(|_| Term::Type);
        finder.from_layout = from_sections.iter().copied().filter(is_needed).chain(from_sides).collect();
        Ok(finder)
    }

    pub(super) fn locate(&self) -> Result<Columns, String> {
        let plan = Plan {
            unknown: self.reading.unknown,
            has_days: self.uses_days()?,
            has_middle: self.uses_middle()?,
        };
        let mut indices: ByTerm<Option<usize>> = Default::default();
        for term in plan.terms() {
            indices[term as usize] = self.find(term)?;
        }
        let has_symbol = indices[Term::Symbol as usize].is_some();
        let is_derived = |term: &Term| {
            let by_symbol = has_symbol && Symbol::TERMS.contains(term) && !self.has_flag(*term);
            indices[*term as usize].is_none() && (self.from_layout.contains(term) || by_symbol)
        };
        let derived: Vec<Term> = plan.terms().filter(is_derived).collect();
        if derived.is_empty() {
            indices[Term::Symbol as usize] = None;
        }
        let is_absent =
            |t: &Term| indices[*t as usize].is_none() && !self.has_flag(*t) && !derived.contains(t);
        let absent: Vec<Term> = plan.terms().filter(is_absent).collect();
        let spare: Vec<usize> =
            (0..self.names.len()).filter(|&index| !indices.contains(&Some(index))).collect();
        self.check_required(&absent, &spare)?;
        self.check_scales(&indices)?;
        let mut warnings = self.check_optional(&absent, &spare)?;
        warnings.extend(self.overruled_flags(plan, &indices));
        warnings.extend(self.sides_are_guessed.then(|| {
            "nothing says which side is which, so the left one is read as the calls; if not, write PUTS,CALLS \
             on a line above the header"
                .to_owned()
        }));
        let column = |term: Term| {
            let index = indices[term as usize]?;
            let unit = Unit::of(term, &self.headings[index], &self.profiles[index], self.reading.scale(term));
            Some(Column { index, unit })
        };
        let (doubt, summary) = (self.doubt(&indices), self.summary(&indices, &derived));
        Ok(Columns { by_term: Term::ALL.map(column), plan, derived, doubt, summary, warnings })
    }

    fn has_flag(&self, term: Term) -> bool {
        self.reading.flag(term).is_some()
    }

    fn is_chosen(&self, term: Term) -> bool {
        self.chosen[term as usize].is_some()
    }

    /// Whether the user or the name leaves no doubt that the column holds the term.
    fn is_sure(&self, term: Term, index: usize) -> bool {
        self.is_chosen(term) || self.headings[index].rank(term).is_some_and(|rank| rank <= Rank::Known)
    }

    fn is_volume(&self, index: usize) -> bool {
        !self.is_chosen(Term::Volatility)
            && self.reading.scale(Term::Volatility).is_none()
            && units::is_volume(&self.headings[index], &self.profiles[index], &self.headings)
    }

    /// Whether the cells allow the column to be the term's.
    fn fits(&self, term: Term, index: usize) -> bool {
        let profile = &self.profiles[index];
        // A column `time` is the expiry only if it has numbers. With dates it is when the option last traded.
        let is_stamp = self.headings[index].key == "time" && profile.dates > 0;
        let may_be_empty = profile.filled == 0 && term != Term::Symbol;
        (may_be_empty || profile.fits(term))
            && !is_stamp
            && !(term == Term::Volatility && self.is_volume(index))
    }

    fn find(&self, term: Term) -> Result<Option<usize>, String> {
        if self.reading.column(term).is_some() {
            return Ok(self.chosen[term as usize]);
        }
        let free = || (0..self.names.len()).filter(|&index| !self.chosen.contains(&Some(index)));
        let ranked = free().filter_map(|index| Some((self.headings[index].rank(term)?, index)));
        let (mut fitting, misfits): (Vec<_>, Vec<_>) =
            ranked.filter(|&(rank, _)| rank != Rank::Hint).partition(|&(_, index)| self.fits(term, index));
        let has_other_source = self.has_flag(term) || self.from_layout.contains(&term);
        fitting.retain(|&(rank, _)| rank <= Rank::Known || !has_other_source);
        // Of two names for the expiry, such as `T` and `expiration`, the one with dates goes first.
        let order = |&(rank, index): &(Rank, usize)| (rank, self.profiles[index].dates == 0);
        fitting.sort_by_key(order);
        match fitting[..] {
            [first, second, ..] if order(&first) == order(&second) => {
                let choice = if self.names[first.1] == self.names[second.1] {
                    &(first.1 + 1).to_string()
                } else {
                    &self.names[first.1]
                };
                let [first, second] = [first.1, second.1].map(|index| quoted(&self.names[index]));
                let (name, example) = (term.name(), argument(term.name(), choice));
                Err(format!(
                    "the columns {first} and {second} both name the {name}; choose one, as with --column {example}"
                ))
            }
            [(_, index), ..] => Ok(Some(index)),
            [] if has_other_source => Ok(None),
            [] => {
                let by_symbol = Symbol::TERMS.contains(&term) && self.find(Term::Symbol)?.is_some();
                let by_cells = free().find(|&index| self.profiles[index].betrays(term));
                // With nothing better, the column is read all the same, so that each row says what is wrong.
                let named = misfits.iter().map(|&(_, index)| index).find(|&index| self.is_sure(term, index));
                let named = named.filter(|_| !matches!(term, Term::Style | Term::Symbol));
                Ok(by_cells.or(named).filter(|_| !by_symbol))
            }
        }
    }

    /// A date goes before days, unless there is no valuation date to count it from.
    fn uses_days(&self) -> Result<bool, String> {
        if self.is_chosen(Term::Expiry) || self.is_chosen(Term::Days) {
            return Ok(!self.is_chosen(Term::Expiry));
        }
        let has_today = self.has_flag(Term::ValuationDate) || self.find(Term::ValuationDate)?.is_some();
        let has_expiry = match self.find(Term::Expiry)? {
            Some(index) if self.profiles[index].dates > 0 => has_today,
            Some(index) => self.profiles[index].numbers.count > 0 && self.is_sure(Term::Expiry, index),
            None if self.has_flag(Term::Expiry) || self.has_flag(Term::Days) => self.has_flag(Term::Expiry),
            None => {
                has_today && (self.from_layout.contains(&Term::Expiry) || self.find(Term::Symbol)?.is_some())
            }
        };
        Ok(!has_expiry && (self.has_flag(Term::Days) || self.find(Term::Days)?.is_some()))
    }

    /// `quote` goes before the middle of the bid and the ask, and that before a vendor's own middle.
    fn uses_middle(&self) -> Result<bool, String> {
        if self.reading.unknown == Unknown::Price || self.is_chosen(Term::Quote) {
            return Ok(false);
        }
        let sides = [Term::Bid, Term::Ask];
        if sides.into_iter().any(|side| self.is_chosen(side) || self.has_flag(side)) {
            return Ok(true);
        }
        let is_sure = |index| self.is_sure(Term::Quote, index) && self.fits(Term::Quote, index);
        let has_quote = self.has_flag(Term::Quote) || self.find(Term::Quote)?.is_some_and(is_sure);
        Ok(!has_quote && self.find(Term::Bid)?.is_some() && self.find(Term::Ask)?.is_some())
    }

    fn check_required(&self, absent: &[Term], spare: &[usize]) -> Result<(), String> {
        let missing: Vec<Term> = absent.iter().copied().filter(|term| !term.is_optional()).collect();
        let Some(first) = missing.first() else { return Ok(()) };
        let candidate = |term: Term| {
            let is_near = |&&index: &&usize| {
                let heading = &self.headings[index];
                (heading.rank(term).is_some() && self.fits(term, index))
                    || (heading.term.is_none() && heading.resembles(term))
            };
            spare.iter().find(is_near).map(|&index| self.names[index].as_str())
        };
        let describe = |&term: &Term| match candidate(term) {
            Some(name) => format!("{} (is it {}?)", term.name(), quoted(name)),
            None => term.name().to_owned(),
        };
        let names = missing.iter().map(describe).collect::<Vec<_>>().join(", ");
        let suggested = missing.iter().find_map(|&term| Some(argument(term.name(), candidate(term)?)));
        let example = suggested.unwrap_or_else(|| argument(first.name(), "HEADER"));
        let flags = missing.iter().map(|term| term.flag()).collect::<Vec<_>>().join(", ");
        let sides = if missing.contains(&Term::Quote) {
            "; --column bid=HEADER and --column ask=HEADER give their middle"
        } else {
            ""
        };
        Err(format!(
            "no column for {names}; give one value for all rows with {flags}, or name a column, as with \
             --column {example}{sides}"
        ))
    }

    fn check_scales(&self, indices: &ByTerm<Option<usize>>) -> Result<(), String> {
        let has_column = |term: Term| indices[term as usize].is_some();
        let is_idle = |&term: &Term| {
            self.reading.reads(term) && !has_column(term) && !(term == Term::Quote && has_column(Term::Bid))
        };
        match self.reading.scales.iter().map(|&(term, _)| term).find(is_idle) {
            Some(term) => Err(format!("--scale multiplies a column, but none is read for {}", term.name())),
            None => Ok(()),
        }
    }

    /// A column of an optional term under an unknown name would be left out unnoticed. Returns warnings.
    fn check_optional(&self, absent: &[Term], spare: &[usize]) -> Result<Vec<String>, String> {
        let is_open = |term: &Term| absent.contains(term) && self.reading.column(*term).is_none();
        let kinds: Vec<Term> =
            [Term::DividendYield, Term::CashDividends].into_iter().filter(is_open).collect();
        let mut warnings = Vec::new();
        for &index in spare {
            let (name, heading) = (quoted(&self.names[index]), &self.headings[index]);
            let flag = |term: Term| format!("--column {}", argument(term.name(), &self.names[index]));
            if let Some(&term) = kinds.iter().find(|&&term| heading.resembles(term)) {
                return Err(format!(
                    "the column {name} looks like a misspelling of {}; rename it, or give {}",
                    term.name(),
                    flag(term)
                ));
            }
            let is_about_dividends =
                ["dividend", "yield", "yld"].iter().any(|word| heading.key.contains(word))
                    || heading.key.starts_with("div") && !heading.key.starts_with("divis");
            let flags = || kinds.iter().copied().map(flag).collect::<Vec<_>>().join(" or ");
            if kinds.len() == 2 && matches!(heading.key.as_str(), "div" | "dividend") {
                return Err(format!(
                    "the column {name} is ambiguous; give {}, or --dividend-yield 0",
                    flags()
                ));
            } else if !kinds.is_empty() && is_about_dividends {
                warnings
                    .push(format!("the column {name} is not read; if it has dividends, give {}", flags()));
            } else if is_open(&Term::Style) && heading.rank(Term::Style).is_some() {
                warnings.push(format!(
                    "the column {name} is not read, since it says neither american nor european"
                ));
            }
        }
        Ok(warnings)
    }

    fn overruled_flags(&self, plan: Plan, indices: &ByTerm<Option<usize>>) -> impl Iterator<Item = String> {
        self.reading.flags.iter().filter(|(term, _)| *term != Term::ValuationDate).filter_map(move |&(term, _)| {
            let (flag, name) = (term.flag(), term.name());
            match indices[term as usize] {
                Some(index) => Some(format!(
                    "the column {} goes before {flag}, which fills only its empty cells; to use the flag for all \
                     rows, add --column {name}=",
                    quoted(&self.names[index])
                )),
                None if self.from_layout.contains(&term) => Some(format!("the file's layout gives the {name}, and goes before {flag}")),
                None => plan.terms().all(|used| used != term).then(|| format!("{flag} is not used, since a column stands for it")),
            }
        })
    }

    fn doubt(&self, indices: &ByTerm<Option<usize>>) -> Option<String> {
        let unscaled = |term: Term| indices[term as usize].filter(|_| self.reading.scale(term).is_none());
        let is_listed = units::is_listed(&self.headings);
        let volume = unscaled(Term::Volatility).filter(|&index| self.is_volume(index));
        let days = || {
            unscaled(Term::Expiry).and_then(|i| {
                units::days_doubt(&self.names[i], &self.headings[i], &self.profiles[i], is_listed)
            })
        };
        let strikes = || {
            let index = unscaled(Term::Strike).filter(|_| self.reading.scale(Term::Spot).is_none())?;
            let mut spots = indices[Term::Spot as usize]
                .map_or_else(Numbers::default, |i| self.profiles[i].numbers.clone());
            let mark = self.reading.decimal.unwrap_or(Mark::Point);
            self.reading
                .flag(Term::Spot)
                .and_then(|text| rough_value(text, mark))
                .into_iter()
                .for_each(|spot| spots.add(spot));
            let is_deliberate = self.reading.unknown == Unknown::Price
                && self.headings[index].rank(Term::Strike) == Some(Rank::Own);
            units::strike_doubt(&self.names[index], &self.profiles[index], &spots, is_listed, is_deliberate)
        };
        volume.map(|index| units::volume_doubt(&self.names[index])).or_else(days).or_else(strikes)
    }

    fn summary(&self, indices: &ByTerm<Option<usize>>, derived: &[Term]) -> Option<String> {
        let source = |term: Term| {
            let source = match (indices[term as usize], indices[Term::Symbol as usize]) {
                _ if term == Term::Symbol => return None,
                (Some(index), _) if self.headings[index].rank(term) != Some(Rank::Own) => {
                    quoted(&self.names[index])
                }
                _ if !derived.contains(&term) => return None,
                (_, Some(index)) if !self.from_layout.contains(&term) => {
                    format!("the symbols in {}", quoted(&self.names[index]))
                }
                _ => "the layout".to_owned(),
            };
            Some(format!("{} from {source}", term.name()))
        };
        let sources: Vec<String> = Term::ALL.into_iter().filter_map(source).collect();
        (!sources.is_empty()).then(|| format!("reading {}", sources.join(", ")))
    }
}

/// The column that the user means: by its name, by that less its case, punctuation or side, or by its number.
fn column_named(names: &[String], wanted: &str, term: Term) -> Result<usize, String> {
    let key = |name: &str| Some(Heading::new(name).key).filter(|key| !key.is_empty());
    let (own_key, key_of_pair) = (key(wanted), split_side(wanted).and_then(|(_, rest)| key(&rest)));
    let tests: [&dyn Fn(usize) -> bool; 4] = [
        &|index| names[index].trim() == wanted,
        &|index| own_key.is_some() && key(&names[index]) == own_key,
        &|index| key_of_pair.is_some() && key(&names[index]) == key_of_pair,
        &|index| wanted.parse() == Ok(index + 1),
    ];
    let mut matches =
        tests.iter().map(|test| (0..names.len()).filter(|&index| test(index)).collect::<Vec<_>>());
    let flag = format!("--column {}", argument(term.name(), wanted));
    match matches.find(|found| !found.is_empty()).as_deref() {
        Some(&[index]) => Ok(index),
        Some(&[first, second, ..]) => {
            Err(format!("{flag} fits two columns; give the number of one, {} or {}", first + 1, second + 1))
        }
        _ => {
            let names: Vec<String> =
                names.iter().filter(|name| !name.is_empty()).map(|name| quoted(name)).collect();
            Err(format!("{flag} names no column; there are {}", names.join(", ")))
        }
    }
}
