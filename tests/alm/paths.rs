//! Trees from a scenario generator's paths, measured on the files that they give.

use crate::drawing::free_gain;
use crate::histories::file;
use crate::{assert_near, build, optimum, settings};
use arbora::Result;
use arbora::alm::{
    ColumnRole, EventTree, Formulation, Measure, Memory, Paths, Returns, TableFormat, TreeRecipe,
};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use std::collections::HashMap;

const ASSETS: [&str; 3] = ["cash", "bonds", "stocks"];

/// For each year from today, each column's value in each scenario.
pub struct Years(Vec<HashMap<String, Vec<f64>>>);

impl Years {
    fn new(header: &str, scenarios: impl Iterator<Item = Vec<Vec<f64>>>) -> Self {
        let mut years = Vec::<HashMap<String, Vec<f64>>>::new();
        for scenario in scenarios {
            years.resize(scenario.len(), HashMap::new());
            for (year, row) in years.iter_mut().zip(scenario) {
                let names = header.split(',').map(|name| name.trim_end_matches(" (state)"));
                names.zip(row).for_each(|(name, value)| year.entry(name.into()).or_default().push(value));
            }
        }
        Self(years)
    }

    fn of_paths(text: &str) -> Self {
        let (header, rows) = numbers(text);
        Self::new(header, rows.chunk_by(|one, other| one[0] == other[0]).map(<[_]>::to_vec))
    }

    /// The ways from the root to each leaf.
    pub fn of_tree(tree: &EventTree) -> Self {
        let text = written(tree);
        let (header, rows) = numbers(&text);
        let way = |leaf: &Vec<f64>| {
            let parent = |row: &Vec<f64>| (row[0] > 0.0).then(|| rows[row[1] as usize].clone());
            Vec::from_iter(std::iter::successors(Some(leaf.clone()), parent)).into_iter().rev().collect()
        };
        Self::new(header, rows[rows[rows.len() - 1][1] as usize + 1..].iter().map(way))
    }

    pub fn at(&self, year: usize, name: &str) -> &[f64] {
        &self.0[year][name]
    }

    fn change(&self, year: usize, name: &str) -> Vec<f64> {
        self.at(year, name)
            .iter()
            .zip(self.at(year - 1, name))
            .map(|(later, earlier)| later / earlier)
            .collect()
    }

    pub fn final_growth(&self, asset: &str) -> Vec<f64> {
        let growth = |scenario: usize| self.0[1..].iter().map(|year| 1.0 + year[asset][scenario]).product();
        (0..self.at(0, asset).len()).map(growth).collect()
    }
}

fn numbers(text: &str) -> (&str, Vec<Vec<f64>>) {
    let (header, rows) = text.split_once('\n').unwrap();
    (
        header,
        rows.lines().map(|line| line.split(',').map(|cell| cell.parse().unwrap_or(0.0)).collect()).collect(),
    )
}

fn written(tree: &EventTree) -> String {
    let file = file("");
    tree.write(file.path()).unwrap();
    std::fs::read_to_string(file.path()).unwrap()
}

pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn covariance(one: &[f64], other: &[f64]) -> f64 {
    mean(&Vec::from_iter(one.iter().zip(other).map(|(a, b)| a * b))) - mean(one) * mean(other)
}

pub fn deviation(values: &[f64]) -> f64 {
    covariance(values, values).sqrt()
}

pub fn correlation(one: &[f64], other: &[f64]) -> f64 {
    covariance(one, other) / (deviation(one) * deviation(other))
}

/// Three years in which the rate and inflation revert to their means. Cash earns last year's rate, and bonds and
/// obligations have durations of 9 and 15 years.
fn economy(scenarios: usize) -> String {
    let mut generator = ChaCha8Rng::seed_from_u64(1);
    let mut shock = |deviation: f64| deviation * generator.sample::<f64, _>(StandardNormal);
    let mut text = String::from("scenario,year,cash,bonds,stocks,rate,inflation,liability,obligations\n");
    for scenario in 0..scenarios {
        let mut rate = 0.03;
        let mut inflation = 0.02;
        let mut liability = 4.0;
        let mut obligations = 100.0;
        text += &format!("{scenario},0,,,,{rate},{inflation},,{obligations}\n");
        for year in 1..=3 {
            let cash = rate;
            let rise = 0.2 * (0.035 - rate) + shock(0.008);
            rate += rise;
            inflation += 0.4 * (0.02 - inflation) + 0.4 * rise + shock(0.007);
            let bonds = cash + 0.01 - 9.0 * rise + 45.0 * rise * rise + shock(0.008);
            let stocks = (cash + 0.025 - 3.0 * rise + shock(0.16)).exp_m1();
            liability *= 1.0 + inflation;
            obligations = obligations * (cash - 15.0 * rise + 0.7 * (inflation - 0.02) + shock(0.008)).exp()
                - liability;
            text += &format!(
                "{scenario},{year},{cash},{bonds},{stocks},{rate},{inflation},{liability},{obligations}\n"
            );
        }
    }
    text
}

fn read(text: &str, states: &[&str]) -> Result<Paths> {
    let mut format = TableFormat::default();
    format.columns = states.iter().map(|state| (state.to_string(), ColumnRole::State)).collect();
    Paths::read(file(text).path(), &format)
}

fn draw(paths: &Paths, branching: &[usize], change: impl FnOnce(&mut TreeRecipe)) -> Result<EventTree> {
    let mut recipe = TreeRecipe::default();
    recipe.branching = branching.into();
    change(&mut recipe);
    paths.tree(&recipe)
}

#[track_caller]
fn assert_within(found: f64, expected: f64, part: f64) {
    assert!((found / expected - 1.0).abs() <= part, "{found} is not {expected}");
}

#[test]
fn the_tree_keeps_the_hedge_the_memory_and_the_spread_without_arbitrage() {
    let text = economy(2000);
    let tree = draw(&read(&text, &["rate", "inflation"]).unwrap(), &[24, 8, 8], |_| {}).unwrap();
    assert_eq!((tree.assets(), tree.warnings()), (&ASSETS.map(String::from)[..], &[][..]));
    let paths = Years::of_paths(&text);
    let drawn = Years::of_tree(&tree);
    let agree = |figure: &dyn Fn(&Years) -> f64, part| assert_within(figure(&drawn), figure(&paths), part);
    for year in 1..=3 {
        agree(&|years| correlation(years.at(year, "bonds"), &years.change(year, "obligations")), 0.01);
        agree(&|years| mean(years.at(year, "obligations")), 1e-3);
        agree(&|years| deviation(years.at(year, "obligations")), 0.05);
        agree(&|years| deviation(years.at(year, "liability")), 0.05);
        drawn
            .at(year, "cash")
            .iter()
            .zip(drawn.at(year - 1, "rate"))
            .for_each(|(&cash, &rate)| assert_near(cash, rate, 1e-12));
    }
    agree(&|years| correlation(years.at(2, "rate"), years.at(3, "rate")), 0.01);
    ASSETS.iter().for_each(|asset| agree(&|years| deviation(&years.final_growth(asset)), 0.05));
    for family in crate::drawing::families(&tree).iter().step_by(7) {
        assert_near(free_gain(family), 0.0, 1e-6);
    }

    let again = EventTree::read(file(&written(&tree)).path()).unwrap();
    assert_eq!((again.assets(), again.warnings()), (tree.assets(), &[][..]));
    let others = &tree.moments()[1].others;
    let names = Vec::from_iter(others.iter().map(|other| &*other.name));
    assert_eq!(names, ["rate", "inflation", "growth of liability", "growth of obligations"]);
    others.iter().for_each(|other| assert_within(other.reached.deviation, other.asked.deviation, 1e-9));
}

#[test]
fn seeds_agree_on_today_s_shares() {
    let paths = read(&economy(2000), &["rate", "inflation"]).unwrap();
    let shares = |seed| {
        let tree = draw(&paths, &[24, 8], |recipe| recipe.seed = seed).unwrap();
        let (fund, mut solver) = build(
            &tree,
            &settings(Formulation::PowerUtility, |settings| {
                settings.risk_aversion = 3.0;
                settings.measure = Measure::FundingRatio;
            }),
        );
        let solution = optimum(&mut solver).1;
        Vec::from_iter(fund.outcome(solver.model(), &solution).unwrap().shares())
    };
    let first = shares(1);
    assert!(first[1] > 0.5, "bonds hedge the obligations: {first:?}");
    (2..=5).for_each(|seed| {
        first.iter().zip(shares(seed)).for_each(|(&one, other)| assert_near(one, other, 0.03))
    });
}

#[test]
fn a_long_stage_compounds_returns_and_adds_up_payments() {
    let text = economy(300);
    let paths = Years::of_paths(&text);
    let source = read(&text, &["rate", "inflation"]).unwrap();
    let drawn = Years::of_tree(&draw(&source, &[12], |recipe| recipe.years = vec![3.0]).unwrap());
    assert_near(mean(&drawn.final_growth("stocks")), mean(&paths.final_growth("stocks")), 1e-12);
    assert_near(
        mean(drawn.at(1, "liability")),
        (1..=3).map(|year| mean(paths.at(year, "liability"))).sum(),
        1e-12,
    );
    assert_near(deviation(drawn.at(1, "obligations")), deviation(paths.at(3, "obligations")), 1e-9);

    let revised = draw(&source, &[12], |recipe| {
        recipe.liabilities = vec![7.0];
        recipe.expected_returns = vec![("stocks".into(), 0.05)];
    });
    let revised = revised.unwrap();
    assert!(revised.warnings()[0].contains("covers 1 of the paths' 3 years"));
    let drawn = Years::of_tree(&revised);
    assert_eq!(drawn.at(1, "liability"), [7.0; 12]);
    assert_near(mean(drawn.at(1, "stocks")), 0.05, 1e-12);
    let refusal =
        |years: f64| draw(&source, &[12], |recipe| recipe.years = vec![years]).unwrap_err().to_string();
    assert!(refusal(4.0).contains("the paths only 3") && refusal(0.5).contains("whole years"));
}

#[test]
fn few_children_serve_the_assets_and_the_hedge_first() {
    let text = economy(300);
    let tree = draw(&read(&text, &["rate", "inflation"]).unwrap(), &[3], |_| {}).unwrap();
    assert!(tree.warnings()[0].contains("a branching of 3 matches the assets"), "{:?}", tree.warnings());
    let paths = Years::of_paths(&text);
    let drawn = Years::of_tree(&tree);
    for other in ["stocks", "obligations"] {
        let with_bonds = |years: &Years| covariance(years.at(1, "bonds"), years.at(1, other));
        assert_within(with_bonds(&drawn), with_bonds(&paths), 1e-8);
    }
}

#[test]
fn a_memory_that_no_state_carries_is_pointed_out_and_can_be_kept() {
    let mut generator = ChaCha8Rng::seed_from_u64(2);
    let mut text = String::from("path,year,property\n");
    for scenario in 0..1000 {
        let mut surprise = 0.0;
        for year in 1..=3 {
            surprise = 0.7 * surprise + generator.random_range(-0.1..0.1);
            text += &format!("{scenario},{year},{}\n", 0.05 + surprise);
        }
    }
    let paths = read(&text, &[]).unwrap();
    assert!(draw(&paths, &[4, 4, 4], |_| {}).unwrap().warnings()[0].contains("say --memory var1"));
    let tree = draw(&paths, &[4, 4, 4], |recipe| recipe.memory = Memory::Var1).unwrap();
    assert_eq!(tree.warnings(), [""; 0]);
}

#[test]
fn layouts_of_one_set_of_paths_give_one_tree() {
    let tree = |text: &str, returns| {
        let mut format = TableFormat::default();
        format.returns = returns;
        written(&draw(&Paths::read(file(text).path(), &format).unwrap(), &[3], |_| {}).unwrap())
    };
    let plain = tree(
        "scenario,year,stocks,obligations\na,0,,90\na,1,0.25,95\nb,0,,90\nb,1,-0.125,85\nc,1,0.5,99",
        None,
    );
    for (text, returns) in [
        (
            "Run 7\nYear;Trial;stocks;Obligations\n;;%;EUR\n2030;;;90\n2031;a;25;95\n2031;b;-12,5;85\n2031;c;50;99\nSource: a generator",
            None,
        ),
        (
            "path,time,remark,stocks,obligations\na,1,x,1.25,95\nb,1,y,0.875,85\nc,1,z,1.5,99\na,0,,1,90",
            Some(Returns::Gross),
        ),
    ] {
        assert_eq!(tree(text, returns), plain, "{text}");
    }
}

#[test]
fn what_are_no_paths_is_refused_with_its_line() {
    for (rows, said) in [
        ("a,1,0.1,3\na,2,0.1,3\nb,1,0.2,3", ":4: scenario 'b' lacks year 2"),
        ("a,1,0.1,3\na,1,0.1,3\nb,1,0.2,3", ":3: scenario 'a' has year 1 twice"),
        ("a,0,100,3\na,1,104,3\nb,1,98,3", ":2: year 0 is today and has no returns, but 'stocks' has one"),
        ("a,0,,3\nb,0,,4\na,1,0.1,3\nb,1,0.2,3", ":3: the scenarios differ in today's 'rate'"),
        ("a,1,0.1,3\nb,1,n/a,3", ":3: 'n/a' in column 'stocks' is not a number"),
        ("a,1,0.1,3\nb,1,-12,3", ":3: -12 in column 'stocks' is below -100%"),
        ("a,0.5,0.1,3\nb,0.5,0.1,3", ":2: the year 0.5 is not whole"),
        ("a,1,0.1,3", "fewer than 2 scenarios"),
        ("", "fewer than 2 scenarios"),
    ] {
        let error = read(&format!("scenario,year,stocks,rate\n{rows}"), &["rate"]).unwrap_err().to_string();
        assert!(error.contains(said), "{error}");
    }
    assert!(
        read("scenario,year,stocks\na,1,0.1\nb,1,0", &["rate"])
            .unwrap_err()
            .to_string()
            .contains("no column 'rate'")
    );
    let unnamed = read("scenario,year,stocks,inflation\na,1,0.1,0.02\nb,1,0,0.03", &[]).unwrap();
    assert!(unnamed.warnings().iter().any(|warning| warning.contains("--column inflation=state")));
}
