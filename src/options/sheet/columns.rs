//! Which column holds which term of a contract.

use crate::report::words::quoted;

/// A column that is read. Every other column is passed through.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Term {
    Type,
    Spot,
    Strike,
    Rate,
    DividendYield,
    Volatility,
    Expiry,
    CashDividends,
    ValuationDate,
    Quote,
}

/// One value for each term, indexed by `term as usize`.
pub(super) type ByTerm<T> = [T; Term::ALL.len()];

/// What is asked of each row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unknown {
    Price,
    Volatility,
}

impl Term {
    pub(super) const ALL: [Self; 10] = [
        Self::Type,
        Self::Spot,
        Self::Strike,
        Self::Rate,
        Self::DividendYield,
        Self::Volatility,
        Self::Expiry,
        Self::CashDividends,
        Self::ValuationDate,
        Self::Quote,
    ];

    /// The column's name; its other names; and names that are taken only if it has none of those,
    /// because they often mean something else. Aliases are in lower case, without punctuation.
    fn names(self) -> (&'static str, &'static str, &'static str) {
        match self {
            Self::Type => ("type", "optiontype putcall callput cp pc cpflag", "right kind option"),
            Self::Spot => ("spot", "s s0 spotprice underlyingprice stockprice", "underlying stock"),
            Self::Strike => ("strike", "k strikeprice exerciseprice", "x"),
            Self::Rate => ("rate", "r rf interestrate riskfreerate riskfree", "interest"),
            Self::DividendYield => ("dividend_yield", "q divyield dividendrate divrate", "yield"),
            Self::Volatility => ("volatility", "vol sigma σ", "impliedvolatility impliedvol iv"),
            Self::Expiry => (
                "expiry",
                "t maturity expiration timetoexpiry timetomaturity ttm",
                "expirydate expirationdate maturitydate tau years time",
            ),
            Self::CashDividends => ("cash_dividends", "cashdividend dividends divs discretedividends", ""),
            Self::ValuationDate => ("valuation_date", "valuation pricingdate asof asofdate", "quotedate"),
            Self::Quote => ("quote", "marketprice optionprice", "price premium mid"),
        }
    }

    pub(crate) fn name(self) -> &'static str {
        self.names().0
    }

    pub(crate) fn flag(self) -> String {
        format!("--{}", self.name().replace('_', "-"))
    }

    /// The terms that a row needs or may have.
    pub(crate) fn read_for(unknown: Unknown) -> impl Iterator<Item = Self> {
        let unused = if unknown == Unknown::Price { Self::Quote } else { Self::Volatility };
        Self::ALL.into_iter().filter(move |&term| term != unused)
    }

    pub(crate) fn is_required(self) -> bool {
        !matches!(self, Self::DividendYield | Self::CashDividends | Self::ValuationDate)
    }

    fn is_fraction(self) -> bool {
        matches!(self, Self::Rate | Self::DividendYield | Self::Volatility)
    }
}

/// A column's name without case, punctuation or a unit that we know.
struct Heading {
    key: String,
    is_percent: bool,
}

impl Heading {
    fn new(name: &str) -> Self {
        let lower = name.to_lowercase().replace('%', " pct ");
        let mut words: Vec<&str> =
            lower.split(|c: char| !c.is_alphanumeric()).filter(|w| !w.is_empty()).collect();
        let is_percent = words.last().is_some_and(|&word| matches!(word, "pct" | "percent"));
        let has_years = words.last().is_some_and(|&word| matches!(word, "years" | "yrs" | "y"));
        if words.len() > 1 && (is_percent || has_years) {
            words.pop();
        }
        Self { key: words.concat(), is_percent }
    }

    /// `Some(true)` for a sure name of `term`, and `Some(false)` for a likely one.
    fn names(&self, term: Term) -> Option<bool> {
        let (name, sure, likely) = term.names();
        let is_among = |names: &str| names.split_whitespace().any(|name| name == self.key);
        let is_sure = self.key == name.replace('_', "") || is_among(sure);
        ((is_sure || is_among(likely)) && (term.is_fraction() || !self.is_percent)).then_some(is_sure)
    }

    fn resembles(&self, term: Term) -> bool {
        let name = term.name().replace('_', "");
        strsim::damerau_levenshtein(&self.key, &name) <= if name.len() > 6 { 2 } else { 1 }
    }
}

/// How many terms these cells name: the header is the line with the most.
pub(super) fn terms_named(cells: &[String]) -> usize {
    let headings: Vec<Heading> = cells.iter().map(|cell| Heading::new(cell)).collect();
    Term::ALL.iter().filter(|&&term| headings.iter().any(|heading| heading.names(term).is_some())).count()
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Column {
    pub(super) index: usize,
    /// The header says that the numbers are percentages.
    pub(super) is_percent: bool,
}

/// Finds each term's column. `flagged` terms come from the command line. Guesses go into `notes`.
pub(super) fn locate(
    header: &[String],
    unknown: Unknown,
    flagged: &[Term],
    notes: &mut Vec<String>,
) -> Result<ByTerm<Option<Column>>, String> {
    let headings: Vec<Heading> = header.iter().map(|name| Heading::new(name)).collect();
    let mut columns: ByTerm<Option<Column>> = Default::default();
    for term in Term::read_for(unknown) {
        let is_flagged = flagged.contains(&term);
        let named =
            |is_sure| (0..header.len()).filter(|&i| headings[i].names(term) == Some(is_sure)).collect();
        let sure: Vec<usize> = named(true);
        let is_guess = sure.is_empty() && !is_flagged;
        match (if is_guess { named(false) } else { sure })[..] {
            [] => {}
            [index] if is_flagged && term != Term::ValuationDate => {
                let name = quoted(&header[index]);
                return Err(format!("both {} and the column {name} give the {}", term.flag(), term.name()));
            }
            [index] => {
                if is_guess {
                    notes.push(format!("reading the column {} as {}", quoted(&header[index]), term.name()));
                }
                columns[term as usize] = Some(Column { index, is_percent: headings[index].is_percent });
            }
            [first, second, ..] => {
                let [first, second] = [first, second].map(|index| quoted(&header[index]));
                return Err(format!(
                    "the columns {first} and {second} both name the {}; rename one",
                    term.name()
                ));
            }
        }
    }
    let is_spare = |&index: &usize| columns.iter().flatten().all(|column| column.index != index);
    let spare: Vec<(&str, &Heading)> =
        (0..header.len()).filter(is_spare).map(|index| (header[index].as_str(), &headings[index])).collect();
    let is_absent = |term: &Term| columns[*term as usize].is_none() && !flagged.contains(term);
    let absent: Vec<Term> = Term::read_for(unknown).filter(is_absent).collect();
    check_required(&absent, &spare)?;
    check_dividends(&absent, &spare, notes)?;
    Ok(columns)
}

fn check_required(absent: &[Term], spare: &[(&str, &Heading)]) -> Result<(), String> {
    let describe = |&term: &Term| match spare.iter().find(|(_, heading)| heading.resembles(term)) {
        Some((name, _)) => format!("{} (is it {}?)", term.name(), quoted(name)),
        None => term.name().to_owned(),
    };
    let required: Vec<Term> = absent.iter().copied().filter(|term| term.is_required()).collect();
    let Some(first) = required.first() else { return Ok(()) };
    let names = required.iter().map(describe).collect::<Vec<_>>().join(", ");
    Err(format!(
        "no column for {names}; add it to the header, or give one value for all rows, as with {}",
        first.flag()
    ))
}

/// Dividends are optional, so a column of them under an unknown name would be left out unnoticed.
fn check_dividends(
    absent: &[Term],
    spare: &[(&str, &Heading)],
    notes: &mut Vec<String>,
) -> Result<(), String> {
    let kinds: Vec<Term> =
        [Term::DividendYield, Term::CashDividends].into_iter().filter(|term| absent.contains(term)).collect();
    for (name, heading) in spare {
        let name = quoted(name);
        if let Some(term) = kinds.iter().find(|&&term| heading.resembles(term)) {
            return Err(format!("the column {name} looks like a misspelling of {}; rename it", term.name()));
        }
        if kinds.len() == 2 && matches!(heading.key.as_str(), "div" | "dividend") {
            return Err(format!(
                "the column {name} is ambiguous; rename it to dividend_yield or cash_dividends"
            ));
        }
        let is_about_dividends = ["dividend", "yield", "yld"].iter().any(|word| heading.key.contains(word))
            || heading.key.starts_with("div") && !heading.key.starts_with("divis");
        if !kinds.is_empty() && is_about_dividends {
            notes.push(format!(
                "the column {name} is not read; dividends go in dividend_yield or cash_dividends"
            ));
        }
    }
    Ok(())
}
