//! Trees drawn from a history, measured on the models that they give.

use crate::{assert_near, build, optimum, settings};
use arbora::alm::Formulation::PowerUtility;
use arbora::alm::{EventTree, History, Settings, TableFormat, TreeRecipe};
use arbora::{ModelBuilder, Options, Sense, Shape, Solver};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub fn history() -> History {
    History::read("formats/examples/prices.csv", &TableFormat::default()).unwrap()
}

pub fn recipe(branching: &[usize], change: impl FnOnce(&mut TreeRecipe)) -> TreeRecipe {
    let mut recipe = TreeRecipe::default();
    (recipe.branching, recipe.cash_rate) = (branching.into(), Some(0.02));
    change(&mut recipe);
    recipe
}

/// For each node that has children, each child's cash flow and then its growth in each asset.
pub fn families(tree: &EventTree) -> Vec<Vec<Vec<f64>>> {
    let model = build(tree, &Settings::default()).1.into_model();
    let mut families = vec![Vec::new(); model.node_count()];
    (1..model.node_count())
        .for_each(|node| families[model.parent(node).unwrap()].push(model.parameters(node).to_vec()));
    families.retain(|family| !family.is_empty());
    families
}

fn mean(family: &[Vec<f64>], of: impl Fn(&[f64]) -> f64) -> f64 {
    family.iter().map(|child| of(&child[1..])).sum::<f64>() / family.len() as f64
}

/// The mean product of these assets' deviations from their means.
fn moment(family: &[Vec<f64>], assets: &[usize]) -> f64 {
    let centres: Vec<_> = assets.iter().map(|&asset| mean(family, |growths| growths[asset])).collect();
    mean(family, |growths| {
        assets.iter().zip(&centres).map(|(&asset, centre)| growths[asset] - centre).product()
    })
}

/// The most that a portfolio, long or short, can gain in all children together at no cost and with no loss.
pub fn free_gain(family: &[Vec<f64>]) -> f64 {
    let mut shape = Shape::new("arbitrage");
    let cost = shape.add_row("cost", 0.0, 0.0);
    let rows: Vec<_> = family.iter().map(|_| shape.add_row("", 0.0, f64::INFINITY)).collect();
    for asset in 1..family[0].len() {
        let held = shape.add_column("", -1.0, 1.0, family.iter().map(|child| child[asset]).sum::<f64>());
        shape.add_linear(cost, held, 1.0);
        rows.iter().zip(family).for_each(|(&row, child)| shape.add_linear(row, held, child[asset]));
    }
    let mut builder = ModelBuilder::new(Sense::Maximize);
    let shape = builder.add_shape(shape).unwrap();
    builder.add_node(None, shape, 1.0, &[]).unwrap();
    Solver::new(builder.build().unwrap(), Options::default()).solve().unwrap().report().objective.unwrap()
}

/// Every node has the means and variances that were asked, and no arbitrage.
#[track_caller]
fn assert_sound(tree: &EventTree) {
    for family in families(tree) {
        assert_near(free_gain(&family), 0.0, 1e-6);
        for (asset, asked) in tree.moments()[0].asked.iter().enumerate() {
            assert_near(mean(&family, |growths| growths[asset]), 1.0 + asked.mean, 1e-13);
            assert_near(moment(&family, &[asset; 2]), asked.deviation.powi(2), 1e-13);
        }
    }
}

#[test]
fn every_node_has_the_moments_that_were_asked() {
    let tree =
        history().tree(&recipe(&[20, 5], |r| r.expected_returns = vec![("stocks".into(), 0.05)])).unwrap();
    let (asked, families) = (&tree.moments()[0].asked, families(&tree));
    assert_eq!((families.len(), tree.warnings()), (21, &[][..]));
    assert_near(asked[2].mean, 0.05, 1e-15);
    for (asset, asked) in asked.iter().enumerate() {
        for family in &families {
            assert_near(mean(family, |growths| growths[asset]), 1.0 + asked.mean, 1e-13);
            assert_near(moment(family, &[asset; 2]), asked.deviation.powi(2), 1e-13);
            assert_near(moment(family, &[asset, 2]), moment(&families[0], &[asset, 2]), 1e-13);
        }
        if asset > 0 {
            assert_near(moment(&families[0], &[asset; 3]) / asked.deviation.powi(3), asked.skewness, 0.02);
            assert_near(moment(&families[0], &[asset; 4]) / asked.deviation.powi(4), asked.kurtosis, 0.02);
        }
    }
    // The history was made with a correlation of 0.7 between these two.
    assert_near(moment(&families[0], &[2, 3]) / (asked[2].deviation * asked[3].deviation), 0.7, 0.1);
}

#[test]
fn no_node_has_an_arbitrage_even_where_many_draws_do() {
    assert!(free_gain(&[vec![0.0, 1.0, 1.1], vec![0.0, 1.0, 1.01]]) > 0.1);
    let tree =
        history().tree(&recipe(&[5, 5], |r| r.expected_returns = vec![("bonds".into(), 0.055)])).unwrap();
    assert!(tree.moments()[1].redraws > 0);
    families(&tree).iter().for_each(|family| assert_near(free_gain(family), 0.0, 1e-6));
    let hopeless = history().tree(&recipe(&[5], |r| r.expected_returns = vec![("bonds".into(), 0.5)]));
    assert!(hopeless.unwrap_err().to_string().contains("which is an arbitrage; use a branching of"));
}

#[test]
fn too_few_children_keep_the_means_and_variances_and_get_a_warning() {
    for cash_rate in [Some(0.02), None] {
        let tree = history().tree(&recipe(&[3, 4], |recipe| recipe.cash_rate = cash_rate)).unwrap();
        assert!(tree.warnings()[0].contains("branching of 3 is too small") && tree.warnings().len() == 2);
        assert_sound(&tree);
    }
}

#[test]
fn seeds_agree_on_today_s_shares() {
    // Three years make the assets volatile enough for their joint downside to matter.
    let shares = |seed| {
        let tree =
            history().tree(&recipe(&[20], |r| (r.seed, r.years, r.cash_rate) = (seed, vec![3.0], None)));
        let (fund, mut solver) = build(&tree.unwrap(), &settings(PowerUtility, |s| s.risk_aversion = 3.0));
        let solution = optimum(&mut solver).1;
        Vec::from_iter(fund.outcome(solver.model(), &solution).unwrap().shares())
    };
    let first = shares(1);
    (2..=4).for_each(|seed| {
        first.iter().zip(shares(seed)).for_each(|(&one, other)| assert_near(one, other, 0.03))
    });
}

#[test]
fn the_seed_alone_decides_the_tree() {
    let draw = |seed| families(&history().tree(&recipe(&[5, 5], |recipe| recipe.seed = seed)).unwrap());
    let first = draw(3);
    assert!(first == draw(3) && first != draw(4) && first[1] != first[2]);
}

#[test]
fn a_large_stage_repeats_its_draws_with_their_moments() {
    let prices = [100.0, 130.0, 117.0, 120.0];
    let history =
        History::from_arrays(vec!["stock".into()], &[20201231, 20211231, 20221231, 20231231], &prices);
    let tree = history.unwrap().tree(&recipe(&[70, 400], |_| {})).unwrap();
    let (families, asked) = (families(&tree), tree.moments()[1].asked[1]);
    assert_eq!(families[1], families[51]);
    assert_near(moment(&families[70], &[1; 2]), asked.deviation.powi(2), 1e-13);
}

#[test]
fn a_node_pays_what_fell_due_in_its_stage() {
    let paying = |liabilities: &[f64]| {
        let change = |r: &mut TreeRecipe| {
            (r.years, r.liabilities, r.contributions) = (vec![0.5, 2.0], liabilities.into(), vec![1.0])
        };
        history().tree(&recipe(&[5, 5], change))
    };
    let families = families(&paying(&[4.0, 6.0, 10.0]).unwrap());
    assert_eq!([families[0][0][0], families[1][0][0]], [0.5 - 2.0, 2.0 - (2.0 + 6.0 + 5.0)]);
    assert_near(families[1][0][1], 1.02 * 1.02, 1e-15);
    assert!(paying(&[4.0, 6.0]).unwrap_err().to_string().contains("3 years need 3"));
}

#[test]
fn the_higher_moments_are_given_up_before_the_tree() {
    // Bonds get a Sharpe ratio of 2.4, and only a child that lies as far out leaves no arbitrage.
    for children in [7, 9] {
        let tree =
            history().tree(&recipe(&[children, 7], |r| r.expected_returns = vec![("bonds".into(), 0.12)]));
        let tree = tree.unwrap();
        assert!(tree.warnings().last().unwrap().contains("skewness and kurtosis were given up at"));
        assert_near(tree.moments()[1].correlation_error, 0.0, 1e-12);
        assert_sound(&tree);
    }
}

#[test]
fn many_assets_with_noisy_means_get_a_tree_without_arbitrage() {
    let mut generator = ChaCha8Rng::seed_from_u64(1);
    let mut prices = vec![1.0; 40];
    (0..40 * 47).for_each(|place| prices.push(prices[place] * generator.random_range(0.92..1.1)));
    let dates = Vec::from_iter((0..48).map(|month| 20_200_101 + month / 12 * 10_000 + month % 12 * 100));
    let history =
        History::from_arrays((0..40).map(|asset| format!("s{asset}")).collect(), &dates, &prices).unwrap();
    let tree = history.tree(&recipe(&[12], |_| {})).unwrap();
    assert_sound(&tree);
    assert!(tree.warnings().last().unwrap().contains("given up at the root"), "{:?}", tree.warnings());
}

#[test]
fn one_child_has_the_means_if_they_are_no_arbitrage() {
    let history =
        History::from_arrays(vec!["stock".into()], &[20201231, 20211231, 20221231], &[100.0, 130.0, 117.0]);
    let history = history.unwrap();
    assert_near(families(&history.tree(&recipe(&[1], |r| r.cash_rate = None)).unwrap())[0][0][1], 1.1, 1e-12);
    assert!(history.tree(&recipe(&[1], |_| {})).unwrap_err().to_string().contains("arbitrage"));
}
