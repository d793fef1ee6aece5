//! Numbers and angles as people and spreadsheets write them.

use std::borrow::Cow;

const MARKS: [char; 2] = ['.', ','];

/// The content of a cell that holds a coordinate.
#[derive(Clone, Copy)]
pub(super) struct Coordinate {
    pub value: f64,
    pub is_angle: bool,
    /// Whether it has the letter N or S, rather than E or W. `None` with no letter.
    pub is_latitude: Option<bool>,
}

/// What a number shows of its decimal mark.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mark {
    None,
    Decimal(char),
    /// As in `1,234`, where it may also group thousands.
    Either(char),
}

/// Reads a number or an angle. `decimal` decides only where the mark could be either.
pub(super) fn coordinate(cell: &str, decimal: Option<char>) -> Option<Coordinate> {
    let cell = tidy(cell);
    match plain(without_unit(&cell), decimal) {
        Some(value) => Some(Coordinate { value, is_angle: false, is_latitude: None }),
        None => angle(&cell),
    }
}

/// Reads a number whose one point or comma is decimal.
pub(super) fn ungrouped(text: &str) -> Option<f64> {
    tidy(text).replace(',', ".").parse().ok().filter(|value: &f64| value.is_finite())
}

pub(super) fn mark(cell: &str) -> Mark {
    mark_of(without_unit(&tidy(cell)))
}

fn mark_of(text: &str) -> Mark {
    let digits = text.trim_start_matches(['-', '+']);
    let Some(at) = digits.rfind(MARKS) else { return Mark::None };
    let (whole, mark, fraction) = (&digits[..at], digits.as_bytes()[at].into(), &digits[at + 1..]);
    if whole.contains(mark) {
        Mark::Decimal(if mark == '.' { ',' } else { '.' })
    } else if is_group(whole, 1) && !whole.starts_with('0') && is_group(fraction, 3) {
        Mark::Either(mark)
    } else {
        Mark::Decimal(mark)
    }
}

fn is_group(text: &str, shortest: usize) -> bool {
    (shortest..=3).contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Puts ASCII for typographic and full-width signs, and unwraps what keeps text in a spreadsheet.
fn tidy(cell: &str) -> Cow<'_, str> {
    let cell = cell.trim();
    let wrapped = cell.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"'));
    let cell = wrapped.or_else(|| cell.strip_prefix('\'')).unwrap_or(cell);
    if cell.is_ascii() {
        return cell.into();
    }
    let ascii = |c: char| match c {
        '\u{200b}'..='\u{200f}' | '\u{feff}' => None,
        '−' | '\u{2010}'..='\u{2014}' => Some('-'),
        '′' | '’' | '‘' | '´' | '分' => Some('\''),
        '″' | '”' | '“' | '秒' => Some('"'),
        'º' | '˚' | '度' => Some('°'),
        '\u{ff01}'..='\u{ff5e}' => char::from_u32(u32::from(c) - 0xfee0),
        c => Some(if c.is_whitespace() { ' ' } else { c }),
    };
    cell.chars().filter_map(ascii).collect::<String>().into()
}

fn without_unit(text: &str) -> &str {
    text.strip_suffix("px").or_else(|| text.strip_suffix('m')).map_or(text, str::trim_end)
}

fn plain(text: &str, decimal: Option<char>) -> Option<f64> {
    let point = match mark_of(text) {
        Mark::None => '.',
        Mark::Decimal(mark) => mark,
        Mark::Either(mark) => decimal.unwrap_or(mark),
    };
    let (whole, fraction) = text.split_once(point).unwrap_or((text, ""));
    let is_separator = |c| matches!(c, '.' | ',' | '\'' | ' ');
    let value: f64 = if whole.contains(is_separator) {
        let mut groups = whole.trim_start_matches(['-', '+']).split(is_separator);
        if !is_group(groups.next()?, 1) || !groups.all(|group| is_group(group, 3)) {
            return None;
        }
        format!("{}.{fraction}", whole.replace(is_separator, "")).parse().ok()?
    } else {
        (if point == '.' { text.parse() } else { text.replace(point, ".").parse() }).ok()?
    };
    value.is_finite().then_some(value)
}

/// `47°33'12.5"N`, `W 7 35.2`, `47d33m12s`, `-0:30:00` and the like.
fn angle(text: &str) -> Option<Coordinate> {
    let is_letter = |c: char| "NSEWnsew".contains(c);
    let ends_in_seconds = text.ends_with('s') && text.contains('m');
    let (letter, rest) = match (text.chars().next()?, text.chars().next_back()?) {
        (first, _) if is_letter(first) => (Some(first), &text[1..]),
        (_, last) if is_letter(last) && !ends_in_seconds => (Some(last), &text[..text.len() - 1]),
        _ => (None, text),
    };
    let letter = letter.map(|letter| letter.to_ascii_uppercase());
    let rest = rest.trim();
    let is_negative = rest.starts_with('-');
    let rest = rest.strip_prefix(['-', '+']).unwrap_or(rest);
    let parts = rest.split(['°', 'd', '\'', 'm', '"', 's', ':', ' ']).filter(|p| !p.is_empty());
    let parts: Vec<&str> = parts.take(4).collect();
    let is_marked = letter.is_some() || rest.contains(['°', 'd', ':']) || parts.len() == 3;
    // The first number must be the degrees, and a sign must not contradict a letter.
    let first_sign = rest.chars().find(|c| "°d'm\"s".contains(*c));
    if !is_marked
        || !(1..=3).contains(&parts.len())
        || !matches!(first_sign, None | Some('°' | 'd'))
        || is_negative && matches!(letter, Some('N' | 'E'))
    {
        return None;
    }
    let skips_minutes = parts.len() == 2 && rest.ends_with(['"', 's']);
    let mut degrees = 0.0;
    for (index, part) in parts.iter().enumerate() {
        let is_last = index + 1 == parts.len();
        if !part.chars().all(|c| c.is_ascii_digit() || is_last && MARKS.contains(&c)) {
            return None;
        }
        let value = ungrouped(part).filter(|&v| v <= if index == 0 { 360.0 } else { 60.0 })?;
        degrees += value / [1.0, if skips_minutes { 3600.0 } else { 60.0 }, 3600.0][index];
    }
    Some(Coordinate {
        value: if is_negative || matches!(letter, Some('S' | 'W')) { -degrees } else { degrees },
        is_angle: true,
        is_latitude: letter.map(|letter| matches!(letter, 'N' | 'S')),
    })
}

#[cfg(test)]
mod tests {
    use super::coordinate;

    #[test]
    fn spellings_of_one_number_agree() {
        let cases: [(f64, &[&str]); 4] = [
            (611375.9, &["611375,9", "611'375.9", "611 375,9", "611.375,9", "611,375.9 m"]),
            (-1234567.0, &["−1.234.567", "-1,234,567", "-1,234567E+06", "－１２３４５６７"]),
            (47.51, &["47°30'36\"N", "N 47 30.6", "47d30m36s", "47:30:36", "47度30分36秒"]),
            (-0.51, &["-0°30′36″", "0°30'36''W", "0,51 s", "0d30m36sS", "-0 30 36"]),
        ];
        for (expected, spellings) in cases {
            for text in spellings {
                let value = coordinate(text, None).unwrap_or_else(|| panic!("{text}")).value;
                assert!((value - expected).abs() < 1e-9, "{text}: {value}");
            }
        }
    }

    #[test]
    fn slips_are_no_numbers() {
        for text in ["", "NaN", "inf", "1e999", "12 5", "1.2.3", "47°61'", "-5 N", "N", "1O", "5'"]
        {
            assert!(coordinate(text, None).is_none(), "{text}");
        }
    }
}
