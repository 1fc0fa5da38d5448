//! One history of prices in the layouts in which it is downloaded, and with the flaws that it then has.

use crate::assert_near;
use crate::histories::{asked, file, read};
use arbora::alm::{ColumnRole, History, Moments, TableFormat, TreeRecipe};
use chrono::{Datelike, Days, Months, NaiveDate};
use proptest::prelude::*;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

#[derive(Clone, Copy)]
pub struct Quote {
    pub date: NaiveDate,
    pub a: f64,
    pub b: f64,
}

fn day(year: i32, month: u32, day: u32) -> NaiveDate {
    NaiveDate::from_ymd_opt(year, month, day).unwrap()
}

fn quotes_on(dates: impl Iterator<Item = NaiveDate>) -> Vec<Quote> {
    let mut generator = ChaCha8Rng::seed_from_u64(1);
    let mut step = |price: f64| (price * generator.random_range(96.0..105.0)).round() / 100.0;
    let mut a = 100.0;
    let mut b = 50.0;
    let quote = |date| {
        a = step(a);
        b = step(b);
        Quote { date, a, b }
    };
    dates.map(quote).collect()
}

/// At the ends of the months of five years.
pub fn quotes() -> Vec<Quote> {
    quotes_on((0..=60).map(|month| (day(2015, 1, 1) + Months::new(month)).pred_opt().unwrap()))
}

fn table_of(quotes: &[Quote], header: &str, row: impl Fn(Quote) -> String) -> String {
    format!("{header}\n{}\n", Vec::from_iter(quotes.iter().copied().map(row)).join("\n"))
}

fn table(header: &str, row: impl Fn(Quote) -> String) -> String {
    table_of(&quotes(), header, row)
}

pub fn plain(Quote { date, a, b }: Quote) -> String {
    format!("{date},{a},{b}")
}

pub fn moments(history: &History) -> Vec<Moments> {
    let mut recipe = TreeRecipe::default();
    recipe.branching = vec![6];
    history.tree(&recipe).unwrap().moments()[0].asked.clone()
}

pub fn expected(quotes: &[Quote]) -> Vec<Moments> {
    let dates =
        Vec::from_iter(quotes.iter().map(|quote| quote.date.format("%Y%m%d").to_string().parse().unwrap()));
    let prices = Vec::from_iter(quotes.iter().flat_map(|quote| [quote.a, quote.b]));
    moments(&History::from_arrays(vec!["A".into(), "B".into()], &dates, &prices).unwrap())
}

/// The text gives A and B with these `quotes`, and a warning for each of `said`.
#[track_caller]
fn assert_reads(text: &str, quotes: &[Quote], said: &[&str]) {
    let start = String::from_iter(text.chars().take(200));
    let history = read(text).unwrap_or_else(|error| panic!("{error}\n{start}"));
    assert_eq!(history.assets(), ["A", "B"], "{start}");
    assert_eq!(moments(&history), expected(quotes), "{start}");
    let warnings = history.warnings();
    assert_eq!(warnings.len(), said.len(), "{warnings:?}\n{start}");
    warnings.iter().zip(said).for_each(|(warning, said)| assert!(warning.contains(said), "{warning}"));
}

#[test]
fn headings_may_take_several_rows() {
    for header in [
        "Price,Close,Close\nTicker,A,B\nDate,,",
        "Ticker,A,B\nPrice,Close,Close\nDate,,",
        "Date,A,B\n,USD,EUR",
        "Date,A,B\nUnit,(index),(points)",
        ",Shares,\nDate,A,B",
        "Date,A,B\n\n,USD,EUR",
        "Ticker,A,B\n\nDate,PX_LAST,PX_LAST",
        "From,2014-12-31\nRows,61\n,A,B\nDates,PX_LAST,PX_LAST",
        "2024,version,3\nDate,A,B",
    ] {
        assert_reads(&table(header, plain), &quotes(), &[]);
    }
    assert_reads(&table("A,B", plain), &quotes(), &["one cell short"]);
    for (header, assets) in
        [("Source,a bank\nDate,USD,EUR", ["USD", "EUR"]), (",7203,2010", ["7203", "2010"])]
    {
        assert_eq!(read(&table(header, plain)).unwrap().assets(), assets);
    }
}

#[test]
fn of_a_quote_s_fields_the_adjusted_close_is_taken() {
    let row = |Quote { date, a, b }| format!("{date},{},7,{a},1200,{},7,{b},900", a + 1.0, b + 2.0);
    for header in [
        "Ticker,A,A,A,A,B,B,B,B\nPrice,High,Close,Adj Close,Volume,High,Close,Adj Close,Volume\nDate,,,,,,,,",
        ",A,,,,B,,,\nDate,High,Close,Adj Close,Trades,High,Close,Adj Close,Trades",
        "Date,A.High,A.Close,A.Adjusted,A.Volume,B.High,B.Close,B.Adjusted,B.Volume",
        "Date,High (A),Close (A),Adj Close (A),Volume (A),B (High),B (Close),B (Adj Close),B (Volume)",
        "Date,High_A,Close_A,Adj Close_A,Volume_A,High_B,Close_B,Adj Close_B,Volume_B",
    ] {
        assert_reads(&table(header, row), &quotes(), &["the prices are those of the field 'Adj"]);
    }
    let single =
        table("Date,Open,High,Low,Close,Trades", |Quote { date, a, b }| format!("{date},{b},{b},{b},{a},9"));
    assert_eq!(moments(&read(&single).unwrap()), expected(&quotes())[..1]);
    for names in ["LOW,OPEN", "High Yield,Low Vol", "Gold Price,Oil Price"] {
        let history = read(&table(&format!("Date,{names}"), plain)).unwrap();
        assert_eq!((history.assets().join(","), history.warnings()), (names.into(), &[][..]));
    }
}

#[test]
fn each_asset_may_have_its_own_dates() {
    let all = quotes();
    let serial = |date: NaiveDate| (date - day(1899, 12, 30)).num_days().to_string();
    let iso = |date: NaiveDate| date.to_string();
    type Layout = fn(String, f64) -> String;
    let (leading, trailing): (Layout, Layout) =
        (|date, price| format!("{date},{price}"), |date, price| format!("{price},{date}"));
    for (header, spell, pair) in [
        ("Date,A,Date,B", &iso as &dyn Fn(NaiveDate) -> String, leading),
        ("A,,B,\nDate,PX_LAST,Date,PX_LAST", &iso, leading),
        (",A,,B", &serial, leading),
        ("A,A date,B,B date", &iso, trailing),
    ] {
        let row = |place: usize| {
            let later = all.get(place + 5).map_or(",".into(), |quote| pair(spell(quote.date), quote.b));
            format!("{},{later}\n", pair(spell(all[place].date), all[place].a))
        };
        let text = format!("{header}\n{}", String::from_iter((0..all.len()).map(row)));
        assert_reads(&text, &all[5..], &["5 of 61 dates lack a price, most often of 'B'"]);
    }
}

#[test]
fn a_table_may_be_long_or_run_to_the_right() {
    let long = table("date,ticker,price", |Quote { date, a, b }| format!("{date},A,{a}\n{date},B,{b}"));
    assert_reads(&long, &quotes(), &[]);
    let fields = |Quote { date, a, b }| format!("A,{date},{b},{a},10\nB,{date},{a},{b},20");
    assert_reads(&table("Name,Date,Open,Close,Volume", fields), &quotes(), &["field 'Close'"]);
    let unclear = read(&table("Name,Date,x,y,z", fields)).unwrap_err().to_string();
    assert!(
        unclear.contains(":1: there is a row for each date and asset, but which of x, y, z"),
        "{unclear}"
    );
    let mut format = TableFormat::default();
    format.columns = vec![("B".into(), ColumnRole::Ignore)];
    assert_eq!(History::read(file(&long).path(), &format).unwrap().assets(), ["A"]);

    let row = |cell: fn(&Quote) -> String| Vec::from_iter(quotes().iter().map(cell)).join(",");
    let prices = format!("A,{}\nB,{}", row(|quote| quote.a.to_string()), row(|quote| quote.b.to_string()));
    for dates in [row(|quote| quote.date.to_string()), row(|quote| quote.date.format("%Y%m").to_string())] {
        assert_reads(
            &format!("Prices\nasset,{dates}\n{prices}\nSource: a bank"),
            &quotes(),
            &[":5: 'Source"],
        );
        let flawed =
            read(&format!("asset,{dates}\n{}", prices.replace("B,", "B,-"))).unwrap_err().to_string();
        assert!(flawed.contains(":3: the price of 'B' is -"), "{flawed}");
    }
}

#[test]
fn the_whole_column_decides_how_its_dates_are_read() {
    let weekdays = day(2019, 1, 1).iter_days().filter(|day| day.weekday().number_from_monday() <= 5);
    let daily = quotes_on(weekdays.take(200));
    for pattern in
        ["%y-%m-%d", "%d-%m-%y", "%m/%d/%y", "%y.%m.%d", "%d.%m.%y", "%y-%b-%d", "%Y年%m月%d日", "%Y,%m,%d"]
    {
        let header = if pattern.contains(',') { "Year,Month,Day,A,B" } else { "Date,A,B" };
        for quotes in [&quotes(), &daily] {
            let row = |Quote { date, a, b }| format!("{},{a},{b}", date.format(pattern));
            assert_reads(&table_of(quotes, header, row), quotes, &[]);
        }
    }
    let yearly = quotes_on((2001..=2030).map(|year| day(year, 12, 31)));
    for pattern in ["%y-%m-%d", "%d-%m-%y"] {
        let row = |Quote { date, a, b }| format!("{},{a},{b}", date.format(pattern));
        assert_reads(&table_of(&yearly, "Date,A,B", row), &yearly, &[]);
    }
    let unix = |Quote { date, a, b }| {
        format!("{},{a},{b}", date.and_hms_opt(0, 0, 0).unwrap().and_utc().timestamp())
    };
    assert_reads(&table("t,A,B", unix), &quotes(), &[]);
    let as_number =
        |Quote { date, a, b }| format!("{},{a},{b}", date.format("%Y.%m").to_string().trim_end_matches('0'));
    assert_reads(&table("Date,A,B", as_number), &quotes(), &[]);
    assert_reads(
        &table("Year,Month,A,B", |Quote { date, a, b }| format!("{},{a},{b}", date.format("%Y,%B"))),
        &quotes(),
        &[],
    );
    let year_once = |Quote { date, a, b }| {
        let pattern = if date.month() == 1 || date.year() == 2014 { "%Y,%b" } else { ",%b" };
        format!("{},{a},{b}", date.format(pattern))
    };
    assert_reads(&table("Year,Month,A,B", year_once), &quotes(), &[]);
    // The midnights of Tokyo and New York, in UTC.
    let apart = |Quote { date, a, b }| {
        format!("{} 15:00:00+00:00,{a},\n{date} 05:00:00+00:00,,{b}", date - Days::new(1))
    };
    assert_reads(&table_of(&daily, "Date,A,B", apart), &daily, &[]);
}

#[test]
fn whole_prices_are_not_taken_for_dates() {
    let quotes = Vec::from_iter(quotes().iter().map(|quote| Quote {
        a: (quote.a * 420.0).round(),
        b: (quote.b * 40.0).round(),
        ..*quote
    }));
    assert_reads(&table_of(&quotes, "when,A,B", plain), &quotes, &[]);
    assert_reads(
        &table_of(&quotes, "A,B,when", |Quote { date, a, b }| format!("{a},{b},{}", date.format("%Y%m%d"))),
        &quotes,
        &[],
    );
}

#[test]
fn a_count_of_the_rows_is_no_asset() {
    let rows = quotes().into_iter().zip(1..).map(|(quote, count)| format!("{count},{}\n", plain(quote)));
    assert_reads(&format!("n,Date,A,B\n{}", String::from_iter(rows)), &quotes(), &["'n' is left out"]);
}

#[test]
fn steps_of_some_weeks_are_not_months() {
    for weeks in [4, 5, 6, 13] {
        let growth = |step: u64| 1.1_f64.powf((7 * weeks * step) as f64 / 365.25);
        let row = |step: u64| format!("{},{}\n", day(2015, 1, 2) + Days::new(7 * weeks * step), growth(step));
        let history = read(&format!("date,deposit\n{}", String::from_iter((0..60).map(row)))).unwrap();
        assert_near(asked(&history, 1.0).mean, 0.1, 1e-12);
    }
}

#[test]
fn an_asset_may_start_late_under_any_mark() {
    let all = quotes();
    for mark in ["", "#N/A N/A", "n.a.", "..", "--", "#DIV/0!", "NaN", "unlisted"] {
        let row = |quote: Quote| {
            if quote.date < all[35].date {
                format!("{},{},{mark}", quote.date, quote.a)
            } else {
                plain(quote)
            }
        };
        let said = ["'unlisted' in column 'B' is taken for a gap", "35 of 61 dates"];
        assert_reads(&table("Date,A,B", row), &all[35..], &said[usize::from(mark != "unlisted")..]);
    }
}

#[test]
fn what_follows_the_table_is_passed_over_with_its_line() {
    let text = table("Date,A,B", plain);
    for (tail, said) in [
        ("Source: a vendor, 2024", ":63: 'Source: a vendor, 2024' is passed over, as a note"),
        ("\nPast returns are no guide.\nRows,61", ":64: 'Past returns are no guide.' and 1 more row"),
        ("Average,100,50", ":63: 'Average"),
        ("\nYear ends\nDate,A,B\n2015,1,2\n2016,3,4", ":64: 'Year ends'"),
        (&plain(quotes()[60]), ":63: these prices have come before"),
    ] {
        let second = tail.contains("Year ends").then_some("as a second table");
        assert_reads(&format!("{text}{tail}"), &quotes(), &Vec::from_iter([said].into_iter().chain(second)));
    }
    let pages = table_of(&quotes()[..30], "Date,A,B", plain) + &table_of(&quotes()[30..], "Date,A,B", plain);
    assert_reads(&pages, &quotes(), &[":32: 'Date, A, B' is passed over, as a repeat"]);
}

#[test]
fn flawed_prices_get_a_warning_with_the_cause() {
    let all = quotes();
    let with_b = |price: &dyn Fn(usize) -> f64| {
        let quotes = Vec::from_iter((0..all.len()).map(|place| Quote { b: price(place), ..all[place] }));
        read(&table_of(&quotes, "Date,A,B", plain)).unwrap().warnings().join("\n")
    };
    for (warnings, said) in [
        (
            with_b(&|place| all[place].b / if place < 20 { 1.0 } else { 100.0 }),
            ":22: 'B' moves by -99% in one step; that is a jump between units",
        ),
        (with_b(&|place| all[place.max(24)].b), ":2: 'B' has one price from 2014-12-31 to 2016-12-31"),
        (with_b(&|place| all[place].b / all[place.saturating_sub(1)].b), "'B' keeps falling back to 1.0"),
    ] {
        assert!(warnings.contains(said), "{warnings}");
    }
    assert_eq!(with_b(&|_| 1.0), "");
    for heading in ["yield_10y", "CPI", "Short rate"] {
        let text = table(&format!("Date,A,{heading}"), plain);
        assert!(read(&text).unwrap().warnings()[0].contains("headed like a rate or a price index"));
        let mut format = TableFormat::default();
        format.columns = vec![(heading.into(), ColumnRole::State)];
        let history = History::read(file(&text).path(), &format).unwrap();
        assert_eq!((history.assets(), history.warnings()), (&["A".to_string()][..], &[][..]));
    }
}

#[test]
fn what_cannot_be_read_safely_is_refused_with_the_cause() {
    let middle = quotes()[30].date;
    let replaced =
        |Quote { date, a, b }| if date < middle { format!("{date},{a},") } else { format!("{date},,{b}") };
    let months = "Year,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec";
    for (text, said) in [
        (table("Date,A,B", replaced), "'A' ends on 2017-05-31, and 'B' starts on 2017-06-30"),
        (table("Date,A,B", |Quote { date, a, b }| format!("{date},{a},1,{b}")), ":2: '"),
        (table("Date,A,A", plain), ":1: two columns are headed 'A'"),
        (table("Date,A,B\nsoon,1,2", plain), ":2: 'soon' is not a date"),
        (table("Date,A,B", plain) + ",1,2", ":63: the row has no date"),
        (table("Date,A,B", plain) + "2019-12-31,1,2", ":63: this date comes twice: line 62"),
        (table("", plain), ":2: no header above"),
        (
            format!(
                "{months}\n{}",
                String::from_iter((2001..2009).map(|year| format!("{year}{}\n", ",5".repeat(12))))
            ),
            "the columns are months",
        ),
    ] {
        let error = read(&text).unwrap_err().to_string();
        assert!(error.contains(said), "{error}");
    }
}

proptest! {
    #[test]
    fn any_cells_give_a_table_or_an_error_that_names_the_file(
        rows in prop::collection::vec(prop::collection::vec(prop::sample::select(&[
            "", "", "date", "scenario,year", "year", "month", "asset", "amount", "liability", "Close", "High", "A", "B", "1", "2", "2.5", "-1", "n/a",
            "2020", "2021", "2022", "2020-01-31", "2020-02-29", "2020-03-31", "01/02/03", "45000", "Total", "a: b", "\"",
        ][..]), 0..6), 0..8)
    ) {
        let file = file(&Vec::from_iter(rows.iter().map(|row| row.join(","))).join("\n"));
        let path = file.path();
        let format = &TableFormat::default();
        for error in [
            History::read(path, format).err(),
            arbora::alm::Paths::read(path, format).err(),
            TreeRecipe::default().read_payments(path, format).err(),
            arbora::alm::Settings::default().read_holdings(path, format).err(),
        ].into_iter().flatten() {
            prop_assert!(error.to_string().starts_with(path.to_str().unwrap()), "{error}");
        }
    }
}
