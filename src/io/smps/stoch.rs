//! The stoch file: its section headers, and which reader takes the lines of each.

use super::factors::{Block, Factors};
use super::laws::Family;
use super::listing::Listing;
use super::penalties::{Penalties, Penalty};
use super::places::{Modifier, Places};
use super::transforms::Transforms;
use crate::Result;
use crate::io::cards::{Cards, keyword, parse_number};

/// A family of none means DISCRETE.
#[derive(Clone, Copy, PartialEq)]
enum Section {
    Title,
    Simple,
    Icc,
    Scenarios,
    Nodes,
    Indep(Option<Family>),
    Distrib(Option<Family>),
    Blocks,
    Transforms,
}

const SECTIONS: [(&str, std::result::Result<Section, &str>); 12] = [
    ("STOCH", Ok(Section::Title)),
    ("NAME", Ok(Section::Title)),
    ("SIMPLE", Ok(Section::Simple)),
    ("ICC", Ok(Section::Icc)),
    ("SCENARIOS", Ok(Section::Scenarios)),
    ("NODES", Ok(Section::Nodes)),
    ("INDEP", Ok(Section::Indep(None))),
    ("DISTRIB", Ok(Section::Distrib(None))),
    ("BLOCKS", Ok(Section::Blocks)),
    (
        "CHANCE",
        Err("a chance constraint needs an integer variable for each scenario; ICC is its convex relative"),
    ),
    ("ROBUST", Err("write the penalty with columns of its own and a QUADOBJ section in the core")),
    ("PLINQUAD", Err("write the penalty with columns of its own and a QUADOBJ section in the core")),
];

const MODIFIERS: [(&str, Modifier); 3] =
    [("REPLACE", Modifier::Replace), ("ADD", Modifier::Add), ("MULTIPLY", Modifier::Multiply)];

/// What a stoch file states. Either `factors` or `listing` is empty.
pub(super) struct Stoch<'a> {
    pub places: Places<'a>,
    pub factors: Vec<Block>,
    pub listing: Listing<'a>,
    pub penalties: Vec<Penalty>,
}

impl<'a> Stoch<'a> {
    pub fn read(
        file: &'a str,
        text: &'a str,
        mut places: Places<'a>,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let mut cards = Cards::new(file, text);
        let (mut factors, mut transforms) = (Factors::default(), Transforms::default());
        let (mut listing, mut penalties) = (Listing::default(), Penalties::default());
        let (mut section, mut modifier) = (Section::Title, Modifier::Replace);
        let mut tree_form = None;
        loop {
            if !cards.advance()? {
                if !(text.ends_with('\n') && section == Section::Scenarios && listing.looks_whole()) {
                    return Err(cards.cut_short());
                }
                cards.warn("no end", "ENDATA is missing; check that the last scenario is complete");
                break;
            }
            if cards.take_end() {
                break;
            }
            if let Some(opened) = header(&cards, section)? {
                (section, modifier) = opened;
                factors.close_section();
                transforms.close_section();
                continue;
            }
            let is_name =
                |field: &str| places.core.has_name(field) || places.periods.find(&[field]).is_some();
            cards.drop_trailing_comment(3, is_name);
            if let Some(form) = section.tree_form()
                && let Some(other) = tree_form.replace(form).filter(|&other| other != form)
            {
                return Err(cards.error(format_args!("{form} cannot share a file with {other}")));
            }
            match section {
                Section::Title => Err(cards.expected("a section such as INDEP, BLOCKS or SCENARIOS")),
                Section::Simple => penalties.read_rates(&mut cards, places.core),
                Section::Icc => penalties.read_limit(&mut cards, places.core),
                Section::Scenarios => listing.read_scenario(&mut cards, &mut places, modifier),
                Section::Nodes => listing.read_node(&cards, &mut places, modifier),
                Section::Indep(family) => factors.read_element(&mut cards, &mut places, family, modifier),
                Section::Blocks => factors.read_block(&mut cards, &mut places, modifier),
                Section::Distrib(family) => transforms.read_variable(&mut cards, family),
                Section::Transforms => transforms.read_block(&mut cards, &mut places, modifier),
            }?;
        }
        factors.blocks.extend(transforms.into_blocks(&mut cards, &places)?);
        warnings.extend(cards.into_warnings());
        Ok(Self { places, factors: factors.blocks, listing, penalties: penalties.list })
    }
}

impl Section {
    /// The three ways to give a tree exclude one another.
    fn tree_form(self) -> Option<&'static str> {
        match self {
            Self::Title | Self::Simple | Self::Icc => None,
            Self::Scenarios => Some("SCENARIOS"),
            Self::Nodes => Some("NODES"),
            Self::Indep(_) | Self::Distrib(_) | Self::Blocks | Self::Transforms => {
                Some("INDEP, BLOCKS or DISTRIB")
            }
        }
    }
}

/// The section that the line opens, if it is a header. Indentation alone does not tell, but data has numbers.
fn header(cards: &Cards, current: Section) -> Result<Option<(Section, Modifier)>> {
    let name = cards.fields[0];
    let has_number = || cards.fields[1..].iter().any(|field| parse_number(field).is_some());
    let mut section = match keyword(&SECTIONS, name) {
        Some(Ok(Section::Title)) if current == Section::Title => {
            return Ok(Some((current, Modifier::Replace)));
        }
        // Codes such as BL and RV have two letters.
        None if cards.is_indented() || name.len() <= 2 => return Ok(None),
        _ if has_number() => return Ok(None),
        Some(Ok(section)) => section,
        Some(Err(reason)) => {
            return Err(cards.error(format_args!("section {name} is not supported: {reason}")));
        }
        None => return Err(cards.error(format_args!("section {name} is not supported"))),
    };
    let mut modifier = Modifier::Replace;
    for word in &cards.fields[1..] {
        let is = |keyword: &str| word.eq_ignore_ascii_case(keyword);
        match (section, Family::parse(word), keyword(&MODIFIERS, word)) {
            _ if is("DISCRETE") => {}
            (Section::Blocks, ..) if is("LINTR") || is("LINTRAN") => section = Section::Transforms,
            (Section::Indep(None), family @ Some(_), _) => section = Section::Indep(family),
            (Section::Distrib(None), family @ Some(_), _) => section = Section::Distrib(family),
            (_, _, Some(given))
                if !matches!(section, Section::Simple | Section::Icc | Section::Distrib(_)) =>
            {
                modifier = given
            }
            _ => return Err(cards.error(format_args!("section {name} {word} is not supported"))),
        }
    }
    Ok(Some((section, modifier)))
}
