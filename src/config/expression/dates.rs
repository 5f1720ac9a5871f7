//! Spots what is shaped like a date, so that `2027-03-15` is never 2009.

/// More bytes than any date has.
const LONGEST: usize = 20;
const DASHES: [char; 3] = ['-', '\u{2212}', '\u{2013}'];

/// The length of the date that `text` begins with. Short forms count only if `is_first` and nothing follows.
pub(super) fn date_length(text: &str, is_first: bool) -> Option<usize> {
    let is_separator = |c: char| c == '/' || DASHES.contains(&c);
    let ends_run = |&(index, c): &(usize, char)| index > LONGEST || !(c.is_ascii_digit() || is_separator(c));
    let run = &text[..text.char_indices().find(ends_run).map_or(text.len(), |(index, _)| index)];
    let parts: Vec<&str> = run.split(is_separator).take(3).collect();
    let separators: Vec<char> = run.chars().filter(|&c| is_separator(c)).take(parts.len() - 1).collect();
    let length = parts.iter().map(|part| part.len()).chain(separators.iter().map(|c| c.len_utf8())).sum();
    let is_alone = is_first && text[length..].trim().is_empty();

    let within = |part: &str, least, most| part.parse().is_ok_and(|n: u32| (least..=most).contains(&n));
    let is_year = |part: &str| part.len() == 4 && within(part, 1900, 2199);
    let is_short = |part: &str| matches!(part.len(), 1 | 2);
    let is_month = |part: &str| is_short(part) && within(part, 1, 12);
    let is_date = match parts[..] {
        _ if text[length..].starts_with('.') || separators.first() != separators.last() => false,
        [a, b, c] if a.len() == 4 => is_short(b) && is_short(c) && (is_year(a) || b.len() + c.len() == 4),
        [a, b, c] if is_short(a) && is_short(b) => {
            let has_day_and_month = (is_month(a) && within(b, 1, 31)) || (is_month(b) && within(a, 1, 31));
            is_year(c) || (is_alone && c.len() == 2 && has_day_and_month)
        }
        [year, month] if is_year(year) => is_alone && month.len() == 2 && is_month(month),
        [month, year] => is_alone && is_year(year) && month.starts_with('0') && is_month(month),
        _ => false,
    };
    is_date.then_some(length)
}
