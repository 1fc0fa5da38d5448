//! Headings as people write them: with a unit after the name, or with a slip of the finger.

/// Currencies and multiples that follow a name without brackets, as in `liability EUR m`.
const UNITS: [&str; 22] = [
    "%",
    "pct",
    "percent",
    "$",
    "€",
    "£",
    "¥",
    "eur",
    "usd",
    "gbp",
    "chf",
    "jpy",
    "cad",
    "aud",
    "k",
    "m",
    "mn",
    "mio",
    "bn",
    "thousands",
    "millions",
    "billions",
];

/// The name and the unit of `Liability (EUR m)`, `stocks [%]` or `liability in EUR`. The unit may be empty.
pub(crate) fn split_unit(heading: &str) -> (&str, &str) {
    let is_gap = |c: char| c.is_whitespace() || "_,/".contains(c);
    if let Some((name, unit)) = heading.strip_suffix([')', ']']).and_then(|rest| rest.rsplit_once(['(', '[']))
    {
        return (name.trim_end_matches(is_gap), unit.trim());
    }
    let mut name = heading.trim_end_matches(['%', '$', '€', '£', '¥']).trim_end();
    while let Some((rest, word)) = name.rsplit_once(is_gap) {
        let leads_unit = name.len() < heading.len() && word == "in";
        if !leads_unit && !UNITS.contains(&word.to_lowercase().as_str()) {
            break;
        }
        name = rest.trim_end_matches(is_gap);
    }
    let unit = heading[name.len()..].trim_start_matches(is_gap);
    (name, unit.strip_prefix("in ").unwrap_or(unit))
}

/// Whether a heading's unit is the per cent.
pub(crate) fn is_in_percent(heading: &str) -> bool {
    let unit = split_unit(heading).1.to_lowercase();
    unit.contains('%') || ["pct", "percent", "per cent"].contains(&unit.as_str())
}

/// Whether a word of `heading` is `name` but for two letters that are missing, added or wrong.
pub(crate) fn resembles(heading: &str, name: &str) -> bool {
    heading.to_lowercase().split(|c: char| !c.is_alphabetic()).any(|word| edit_distance(word, name) <= 2)
}

/// Levenshtein's distance.
fn edit_distance(word: &str, other: &str) -> usize {
    let mut distances: Vec<usize> = (0..=other.chars().count()).collect();
    for letter in word.chars() {
        let mut diagonal = distances[0];
        distances[0] += 1;
        for (place, wanted) in other.chars().enumerate() {
            let replaced = diagonal + usize::from(letter != wanted);
            diagonal = distances[place + 1];
            distances[place + 1] = replaced.min(diagonal + 1).min(distances[place] + 1);
        }
    }
    distances[distances.len() - 1]
}
