//! Damaged files are read or refused, never a panic. `ARBORA_FUZZ_ROUNDS` sets how many are tried.

use crate::{Folder, example, example_text, read};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

const SPLICES: &str = "0 -1 2 1e308 inf nan 1e-320 99999999999999999999 .. - ( ) [ ] { } \" , : ^ / * = <= é # \\ \n \
                       parent. root. x[1] 1..3 columns nodes kind add BLOCK BLOCKVARS MASTERCONSS node rows end \
                       E[leaf: E[children: stage ancestors a. if if( max( pos( and not != % from default report";

fn damage(text: &str, random: &mut ChaCha8Rng) -> String {
    let mut pieces: Vec<_> =
        text.split_inclusive(|letter: char| !letter.is_alphanumeric() && letter != '_').collect();
    let splices: Vec<_> = SPLICES.split(' ').collect();
    for _ in 0..random.random_range(1..4) {
        let (place, other) = (random.random_range(0..pieces.len()), random.random_range(0..pieces.len()));
        let splice = splices[random.random_range(0..splices.len())];
        match random.random_range(0..9) {
            0 => pieces.truncate(place + 1),
            1 | 2 => pieces[place] = "",
            3 | 4 => pieces[place] = pieces[other],
            5 => pieces.swap(place, other),
            6 => pieces.insert(place, splice),
            _ => {
                let ending = pieces[place]
                    .trim_start_matches(|letter: char| letter.is_alphanumeric() || letter == '_');
                pieces.splice(place..=place, [splice, ending]);
            }
        }
    }
    pieces.concat()
}

#[test]
fn damaged_files_are_read_or_refused_by_name() {
    let rounds = std::env::var("ARBORA_FUZZ_ROUNDS").map_or(200, |rounds| rounds.parse().unwrap());
    let (folder, mut random) = (Folder::new(), ChaCha8Rng::seed_from_u64(4));
    let inline = example_text("skewness.snl").replace("nodes \"fund.csv\"", "")
        + "nodes\n"
        + &example_text("fund.csv");
    let examples =
        ["plants.dec", "plants.blk", "plants.block", "plants.tree", "newsvendor.mps", "newsvendor.snl"];
    let tables = ["market.csv", "assets.csv", "covariance.csv"];
    tables.iter().for_each(|name| drop(folder.write(name, example_text(name))));
    let gallery = [
        "cvar-limits.snl",
        "drawdown.snl",
        "dominance.snl",
        "nested-cvar.snl",
        "downside.snl",
        "farmer.snl",
        "tracking-error.snl",
    ];
    let examples = [&examples[..], &gallery, &tables[1..]].concat();
    for (name, text) in
        examples.into_iter().map(|name| (name, example_text(name))).chain([("fund.snl", inline)])
    {
        let mut refused = 0;
        for _ in 0..rounds {
            let damaged = damage(&text, &mut random);
            let path = folder.write(name, &damaged);
            let outcome = std::panic::catch_unwind(|| match name.split_once('.') {
                Some(("plants", _)) => read(&example("plants.mps"), &[("blocks", path.to_str().unwrap())]),
                Some((_, "csv")) => read(&folder.path("tracking-error.snl"), &[]),
                _ => read(&path, &[]),
            });
            match outcome.unwrap_or_else(|_| panic!("{name} panics on:\n{damaged}")) {
                Ok(input) => {
                    assert_eq!(input.model.flatten().unwrap().column_count(), input.model.column_count())
                }
                Err(error) => {
                    assert!(
                        error.to_string().contains(folder.0.path().to_str().unwrap()),
                        "{error} for:\n{damaged}"
                    );
                    refused += 1;
                }
            }
        }
        assert!(refused > 0, "{name}");
        folder.write(name, text);
    }
}
