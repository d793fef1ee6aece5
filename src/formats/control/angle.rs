//! Angles as people write them: `47°33'12.5"N`, `W 7 35.2`, `47d33m12s`, `-0:30:00`, `54,3 gon`,
//! `北緯35度39分`, `31°20' östl. von Ferro`.

use super::number::{Compass, Coordinate, Mark, Unit, mark, narrow, ungrouped};
use super::vocabulary::{self, Quantity, Word};

pub(super) const DEGREES_A_GRAD: f64 = 0.9;
/// Longer than any angle with its words.
const MAX_BYTES: usize = 100;

/// `text` has its signs narrowed already.
pub(super) fn read(text: &str) -> Option<Coordinate> {
    let start = text.find(is_digit).filter(|_| text.len() <= MAX_BYTES)?;
    let (before, mut rest) = text.split_at(start);
    let is_negative = before.trim_end().ends_with('-');
    let words_before = before.trim_end().strip_suffix(['-', '+']).unwrap_or(before);
    // The letter O beside a digit is more likely a mistyped zero.
    if before.ends_with(['.', 'O', 'o']) {
        return None;
    }
    let (mut degrees, mut count, mut is_marked, mut is_dashed) = (0.0, 0, false, false);
    let (mut place, mut follows_letter, mut follows_g) = (0, false, false);
    let words_after = loop {
        let end = rest.find(|c| !is_digit(c) && c != '.' && c != ',').unwrap_or(rest.len());
        let (digits, after) = rest.split_at(end);
        let (gap, next) = after.split_at(after.find(is_digit).unwrap_or(after.len()));
        let is_last = next.is_empty();
        let (unit, words) = split_mark(gap.trim_start(), place, follows_letter, is_last);
        let (own_place, degrees_each, most) = match (unit, place) {
            // "54g30" is 54.30 grads on French sheets, and 54°30′ elsewhere.
            (None, 1) if is_last && follows_g => return None,
            // As in "5321.5 N" and "500100 E", which are no angles.
            (None, 0) if is_last && !matches!(mark(digits), Mark::Either(_)) => (0, 1.0, f64::MAX),
            (Some(Unit::Degree) | None, 0) => (0, 1.0, 360.0),
            (Some(Unit::Grad), 0) if is_last => (0, DEGREES_A_GRAD, 400.0),
            (Some(Unit::Minute) | None, 1) => (1, 1.0 / 60.0, 60.0),
            (Some(Unit::Second), 1) | (Some(Unit::Second) | None, 2) => (2, 1.0 / 3600.0, 60.0),
            _ => return None,
        };
        if !is_last && digits.contains(['.', ','])
            || is_last && gap.starts_with(['O', 'o']) && gap.len() == 1
        {
            return None;
        }
        degrees += ungrouped(digits).filter(|&value| value <= most)? * degrees_each;
        (place, count, rest) = (own_place + 1, count + 1, next);
        follows_letter = gap.trim_start().starts_with('m');
        follows_g = matches!(gap.trim(), "g" | "G" | "gr");
        is_marked |= unit.is_some();
        match words.trim() {
            words if is_last => break words,
            "" => {}
            ":" => is_marked = true,
            "-" => is_dashed = true,
            _ => return None,
        }
    };
    let (compass, meridian) = direction(&format!("{words_before} {words_after}"))?;
    let is_named = compass.is_some() || meridian.is_some() && words_before.is_empty();
    let is_bare = count == 3 && !is_dashed && words_before.is_empty() && words_after.is_empty();
    let value = if is_negative { -degrees } else { degrees };
    let unit = (degrees <= 361.0).then_some(Unit::Degree);
    let angle = Coordinate { value, unit, compass: None, meridian };
    compass.map_or(Some(angle), |to| angle.towards(to)).filter(|_| is_marked || is_named || is_bare)
}

fn is_digit(c: char) -> bool {
    c.is_ascii_digit()
}

/// The unit that follows a number, and what comes after that. `place` is 0 for the degrees.
fn split_mark(
    gap: &str,
    place: usize,
    follows_letter: bool,
    is_last: bool,
) -> (Option<Unit>, &str) {
    let signs = [
        ("°", Unit::Degree),
        ("度", Unit::Degree),
        ("''", Unit::Second),
        ("\"", Unit::Second),
        ("秒", Unit::Second),
        ("'", Unit::Minute),
        ("分", Unit::Minute),
    ];
    if let Some((unit, rest)) =
        signs.iter().find_map(|&(sign, u)| Some((u, gap.strip_prefix(sign)?)))
    {
        return (Some(unit), rest);
    }
    let rest = gap.trim_start_matches(char::is_alphabetic);
    let word = &gap[..gap.len() - rest.len()];
    let rest = rest.strip_prefix('.').unwrap_or(rest);
    match (vocabulary::meaning(word), word.as_bytes(), place) {
        (Some(Word::Unit(Unit::DegreeOrGrad)), ..) if !is_last => (Some(Unit::Degree), rest),
        (_, b"g" | b"G" | b"gr", _) => (Some(Unit::Grad), rest),
        (_, b"o", 0) if !is_last => (Some(Unit::Degree), rest),
        (_, b"m", 1) => (Some(Unit::Minute), rest),
        // A lone s is south, except after an m.
        (_, [b's'] | [b's', b'N' | b'S' | b'E' | b'W'], 2) if follows_letter => {
            (Some(Unit::Second), &gap[1..])
        }
        (Some(Word::Unit(unit)), ..) => (Some(unit), rest),
        // The compass letter may follow with no space.
        (_, [b'd', _], 0) => (Some(Unit::Degree), &gap[1..]),
        (_, [b'm', _], 1) => (Some(Unit::Minute), &gap[1..]),

        _ => (None, gap),
    }
}

/// The point of the compass and the meridian that `words` name. `None` if they say anything else.
pub(super) fn direction(words: &str) -> Option<(Option<Compass>, Option<&'static str>)> {
    if words.len() > MAX_BYTES || !words.chars().all(|c| c.is_alphabetic() || " .()".contains(c)) {
        return None;
    }
    let (mut compass, mut meridian) = (None, None);
    for token in vocabulary::tokens(words) {
        match token.word()? {
            Word::Compass(own) if compass.is_none() => compass = Some(own),
            // Dutch for south.
            _ if token.text == "z" && compass.is_none() => compass = Some(Compass::South),
            Word::Meridian(own) if meridian.is_none() => meridian = Some(own),
            Word::Quantity(Quantity::Longitude | Quantity::Latitude) | Word::PrimeMeridian => {}
            Word::Filler if !["up", "down", "positive"].contains(&token.text.as_str()) => {}
            _ if token.text == "from" => {}
            _ => return None,
        }
    }
    Some((compass, meridian))
}

/// Whether `text` is a single number with no unit, whatever words of direction it has.
pub(super) fn is_one_number(text: &str) -> bool {
    let text: String = text.chars().filter_map(narrow).collect();
    let rest = text.replacen(['-', '+'], "", 1);
    let Some((before, rest)) = rest.split_once(is_digit) else { return false };
    let after = rest.trim_start_matches(|c| is_digit(c) || c == '.' || c == ',');
    direction(&format!("{before} {after}")).is_some()
}
