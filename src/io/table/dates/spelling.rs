//! One date as people and programs spell it: `2024-01-31`, `31.1.24`, `Jan 31st, 2024`, `2024Q1`, `2024年1月31日`,
//! a spreadsheet's 45322, Unix time.

use crate::io::table::{is_digits, words};
use chrono::{DateTime, Datelike, Days, Months, NaiveDate, NaiveDateTime, NaiveTime, Weekday};

/// The start of each month's name in English, German, French and Spanish.
const MONTHS: [&[&str]; 12] = [
    &["jan", "jän", "ene"],
    &["feb", "fév", "fev"],
    &["mar", "mär", "mrz"],
    &["apr", "avr", "abr"],
    &["may", "mai"],
    &["jun", "juin"],
    &["jul", "juil"],
    &["aug", "aoû", "aou", "ago"],
    &["sep"],
    &["oct", "okt"],
    &["nov"],
    &["dec", "dez", "déc", "dic"],
];
const WEEKDAYS: [&str; 7] = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];
const FILLERS: [&str; 12] = ["st", "nd", "rd", "th", "m", "of", "de", "月", "日", "월", "일", "end"];
/// These follow a year that comes first.
const YEAR_SIGNS: [&str; 2] = ["年", "년"];
/// The eras of Japan and Taiwan, each with the year before its first.
const ERAS: [(&str, i32); 4] = [("令和", 2018), ("平成", 1988), ("昭和", 1925), ("民國", 1911)];
const YEARS: std::ops::RangeInclusive<i32> = 1800..=2200;
/// A year of two digits is of this century up to here.
const LAST_SHORT_YEAR: i32 = 49;
/// A spreadsheet's count of days, from 1927 to 2091.
const SERIALS: std::ops::Range<u64> = 10_000..70_000;
const DAY_BEFORE_SERIALS: NaiveDate = NaiveDate::from_ymd_opt(1899, 12, 30).unwrap();

/// Which comes first in a date such as 01/02/03.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Order {
    Day,
    Month,
    Year,
}

pub(super) const ORDERS: [Order; 3] = [Order::Day, Order::Month, Order::Year];

/// Whether a cell is a date in some order of its parts.
pub(crate) fn is_date(cell: &str) -> bool {
    ORDERS.into_iter().any(|order| parse(cell, order).is_some())
}

pub(crate) fn is_month_name(cell: &str) -> bool {
    cell.chars().all(char::is_alphabetic) && month_named(&cell.to_lowercase()).is_some()
}

/// The day of a number such as 20240131.
pub(crate) fn day_from_digits(date: i64) -> Option<NaiveDate> {
    let date = u32::try_from(date).ok()?;
    NaiveDate::from_ymd_opt((date / 10_000) as i32, date / 100 % 100, date % 100).filter(is_plausible)
}

/// The day and the time on the clock, whatever its zone. A week, a month, a quarter or a year means its last day.
pub(super) fn parse(cell: &str, order: Order) -> Option<NaiveDateTime> {
    let (date, time) = split_time(cell);
    let moment = match date.split_once(['.', ',']).unwrap_or((date, "0")) {
        (whole, fraction) if is_digits(whole) && is_digits(fraction) && whole.len() > 2 => {
            from_number(whole, fraction)?
        }
        _ => from_parts(date, order)?.into(),
    };
    Some(time.map_or(moment, |time| moment.date().and_time(time)))
        .filter(|moment| is_plausible(&moment.date()))
}

fn is_plausible(day: &NaiveDate) -> bool {
    YEARS.contains(&day.year())
}

fn split_time(cell: &str) -> (&str, Option<NaiveTime>) {
    let Some(colon) = cell.find(':') else { return (cell, None) };
    let Some(start) = cell[..colon].rfind([' ', 'T']) else { return (cell, None) };
    let hour = cell[start + 1..colon].parse().ok();
    (cell[..start].trim_end(), hour.and_then(|hour| NaiveTime::from_hms_opt(hour, 0, 0)))
}

/// A date that is written as one number. Its length tells what it counts.
fn from_number(whole: &str, fraction: &str) -> Option<NaiveDateTime> {
    let number: i64 = whole.parse().ok()?;
    let is_whole = fraction.bytes().all(|digit| digit == b'0');
    let unix = |ticks_a_second: i64| Some(DateTime::from_timestamp(number / ticks_a_second, 0)?.naive_utc());
    let day = match whole.len() {
        4 if is_whole => month_end(number as i32, 12),
        4 if fraction.len() <= 2 => month_end(number as i32, fraction.parse().ok()?),
        5 if SERIALS.contains(&(number as u64)) => {
            DAY_BEFORE_SERIALS.checked_add_days(Days::new(number as u64))
        }
        6 if is_whole => month_end((number / 100) as i32, (number % 100) as u32),
        8 if is_whole => day_from_digits(number),
        14 if is_whole => day_from_digits(number / 1_000_000),
        9 | 10 => return unix(1),
        12 | 13 => return unix(1_000),
        15 | 16 => return unix(1_000_000),
        18 | 19 => return unix(1_000_000_000),
        _ => None,
    };
    day.map(Into::into)
}

/// What the words in a date say.
#[derive(Clone, Copy, PartialEq)]
enum Named {
    Nothing,
    Month(u32),
    Quarter,
    Week,
}

fn from_parts(date: &str, mut order: Order) -> Option<NaiveDate> {
    let era = ERAS.iter().find_map(|(name, before)| Some((date.strip_prefix(name)?, *before)));
    // A weekday in brackets may follow.
    let date = era.map_or(date, |(rest, _)| rest).split(['(', '（']).next()?;
    if !date.chars().all(|c| c.is_alphanumeric() || c.is_whitespace() || "-/.,'_".contains(c)) {
        return None;
    }
    let mut named = Named::Nothing;
    for word in words(date) {
        match month_named(&word) {
            Some(month) => named = Named::Month(month),
            None if word == "q" => named = Named::Quarter,
            None if word == "w" => named = Named::Week,
            None if YEAR_SIGNS.contains(&&*word) => order = Order::Year,
            None if FILLERS.contains(&&*word) || WEEKDAYS.iter().any(|day| word.starts_with(day)) => {}
            None => return None,
        }
    }
    let digits = Vec::from_iter(date.split(|c: char| !c.is_ascii_digit()).filter(|part| !part.is_empty()));
    let numbers: Vec<u16> = digits.iter().map(|part| part.parse().ok()).collect::<Option<_>>()?;
    let has_short_years = digits.iter().all(|part| part.len() <= 2);
    let starts_with_year =
        digits.first()?.len() == 4 || era.is_some() || (order == Order::Year && has_short_years);
    let year = |place: usize| match (i32::from(numbers[place]), era) {
        (year, Some((_, before))) => before + year,
        (year, None) if digits[place].len() != 2 => year,
        (year, None) => year + if year <= LAST_SHORT_YEAR { 2000 } else { 1900 },
    };
    let day = |year, month: u32, day: u16| NaiveDate::from_ymd_opt(year, month, day.into());
    match (named, &numbers[..]) {
        (Named::Quarter, &[_, quarter]) if starts_with_year => month_end(year(0), 3 * u32::from(quarter)),
        (Named::Quarter, &[quarter, _]) => month_end(year(1), 3 * u32::from(quarter)),
        (Named::Week, &[_, week]) => NaiveDate::from_isoywd_opt(year(0), week.into(), Weekday::Sun),
        (Named::Month(month), [_]) => month_end(year(0), month),
        (Named::Month(month), &[_, last]) if starts_with_year => day(year(0), month, last),
        (Named::Month(month), &[first, _]) => day(year(1), month, first),
        (Named::Nothing, &[_, month]) if digits[0].len() == 4 || date.contains('年') => {
            month_end(year(0), month.into())
        }
        (Named::Nothing, &[month, _]) if digits[1].len() == 4 => month_end(year(1), month.into()),
        (Named::Nothing, &[_, month, last]) if starts_with_year => day(year(0), month.into(), last),
        (Named::Nothing, &[first, month, _]) if order == Order::Day => day(year(2), month.into(), first),
        (Named::Nothing, &[month, second, _]) if order == Order::Month => day(year(2), month.into(), second),
        _ => None,
    }
}

fn month_named(word: &str) -> Option<u32> {
    let is_start = |starts: &&[&str]| starts.iter().any(|start| word.starts_with(start));
    MONTHS.iter().position(is_start).map(|place| place as u32 + 1)
}

fn month_end(year: i32, month: u32) -> Option<NaiveDate> {
    NaiveDate::from_ymd_opt(year, month, 1)?.checked_add_months(Months::new(1))?.pred_opt()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_day_in_many_spellings() {
        let day = |cell, order| parse(cell, order).map(|moment| moment.date());
        let spellings = "2024-03-31;2024/3/31;20240331;31.03.2024;31/3/24;31-Mar-24;March 31st, 2024;31MAR2024;\
            Sun, 31 Mar 2024;31. März 2024;2024-03-31T16:00:00Z;2024-03-31 00:00:00-05:00;2024-03;03/2024;3.2024;\
            202403;2024M03;2024.03;Mar-24;2024Q1;Q1 2024;1Q24;2024-W13;45382;45382.0;45382,75;20240331160000;\
            1711843200;1711843200000;1711843200000000000;2024年3月31日;2024年3月31日(日);24年3月;2024년 3월 31일;\
            2024. 3. 31.;令和6年3月31日;民國113年3月31日";
        let expected = NaiveDate::from_ymd_opt(2024, 3, 31);
        spellings.split(';').for_each(|cell| assert_eq!(day(cell, Order::Day), expected, "{cell}"));
        assert_eq!(day("3/31/2024 4:00 PM", Order::Month), expected);
        assert_eq!(day("24-03-31", Order::Year), expected);
        for cell in ["2023-02-29", "3/31/2024", "2024-13", "101.25", "7203", "Date", "", "2024Q5", "12.05"] {
            assert_eq!(day(cell, Order::Day), None, "{cell}");
        }
    }
}
