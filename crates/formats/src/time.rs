//! Times: plain numbers in any unit, or dates, which count as seconds since 1970 in UTC.

use jiff::Timestamp;
use jiff::civil::{Date, Time};
use jiff::tz::TimeZone;

use crate::error::excerpt;

/// Times are held in billionths, which keeps 64-bit integers and nanoseconds exact.
pub(crate) const UNIT: i128 = 1_000_000_000;

/// The time of each hyperedge.
#[derive(Clone, Debug, Default)]
pub(crate) struct Times {
    pub(crate) values: Vec<i128>,
    pub(crate) dated: bool,
}

impl Times {
    pub(crate) fn text(&self, index: usize) -> String {
        let value = self.values[index];
        if self.dated
            && let Ok(moment) = Timestamp::from_nanosecond(value)
        {
            return moment.to_string();
        }
        let sign = if value < 0 { "-" } else { "" };
        let text = format!("{sign}{}.{:09}", value.abs() / UNIT, value.abs() % UNIT);
        text.trim_end_matches('0').trim_end_matches('.').into()
    }
}

/// A column of times. Whether `01/02/2024` starts with the day is settled by the others.
pub(crate) struct TimeColumn {
    times: Times,
    day_first: Option<bool>,
    /// The values that read either way, with their day-first reading.
    doubtful: Vec<(usize, i128)>,
    first_doubt: Option<(u64, String)>,
    /// Whether all so far are plain numbers that a spreadsheet would show as dates from 1970 to 2100.
    day_numbers: bool,
}

impl TimeColumn {
    pub(crate) fn new(day_first: Option<bool>) -> Self {
        Self {
            times: Times::default(),
            day_first,
            doubtful: Vec::new(),
            first_doubt: None,
            day_numbers: true,
        }
    }

    pub(crate) fn push(&mut self, text: &str, line: u64) -> Result<(), String> {
        let number = number(text);
        let value = match number {
            Some(value) => value,
            None => self.date(text, line)?,
        };
        if !self.times.values.is_empty() && self.times.dated != number.is_none() {
            return Err(format!(
                "the time {} mixes dates with plain numbers",
                excerpt(text)
            ));
        }
        self.times.dated = number.is_none();
        self.day_numbers &= number.is_some() && (25_569 * UNIT..73_051 * UNIT).contains(&value);
        self.times.values.push(value);
        Ok(())
    }

    pub(crate) fn has_day_numbers(&self) -> bool {
        self.day_numbers && !self.times.values.is_empty()
    }

    /// Of the last `stays.len()` times, drops those that are not marked.
    pub(crate) fn retain_last(&mut self, stays: &[bool]) {
        let start = self.times.values.len() - stays.len();
        let older = self.doubtful.partition_point(|&(at, _)| at < start);
        let mut doubtful = self.doubtful.split_off(older).into_iter().peekable();
        for (at, value) in (start..).zip(self.times.values.split_off(start)) {
            let doubt = doubtful.next_if(|doubt| doubt.0 == at);
            if stays[at - start] {
                let place = self.times.values.len();
                self.doubtful
                    .extend(doubt.map(|(_, day_first)| (place, day_first)));
                self.times.values.push(value);
            }
        }
    }

    fn date(&mut self, text: &str, line: u64) -> Result<i128, String> {
        match (moment(text, true), moment(text, false), self.day_first) {
            (None, None, _) => Err(format!(
                "the time {} is neither a number nor a date such as 2024-01-31 13:45:00",
                excerpt(text)
            )),
            (Some(value), _, Some(true)) | (_, Some(value), Some(false)) => Ok(value),
            (_, _, Some(_)) => Err(format!(
                "the date {} has day and month in another order than the dates before it, or than --date-order",
                excerpt(text)
            )),
            (Some(day_first), Some(month_first), None) => {
                if day_first != month_first {
                    self.first_doubt.get_or_insert_with(|| (line, text.into()));
                    self.doubtful.push((self.times.values.len(), day_first));
                }
                Ok(month_first)
            }
            (Some(value), None, None) => {
                self.day_first = Some(true);
                Ok(value)
            }
            (None, Some(value), None) => {
                self.day_first = Some(false);
                Ok(value)
            }
        }
    }

    pub(crate) fn finish(mut self) -> Result<Times, (u64, String)> {
        match (self.day_first, self.first_doubt) {
            (None, Some((line, text))) => {
                return Err((
                    line,
                    format!(
                        "the date {} may start with the day or the month; say which with --date-order dmy or --date-order mdy",
                        excerpt(&text)
                    ),
                ));
            }
            (Some(true), _) => self
                .doubtful
                .iter()
                .for_each(|&(at, value)| self.times.values[at] = value),
            _ => {}
        }
        Ok(self.times)
    }
}

fn number(text: &str) -> Option<i128> {
    let (whole, fraction) = text.split_once(['.', ',']).unwrap_or((text, ""));
    // `1,234` may be thousands.
    if text.contains(',') && fraction.len() == 3 && whole.len() <= 3 {
        return None;
    }
    let (sign, whole) = whole
        .strip_prefix('-')
        .map_or((1, whole), |whole| (-1, whole));
    if let Ok(whole) = whole.parse::<u64>()
        && fraction.bytes().all(|digit| digit.is_ascii_digit())
    {
        let digits = fraction.bytes().chain([b'0'; 9]).take(9);
        let billionths = digits.fold(0, |sum, digit| sum * 10 + i128::from(digit - b'0'));
        return Some(sign * (i128::from(whole) * UNIT + billionths));
    }
    let value: f64 = text.replace(',', ".").parse().ok()?;
    (value.abs() < 1e19)
        .then(|| value.trunc() as i128 * UNIT + (value.fract() * 1e9).round() as i128)
}

fn moment(text: &str, day_first: bool) -> Option<i128> {
    if let Ok(moment) = text.parse::<Timestamp>() {
        return Some(moment.as_nanosecond());
    }
    let text = text
        .trim_end_matches("UTC")
        .trim_end_matches("GMT")
        .trim_end();
    let (date, clock) = match text.find(':') {
        Some(colon) => text[..colon]
            .rfind([' ', 'T'])
            .map(|at| (&text[..at], clock(&text[at + 1..])))?,
        None => (text, Some(Time::midnight())),
    };
    let moment = day(date, day_first)?.to_datetime(clock?);
    Some(TimeZone::UTC.to_timestamp(moment).ok()?.as_nanosecond())
}

fn clock(text: &str) -> Option<Time> {
    let forms = ["%I:%M:%S %p", "%I:%M %p", "%H:%M:%S%.f", "%H:%M"];
    forms
        .iter()
        .find_map(|form| Time::strptime(form, text).ok())
}

fn day(text: &str, day_first: bool) -> Option<Date> {
    let mut parts = text
        .split(['-', '/', '.', ' ', ','])
        .filter(|part| !part.is_empty());
    let (first, second, third) = (parts.next()?, parts.next()?, parts.next()?);
    let named = |part: &str| part.starts_with(char::is_alphabetic);
    let (year, month, day) = match (first.len(), third.len()) {
        (4, _) if !named(first) => (first, second, third),
        (_, 4) if named(first) => (third, first, second),
        (_, 4) if named(second) || day_first || text.contains('.') => (third, second, first),
        (_, 4) => (third, first, second),
        _ => return None,
    };
    let month = month.parse().ok().or_else(|| {
        let date = format!("2000 {month} 1");
        let forms = ["%Y %B %d", "%Y %b %d"];
        forms
            .iter()
            .find_map(|form| Date::strptime(form, &date).ok())
            .map(Date::month)
    })?;
    Date::new(year.parse().ok()?, month, day.parse().ok()?)
        .ok()
        .filter(|_| parts.next().is_none())
}
