//! Every key of a problem file, apart from the names under `[parameters]`.

use super::error::nearest;

pub(crate) struct Key {
    /// With its tables, as `grid.nx`.
    pub(crate) name: &'static str,
    /// The words that it takes, if any.
    pub(crate) choices: &'static [&'static str],
    pub(crate) help: &'static str,
}

const fn key(name: &'static str, help: &'static str) -> Key {
    Key { name, choices: &[], help }
}

const fn choice(name: &'static str, choices: &'static [&'static str], help: &'static str) -> Key {
    Key { name, choices, help }
}

const SWITCH: &[&str] = &["true", "false"];

const KEYS: &[Key] = &[
    key("format", "the version of the file format"),
    key("title", "a name for the problem"),
    key("description", "a sentence about it"),
    key("equation.diffusion", "the factor of V_xx"),
    key("equation.drift", "the factor of V_x"),
    key("equation.reaction", "the factor of V"),
    key("equation.source", "what is added; it may use V"),
    key("equation.conductivity", "k in the term (k V_x)_x"),
    key("equation.obstacle", "what V may not fall below"),
    key("equation.upper_obstacle", "what V may not rise above"),
    key("domain.from", "the left end"),
    key("domain.to", "the right end"),
    choice("domain.left", &["natural"], "no condition at the left end, but that V is bounded"),
    key("domain.left.value", "V at the left end"),
    key("domain.left.slope", "V_x at the left end"),
    choice("domain.right", &["natural"], "no condition at the right end, but that V is bounded"),
    key("domain.right.value", "V at the right end"),
    key("domain.right.slope", "V_x at the right end"),
    key("domain.bottom.value", "in two dimensions, V at the bottom edge"),
    key("domain.bottom.slope", "in two dimensions, V_y at the bottom edge"),
    key("domain.top.value", "in two dimensions, V at the top edge"),
    key("domain.top.slope", "in two dimensions, V_y at the top edge"),
    key("domain.edge.value", "in two dimensions, V at the edges not given"),
    key("domain.edge.slope", "in two dimensions, V_x or V_y at the edges not given"),
    key("domain.breaks", "more points where the data have a kink or a jump"),
    key("time.end", "the final time"),
    key("time.initial", "V at t = 0"),
    key("time.history", "V in the first three steps"),
    choice("option.type", &["put", "call"], "put or call"),
    key("option.spot", "today's price of the underlying"),
    key("option.strike", "the exercise price"),
    key("option.rate", "the risk-free rate, or until:value pairs"),
    key("option.dividend_yield", "the continuous yield, or until:value pairs"),
    key("option.volatility", "the volatility, or until:value pairs"),
    key("option.expiry", "years from today, or a date"),
    key("option.valuation_date", "today, if any time is a date"),
    key("option.cash_dividends", "time:amount pairs"),
    key("grid.nx", "intervals in space"),
    key("grid.ny", "in two dimensions, intervals in y"),
    key("grid.nt", "steps in time"),
    choice("grid.kind", &["uniform", "stretched", "adaptive", "following"], "where the nodes lie"),
    key("grid.center", "where a stretched grid is densest"),
    key("grid.width", "a sixth of the dense part of a stretched grid"),
    key("grid.ratio", "a stretched grid's smallest spacing over its largest"),
    key("grid.spot_max", "the largest spot of an option's fixed grid"),
    choice("grid.clock", &["quadratic", "uniform"], "equal steps in sqrt(t), or in t"),
    key("grid.ladder", "the grids of a convergence study"),
    choice("solver.start", &["bdf", "rk4"], "how the first three steps are taken"),
    choice("solver.first_guess", &["coarse"], "where a stationary problem starts: coarse, or a number"),
    key("solver.penalty", "the penalty constant"),
    choice(
        "solver.fit",
        &["constrained", "unconstrained", "paper"],
        "how a boundary and its jumps are found",
    ),
    key("solver.fit_nodes", "nodes in the fit beside a boundary"),
    key("solver.skip_nodes", "nodes left out between the penalty region and the fit"),
    key("solver.skip_steps", "steps at the start without corrections"),
    choice("solver.jump2", SWITCH, "correct for the jump of the second derivative"),
    choice("solver.jump3", SWITCH, "correct for the jump of the third derivative"),
    choice("solver.jump4", SWITCH, "correct for the jump of the fourth derivative"),
    choice("solver.crossing_repair", SWITCH, "mend the history of nodes that the boundary has passed"),
    key("solver.max_iterations", "the most penalty iterations in one phase of one step"),
    key("reference.probes", "the points at which values are reported"),
    key("reference.values", "the true values at the probes, at the final time"),
    key("reference.solution", "the exact solution"),
    key("reference.boundaries", "the true free boundaries"),
    key("reference.distance", "in two dimensions, the distance from the true free boundary"),
    key("published.source", "where the published tables are from"),
    key("published.note", "what a reader of those tables should know"),
    key("published.rows", "their rows, which converge shows beside its own"),
];

pub(super) const PARAMETERS: &str = "parameters";

/// The ends of a line and the edges of a rectangle, each of which has one condition.
pub(super) const ENDS: [&str; 5] =
    ["domain.left", "domain.right", "domain.bottom", "domain.top", "domain.edge"];
/// What only a problem in two dimensions may have.
pub(super) const PLANE_KEYS: [&str; 5] =
    ["domain.bottom", "domain.top", "domain.edge", "grid.ny", "reference.distance"];

pub(crate) fn keys() -> &'static [Key] {
    KEYS
}

/// Whether another value of `key` makes another problem, with other answers.
pub(super) fn defines_problem(key: &str) -> bool {
    matches!(key.split('.').next(), Some(PARAMETERS | "equation" | "domain" | "time" | "option"))
        && !matches!(key, "option.spot" | "time.history" | "domain.breaks")
}

/// What follows `table.` in `key`.
pub(super) fn inside<'a>(table: &str, key: &'a str) -> Option<&'a str> {
    if table.is_empty() { Some(key) } else { key.strip_prefix(table)?.strip_prefix('.') }
}

/// The names directly inside a table; `""` is the top level.
pub(super) fn children(table: &str) -> Vec<&'static str> {
    let below = KEYS.iter().filter_map(|key| inside(table, key.name)?.split('.').next());
    let mut names: Vec<&str> = below.chain(table.is_empty().then_some(PARAMETERS)).collect();
    names.dedup();
    names
}

pub(super) fn is_table(name: &str) -> bool {
    name == PARAMETERS || (!name.is_empty() && !children(name).is_empty())
}

/// The first key whose last part is `word`.
pub(super) fn ending_in(word: &str) -> Option<&'static str> {
    KEYS.iter().map(|key| key.name).find(|name| last_part(name) == word)
}

fn last_part(name: &str) -> &str {
    name.rsplit('.').next().unwrap_or(name)
}

/// Why `name` is neither a key nor a table, if it is neither.
pub(super) fn check(name: &str) -> Result<(), String> {
    if is_table(name) || inside(PARAMETERS, name).is_some() || KEYS.iter().any(|key| key.name == name) {
        return Ok(());
    }
    let (table, last) = name.rsplit_once('.').unwrap_or(("", name));
    let in_table = |child: &str| if table.is_empty() { child.to_owned() } else { format!("{table}.{child}") };
    let elsewhere =
        || ending_in(nearest(last, KEYS.iter().map(|key| last_part(key.name)))?).map(str::to_owned);
    let likely = nearest(last, children(table)).map(in_table).or_else(elsewhere);
    Err(match likely {
        Some(likely) => format!("unknown key; did you mean `{likely}`?"),
        None if is_table(table) => format!("unknown key; [{table}] has {}", children(table).join(", ")),
        None => format!("unknown key, in any table; the top level has {}", children("").join(", ")),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_near_miss_gets_the_likely_key() {
        let misses = [
            ("equation.difusion", "equation.diffusion"),
            ("nx", "grid.nx"),
            ("solver.nx", "grid.nx"),
            ("gird.kind", "grid.kind"),
            ("option.vol", "option.volatility"),
            ("Equation", "equation"),
            ("parameter", "parameters"),
            ("domain.right.valeu", "domain.right.value"),
        ];
        for (miss, likely) in misses {
            assert_eq!(check(miss), Err(format!("unknown key; did you mean `{likely}`?")));
        }
    }

    #[test]
    fn the_reference_page_has_every_key() {
        let page = include_str!("../../docs/problem-files.md");
        for name in KEYS.iter().flat_map(|key| key.name.split('.').chain(key.choices.iter().copied())) {
            assert!(page.contains(&format!("`{name}`")) || page.contains(&format!("`[{name}]`")), "{name}");
        }
    }
}
