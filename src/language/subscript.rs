//! Names that end in an index, as `x1`, `x_1` and `x₁` do.

/// The stem and the index.
pub fn numbered(name: &str) -> Option<(&str, i32)> {
    let stem = name.trim_end_matches(|c| digit(c).is_some());
    let digits = name[stem.len()..].chars().filter_map(digit);
    let index = digits.collect::<String>().parse().ok()?;
    let stem = stem.strip_suffix('_').unwrap_or(stem);
    (!stem.is_empty()).then_some((stem, index))
}

/// The stem and the letters of `x_i`, `x_ij`, or `xi` with one of the letters that usually count.
pub fn lettered(name: &str) -> Option<(&str, &str)> {
    let bare = || {
        let stem = name.strip_suffix(['i', 'j', 'k'])?;
        (stem.chars().count() == 1).then(|| name.split_at(stem.len()))
    };
    let is_short = |letters: &str| (1..=2).contains(&letters.len()) && letters.is_ascii();
    name.rsplit_once('_')
        .filter(|(stem, letters)| !stem.is_empty() && is_short(letters))
        .or_else(bare)
}

/// One letter with at most a subscript, as mathematics names things.
pub fn is_symbol(name: &str) -> bool {
    let stem = numbered(name).map(|pair| pair.0).or(name.split('_').next()).unwrap_or(name);
    let mut letters = stem.chars().filter(|c| !matches!(c, '\u{300}'..='\u{36f}'));
    letters.next().is_some_and(char::is_alphabetic) && letters.next().is_none()
}

fn digit(c: char) -> Option<char> {
    match c {
        '0'..='9' => Some(c),
        '₀'..='₉' => char::from_digit(c as u32 - '₀' as u32, 10),
        _ => None,
    }
}
