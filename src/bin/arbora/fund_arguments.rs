//! The command line of `alm` and `frontier`.

use crate::session::Session;
use arbora::Result;
use arbora::alm::{ColumnRole, EventTree, Formulation, Fund, Returns, Settings, TableFormat};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgGroup, Args};
use std::path::PathBuf;

#[derive(Args, Debug)]
#[command(group(ArgGroup::new("events").required(true).args(["tree", "branching"])))]
pub struct FundArguments {
    /// An event tree as CSV: node,parent,probability,liability,contribution, then each asset's returns
    #[arg(long, value_name = "FILE")]
    tree: Option<PathBuf>,
    #[command(flatten)]
    format: FormatArguments,
    /// How the tree file states returns: net (0.05), gross (1.05) or percent (5) [default: net]
    #[arg(long, value_name = "FORM", requires = "tree")]
    returns: Option<Returns>,
    /// A random tree with so many children at each level, such as 70,70
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    branching: Vec<usize>,
    /// The assets of a random tree
    #[arg(long, value_name = "N", default_value_t = 5, conflicts_with = "tree")]
    assets: usize,
    /// How return is weighed against risk [default: mean-variance; semivariance with --risk-limit alone]
    #[arg(long, value_parser = formulation())]
    model: Option<Formulation>,
    /// The money at the start
    #[arg(long, value_name = "AMOUNT", allow_hyphen_values = true, default_value_t = Settings::default().budget)]
    budget: f64,
    /// The fraction lost in each purchase or sale
    #[arg(long, value_name = "FRACTION", allow_hyphen_values = true, value_parser = fraction)]
    #[arg(default_value_t = Settings::default().cost)]
    cost: f64,
    /// The reward for the third moment in the skewness model [default: 0.001]
    #[arg(long, value_name = "GAMMA", allow_hyphen_values = true)]
    skewness_weight: Option<f64>,
    /// An asset's least share of the portfolio, such as bonds=0.2 or bonds=20%; may be repeated
    #[arg(long, value_name = "ASSET=SHARE", value_parser = asset_rule)]
    min_share: Vec<(String, f64)>,
    /// An asset's greatest share of the portfolio; may be repeated
    #[arg(long, value_name = "ASSET=SHARE", value_parser = asset_rule)]
    max_share: Vec<(String, f64)>,
    /// The value of one unit of an asset, where it is not 1; may be repeated
    #[arg(long, value_name = "ASSET=VALUE", value_parser = asset_rule)]
    unit_value: Vec<(String, f64)>,
}

/// What a table leaves in doubt.
#[derive(Args, Debug)]
pub struct FormatArguments {
    /// What a column holds: asset, liability, contribution, obligations or ignore; may be repeated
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

#[derive(Args, Debug)]
#[command(group(ArgGroup::new("instead").args(["inspect", "write_tree"]).conflicts_with_all(["plot", "solution"])))]
pub struct AlmArguments {
    #[command(flatten)]
    pub fund: FundArguments,
    /// The price of risk in the variance, mean-variance and linear models [default: 0.05]
    #[arg(long, value_name = "LAMBDA", allow_hyphen_values = true)]
    pub risk_aversion: Option<f64>,
    /// The most risk in the semivariance, log-utility and skewness models [default: 25]
    #[arg(long, value_name = "RHO", allow_hyphen_values = true)]
    pub risk_limit: Option<f64>,
    /// Draw the wealth over time and today's allocation
    #[arg(long, value_name = "FILE.svg")]
    pub plot: Option<PathBuf>,
    /// Write values and duals by node and name, as .csv or .json
    #[arg(long, value_name = "FILE")]
    pub solution: Option<PathBuf>,
    /// Do not solve: show the model's structure and the memory that it needs
    #[arg(long)]
    pub inspect: bool,
    /// With --inspect: show what each of so many MPI ranks would hold and need, without building the whole model
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1_000_000), conflicts_with = "flatten")]
    #[arg(requires = "inspect")]
    pub ranks: Option<u32>,
    /// Do not solve: write the event tree as a tree file
    #[arg(long, value_name = "FILE.csv")]
    pub write_tree: Option<PathBuf>,
}

#[derive(Args, Debug)]
pub struct FrontierArguments {
    #[command(flatten)]
    pub fund: FundArguments,
    /// A point for each of these prices of risk, such as 0.001,0.01,0.05
    #[arg(long, value_name = "LIST", value_delimiter = ',', allow_hyphen_values = true)]
    pub risk_aversion: Vec<f64>,
    /// A point for each of these limits on risk
    #[arg(long, value_name = "LIST", value_delimiter = ',', allow_hyphen_values = true)]
    #[arg(conflicts_with = "risk_aversion")]
    pub risk_limit: Vec<f64>,
    /// So many points, spread evenly along the curve
    #[arg(long, value_name = "N", default_value_t = 10, conflicts_with_all = ["risk_aversion", "risk_limit"])]
    pub points: usize,
    /// Solve each point from scratch
    #[arg(long)]
    pub cold: bool,
    /// Write the points as .csv or .json
    #[arg(long, short, value_name = "FILE")]
    pub output: Vec<PathBuf>,
    /// Draw the frontier and the allocations along it
    #[arg(long, value_name = "FILE.svg")]
    pub plot: Option<PathBuf>,
}

impl FundArguments {
    pub fn files(&self) -> &[PathBuf] {
        self.tree.as_slice()
    }

    /// The settings, with a warning for each number that the model does not use.
    pub fn settings(&self, session: &mut Session, aversion: Option<f64>, limit: Option<f64>) -> Settings {
        let mut settings = Settings::default();
        let implied = (limit.is_some() && aversion.is_none()).then_some(Formulation::Semivariance);
        let model = self.model.or(implied).unwrap_or_default();
        for (flag, given, used, setting) in [
            ("risk-aversion", aversion, !model.limits_risk(), &mut settings.risk_aversion),
            ("risk-limit", limit, model.limits_risk(), &mut settings.risk_limit),
            (
                "skewness-weight",
                self.skewness_weight,
                model == Formulation::Skewness,
                &mut settings.skewness_weight,
            ),
        ] {
            *setting = given.unwrap_or(*setting);
            if given.is_some() && !used {
                session.warn(format!("the {model} model does not use --{flag}"));
            }
        }
        (settings.formulation, settings.budget, settings.cost) = (model, self.budget, self.cost);
        settings.min_shares.clone_from(&self.min_share);
        settings.max_shares.clone_from(&self.max_share);
        settings.unit_values.clone_from(&self.unit_value);
        settings
    }

    /// Warns of each default that does not suit the fund's size, but for the settings that were `chosen`.
    pub fn question_defaults(&self, session: &mut Session, fund: &Fund, chosen: &[(&str, bool)]) {
        for (setting, advice) in fund.unsuited_defaults() {
            let is_chosen = setting == "skewness_weight" && self.skewness_weight.is_some();
            if !is_chosen && !chosen.contains(&(setting, true)) {
                session.warn(advice);
            }
        }
    }

    pub fn event_tree(&self, session: &mut Session) -> Result<EventTree> {
        let seed = session.options.get("seed")?.parse().unwrap_or_default();
        let mut format = self.format.format();
        format.returns = self.returns;
        let tree = session.ranks.agree(match &self.tree {
            Some(path) => EventTree::read_as(path, &format),
            None => EventTree::random(&self.branching, self.assets, seed, self.budget),
        })?;
        tree.warnings().iter().for_each(|warning| session.warn(warning.clone()));
        Ok(tree)
    }
}

fn formulation() -> impl TypedValueParser<Value = Formulation> {
    PossibleValuesParser::new(Formulation::ALL.iter().map(|model| model.as_str()))
        .try_map(|name| name.parse::<Formulation>())
}

fn fraction(text: &str) -> std::result::Result<f64, &'static str> {
    let text = text.trim();
    let (number, whole) = text.strip_suffix('%').map_or((text, 1.0), |percent| (percent, 100.0));
    number.trim().parse().map(|number: f64| number / whole).map_err(|_| "write a number such as 0.2, or 20%")
}

fn column_role(text: &str) -> std::result::Result<(String, ColumnRole), String> {
    let (heading, role) = text.rsplit_once('=').ok_or("write the column's heading, '=' and its role")?;
    Ok((heading.trim().into(), role.parse().map_err(|error| format!("{error}"))?))
}

fn asset_rule(text: &str) -> std::result::Result<(String, f64), &'static str> {
    let (asset, value) = text.rsplit_once('=').ok_or("write the asset's name, '=' and a number")?;
    Ok((asset.trim().into(), fraction(value)?))
}
