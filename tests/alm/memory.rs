//! What a recipe makes of a history's past: its memory, its smoothing, and the trust in its means.

use crate::assert_near;
use crate::drawing::{history, recipe};
use crate::histories::file;
use crate::paths::{Years, correlation, deviation, mean};
use arbora::alm::{ColumnRole, History, Memory, TableFormat};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

/// A century of months. Property's true volatility is 10%, and its appraisals pass on 30% of each move. A bill earns
/// the rate, which ends far above its mean.
fn appraised() -> History {
    let mut generator = ChaCha8Rng::seed_from_u64(3);
    let mut shock = |deviation: f64| deviation * generator.sample::<f64, _>(StandardNormal) / 12_f64.sqrt();
    let mut text = String::from("date,stocks,property,bill,rate\n");
    let mut stocks = 1.0;
    let mut property = 1.0;
    let mut bill = 1.0;
    let mut appraisal = 0.0;
    let mut rate = 0.03;
    for month in 0..1200 {
        appraisal = 0.7 * appraisal + 0.3 * (0.004 + shock(0.1));
        property *= f64::exp(appraisal);
        stocks *= f64::exp(0.005 + shock(0.16));
        bill *= f64::exp(rate / 12.0 + shock(0.005));
        rate += 0.02 * (0.03 - rate) + shock(0.008) + if month >= 1190 { 0.004 } else { 0.0 };
        text += &format!("{}-{},{stocks},{property},{bill},{rate}\n", 1920 + month / 12, 1 + month % 12);
    }
    let mut format = TableFormat::default();
    format.columns = vec![("rate".into(), ColumnRole::State)];
    History::read(file(&text).path(), &format).unwrap()
}

#[test]
fn appraised_prices_get_a_warning_and_can_be_unsmoothed() {
    let history = appraised();
    let plain = history.tree(&recipe(&[8], |recipe| recipe.cash_rate = None)).unwrap();
    let doubts = Vec::from_iter(plain.warnings().iter().filter(|warning| warning.contains("--unsmooth")));
    assert!(
        matches!(doubts[..], [doubt] if doubt.contains("'property' have an autocorrelation of 0.")),
        "{doubts:?}"
    );
    assert_near(plain.moments()[0].asked[1].deviation, 0.044, 0.005);

    let tree = history.tree(&recipe(&[8], |recipe| {
        recipe.cash_rate = None;
        recipe.unsmooth = vec!["property".into()];
    }));
    let tree = tree.unwrap();
    assert!(tree.warnings().iter().all(|warning| !warning.contains("--unsmooth")));
    let before = &plain.moments()[0].asked;
    let after = &tree.moments()[0].asked;
    assert_near(after[1].deviation, 0.105, 0.01);
    assert_near(after[1].mean, before[1].mean, 0.006);
    assert_eq!(after[0], before[0]);
    let unknown = history.tree(&recipe(&[8], |recipe| recipe.unsmooth = vec!["land".into()]));
    assert!(unknown.unwrap_err().to_string().contains("no asset 'land'"));
}

#[test]
fn with_a_memory_returns_follow_the_state_and_keep_their_long_run_risk() {
    let tree = appraised().tree(&recipe(&[12, 8], |recipe| {
        recipe.cash_rate = None;
        recipe.memory = Memory::Var1;
    }));
    let tree = tree.unwrap();
    assert_eq!(tree.warnings(), [""; 0]);
    let years = Years::of_tree(&tree);
    let today = years.at(0, "rate")[0];
    assert!(today > 0.05 && (0.03..today).contains(&mean(years.at(2, "rate"))), "{today}");
    assert_near(mean(years.at(1, "bill")), today, 0.006);
    assert!(correlation(years.at(1, "rate"), years.at(2, "bill")) > 0.6);
    // By the recursion of the appraisals, two years from a known start have a deviation of 13.0% in the logarithm.
    let logarithms = Vec::from_iter(years.final_growth("property").iter().map(|growth| growth.ln()));
    assert_near(deviation(&logarithms), 0.13, 0.013);
}

#[test]
fn a_memory_needs_enough_history_and_whole_steps() {
    let remembering = |history: &History, years: f64| {
        let recipe = recipe(&[8], |recipe| {
            recipe.memory = Memory::Var1;
            recipe.years = vec![years];
        });
        history.tree(&recipe).unwrap_err().to_string()
    };
    assert!(remembering(&history(), 0.125).contains("a whole number of the history's steps"));
    let short =
        History::from_arrays(vec!["stock".into()], &[20201231, 20211231, 20221231], &[100.0, 130.0, 117.0]);
    assert!(remembering(&short.unwrap(), 1.0).contains("needs more than 10 returns"));
}

#[test]
fn shrinking_moves_the_means_towards_their_average_and_nothing_else() {
    let asked = |share: f64| {
        let tree = history().tree(&recipe(&[8], |recipe| recipe.shrink_means = share));
        tree.map(|tree| tree.moments()[0].asked.clone())
    };
    let plain = asked(0.0).unwrap();
    let shrunk = asked(0.75).unwrap();
    let average = mean(&Vec::from_iter(plain[1..].iter().map(|asset| asset.mean)));
    assert_eq!(shrunk[0], plain[0]);
    for (plain, shrunk) in plain[1..].iter().zip(&shrunk[1..]) {
        assert_near(shrunk.mean, 0.25 * plain.mean + 0.75 * average, 1e-14);
        assert_eq!(shrunk.deviation, plain.deviation);
    }
    assert!(asked(50.0).unwrap_err().to_string().contains("from 0 to 1"));
}
