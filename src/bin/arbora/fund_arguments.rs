//! The command line of `alm` and `frontier`, and what `backtest` shares with them.

use crate::liability_arguments::LiabilityArguments;
use crate::series::SeriesArguments;
use crate::session::Session;
use crate::tree_arguments::{FormatArguments, HistoryArguments, asset_rule, fraction};
use arbora::alm::{EventTree, Formulation, History, Measure, Returns, Settings, TreeRecipe};
use arbora::{Error, ErrorKind, Result};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgGroup, Args};
use std::path::PathBuf;

#[derive(Args, Debug)]
#[command(group(ArgGroup::new("events").required(true).args(["tree", "branching"])))]
pub struct FundArguments {
    /// An event tree as CSV: node,parent,probability,liability,contribution, then each asset's returns
    #[arg(long, value_name = "FILE", conflicts_with = "HistoryArguments")]
    tree: Option<PathBuf>,
    #[command(flatten)]
    source: HistoryArguments,
    #[command(flatten)]
    format: FormatArguments,
    /// How the tree file states returns: net (0.05), gross (1.05) or percent (5) [default: net]
    #[arg(long, value_name = "FORM", conflicts_with = "branching")]
    returns: Option<Returns>,
    /// So many children at each level, such as 70,70: of the tree drawn from --history, or else of a random one
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    branching: Vec<usize>,
    /// The assets of a random tree
    #[arg(long, value_name = "N", default_value_t = 5, conflicts_with_all = ["tree", "history"])]
    assets: usize,
    /// How return is weighed against risk [default: mean-variance; semivariance with --risk-limit alone]
    #[arg(long, value_parser = formulation())]
    model: Option<Formulation>,
    /// The cash at the start, besides any holdings [default: 100; 0 with holdings]
    #[arg(long, value_name = "AMOUNT", allow_hyphen_values = true)]
    budget: Option<f64>,
    /// The money that the fund has in an asset today; may be repeated
    #[arg(long, value_name = "ASSET=AMOUNT", value_parser = holding)]
    holding: Vec<(String, f64)>,
    /// What the fund owns today, as CSV: asset,amount
    #[arg(long, value_name = "FILE")]
    holdings: Option<PathBuf>,
    /// The fraction lost in each purchase or sale; with ASSET=, in those of that asset; may be repeated [default: 0.005]
    #[arg(long, value_name = "[ASSET=]FRACTION", allow_hyphen_values = true, value_parser = cost)]
    cost: Vec<Cost>,
    /// The reward for the third moment in the skewness model [default: 0.001]
    #[arg(long, value_name = "GAMMA", allow_hyphen_values = true)]
    skewness_weight: Option<f64>,
    /// The CVaR is the mean wealth over the worst 1 - ALPHA of the probability
    #[arg(long, value_name = "ALPHA", value_parser = fraction, default_value_t = Settings::default().confidence)]
    confidence: f64,
    /// What the shortfall model aims for [default: the budget plus the holdings; a surplus of 0; a funding ratio of 1]
    #[arg(long, value_name = "AMOUNT", allow_hyphen_values = true, value_parser = target)]
    target: Option<Target>,
    /// The most that may be sold at one time, beyond what payments force, as a share of the portfolio
    #[arg(long, value_name = "SHARE", value_parser = fraction)]
    max_turnover: Option<f64>,
    /// The least share of an asset or a group, such as bonds=0.2 or cash+bonds=20%; may be repeated
    #[arg(long, value_name = "ASSET=SHARE", value_parser = asset_rule)]
    min_share: Vec<(String, f64)>,
    /// The greatest share of an asset or a group; may be repeated
    #[arg(long, value_name = "ASSET=SHARE", value_parser = asset_rule)]
    max_share: Vec<(String, f64)>,
    /// The value of one unit of an asset, where it is not 1; may be repeated
    #[arg(long, value_name = "ASSET=VALUE", value_parser = asset_rule)]
    unit_value: Vec<(String, f64)>,
    /// The most of its holding of an illiquid asset that may be sold at one time, such as property=10%; may be repeated
    #[arg(long, value_name = "ASSET=SHARE", value_parser = asset_rule)]
    max_sale: Vec<(String, f64)>,
    #[command(flatten)]
    against: LiabilityArguments,
}

#[derive(Args, Debug)]
pub struct RiskArguments {
    /// The price of risk, in a model without a risk limit [default: 0.05; 0.5 for cvar, 3 for power-utility]
    #[arg(long, value_name = "LAMBDA", allow_hyphen_values = true)]
    pub risk_aversion: Option<f64>,
    /// The most risk in the semivariance, log-utility and skewness models [default: 25]
    #[arg(long, value_name = "RHO", allow_hyphen_values = true)]
    pub risk_limit: Option<f64>,
}

impl RiskArguments {
    /// The names of the settings that were given.
    pub fn chosen(&self) -> Vec<&'static str> {
        let given = [self.risk_aversion.map(|_| "risk_aversion"), self.risk_limit.map(|_| "risk_limit")];
        given.into_iter().flatten().collect()
    }
}

#[derive(Clone, Debug)]
enum Cost {
    OfAll(f64),
    Of(String, f64),
}

#[derive(Clone, Copy, Debug)]
enum Target {
    Plain(f64),
    /// Written with `%`, which only suits a ratio.
    Ratio(f64),
}

#[derive(Args, Debug)]
#[command(group(ArgGroup::new("instead").args(["inspect", "write_tree"]).conflicts_with_all(["plot", "solution", "report", "by_stage", "replications", "workbook"])))]
pub struct AlmArguments {
    #[command(flatten)]
    pub fund: FundArguments,
    #[command(flatten)]
    pub risk: RiskArguments,
    /// Write the plan as one page: the trades, charts, tables and warnings
    #[arg(long, value_name = "FILE.html")]
    pub report: Option<PathBuf>,
    /// Write the wealth, turnover, fees, funding and allocation of each stage
    #[arg(long, value_name = "FILE.csv")]
    pub by_stage: Option<PathBuf>,
    /// Write the trades, the stages, the limits and the nodes for Excel, a sheet each
    #[arg(long, value_name = "FILE.xlsx")]
    pub workbook: Option<PathBuf>,
    /// Solve so many trees drawn from --history, and try each one's trades for today on the others and on a larger one
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(2..=1000))]
    #[arg(requires = "history", conflicts_with = "tree")]
    pub replications: Option<u16>,
    /// Draw the wealth and the funding ratio over time, and today's allocation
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
    #[command(flatten)]
    pub series: SeriesArguments,
    /// Write the points for Excel
    #[arg(long, value_name = "FILE.xlsx")]
    pub workbook: Option<PathBuf>,
}

impl FundArguments {
    pub fn files(&self) -> Vec<PathBuf> {
        self.tree.iter().chain(&self.holdings).cloned().chain(self.source.files()).collect()
    }

    /// The settings, with a warning for each number that the model does not use.
    pub fn settings(
        &self,
        session: &mut Session,
        aversion: Option<f64>,
        limit: Option<f64>,
    ) -> Result<Settings> {
        let mut settings = Settings::default();
        let implied = (limit.is_some() && aversion.is_none()).then_some(Formulation::Semivariance);
        let model = self.model.or(implied).unwrap_or_default();
        settings.risk_aversion = model.default_risk_aversion();
        if self.target.is_some() && model != Formulation::Shortfall {
            session.warn(format!("the {model} model does not use --target"));
        }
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
        settings.formulation = model;
        settings.confidence = self.confidence;
        self.against.apply(&mut settings);
        settings.target = match self.target {
            Some(Target::Ratio(_)) if settings.measure != Measure::FundingRatio => {
                let cause = "--target is an amount of money, but for --measure funding-ratio";
                return Err(Error::new(ErrorKind::Argument, cause));
            }
            target => target.map(|(Target::Plain(value) | Target::Ratio(value))| value),
        };
        for cost in &self.cost {
            match cost {
                Cost::OfAll(fraction) => settings.cost = *fraction,
                Cost::Of(asset, fraction) => settings.costs.push((asset.clone(), *fraction)),
            }
        }
        settings.max_turnover = self.max_turnover;
        settings.max_sales.clone_from(&self.max_sale);
        settings.holdings.clone_from(&self.holding);
        if let Some(path) = &self.holdings {
            let warnings = session.ranks.agree(settings.read_holdings(path, &self.format.format()))?;
            warnings.into_iter().for_each(|warning| session.warn(warning));
        }
        settings.budget =
            self.budget.unwrap_or(if settings.holdings.is_empty() { settings.budget } else { 0.0 });
        settings.min_shares.clone_from(&self.min_share);
        settings.max_shares.clone_from(&self.max_share);
        settings.unit_values.clone_from(&self.unit_value);
        Ok(settings)
    }

    /// Warns of each default that does not suit the fund's size, but for the settings that were `chosen`.
    pub fn question_defaults(&self, session: &mut Session, unsuited: Vec<(&str, String)>, chosen: &[&str]) {
        for (setting, advice) in unsuited {
            let is_chosen = setting == "skewness_weight" && self.skewness_weight.is_some();
            if !is_chosen && !chosen.contains(&setting) {
                session.warn(advice);
            }
        }
    }

    /// The history and how to draw from it, if one was given.
    pub fn history(&self, session: &mut Session) -> Result<Option<(History, TreeRecipe)>> {
        self.source.read(session, &self.branching, &self.format.format())
    }

    /// The tree, with the history and the recipe if it was drawn from those.
    pub fn event_tree(
        &self,
        session: &mut Session,
        settings: &Settings,
    ) -> Result<(EventTree, Option<(History, TreeRecipe)>)> {
        let seed = session.options.get("seed")?.parse().unwrap_or_default();
        let mut format = self.format.format();
        format.returns = self.returns;
        let source = self.source.read(session, &self.branching, &format)?;
        let tree = session.ranks.agree(match (&self.tree, &source) {
            (Some(path), _) => EventTree::read_as(path, &format),
            (None, Some((history, recipe))) => history.tree(recipe),
            (None, None) => EventTree::random(&self.branching, self.assets, seed, settings.wealth_today()),
        })?;
        tree.warnings().iter().for_each(|warning| session.warn(warning.clone()));
        Ok((tree, source))
    }
}

fn holding(text: &str) -> std::result::Result<(String, f64), &'static str> {
    if text.trim_end().ends_with('%') {
        Err("write an amount of money, not a share")
    } else {
        asset_rule(text)
    }
}

fn cost(text: &str) -> std::result::Result<Cost, &'static str> {
    match text.contains('=') {
        true => asset_rule(text).map(|(asset, fraction)| Cost::Of(asset, fraction)),
        false => fraction(text).map(Cost::OfAll),
    }
}

fn target(text: &str) -> std::result::Result<Target, &'static str> {
    fraction(text).map(if text.contains('%') { Target::Ratio } else { Target::Plain })
}

fn formulation() -> impl TypedValueParser<Value = Formulation> {
    PossibleValuesParser::new(Formulation::ALL.iter().map(|model| model.as_str()))
        .try_map(|name| name.parse::<Formulation>())
}
