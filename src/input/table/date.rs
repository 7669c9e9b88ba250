//! Dates and clock times, as seconds.

use crate::input::text::quoted;

/// Whether `text` starts like a date, with three numbers joined by one mark.
pub fn is_date(text: &str) -> bool {
    split_date(text).is_some()
}

/// `12:30` or `12:30:15.5`, in seconds.
pub fn clock(text: &str) -> Option<f64> {
    let mut parts = text.split(':');
    let (hours, minutes) = (whole(parts.next()?)?, whole(parts.next()?)?);
    let seconds = parts.next().map_or(Some(0.0), |text| text.replace(',', ".").parse().ok())?;
    let valid = minutes < 60 && (0.0..61.0).contains(&seconds) && parts.next().is_none();
    valid.then(|| (3600 * hours + 60 * minutes) as f64 + seconds)
}

/// Seconds since 1970 of `2024-01-31` or `31.01.2024`, with a clock time and a zone if given.
pub fn seconds(text: &str) -> Result<f64, String> {
    let invalid = || format!("{} is not a date like 2024-01-31 12:00", quoted(text));
    let (mark, parts, time) = split_date(text).ok_or_else(invalid)?;
    let (year, month, day) = match parts {
        [year, month, day] if year > 31 => (year, month, day),
        [day, month, year] if mark == '.' && year > 99 => (year, month, day),
        _ => {
            return Err(format!(
                "in {} the order of day and month is not plain; write dates like 2024-01-31",
                quoted(text)
            ));
        }
    };
    let days = days_since_1970(year, month, day);
    if !(1..=12).contains(&month) || day < 1 || days >= days_since_1970(year, month + 1, 1) {
        return Err(invalid());
    }
    Ok(86400.0 * days as f64 + time_of_day(time).ok_or_else(invalid)?)
}

fn split_date(text: &str) -> Option<(char, [i64; 3], &str)> {
    let (date, time) = text.split_once([' ', 'T']).unwrap_or((text, ""));
    let mark = date.chars().find(|c| ['-', '/', '.'].contains(c))?;
    let parts: Vec<&str> = date.split(mark).collect();
    // 1.234.567 is a number.
    let [first, middle, last] =
        parts.try_into().ok().filter(|parts: &[&str; 3]| parts[1].len() <= 2)?;
    Some((mark, [whole(first)?, whole(middle)?, whole(last)?], time.trim()))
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
