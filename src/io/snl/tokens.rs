//! The words and signs of the language. Each parser here skips the blanks and comments after its token.

use super::syntax::{At, Fault};
use crate::io::table::excerpt;
use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_while, take_while1};
use nom::character::complete::{char, digit1, one_of, satisfy};
use nom::combinator::{consumed, map_opt, not, opt, recognize, verify};
use nom::error::{ErrorKind, ParseError};
use nom::multi::many0_count;
use nom::sequence::{delimited, preceded, terminated};
use nom::{Err, IResult, Parser};

/// No word can join these, since a file may use any other as a name.
const RESERVED: [&str; 16] = [
    "set", "let", "param", "var", "row", "add", "kind", "nodes", "minimize", "maximize", "minimise",
    "maximise", "in", "parent", "root", "inf",
];

/// A mismatch lets another alternative be tried, so it costs nothing. Only a failure has a cause.
#[derive(Default)]
pub(super) struct Stop(pub Option<Fault>);

impl ParseError<&str> for Stop {
    fn from_error_kind(_: &str, _: ErrorKind) -> Self {
        Self(None)
    }

    fn append(_: &str, _: ErrorKind, other: Self) -> Self {
        other
    }
}

pub(super) type Parsed<'a, T> = IResult<&'a str, T, Stop>;

pub(super) fn failure(input: &str, cause: impl std::fmt::Display) -> Err<Stop> {
    Err::Failure(Stop(Some(At(input.len()).fault(cause))))
}

/// Makes a mismatch of `parser` a failure that says what should have stood there.
pub(super) fn expect<'a, T>(
    what: &'static str,
    mut parser: impl Parser<&'a str, Output = T, Error = Stop>,
) -> impl FnMut(&'a str) -> Parsed<'a, T> {
    move |input| match parser.parse(input) {
        Err(Err::Error(_)) => {
            let found =
                word(input).map_or_else(|_| input.chars().take(1).collect(), |(_, word)| word.to_string());
            let is_reserved = RESERVED.iter().any(|reserved| reserved.eq_ignore_ascii_case(&found));
            Err(match excerpt(&found) {
                found if found.is_empty() => failure(input, format!("expected {what}, but the text ends")),
                found if is_reserved => {
                    failure(input, format!("expected {what}, not the reserved word '{found}'"))
                }
                found => failure(input, format!("expected {what}, not '{found}'")),
            })
        }
        other => other,
    }
}

/// Items between separators. It takes far less stack than nom's list, which counts where the items nest.
pub(super) fn list<'a, T>(
    input: &'a str,
    mut separator: impl Parser<&'a str, Error = Stop>,
    item: impl Fn(&'a str) -> Parsed<'a, T>,
) -> Parsed<'a, Vec<T>> {
    let (mut input, mut items) = (input, Vec::new());
    loop {
        let (rest, found) = item(input)?;
        items.push(found);
        match separator.parse(rest) {
            Ok((next, _)) => input = next,
            Err(_) => return Ok((rest, items)),
        }
    }
}

pub(super) fn blank(input: &str) -> Parsed<'_, usize> {
    many0_count(alt((
        take_while1(char::is_whitespace),
        preceded(char('#'), take_till(|letter| letter == '\n')),
    )))
    .parse(input)
}

pub(super) fn sign<'a>(text: &'static str) -> impl Parser<&'a str, Output = &'a str, Error = Stop> {
    terminated(tag(text), blank)
}

fn continues_word(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

pub(super) fn word(input: &str) -> Parsed<'_, &str> {
    let first = satisfy(|letter| letter.is_alphabetic() || letter == '_');
    terminated(recognize((first, take_while(continues_word))), blank).parse(input)
}

pub(super) fn keyword<'a>(text: &'static str) -> impl Parser<&'a str, Output = &'a str, Error = Stop> {
    verify(word, move |word: &str| word.eq_ignore_ascii_case(text))
}

pub(super) fn name(input: &str) -> Parsed<'_, &str> {
    verify(word, |word: &str| !RESERVED.iter().any(|reserved| reserved.eq_ignore_ascii_case(word)))
        .parse(input)
}

pub(super) fn quoted(input: &str) -> Parsed<'_, &str> {
    let inside = take_till(|letter| letter == '"' || letter == '\n');
    delimited(char('"'), inside, expect("a closing quote", sign("\""))).parse(input)
}

/// The name of a kind or of a member of a set.
pub(super) fn label(input: &str) -> Parsed<'_, &str> {
    alt((quoted, terminated(recognize((opt(char('-')), take_while1(continues_word))), blank))).parse(input)
}

/// The dots of a range such as `1..5` are no decimal point.
pub(super) fn number(input: &str) -> Parsed<'_, f64> {
    // At the end of the text nom's `digit0` loses its place, and `recognize` would then drop the fraction.
    let fraction = (char('.'), not(char('.')), opt(digit1));
    let digits = alt((recognize((digit1, opt(fraction))), recognize((char('.'), digit1))));
    let exponent = opt(preceded(one_of("eE"), recognize((opt(one_of("+-")), digit1))));
    let finite = map_opt((consumed((digits, exponent)), blank, opt(sign("%"))), |(written, _, percent)| {
        let (text, (digits, exponent)): (&str, (&str, Option<&str>)) = written;
        if percent.is_none() {
            return text.parse().ok();
        }
        // A percentage moves the exponent, so that it rounds exactly as the plain number does.
        let exponent: i64 = exponent.unwrap_or("0").parse().ok()?;
        format!("{digits}e{}", exponent.saturating_sub(2)).parse().ok()
    });
    alt((finite, keyword("inf").map(|_| f64::INFINITY))).parse(input)
}
