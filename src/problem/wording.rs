//! Pieces of messages for people.

/// ` Did you mean "name"?` for the candidate nearest to a mistyped word; empty if none is near.
pub fn did_you_mean<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    const LONGEST_WORD: usize = 64;
    if word.len() > LONGEST_WORD {
        return String::new();
    }
    let word = word.to_ascii_lowercase();
    let allowed_edits = word.chars().count().div_ceil(3);
    candidates
        .into_iter()
        .filter(|candidate| candidate.len() <= LONGEST_WORD)
        .map(|candidate| (strsim::osa_distance(&word, &candidate.to_ascii_lowercase()), candidate))
        .filter(|&(edits, _)| edits <= allowed_edits)
        .min()
        .map(|(_, nearest)| format!(" Did you mean \"{nearest}\"?"))
        .unwrap_or_default()
}

/// "1 sample", "2 samples".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A number to four significant digits, with an exponent only where that is shorter to read.
pub fn rounded(value: f64) -> String {
    let value: f64 = format!("{value:.3e}").parse().unwrap_or(value);
    if value == 0.0 || (1e-3..1e6).contains(&value.abs()) {
        format!("{}", value + 0.0)
    } else {
        format!("{value:e}")
    }
}
