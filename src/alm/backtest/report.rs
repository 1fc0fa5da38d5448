//! A backtest as text, as a page, as a picture and as sheets.

use super::{Backtest, Performance, Period, Strategy};
use crate::Result;
use crate::alm::documents::Cell::{self, Amount, Date, Ratio};
use crate::alm::documents::{
    Axis, Chart, Drawing, Money, PALETTE, Page, Sheet, Table, percent, signed_percent, write_picture,
    write_workbook,
};
use crate::alm::reports::leading;
use chrono::{Datelike, NaiveDate};
use std::path::Path;

impl Backtest {
    /// Writes a row for each strategy and period, which ends with each asset's share.
    ///
    /// # Errors
    /// When the file cannot be written. An existing file is then unchanged.
    pub fn write_csv(&self, path: impl AsRef<Path>) -> Result<()> {
        self.periods_sheet().write_csv(path.as_ref())
    }

    /// Writes the sheets `Strategies` and `Periods` for Excel.
    ///
    /// # Errors
    /// Likewise.
    pub fn write_workbook(&self, path: impl AsRef<Path>) -> Result<()> {
        write_workbook(path.as_ref(), &[self.strategies_sheet(), self.periods_sheet()])
    }

    /// Draws the growth of each strategy and the plan's allocation, as SVG.
    ///
    /// # Errors
    /// Likewise.
    pub fn write_svg(&self, path: impl AsRef<Path>) -> Result<()> {
        write_picture(path.as_ref(), &self.drawings())
    }

    /// Writes the tables, the charts and the warnings as one page of HTML that needs no other file.
    ///
    /// # Errors
    /// Likewise.
    pub fn write_html(&self, path: impl AsRef<Path>) -> Result<()> {
        let mut page = Page::new("Backtest", &[], &self.warnings);
        page.add_table(&self.comparison());
        page.add_charts(&self.drawings());
        page.add_table(&self.decisions());
        page.write(path.as_ref())
    }

    pub(crate) fn write_strategies_csv(&self, path: &Path) -> Result<()> {
        self.strategies_sheet().write_csv(path)
    }

    fn plan(&self) -> &[Period] {
        &self.strategies[0].periods
    }

    /// The periods of the strategy that lasted longest.
    fn longest(&self) -> &[Period] {
        self.strategies
            .iter()
            .map(|strategy| &strategy.periods[..])
            .max_by_key(|periods| periods.len())
            .unwrap_or_default()
    }

    fn performances(&self) -> impl Iterator<Item = (&Strategy, Performance)> {
        self.strategies.iter().filter_map(|strategy| Some((strategy, strategy.performance()?)))
    }

    fn money(&self) -> Money {
        Money::of(self.plan().iter().map(|period| period.value.abs()).fold(0.0, f64::max))
    }

    fn leading_shares(&self) -> Vec<(&str, Vec<f64>)> {
        let over_time = |asset: usize| self.plan().iter().map(|period| period.shares[asset]).collect();
        leading(
            self.assets.iter().enumerate().map(|(asset, name)| (name.as_str(), over_time(asset))).collect(),
        )
    }

    fn comparison(&self) -> Table {
        let money = self.money();
        let row = |(strategy, figures): (&Strategy, Performance)| {
            let mut cells = vec![
                strategy.name.clone(),
                signed_percent(figures.annual_return),
                figures.volatility.map(percent).unwrap_or_default(),
                signed_percent(figures.worst_return),
                percent(figures.max_drawdown),
                money.show(figures.fees),
                money.show(figures.final_value),
            ];
            cells.extend(figures.least_funding_ratio.map(signed_percent));
            cells
        };
        let title = match self.longest().first().zip(self.longest().last()) {
            Some((first, last)) => format!("From {} to {}", first.start, last.end),
            None => "No period has ended".into(),
        };
        let headings =
            ["strategy", "return a year", "volatility", "worst period", "drawdown", "fees", "final value"];
        let mut table = Table::new(title, &headings, self.performances().map(row));
        let has_funding = self.longest().iter().any(|period| period.funding_ratio.is_some());
        table.headings.extend(has_funding.then(|| "least funding".into()));
        if self.interrupted {
            table.note = "interrupted".into();
        }
        table
    }

    fn decisions(&self) -> Table {
        let assets = self.leading_shares();
        let money = self.money();
        let row = |(place, period): (usize, &Period)| {
            let mut cells = vec![period.date(), signed_percent(period.net_return), money.show(period.value)];
            cells.extend(period.contribution_rate.map(signed_percent));
            cells.extend(assets.iter().map(|(_, shares)| percent(shares[place])));
            cells
        };
        let mut headings = vec!["date", "return", "value at the end"];
        headings.extend(self.plan().first().and_then(|period| period.contribution_rate).map(|_| "rate"));
        headings.extend(assets.iter().map(|(name, _)| name));
        Table::new("The plan's decisions", &headings, self.plan().iter().enumerate().map(row))
    }

    /// None before the first period has ended.
    fn drawings(&self) -> Vec<Drawing> {
        let Some(first) = self.plan().first() else { return Vec::new() };
        let ends = self.longest().iter().map(|period| period.end);
        let times = Vec::from_iter([first.start].into_iter().chain(ends).map(calendar_year));
        let years = Vec::from_iter((times[0] as i32..=times[times.len() - 1] as i32).map(f64::from));

        let levels = Vec::from_iter(self.strategies.iter().map(Strategy::growth));
        let mut growth = Chart::new(times, Axis::of_ratios(levels.iter().flatten().copied()));
        for ((strategy, levels), color) in
            self.strategies.iter().zip(&levels).zip(PALETTE.into_iter().cycle())
        {
            growth.line(&strategy.name, color, levels);
        }
        // A decision's shares are drawn from its day to the next.
        let steps = self.plan().iter().flat_map(|period| [period.start, period.end]).map(calendar_year);
        let mut layers = self.leading_shares();
        layers
            .iter_mut()
            .for_each(|(_, shares)| *shares = shares.iter().flat_map(|&share| [share; 2]).collect());
        vec![
            growth.finish("Growth after fees, without payments", "year", &years),
            Chart::stacked(steps.collect(), &layers).finish("The plan's allocation", "year", &years),
        ]
    }

    fn strategies_sheet(&self) -> Sheet {
        let row = |(strategy, figures): (&Strategy, Performance)| {
            vec![
                Cell::text(&strategy.name),
                Ratio(figures.annual_return),
                Cell::optional(Ratio, figures.volatility),
                Ratio(figures.worst_return),
                Ratio(figures.max_drawdown),
                Amount(figures.fees),
                Amount(figures.final_value),
                Cell::optional(Ratio, figures.least_funding_ratio),
            ]
        };
        let headings = [
            "strategy",
            "annual_return",
            "volatility",
            "worst_return",
            "max_drawdown",
            "fees",
            "final_value",
            "least_funding_ratio",
        ];
        Sheet::new("Strategies", &headings, self.performances().map(row))
    }

    fn periods_sheet(&self) -> Sheet {
        let row = |name: &str, period: &Period| {
            let figures = [
                Cell::text(name),
                Date(period.start),
                Date(period.end),
                Ratio(period.net_return),
                Ratio(period.gross_return),
                Amount(period.fees),
                Amount(period.cash_flow),
                Amount(period.value),
                Cell::optional(Ratio, period.funding_ratio),
                Cell::optional(Ratio, period.contribution_rate),
            ];
            figures.into_iter().chain(period.shares.iter().copied().map(Ratio)).collect()
        };
        let rows = self
            .strategies
            .iter()
            .flat_map(|strategy| strategy.periods.iter().map(|period| row(&strategy.name, period)));
        let headings = [
            "strategy",
            "date",
            "end",
            "return",
            "gross_return",
            "fees",
            "cash_flow",
            "value",
            "funding_ratio",
            "contribution_rate",
        ];
        let mut sheet = Sheet::new("Periods", &headings, rows);
        sheet.headings.extend_from_slice(&self.assets);
        sheet
    }
}

impl std::fmt::Display for Backtest {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}\n{}", self.comparison(), self.decisions())
    }
}

/// Such as 2024.5 for the middle of that year.
fn calendar_year(date: NaiveDate) -> f64 {
    f64::from(date.year()) + f64::from(date.ordinal()) / if date.leap_year() { 366.0 } else { 365.0 }
}
