//! The grammar of statements. Each starts with a keyword, so line breaks mean nothing.

use super::condition::proviso;
use super::expression::{expression, over, reference, set, terms_in_brackets};
use super::syntax::{
    Action, At, Attribute, Checked, Definition, Head, Import, Over, Relation, Statement, Term,
};
use super::tokens::{Parsed, Stop, blank, expect, failure, keyword, label, name, number, quoted, sign, word};
use crate::Sense;
use nom::branch::alt;
use nom::combinator::{eof, not, opt, peek};
use nom::multi::{many_m_n, many_till, many0, separated_list1};
use nom::sequence::{delimited, preceded, terminated};
use nom::{Err, Parser};

const VERSION: f64 = 1.0;

pub(super) fn parse_file(text: &str) -> Checked<Vec<Statement<'_>>> {
    let what = "an operator or a statement (set, let, param, var, row, add, minimize, maximize, report, kind, nodes)";
    finish(text, preceded((blank, version), many_till(expect(what, statement), eof)).map(|(all, _)| all))
}

pub(super) fn parse_term(text: &str) -> Checked<Term<'_>> {
    finish(text, delimited(blank, term, expect("an operator", eof)))
}

fn finish<'a, T>(text: &'a str, mut parser: impl Parser<&'a str, Output = T, Error = Stop>) -> Checked<T> {
    parser.parse(text).map(|(_, parsed)| parsed).map_err(|stop| match stop {
        Err::Failure(Stop(Some(fault))) => fault,
        _ => At(text.len()).fault("this is not a model in the .snl language"),
    })
}

fn version(input: &str) -> Parsed<'_, ()> {
    match expect("the version line 'snl 1'", preceded(keyword("snl"), number))(input)? {
        (rest, VERSION) => Ok((rest, ())),
        (_, other) => {
            Err(failure(input, format!("this is snl {other}, and this Arbora reads only snl {VERSION}")))
        }
    }
}

fn statement(input: &str) -> Parsed<'_, Statement<'_>> {
    let (rest, first) = word(input)?;
    let equals = || expect("'='", sign("="));
    let (rest, action) = match first.to_ascii_lowercase().as_str() {
        "kind" => {
            separated_list1(sign(","), expect("the name of a kind", label)).map(Action::Kind).parse(rest)?
        }
        "nodes" => expect(
            "a file name in quotes, or a table from the next line on",
            quoted.map(Action::Nodes),
        )(rest)?,
        "set" => {
            let (rest, name) = expect("a name", name)(rest)?;
            let stated = preceded(equals(), |input| set(input, 0)).map(|set| Action::Set(name, set));
            alt((import.map(|import| Action::ImportedSet(name, import)), stated)).parse(rest)?
        }
        "let" => {
            let imported = (import, default).map(|(import, default)| Definition::Imported(import, default));
            let list = (|input| terms_in_brackets(input, 0)).map(Definition::List);
            let stated = preceded(equals(), alt((list, term.map(Definition::Formula))));
            (head, alt((imported, stated))).map(|(head, value)| Action::Let(head, value)).parse(rest)?
        }
        "param" => (separated_list1(sign(","), head), default)
            .map(|(heads, default)| Action::Param(heads, default))
            .parse(rest)?,
        "var" => {
            let attribute = alt((relation.map(Attribute::Bound), keyword("start").map(|_| Attribute::Start)));
            let before_name = (sign(","), not(keyword("start")), peek(name));
            (separated_list1(before_name, head), many0(preceded(opt(sign(",")), (attribute, term))))
                .map(|(heads, attributes)| Action::Var(heads, attributes))
                .parse(rest)?
        }
        "row" => (heading, term, expect("an operator, <=, >= or =", many_m_n(1, 2, (relation, term))))
            .map(|(head, first, others)| Action::Row(head, first, others))
            .parse(rest)?,
        "add" => add(rest)?,
        "report" => (heading, term).map(|(head, term)| Action::Report(head, term)).parse(rest)?,
        "minimize" | "minimise" => term.map(|term| Action::Objective(Sense::Minimize, term)).parse(rest)?,
        "maximize" | "maximise" => term.map(|term| Action::Objective(Sense::Maximize, term)).parse(rest)?,
        _ => return Err(Err::Error(Stop::default())),
    };
    Ok((rest, Statement { at: At(input.len()), action }))
}

fn add(input: &str) -> Parsed<'_, Action<'_>> {
    let (target, mut over) = terminated(optional_indices, expect("'to'", keyword("to"))).parse(input)?;
    let row = expect("the name of a row", |input| reference(input, 0));
    let (rest, (row, condition, _, term)) = (row, |input| proviso(input, 0), colon, term).parse(target)?;
    over.conditions.extend(condition);
    Ok((rest, Action::Add(over, At(target.len()), row, term)))
}

fn head(input: &str) -> Parsed<'_, Head<'_>> {
    (expect("a name", name), optional_indices).map(|(name, over)| Head { name, over }).parse(input)
}

/// A head, perhaps a condition, and a colon.
fn heading(input: &str) -> Parsed<'_, Head<'_>> {
    let (rest, (mut head, condition, _)) = (head, |input| proviso(input, 0), colon).parse(input)?;
    head.over.conditions.extend(condition);
    Ok((rest, head))
}

fn optional_indices(input: &str) -> Parsed<'_, Over<'_>> {
    let listed = delimited(sign("["), |input| over(input, 0), expect("',' or ']'", sign("]")));
    opt(listed).map(Option::unwrap_or_default).parse(input)
}

fn import(input: &str) -> Parsed<'_, Import<'_>> {
    let file = preceded(keyword("from"), expect("a file name in quotes", quoted));
    let column = opt(preceded(keyword("column"), expect("a heading", label)));
    (file, column).map(|(file, column)| Import { at: At(input.len()), file, column }).parse(input)
}

fn default(input: &str) -> Parsed<'_, Option<Term<'_>>> {
    opt(preceded(keyword("default"), term)).parse(input)
}

fn relation(input: &str) -> Parsed<'_, Relation> {
    let equal = alt((sign("=="), sign("="))).map(|_| Relation::Equal);
    alt((sign("<=").map(|_| Relation::AtMost), sign(">=").map(|_| Relation::AtLeast), equal)).parse(input)
}

fn colon(input: &str) -> Parsed<'_, &str> {
    expect("':'", sign(":"))(input)
}

fn term(input: &str) -> Parsed<'_, Term<'_>> {
    expression(input, 0)
}
