//! The money of one strategy.

use crate::alm::Fund;

/// Halving an interval so often leaves no digit of it.
const HALVINGS: usize = 64;

pub(super) struct Account {
    pub assets: Vec<String>,
    /// The money in each.
    pub holdings: Vec<f64>,
    /// Not yet invested; negative where a payment is due.
    pub cash: f64,
    /// Of the latest trades.
    pub fees: f64,
    costs: Vec<f64>,
}

impl Account {
    pub fn of(fund: &Fund) -> Self {
        Self {
            assets: fund.assets().map(String::from).collect(),
            holdings: fund.assets.iter().map(|asset| asset.holding).collect(),
            cash: fund.settings.budget,
            fees: 0.0,
            costs: fund.assets.iter().map(|asset| asset.cost).collect(),
        }
    }

    pub fn value(&self) -> f64 {
        self.cash + self.holdings.iter().sum::<f64>()
    }

    /// Whether anything would be left after selling all and paying what is due.
    pub fn is_solvent(&self) -> bool {
        self.cash + self.proceeds() > 0.0
    }

    pub fn grow(&mut self, growths: &[f64]) {
        self.holdings.iter_mut().zip(growths).for_each(|(holding, growth)| *holding *= growth);
    }

    /// Invests all in these shares, and pays the fees. A portfolio with its fees costs more the larger it is, so
    /// bisection finds the one that the money buys.
    pub fn rebalance(&mut self, shares: &[f64]) {
        let fees = |size: f64| -> f64 {
            let assets = shares.iter().zip(&self.holdings).zip(&self.costs);
            assets.map(|((share, holding), cost)| cost * (share * size - holding).abs()).sum()
        };
        let money = self.value();
        let mut affordable = 0.0;
        let mut too_large = money.next_up();
        for _ in 0..HALVINGS {
            let size = f64::midpoint(affordable, too_large);
            if size + fees(size) <= money { affordable = size } else { too_large = size }
        }
        self.fees = fees(affordable);
        self.holdings = shares.iter().map(|share| share * affordable).collect();
        self.cash = 0.0;
    }

    /// Trades only if a payment is due, and then sells the same part of every holding.
    pub fn raise_what_is_due(&mut self) {
        let due = (-self.cash).max(0.0);
        let sold = if due > 0.0 { due / self.proceeds() } else { 0.0 };
        self.fees = sold * self.holdings.iter().sum::<f64>() - due;
        self.holdings.iter_mut().for_each(|holding| *holding *= 1.0 - sold);
        self.cash += due;
    }

    fn proceeds(&self) -> f64 {
        self.holdings.iter().zip(&self.costs).map(|(holding, cost)| (1.0 - cost) * holding).sum()
    }
}
