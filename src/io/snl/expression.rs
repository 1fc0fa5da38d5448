//! The grammar of expressions. `depth` counts the brackets, signs and exponents around the place.

use super::condition::{condition, proviso};
use super::syntax::{At, Descendants, Form, Index, Over, Owner, Prefix, Reference, SetForm, Term};
use super::tokens::{Parsed, expect, failure, keyword, label, list, name, number, quoted, sign, word};
use crate::expr::{Binary, Unary};
use crate::io::table::excerpt;
use nom::Parser;
use nom::branch::alt;
use nom::character::complete::satisfy;
use nom::combinator::{not, opt, peek, recognize};
use nom::multi::{many0, many0_count, separated_list0, separated_list1};
use nom::sequence::{delimited, preceded, terminated};

/// The parser and the evaluation recurse this deep at most.
pub(super) const DEEPEST: usize = 64;

const FUNCTIONS: [(&str, Unary); 18] = [
    ("sqrt", Unary::Sqrt),
    ("exp", Unary::Exp),
    ("log", Unary::Log),
    ("ln", Unary::Log),
    ("log10", Unary::Log10),
    ("sin", Unary::Sin),
    ("cos", Unary::Cos),
    ("tan", Unary::Tan),
    ("asin", Unary::Asin),
    ("acos", Unary::Acos),
    ("atan", Unary::Atan),
    ("sinh", Unary::Sinh),
    ("cosh", Unary::Cosh),
    ("tanh", Unary::Tanh),
    ("asinh", Unary::Asinh),
    ("acosh", Unary::Acosh),
    ("atanh", Unary::Atanh),
    ("abs", Unary::Abs),
];

pub(super) fn expression(input: &str, depth: usize) -> Parsed<'_, Term<'_>> {
    let product = |input| chain(input, ["*", "/"], |input| factor(input, depth), Form::Product);
    chain(input, ["+", "-"], product, Form::Sum)
}

/// Operands joined by an operator or its inverse.
fn chain<'a>(
    input: &'a str,
    [operator, inverse]: [&'static str; 2],
    operand: impl Fn(&'a str) -> Parsed<'a, Term<'a>>,
    form: fn(Vec<(bool, Term<'a>)>) -> Form<'a>,
) -> Parsed<'a, Term<'a>> {
    let (rest, first) = operand(input)?;
    let is_inverse = alt((sign(operator).map(|_| false), sign(inverse).map(|_| true)));
    let (rest, mut operands) = many0((is_inverse, &operand)).parse(rest)?;
    if operands.is_empty() {
        return Ok((rest, first));
    }
    operands.insert(0, (false, first));
    Ok((rest, Term { at: At(input.len()), form: form(operands) }))
}

pub(super) fn check_depth(input: &str, depth: usize) -> Parsed<'_, ()> {
    if depth > DEEPEST {
        return Err(failure(
            input,
            format!("this is nested more than {DEEPEST} deep; name a part with 'let'"),
        ));
    }
    Ok((input, ()))
}

/// A power binds more tightly than a sign before it, and groups to the right.
fn factor(input: &str, depth: usize) -> Parsed<'_, Term<'_>> {
    let at = At(input.len());
    check_depth(input, depth)?;
    if let (rest, Some(mark)) = opt(alt((sign("-"), sign("+")))).parse(input)? {
        let (rest, operand) = factor(rest, depth + 1)?;
        return Ok((rest, Term { at, form: Form::Sum(vec![(mark == "-", operand)]) }));
    }
    let (rest, base) = expect("a number, a name or '('", |input| primary(input, depth + 1))(input)?;
    match opt(preceded(alt((sign("^"), sign("**"))), |input| factor(input, depth + 1))).parse(rest)? {
        (rest, Some(exponent)) => Ok((rest, Term { at, form: Form::Power(Box::new([base, exponent])) })),
        (rest, None) => Ok((rest, base)),
    }
}

fn primary(input: &str, depth: usize) -> Parsed<'_, Term<'_>> {
    if let (rest, Some(_)) = opt(sign("(")).parse(input)? {
        return closed(rest, depth);
    }
    if let (rest, Some(among)) = descendants(input, depth)? {
        let (rest, body) = expression(rest, depth)?;
        let term = Term { at: At(input.len()), form: Form::Expectation(among, Box::new(body)) };
        return expect("an operator or ']'", sign("]"))(rest).map(|(rest, _)| (rest, term));
    }
    let (rest, form) = match opt(terminated(word, sign("("))).parse(input)? {
        (rest, Some(function)) => call(input, function, rest, depth)?,
        _ => match opt(alt((number.map(Form::Number), quoted.map(Form::Text)))).parse(input)? {
            (rest, Some(form)) => (rest, form),
            _ => reference(input, depth).map(|(rest, reference)| (rest, Form::Reference(reference)))?,
        },
    };
    Ok((rest, Term { at: At(input.len()), form }))
}

/// An expression and the bracket that ends it.
fn closed(input: &str, depth: usize) -> Parsed<'_, Term<'_>> {
    let (rest, inner) = expression(input, depth)?;
    expect("an operator or ')'", sign(")"))(rest).map(|(rest, _)| (rest, inner))
}

/// An expectation up to its colon. No subscript starts so, which leaves `E` free as a name.
fn descendants(input: &str, depth: usize) -> Parsed<'_, Option<Descendants<'_>>> {
    let (inside, Some(_)) = opt((keyword("E"), sign("["))).parse(input)? else { return Ok((input, None)) };
    let before_number = alt((sign("="), recognize(peek(satisfy(|c| c.is_alphanumeric() || c == '_')))));
    let number = terminated(|input| expression(input, depth), expect("an operator or ':'", sign(":")));
    let stage = preceded((keyword("stage"), before_number), number).map(Box::new).map(Descendants::Stage);
    let named = terminated(separated_list1(sign(","), label), sign(":")).map(Descendants::Named);
    opt(alt((stage, named))).parse(inside)
}

fn call<'a>(start: &str, function: &str, input: &'a str, depth: usize) -> Parsed<'a, Form<'a>> {
    match function.to_ascii_lowercase().as_str() {
        "sum" => fold(Binary::Add, input, depth),
        "max" => extreme(Binary::Max, input, depth),
        "min" => extreme(Binary::Min, input, depth),
        "pos" => {
            let zero = Term { at: At(start.len()), form: Form::Number(0.0) };
            closed(input, depth).map(|(rest, term)| (rest, Form::Extreme(Binary::Max, vec![term, zero])))
        }
        "if" => choice(input, depth),
        _ => unary(start, function, input, depth),
    }
}

fn fold(op: Binary, input: &str, depth: usize) -> Parsed<'_, Form<'_>> {
    let (rest, over) = over(input, depth)?;
    let (rest, _) = expect("',' or ':'", sign(":"))(rest)?;
    closed(rest, depth).map(|(rest, body)| (rest, Form::Fold(op, Box::new(over), Box::new(body))))
}

fn extreme(op: Binary, input: &str, depth: usize) -> Parsed<'_, Form<'_>> {
    if (name, keyword("in")).parse(input).is_ok() {
        return fold(op, input, depth);
    }
    let (rest, operands) = list(input, sign(","), |input| expression(input, depth))?;
    let (rest, _) = expect("an operator, ',' or ')'", sign(")"))(rest)?;
    if operands.len() < 2 {
        return Err(failure(input, "give two values or more, or run over a set as in max(j in s: x[j])"));
    }
    Ok((rest, Form::Extreme(op, operands)))
}

fn choice(input: &str, depth: usize) -> Parsed<'_, Form<'_>> {
    let comma = || expect("an operator or ',', as in if(condition, then, otherwise)", sign(","));
    let (rest, condition) = condition(input, depth)?;
    let (rest, then) = expression(comma()(rest)?.0, depth)?;
    let (rest, otherwise) = closed(comma()(rest)?.0, depth)?;
    Ok((rest, Form::If(Box::new(condition), Box::new([then, otherwise]))))
}

fn unary<'a>(start: &str, function: &str, input: &'a str, depth: usize) -> Parsed<'a, Form<'a>> {
    let Some(&(_, op)) = FUNCTIONS.iter().find(|known| known.0.eq_ignore_ascii_case(function)) else {
        let known = FUNCTIONS.map(|known| known.0).join(", ");
        return Err(failure(
            start,
            format!(
                "there is no function '{}'; there are sum, max, min, pos, if, {known}",
                excerpt(function)
            ),
        ));
    };
    closed(input, depth).map(|(rest, argument)| (rest, Form::Call(op, Box::new(argument))))
}

pub(super) fn reference(input: &str, depth: usize) -> Parsed<'_, Reference<'_>> {
    let step = |ancestor| (keyword(ancestor), expect("'.'", sign(".")));
    let own = Prefix::Fixed(Owner::Up(0));
    let (rest, prefix) = alt((
        step("root").map(|_| Prefix::Fixed(Owner::Root)),
        terminated(name, (not(sign("..")), sign("."))).map(Prefix::Named),
        many0_count(step("parent")).map(|steps| Prefix::Fixed(Owner::Up(steps))),
    ))
    .parse(input)?;
    if matches!(prefix, Prefix::Fixed(Owner::Up(steps)) if steps > DEEPEST) {
        return Err(failure(input, format!("a name reaches at most {DEEPEST} parents up")));
    }
    let (rest, name) = if prefix == own { name(rest)? } else { expect("a name", name)(rest)? };
    let (rest, subscripts) = opt(|input| terms_in_brackets(input, depth)).parse(rest)?;
    Ok((rest, Reference { prefix, name, subscripts: subscripts.unwrap_or_default() }))
}

pub(super) fn terms_in_brackets(input: &str, depth: usize) -> Parsed<'_, Vec<Term<'_>>> {
    let terms = separated_list1(sign(","), |input| expression(input, depth));
    delimited(sign("["), terms, expect("',' or ']'", sign("]"))).parse(input)
}

pub(super) fn over(input: &str, depth: usize) -> Parsed<'_, Over<'_>> {
    let (rest, indices) = list(input, sign(","), |input| {
        let (rest, name) = opt(terminated(name, keyword("in"))).parse(input)?;
        set(rest, depth).map(|(rest, set)| (rest, Index { name, set }))
    })?;
    if indices.len() > DEEPEST {
        return Err(failure(input, format!("at most {DEEPEST} sets can be combined")));
    }
    let (rest, condition) = proviso(rest, depth)?;
    Ok((rest, Over { indices, conditions: condition.into_iter().collect() }))
}

pub(super) fn set(input: &str, depth: usize) -> Parsed<'_, SetForm<'_>> {
    if let (inside, Some(_)) = opt((sign("{"), peek((name, keyword("in"))))).parse(input)? {
        check_depth(input, depth)?;
        let (rest, over) =
            terminated(|input| over(input, depth + 1), expect("'}'", sign("}"))).parse(inside)?;
        if over.indices.len() > 1 {
            return Err(failure(inside, "a subset has one index, as in {j in s if j != cash}"));
        }
        return Ok((rest, SetForm::Subset(At(input.len()), over)));
    }
    let members =
        delimited(sign("{"), separated_list0(sign(","), label), expect("a member, ',' or '}'", sign("}")));
    if let (rest, Some(members)) = opt(members).parse(input)? {
        return Ok((rest, SetForm::Listed(At(input.len()), members)));
    }
    let (rest, first) = expression(input, depth)?;
    match (opt(sign("..")).parse(rest)?, first.plain_name()) {
        ((rest, Some(_)), _) => {
            expression(rest, depth).map(|(rest, last)| (rest, SetForm::Range(Box::new([first, last]))))
        }
        (_, Some(name)) => Ok((rest, SetForm::Named(first.at, name))),
        _ => Err(failure(input, "expected a set: its name, a range such as 1..5, or members such as {a, b}")),
    }
}
