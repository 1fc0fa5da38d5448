//! Dates as people spell them: `2024-01-31`, `31.1.24`, `Jan 31st, 2024`, `2024Q1`, a spreadsheet's 45322.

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
const FILLERS: [&str; 7] = ["st", "nd", "rd", "th", "m", "of", "de"];
const YEARS: std::ops::RangeInclusive<i64> = 1800..=2200;
/// A year of two digits is of this century up to here.
const LAST_SHORT_YEAR: i64 = 49;
/// A spreadsheet's count of days, from 1927 to 2091.
const SERIALS: std::ops::Range<i64> = 10_000..70_000;

/// Which comes first in a date such as 01/02/2024.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Order {
    DayFirst,
    MonthFirst,
}

/// The number of the day, counted from some day long ago. A month, a quarter or a year means its end.
pub(super) fn parse(cell: &str, order: Order) -> Option<i64> {
    let text = without_time(cell).to_lowercase();
    if !text.chars().all(|c| c.is_alphanumeric() || c.is_whitespace() || "-/.,'".contains(c)) {
        return None;
    }
    let (mut named, mut is_quarter) = (None, false);
    for word in text.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()) {
        match MONTHS.iter().position(|names| names.iter().any(|name| word.starts_with(name))) {
            Some(month) => named = Some(month as i64 + 1),
            None if word == "q" => is_quarter = true,
            None if FILLERS.contains(&word) || WEEKDAYS.iter().any(|day| word.starts_with(day)) => {}
            None => return None,
        }
    }
    let digits: Vec<_> = text.split(|c: char| !c.is_ascii_digit()).filter(|part| !part.is_empty()).collect();
    let numbers: Vec<i64> = digits.iter().map(|part| part.parse().ok()).collect::<Option<_>>()?;
    let starts_with_year = digits.first()?.len() == 4;
    let year = |place: usize| match numbers[place] {
        year if digits[place].len() != 2 => year,
        year => year + if year <= LAST_SHORT_YEAR { 2000 } else { 1900 },
    };
    match (named, &numbers[..]) {
        (None, &[year, quarter]) if is_quarter && starts_with_year => {
            month_end(year, quarter.checked_mul(3)?)
        }
        (None, &[quarter, _]) if is_quarter => month_end(year(1), quarter.checked_mul(3)?),
        (Some(month), [_]) => month_end(year(0), month),
        (Some(month), &[year, day]) if starts_with_year => day_number(year, month, day),
        (Some(month), &[day, _]) => day_number(year(1), month, day),
        (None, &[number]) if digits[0] == text => match text.len() {
            4 => month_end(number, 12),
            6 => month_end(number / 100, number % 100),
            8 => from_digits(number),
            _ => Some(day_number(1899, 12, 30)? + Some(number).filter(|number| SERIALS.contains(number))?),
        },
        (None, &[year, month]) if starts_with_year => month_end(year, month),
        (None, &[month, year]) => month_end(year, month),
        (None, &[year, month, day]) if starts_with_year => day_number(year, month, day),
        (None, &[day, month, _]) if order == Order::DayFirst => day_number(year(2), month, day),
        (None, &[month, day, _]) => day_number(year(2), month, day),
        _ => None,
    }
}

/// The day of a number such as 20240131.
pub(super) fn from_digits(date: i64) -> Option<i64> {
    day_number(date / 10_000, date / 100 % 100, date % 100)
}

fn without_time(cell: &str) -> &str {
    let before = cell.find(':').and_then(|colon| cell[..colon].rfind([' ', 'T']));
    before.map_or(cell, |end| &cell[..end]).trim()
}

fn month_end(year: i64, month: i64) -> Option<i64> {
    (28..=31).rev().find_map(|day| day_number(year, month, day))
}

fn day_number(year: i64, month: i64, day: i64) -> Option<i64> {
    let is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    let lengths = [31, 28 + i64::from(is_leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
    let (before, rest) = lengths.split_at_checked(usize::try_from(month - 1).ok()?)?;
    let past = year - 1;
    (YEARS.contains(&year) && (1..=*rest.first()?).contains(&day))
        .then(|| 365 * past + past / 4 - past / 100 + past / 400 + before.iter().sum::<i64>() + day)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_day_in_many_spellings() {
        let spellings = "2024-03-31;2024/3/31;20240331;31.03.2024;31/3/24;31-Mar-24;March 31st, 2024;\
            Sun, 31 Mar 2024;31. März 2024;2024-03-31T16:00:00Z;2024-03-31 00:00:00-05:00;2024-03;03/2024;\
            202403;2024M03;Mar-24;2024Q1;Q1 2024;45382";
        let day = from_digits(20_231_231).unwrap() + 91;
        spellings.split(';').for_each(|cell| assert_eq!(parse(cell, Order::DayFirst), Some(day), "{cell}"));
        assert_eq!(parse("3/31/2024 4:00 PM", Order::MonthFirst), Some(day));
        for cell in ["2023-02-29", "3/31/2024", "2024-13", "101.25", "7203", "Date", "", "2024Q5"] {
            assert_eq!(parse(cell, Order::DayFirst), None, "{cell}");
        }
    }
}
