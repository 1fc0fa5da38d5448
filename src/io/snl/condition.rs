//! The grammar of conditions. Their words are keywords only where no name could stand.

use super::expression::{check_depth, expression, set};
use super::syntax::{Comparison, Condition};
use super::tokens::{Parsed, blank, expect, keyword, list, quoted, sign};
use nom::Parser;
use nom::branch::alt;
use nom::character::complete::{anychar, one_of};
use nom::combinator::{not, opt, recognize};
use nom::sequence::{preceded, terminated};

/// The longer signs come first.
const COMPARISONS: [(&str, Comparison); 8] = [
    ("<=", Comparison::AtMost),
    (">=", Comparison::AtLeast),
    ("==", Comparison::Equal),
    ("!=", Comparison::Unequal),
    ("<>", Comparison::Unequal),
    ("=", Comparison::Equal),
    ("<", Comparison::Less),
    (">", Comparison::Greater),
];

/// `if` and a condition, where they follow.
pub(super) fn proviso(input: &str, depth: usize) -> Parsed<'_, Option<Condition<'_>>> {
    let Ok((rest, _)) = keyword("if").parse(input) else { return Ok((input, None)) };
    condition(rest, depth).map(|(rest, condition)| (rest, Some(condition)))
}

pub(super) fn condition(input: &str, depth: usize) -> Parsed<'_, Condition<'_>> {
    let all = |input| {
        let (rest, parts) = list(input, keyword("and"), |input| simple(input, depth))?;
        Ok((rest, joined(parts, Condition::All)))
    };
    list(input, keyword("or"), all).map(|(rest, parts)| (rest, joined(parts, Condition::Any)))
}

fn joined<'a>(mut parts: Vec<Condition<'a>>, join: fn(Vec<Condition<'a>>) -> Condition<'a>) -> Condition<'a> {
    if parts.len() == 1 { parts.remove(0) } else { join(parts) }
}

fn simple(input: &str, depth: usize) -> Parsed<'_, Condition<'_>> {
    check_depth(input, depth)?;
    let ends_name = alt((continuation, recognize(one_of("[]}),:"))));
    if let (rest, Some(_)) = opt((keyword("not"), not(ends_name))).parse(input)? {
        return simple(rest, depth + 1).map(|(rest, inner)| (rest, Condition::Not(Box::new(inner))));
    }
    if input.starts_with('(') && continuation(after_brackets(input)).is_err() {
        let inner = preceded(sign("("), |input| condition(input, depth + 1));
        return terminated(inner, expect("'and', 'or' or ')'", sign(")"))).parse(input);
    }
    let (rest, left) = expression(input, depth)?;
    if let (rest, Some((denial, _))) = opt((opt(keyword("not")), keyword("in"))).parse(rest)? {
        let (rest, set) = set(rest, depth + 1)?;
        let inside = Condition::In(left, set);
        return Ok((rest, if denial.is_some() { Condition::Not(Box::new(inside)) } else { inside }));
    }
    let Some(&(text, comparison)) = COMPARISONS.iter().find(|(text, _)| rest.starts_with(text)) else {
        return Ok((rest, Condition::NotZero(left)));
    };
    let (rest, right) = expression(sign(text).parse(rest)?.0, depth)?;
    Ok((rest, Condition::Compare(comparison, Box::new([left, right]))))
}

/// What shows that the text before it was an operand.
fn continuation(input: &str) -> Parsed<'_, &str> {
    alt((recognize(one_of("+-*/^<>=!")), recognize((opt(keyword("not")), keyword("in"))))).parse(input)
}

/// The text after the bracket that closes the first. To try both readings instead would take exponential time.
fn after_brackets(mut input: &str) -> &str {
    let mut open = 0;
    while let Ok((rest, token)) = alt((quoted.map(|_| '"'), terminated(anychar, blank))).parse(input) {
        open += i64::from(token == '(') - i64::from(token == ')');
        input = rest;
        if open == 0 {
            break;
        }
    }
    input
}
