//! Dates and clock times, as seconds.

use crate::input::text::quoted;

/// Whether `text` starts like a date, with three numbers joined by one mark.
pub fn is_date(text: &str) -> bool {
    split_date(text).is_some()
}

/// Whether `text` is `AM` or `PM`.
pub fn is_half_of_day(text: &str) -> bool {
    text.eq_ignore_ascii_case("am") || text.eq_ignore_ascii_case("pm")
}

/// `12:30`, `12:30:15.5` or `1:30 PM`, in seconds.
pub fn clock(text: &str) -> Option<f64> {
    const HALF_DAY: f64 = 12.0 * 3600.0;
    match text.split_at_checked(text.len().saturating_sub(2)) {
        Some((time, half)) if is_half_of_day(half) => {
            let time = plain_clock(time.trim_end()).filter(|&time| time < HALF_DAY + 3600.0)?;
            Some(time % HALF_DAY + if half.starts_with(['p', 'P']) { HALF_DAY } else { 0.0 })
        }
        _ => plain_clock(text),
    }
}

fn plain_clock(text: &str) -> Option<f64> {
    let mut parts = text.split(':');
    let (hours, minutes) = (whole(parts.next()?)?, whole(parts.next()?)?);
    let seconds = parts.next().map_or(Some(0.0), |text| text.replace(',', ".").parse().ok())?;
    let valid = minutes < 60 && (0.0..61.0).contains(&seconds) && parts.next().is_none();
    valid.then(|| (3600 * hours + 60 * minutes) as f64 + seconds)
}

/// Whether the day comes first in dates like `31/01/2024`, if `text` shows that.
pub fn day_first_shown_by(text: &str) -> Option<bool> {
    match split_date(text)?.1 {
        [13..=31, _, _] => Some(true),
        [1..=12, 13..=31, _] => Some(false),
        _ => None,
    }
}

/// Seconds since 1970 of a date, with a clock time and a zone if given.
pub fn seconds(text: &str, day_first: Option<bool>) -> Result<f64, String> {
    let invalid = || format!("{} is not a date like 2024-01-31 12:00", quoted(text));
    let (is_day_first, parts, time) = split_date(text).ok_or_else(invalid)?;
    let (year, month, day) = match (parts, is_day_first.then_some(true).or(day_first)) {
        ([year @ 100..=9999, month, day], _) => (year, month, day),
        ([day, month, year @ 100..=9999], Some(true))
        | ([month, day, year @ 100..=9999], Some(false)) => (year, month, day),
        _ => {
            let cause = "the order of day and month is not plain; write dates like 2024-01-31";
            return Err(format!("in {} {cause}", quoted(text)));
        }
    };
    let days = days_since_1970(year, month, day);
    if !(1..=12).contains(&month) || day < 1 || days >= days_since_1970(year, month + 1, 1) {
        return Err(invalid());
    }
    Ok(86400.0 * days as f64 + time_of_day(time).ok_or_else(invalid)?)
}

/// Whether the form is one that puts the day before the month, its three numbers, and the rest.
fn split_date(text: &str) -> Option<(bool, [i64; 3], &str)> {
    const MONTHS: [&str; 12] =
        ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
    let mark = text.chars().find(|c| ['-', '/', '.', ' '].contains(c))?;
    let (first, rest) = text.split_once(mark)?;
    let (middle, rest) = rest.split_once(mark)?;
    let (last, time) = rest.split_once([' ', 'T']).unwrap_or((rest, ""));
    let named = (1..).zip(MONTHS).find(|month| middle.eq_ignore_ascii_case(month.1));
    // 1.234.567 and 0 10 20 are numbers.
    let numbered = || whole(middle).filter(|_| middle.len() <= 2 && mark != ' ');
    let parts = [whole(first)?, named.map(|month| month.0).or_else(numbered)?, whole(last)?];
    Some((mark == '.' || named.is_some(), parts, time.trim()))
}

/// Seconds after midnight UTC.
fn time_of_day(text: &str) -> Option<f64> {
    let text = ["Z", "UTC", "GMT"].iter().find_map(|utc| text.strip_suffix(utc)).unwrap_or(text);
    let Some((time, zone)) = text.split_once(['+', '-']) else {
        return if text.is_empty() { Some(0.0) } else { clock(text.trim()) };
    };
    let ahead = match zone.len() {
        2 => 3600.0 * whole(zone)? as f64,
        4 => clock(&format!("{}:{}", zone.get(..2)?, zone.get(2..)?))?,
        _ => clock(zone)?,
    };
    Some(clock(time.trim())? - if text.contains('+') { ahead } else { -ahead })
}

fn whole(text: &str) -> Option<i64> {
    let is_digits = text.len() <= 6 && text.bytes().all(|b| b.is_ascii_digit());
    text.parse().ok().filter(|_| is_digits)
}

/// Years are counted from March here, which puts the leap day last.
fn days_since_1970(year: i64, month: i64, day: i64) -> i64 {
    let (year, month) = if month > 2 { (year, month - 3) } else { (year - 1, month + 9) };
    365 * year + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 + day - 719_469
}
