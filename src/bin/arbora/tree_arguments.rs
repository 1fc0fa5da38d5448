//! The command line of `tree`, which `alm` and `frontier` share.

use crate::session::Session;
use arbora::Result;
use arbora::alm::{ColumnRole, History, TableFormat, TreeRecipe};
use clap::Args;
use std::path::PathBuf;

#[derive(Args, Debug)]
#[command(mut_arg("history", |history| history.required(true)))]
pub struct TreeArguments {
    #[command(flatten)]
    pub source: HistoryArguments,
    /// The children of each node at each stage, such as 12,8,8
    #[arg(long, value_name = "LIST", value_delimiter = ',', required = true)]
    pub branching: Vec<usize>,
    /// The event tree file to write
    #[arg(long, short, value_name = "FILE.csv")]
    pub output: PathBuf,
    #[command(flatten)]
    pub format: FormatArguments,
}

#[derive(Args, Debug)]
pub struct HistoryArguments {
    /// Draw the tree from these prices: CSV with a column of dates and one for each asset
    #[arg(long, value_name = "FILE", requires = "branching")]
    history: Option<PathBuf>,
    /// The length of a stage in years, or of each, such as 1,2,5 [default: 1]
    #[arg(long, value_name = "LIST", value_delimiter = ',', requires = "history")]
    years: Vec<f64>,
    /// An asset's expected return a year, in place of the history's, such as stocks=6%; may be repeated
    #[arg(long, value_name = "ASSET=RATE", value_parser = asset_rule, requires = "history")]
    expected_return: Vec<(String, f64)>,
    /// Add the riskless asset `cash`, with this return a year
    #[arg(long, value_name = "RATE", allow_hyphen_values = true, value_parser = fraction, requires = "history")]
    cash_rate: Option<f64>,
    /// Amounts by year as CSV: year, then any of liability, contribution, obligations and payroll
    #[arg(long, value_name = "FILE", requires = "history")]
    payments: Option<PathBuf>,
    /// The money paid out in each year, or one amount for every year
    #[arg(
        long,
        value_name = "LIST",
        value_delimiter = ',',
        allow_hyphen_values = true,
        requires = "history"
    )]
    liabilities: Vec<f64>,
    /// The money paid in, likewise
    #[arg(
        long,
        value_name = "LIST",
        value_delimiter = ',',
        allow_hyphen_values = true,
        requires = "history"
    )]
    contributions: Vec<f64>,
    /// The value of what is owed today and at the end of each year, or one value for all
    #[arg(long, value_name = "LIST", value_delimiter = ',', requires = "history")]
    obligations: Vec<f64>,
    /// The wages of each year, or one amount for every year
    #[arg(long, value_name = "LIST", value_delimiter = ',', requires = "history")]
    payroll: Vec<f64>,
}

impl HistoryArguments {
    pub fn files(&self) -> Vec<PathBuf> {
        self.history.iter().chain(&self.payments).cloned().collect()
    }

    /// The history and how to draw from it, if one was given.
    pub fn read(
        &self,
        session: &mut Session,
        branching: &[usize],
        format: &TableFormat,
    ) -> Result<Option<(History, TreeRecipe)>> {
        let Some(path) = &self.history else { return Ok(None) };
        let history = session.ranks.agree(History::read(path, format))?;
        let mut recipe = TreeRecipe::default();
        if let Some(path) = &self.payments {
            let warnings = session.ranks.agree(recipe.read_payments(path, format))?;
            warnings.into_iter().for_each(|warning| session.warn(warning));
        }
        for (given, list) in [
            (&self.years, &mut recipe.years),
            (&self.liabilities, &mut recipe.liabilities),
            (&self.contributions, &mut recipe.contributions),
            (&self.obligations, &mut recipe.obligations),
            (&self.payroll, &mut recipe.payroll),
        ] {
            if !given.is_empty() {
                list.clone_from(given);
            }
        }
        (recipe.branching, recipe.cash_rate) = (branching.into(), self.cash_rate);
        recipe.expected_returns.clone_from(&self.expected_return);
        recipe.seed = session.options.get("seed")?.parse().unwrap_or_default();
        Ok(Some((history, recipe)))
    }
}

/// What a table leaves in doubt.
#[derive(Args, Debug)]
pub struct FormatArguments {
    /// What a column holds: asset, liability, contribution, obligations, payroll or ignore; may be repeated
    #[arg(long, value_name = "HEADING=ROLE", value_parser = column_role)]
    column: Vec<(String, ColumnRole)>,
    /// The decimal mark of the files, where their numbers do not show it
    #[arg(long, value_name = "MARK", value_parser = ["point", "comma"])]
    decimal_mark: Option<String>,
}

impl FormatArguments {
    pub fn format(&self) -> TableFormat {
        let mut format = TableFormat::default();
        format.columns.clone_from(&self.column);
        format.decimal_comma = self.decimal_mark.as_ref().map(|mark| mark == "comma");
        format
    }
}

pub fn fraction(text: &str) -> std::result::Result<f64, &'static str> {
    let text = text.trim();
    let (number, whole) = text.strip_suffix('%').map_or((text, 1.0), |percent| (percent, 100.0));
    number.trim().parse().map(|number: f64| number / whole).map_err(|_| "write a number such as 0.2, or 20%")
}

fn column_role(text: &str) -> std::result::Result<(String, ColumnRole), String> {
    let (heading, role) = text.rsplit_once('=').ok_or("write the column's heading, '=' and its role")?;
    Ok((heading.trim().into(), role.parse().map_err(|error| format!("{error}"))?))
}

pub fn asset_rule(text: &str) -> std::result::Result<(String, f64), &'static str> {
    let (asset, value) = text.rsplit_once('=').ok_or("write the asset's name, '=' and a number")?;
    Ok((asset.trim().into(), fraction(value)?))
}
