//! What is wrong with a problem file, and where.

/// A message that names the file and, where there is one, the line and the key. It may have several lines.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{0}")]
pub(crate) struct ConfigError(pub(super) String);

/// A fault in one key, before it is known whether the file or an override gave that key.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct KeyError {
    pub(super) key: String,
    pub(super) reason: String,
}

impl KeyError {
    pub(super) fn new(key: impl Into<String>, reason: impl Into<String>) -> Self {
        Self { key: key.into(), reason: reason.into() }
    }
}

/// The known name that `name` most likely misspells.
pub(super) fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name: String = name.chars().take(100).flat_map(char::to_lowercase).collect();
    let length = name.chars().count();
    let distance = |candidate: &str| {
        let candidate = candidate.to_lowercase();
        let edits = strsim::osa_distance(&name, &candidate);
        let is_abbreviation = length >= 3 && candidate.starts_with(&name);
        (is_abbreviation || (edits < length && edits <= (length / 3).max(1))).then_some(edits)
    };
    let scored = known.into_iter().filter_map(|candidate| Some((distance(candidate)?, candidate)));
    scored.min_by_key(|&(edits, _)| edits).map(|(_, candidate)| candidate)
}

/// The end of a message about `name`, if it is a near miss.
pub(crate) fn did_you_mean<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<String> {
    nearest(name, known).map(|likely| format!("; did you mean `{likely}`?"))
}
