//! The command line of `tree`, which `alm` and `frontier` share.

use crate::session::Session;
use arbora::Result;
use arbora::alm::{ColumnRole, History, Memory, Returns, TableFormat, TreeRecipe};
use clap::{ArgGroup, Args};
use std::path::PathBuf;

/// The group of the flags that name what a tree is drawn from.
const DRAWN: &str = "drawn";

#[derive(Args, Debug)]
#[command(mut_group(DRAWN, |group| group.required(true)))]
pub struct TreeArguments {
    #[command(flatten)]
    pub source: HistoryArguments,
    /// Draw the tree from a scenario generator's paths: a row for each scenario and year
    #[arg(long, value_name = "FILE", group = DRAWN, conflicts_with = "unsmooth")]
    pub paths: Option<PathBuf>,
    /// How the paths state returns: net (0.05), gross (1.05) or percent (5) [default: net]
    #[arg(long, value_name = "FORM", conflicts_with = "history")]
    pub returns: Option<Returns>,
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
#[command(group = ArgGroup::new(DRAWN))]
pub struct HistoryArguments {
    /// Draw the tree from these prices: CSV or .xlsx with a column of dates and one for each asset
    #[arg(long, value_name = "FILE", requires = "branching", group = DRAWN)]
    history: Option<PathBuf>,
    /// The length of a stage in years, or of each, such as 1,2,5 [default: 1]
    #[arg(long, value_name = "LIST", value_delimiter = ',', requires = DRAWN)]
    years: Vec<f64>,
    /// An asset's expected return a year, in place of the history's, such as stocks=6%; may be repeated
    #[arg(long, value_name = "ASSET=RATE", value_parser = asset_rule, requires = DRAWN)]
    expected_return: Vec<(String, f64)>,
    /// Move each asset's mean this part of the way to the average of all, such as 50%
    #[arg(long, value_name = "SHARE", value_parser = fraction, requires = DRAWN)]
    shrink_means: Option<f64>,
    /// Undo the smoothing of an asset whose prices are appraisals; may be repeated
    #[arg(long, value_name = "ASSET", requires = DRAWN)]
    unsmooth: Vec<String>,
    /// Let each stage's means follow the returns and states before it: none or var1 [default: none]
    #[arg(long, value_name = "KIND", requires = DRAWN)]
    memory: Option<Memory>,
    /// Add the riskless asset `cash`, with this return a year
    #[arg(long, value_name = "RATE", allow_hyphen_values = true, value_parser = fraction, requires = DRAWN)]
    cash_rate: Option<f64>,
    /// Amounts by year as a table: year, then any of liability, contribution, obligations and payroll
    #[arg(long, value_name = "FILE", requires = DRAWN)]
    payments: Option<PathBuf>,
    /// The money paid out in each year, or one amount for every year
    #[arg(
        long,
        value_name = "LIST",
        value_delimiter = ',',
        allow_hyphen_values = true,
        requires = DRAWN
    )]
    liabilities: Vec<f64>,
    /// The money paid in, likewise
    #[arg(
        long,
        value_name = "LIST",
        value_delimiter = ',',
        allow_hyphen_values = true,
        requires = DRAWN
    )]
    contributions: Vec<f64>,
    /// The value of what is owed today and at the end of each year, or one value for all
    #[arg(long, value_name = "LIST", value_delimiter = ',', requires = DRAWN)]
    obligations: Vec<f64>,
    /// The wages of each year, or one amount for every year
    #[arg(long, value_name = "LIST", value_delimiter = ',', requires = DRAWN)]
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
        Ok(Some((history, self.recipe(session, branching, format)?)))
    }

    pub fn recipe(
        &self,
        session: &mut Session,
        branching: &[usize],
        format: &TableFormat,
    ) -> Result<TreeRecipe> {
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
        recipe.branching = branching.into();
        recipe.cash_rate = self.cash_rate;
        recipe.memory = self.memory.unwrap_or_default();
        recipe.shrink_means = self.shrink_means.unwrap_or_default();
        recipe.unsmooth.clone_from(&self.unsmooth);
        recipe.expected_returns.clone_from(&self.expected_return);
        recipe.seed = session.options.get("seed")?.parse().unwrap_or_default();
        Ok(recipe)
    }
}

/// What a table leaves in doubt.
#[derive(Args, Debug)]
pub struct FormatArguments {
    /// What a column holds: asset, liability, contribution, obligations, payroll, state or ignore; may be repeated
    #[arg(long, value_name = "HEADING=ROLE", value_parser = column_role)]
    column: Vec<(String, ColumnRole)>,
    /// The columns that describe the economy and cannot be bought, such as rate,inflation
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    state: Vec<String>,
    /// The decimal mark of the files, where their numbers do not show it
    #[arg(long, value_name = "MARK", value_parser = ["point", "comma"])]
    decimal_mark: Option<String>,
}

impl FormatArguments {
    pub fn format(&self) -> TableFormat {
        let mut format = TableFormat::default();
        format.columns.clone_from(&self.column);
        format.columns.extend(self.state.iter().map(|heading| (heading.trim().into(), ColumnRole::State)));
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
