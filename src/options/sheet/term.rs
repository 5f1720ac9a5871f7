//! The terms that a row may give, and the names that their columns go by.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::LazyLock;

use crate::options::contract::OptionType;

/// What a column may be read for. Every other column is passed through.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Term {
    Type,
    Spot,
    Strike,
    Rate,
    DividendYield,
    Volatility,
    Expiry,
    Days,
    CashDividends,
    Style,
    ValuationDate,
    Quote,
    Bid,
    Ask,
    /// An OCC symbol.
    Symbol,
}

/// One value for each term, indexed by `term as usize`.
pub(super) type ByTerm<T> = [T; Term::ALL.len()];

/// How well a heading names a term, the best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Rank {
    Own,
    Known,
    /// The name often means something else, so a flag goes first. The number is its place among such names.
    Likely(usize),
    /// Never read unasked, but worth a mention when the term is missing.
    Hint,
}

impl Term {
    pub(crate) const ALL: [Self; 15] = [
        Self::Type,
        Self::Spot,
        Self::Strike,
        Self::Rate,
        Self::DividendYield,
        Self::Volatility,
        Self::Expiry,
        Self::Days,
        Self::CashDividends,
        Self::Style,
        Self::ValuationDate,
        Self::Quote,
        Self::Bid,
        Self::Ask,
        Self::Symbol,
    ];

    /// The names of each [`Rank`]. All but the first are in lower case, without punctuation.
    fn names(self) -> [&'static str; 4] {
        match self {
            Self::Type => [
                "type",
                "optiontype putcall callput cp pc cpflag",
                "contracttype opttype optiontyp optionright right kind option side",
                "",
            ],
            Self::Spot => [
                "spot",
                "s s0 spotprice underlyingprice stockprice",
                "undprice underlyinglast underlyinglastprice underlyingvalue underlyingclose underlyingmid \
                 underlyingpx activeunderlyingprice stkpx underlying undl stock",
                "underlyingbid underlyingask indexprice",
            ],
            Self::Strike => ["strike", "k strikeprice exerciseprice", "strikepx strikepr strikes x", ""],
            Self::Rate => ["rate", "r rf interestrate riskfreerate riskfree", "irate interest", ""],
            Self::DividendYield => ["dividend_yield", "q divyield dividendrate divrate", "yield", ""],
            Self::Volatility => [
                "volatility",
                "vol sigma σ",
                "impliedvolatility impliedvol implvolatility implvol iv midiv markiv",
                "",
            ],
            Self::Expiry => [
                "expiry",
                "t maturity expiration timetoexpiry timetomaturity ttm",
                "expirydate expirationdate expiredate expirdate expdate expirydt expiredt maturitydate expires \
                 lasttradedateorcontractmonth exp exdate timetoexpiration yearstoexpiry tau years time",
                "",
            ],
            Self::Days => [
                "days",
                "dte daystoexpiry daystoexpiration daystomaturity daystoexp calendardays",
                "daysleft",
                "",
            ],
            Self::CashDividends => {
                ["cash_dividends", "cashdividend dividends divs discretedividends", "", ""]
            }
            Self::Style => ["style", "exercisestyle optionstyle exercisetype", "exercise", ""],
            Self::ValuationDate => [
                "valuation_date",
                "valuation pricingdate asof asofdate",
                "quotedate quotedatetime datadate snapshotdate date tradedate quotetime timestamp",
                "",
            ],
            Self::Quote => [
                "quote",
                "marketprice optionprice",
                "mid midprice midpoint middle mark markprice price premium",
                "last lastprice lastsale latest ltp close settle settlement settleprice settlementprice",
            ],
            Self::Bid => ["bid", "bestbid bidprice bidpx", "bestbidprice closebid bideod", ""],
            Self::Ask => [
                "ask",
                "offer bestask bestoffer askprice offerprice askpx offerpx",
                "bestaskprice closeask askeod",
                "",
            ],
            Self::Symbol => ["symbol", "", "", "contractsymbol optionsymbol"],
        }
    }

    pub(crate) fn name(self) -> &'static str {
        self.names()[0]
    }

    pub(crate) fn flag(self) -> String {
        format!("--{}", self.name().replace('_', "-"))
    }

    pub(crate) fn is_optional(self) -> bool {
        matches!(
            self,
            Self::DividendYield | Self::CashDividends | Self::Style | Self::ValuationDate | Self::Symbol
        )
    }

    pub(crate) fn is_numeric(self) -> bool {
        !matches!(self, Self::Type | Self::Style | Self::ValuationDate | Self::Symbol)
    }

    pub(super) fn is_fraction(self) -> bool {
        matches!(self, Self::Rate | Self::DividendYield | Self::Volatility)
    }

    pub(super) fn is_market_price(self) -> bool {
        matches!(self, Self::Quote | Self::Bid | Self::Ask)
    }
}

static NAMES: LazyLock<HashMap<String, (Term, Rank)>> = LazyLock::new(|| {
    let mut table = HashMap::new();
    for term in Term::ALL {
        for (kind, names) in term.names().into_iter().enumerate() {
            for (place, name) in names.split_whitespace().enumerate() {
                let rank = [Rank::Own, Rank::Known, Rank::Likely(place), Rank::Hint][kind];
                table.insert(name.replace('_', ""), (term, rank));
            }
        }
    }
    table
});

/// What a column's name says.
pub(super) struct Heading {
    /// The name without case, punctuation or a unit that we know.
    pub(super) key: String,
    pub(super) term: Option<(Term, Rank)>,
    pub(super) is_percent: bool,
    pub(super) says_years: bool,
}

impl Heading {
    pub(super) fn new(name: &str) -> Self {
        let spelled = name.replace('%', " pct ");
        let words: Vec<String> = words(&spelled).into_iter().map(|at| spelled[at].to_lowercase()).collect();
        let whole = words.concat();
        let (stem, unit) = match &words[..] {
            [stem @ .., word, unit] if word == "in" && !stem.is_empty() => (stem.concat(), unit.as_str()),
            [stem @ .., unit] if !stem.is_empty() => (stem.concat(), unit.as_str()),
            _ => (String::new(), ""),
        };
        let is_percent = matches!(unit, "pct" | "percent");
        let says_years = matches!(unit, "years" | "yrs" | "y") || whole.starts_with("years");
        let named = |key: &str| NAMES.get(key).copied();
        let (key, term) = match unit {
            "pct" | "percent" => (stem.clone(), named(&stem).filter(|(term, _)| term.is_fraction())),
            "years" | "yrs" | "y" | "usd" | "eur" | "gbp" | "inr" => (stem.clone(), named(&stem)),
            "days" | "d" if named(&stem).is_some_and(|(term, _)| term == Term::Expiry) => {
                (whole, Some((Term::Days, Rank::Known)))
            }
            _ => (whole.clone(), named(&whole).or_else(|| within_decoration(name))),
        };
        Self { key, term, is_percent, says_years }
    }

    pub(super) fn rank(&self, wanted: Term) -> Option<Rank> {
        self.term.filter(|&(term, _)| term == wanted).map(|(_, rank)| rank)
    }

    /// Whether this may be a misspelling of the term's own name.
    pub(super) fn resembles(&self, term: Term) -> bool {
        let name = term.name().replace('_', "");
        strsim::damerau_levenshtein(&self.key, &name) <= if name.len() > 6 { 2 } else { 1 }
    }
}

/// The term in a name such as `PX_BID`, `bid_px_00` or `last_quote.bid`. Any plainer name goes before it.
///
/// Only terms whose absence is noticed are found so, which keeps a chance likeness from changing a price.
fn within_decoration(name: &str) -> Option<(Term, Rank)> {
    const DECORATIONS: [&str; 8] = ["px", "pr", "prc", "price", "opt", "option", "asset", "cf"];
    let bare = |name: &str| -> String {
        let is_code = |word: &str| word.len() > 1 && word.bytes().all(|byte| byte.is_ascii_digit());
        let words = words(name).into_iter().map(|at| name[at].to_lowercase());
        words.filter(|word| !DECORATIONS.contains(&word.as_str()) && !is_code(word)).collect()
    };
    // Flattened JSON has paths for names. The underlying's own bid and ask are not the option's.
    let is_of_underlying = ["und", "stock"].iter().any(|word| name.to_lowercase().contains(word));
    let field = name.rsplit_once('.').filter(|_| !is_of_underlying).map(|(_, field)| field);
    let named = |key: String| NAMES.get(&key).filter(|_| key.len() > 2 && key != "time");
    let &(term, rank) = [name].into_iter().chain(field).map(bare).find_map(named)?;
    matches!(term, Term::Type | Term::Spot | Term::Strike | Term::Expiry | Term::Bid | Term::Ask)
        .then_some((term, rank.max(Rank::Likely(usize::MAX))))
}

/// Where the words of a name are. They end at punctuation, and before a capital as in `callBid`.
fn words(name: &str) -> Vec<Range<usize>> {
    let (mut words, mut previous) = (Vec::<Range<usize>>::new(), ' ');
    for (at, character) in name.char_indices() {
        let goes_on = previous.is_alphanumeric() && !(previous.is_lowercase() && character.is_uppercase());
        match words.last_mut() {
            _ if !character.is_alphanumeric() => {}
            Some(word) if goes_on => word.end = at + character.len_utf8(),
            _ => words.push(at..at + character.len_utf8()),
        }
        previous = character;
    }
    words
}

/// The side that a name such as `[C_BID]`, `Bid (put)` or `callask` belongs to, and the name without it.
pub(super) fn split_side(name: &str) -> Option<(OptionType, String)> {
    let side = |at: Range<usize>| match name.get(at.clone())?.to_ascii_lowercase().as_str() {
        "c" | "ce" | "call" | "calls" => Some((OptionType::Call, at)),
        "p" | "pe" | "put" | "puts" => Some((OptionType::Put, at)),
        _ => None,
    };
    let words = words(name);
    let (first, last) = (words.first()?.clone(), words.last()?.clone());
    let prefix = |length: usize| side(first.start..first.start + length);
    let (side, at) =
        side(first.clone()).or_else(|| side(last)).or_else(|| prefix(4)).or_else(|| prefix(3))?;
    let joints = [' ', '_', '-', '.', ':'];
    let rest =
        [name[..at.start].trim_end_matches(joints), name[at.end..].trim_start_matches(joints)].concat();
    Some((side, rest.replace("()", "").trim().to_owned()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_name_belongs_to_two_terms() {
        let count: usize =
            Term::ALL.iter().flat_map(|term| term.names()).map(|n| n.split_whitespace().count()).sum();
        assert_eq!(NAMES.len(), count);
    }

    #[test]
    fn a_unit_in_a_name_is_understood_or_the_name_is_not_read() {
        let term = |name| Heading::new(name).term.map(|(term, _)| term);
        for name in ["expiry (days)", "T_days", "Maturity in days", "daysToExpiration"] {
            assert_eq!(term(name), Some(Term::Days), "{name}");
        }
        assert_eq!([term("Strike (USD)"), term("vol %")], [Some(Term::Strike), Some(Term::Volatility)]);
        assert_eq!(
            [term("strike %"), term("expiry (months)"), term("trading days"), term("BID QTY")],
            [None; 4]
        );
    }

    #[test]
    fn a_side_is_split_from_either_end() {
        for (name, rest) in
            [("[P_BID]", "[BID]"), ("Bid (put)", "Bid"), ("pBidPx", "BidPx"), ("putask", "ask")]
        {
            assert_eq!(split_side(name), Some((OptionType::Put, rest.to_owned())));
        }
        assert_eq!(split_side("price"), None);
    }
}
