//! What a strategy did, and how it fared.

use chrono::NaiveDate;

/// The plan, or a fixed mix, through a backtest.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Strategy {
    /// `plan`, or the mix.
    pub name: String,
    /// From each decision to the next.
    pub periods: Vec<Period>,
    /// Whether it could not meet the payments of its last period, and ended there.
    pub is_ruined: bool,
}

/// One decision, and what came of it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Period {
    pub(super) start: NaiveDate,
    pub(super) end: NaiveDate,
    /// The time until the next decision.
    pub years: f64,
    /// Each asset's part of the fund after trading.
    pub shares: Vec<f64>,
    /// What the fund earned, after the fees and before the payments.
    pub net_return: f64,
    /// What those shares earned.
    pub gross_return: f64,
    /// The fees of the decision.
    pub fees: f64,
    /// The money paid in less that paid out, at the end.
    pub cash_flow: f64,
    /// The market value after that.
    pub value: f64,
    /// That value over the obligations, where there are any.
    pub funding_ratio: Option<f64>,
    /// The rate that the plan set, where that is a decision. The benchmarks receive the same.
    pub contribution_rate: Option<f64>,
}

impl Period {
    /// The day of the decision, such as `2024-01-31`.
    pub fn date(&self) -> String {
        self.start.to_string()
    }

    /// The day of the next, likewise.
    pub fn end_date(&self) -> String {
        self.end.to_string()
    }
}

/// A strategy's periods, summed up. The returns are net of fees, and payments do not count as gains or losses.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Performance {
    /// The compound return a year.
    pub annual_return: f64,
    /// The standard deviation of the periods' returns, scaled to a year. None for a single period.
    pub volatility: Option<f64>,
    /// The lowest return of a period.
    pub worst_return: f64,
    /// The greatest fall from a peak, as seen on the days of the decisions.
    pub max_drawdown: f64,
    /// The fees of all periods.
    pub fees: f64,
    /// The market value at the end.
    pub final_value: f64,
    /// The lowest at the end of any period, where there are obligations.
    pub least_funding_ratio: Option<f64>,
}

impl Strategy {
    /// None before the first period has ended.
    pub fn performance(&self) -> Option<Performance> {
        let last = self.periods.last()?;
        let count = self.periods.len() as f64;
        let years: f64 = self.periods.iter().map(|period| period.years).sum();
        let returns = || self.periods.iter().map(|period| period.net_return);
        let mean = returns().sum::<f64>() / count;
        let squares: f64 = returns().map(|gain| (gain - mean).powi(2)).sum();
        let growth = self.growth();
        let falls = growth.iter().scan(0.0, |peak: &mut f64, &level| {
            *peak = peak.max(level);
            Some(1.0 - level / *peak)
        });
        Some(Performance {
            annual_return: growth[self.periods.len()].powf(1.0 / years) - 1.0,
            volatility: (count > 1.0).then(|| (squares / (count - 1.0) * count / years).sqrt()),
            worst_return: returns().fold(f64::INFINITY, f64::min),
            max_drawdown: falls.fold(0.0, f64::max),
            fees: self.periods.iter().map(|period| period.fees).sum(),
            final_value: last.value,
            least_funding_ratio: self
                .periods
                .iter()
                .filter_map(|period| period.funding_ratio)
                .reduce(f64::min),
        })
    }

    /// What 1 has become at the start, and at the end of each period.
    pub(super) fn growth(&self) -> Vec<f64> {
        let mut levels = vec![1.0];
        self.periods
            .iter()
            .for_each(|period| levels.push(levels[levels.len() - 1] * (1.0 + period.net_return)));
        levels
    }

    pub(super) fn ruin(&self) -> Option<String> {
        let last = self.periods.last().filter(|_| self.is_ruined)?;
        Some(format!("'{}' cannot meet the payments of {}, and ends there", self.name, last.end))
    }
}
