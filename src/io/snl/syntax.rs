//! The statements and expressions of a .snl file, as written.

use crate::expr::{Binary, Unary};
use crate::{Error, ErrorKind, Sense};
use std::fmt::Display;

/// A place in the text, as the number of bytes that follow it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct At(pub usize);

/// Why the text is refused, and where.
#[derive(Debug)]
pub(super) struct Fault {
    at: At,
    kind: ErrorKind,
    cause: String,
}

pub(super) type Checked<T> = Result<T, Fault>;

impl Fault {
    pub fn noting(self, note: impl Display) -> Self {
        Self { cause: format!("{} ({note})", self.cause), ..self }
    }
}

impl At {
    pub fn fault(self, cause: impl Display) -> Fault {
        Fault { at: self, kind: ErrorKind::Input, cause: cause.to_string() }
    }

    pub fn blame(self, error: Error) -> Fault {
        let kind = if error.kind() == ErrorKind::Memory { ErrorKind::Memory } else { ErrorKind::Input };
        Fault { kind, ..self.fault(error) }
    }
}

/// The text that places refer to.
pub(super) struct Script<'a> {
    pub file: &'a str,
    pub text: &'a str,
}

impl Script<'_> {
    /// `file:line:column`, both counted from 1.
    pub fn place(&self, at: At) -> String {
        let before = &self.text[..self.text.len() - at.0];
        let column = before.chars().rev().take_while(|&letter| letter != '\n').count() + 1;
        format!("{}:{}:{column}", self.file, before.matches('\n').count() + 1)
    }

    pub fn error(&self, fault: Fault) -> Error {
        Error::new(fault.kind, format_args!("{}: {}", self.place(fault.at), fault.cause))
    }
}

pub(super) struct Term<'a> {
    pub at: At,
    pub form: Form<'a>,
}

/// Chains of operators are lists, so that only brackets make a term deep.
pub(super) enum Form<'a> {
    Number(f64),
    /// A member of a set, in quotes.
    Text(&'a str),
    Reference(Reference<'a>),
    /// True for an operand that is subtracted.
    Sum(Vec<(bool, Term<'a>)>),
    /// True for an operand that divides.
    Product(Vec<(bool, Term<'a>)>),
    Power(Box<[Term<'a>; 2]>),
    Call(Unary, Box<Term<'a>>),
    /// The largest or smallest of the operands.
    Extreme(Binary, Vec<Term<'a>>),
    /// The sum, the largest or the smallest of a term's values.
    Fold(Binary, Box<Over<'a>>, Box<Term<'a>>),
    If(Box<Condition<'a>>, Box<[Term<'a>; 2]>),
    Expectation(Descendants<'a>, Box<Term<'a>>),
}

/// The nodes that an expectation runs over.
pub(super) enum Descendants<'a> {
    /// Kinds, or the word `children`.
    Named(Vec<&'a str>),
    Stage(Box<Term<'a>>),
}

pub(super) enum Condition<'a> {
    NotZero(Term<'a>),
    Compare(Comparison, Box<[Term<'a>; 2]>),
    In(Term<'a>, SetForm<'a>),
    Not(Box<Condition<'a>>),
    All(Vec<Condition<'a>>),
    Any(Vec<Condition<'a>>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Comparison {
    Less,
    AtMost,
    Equal,
    Unequal,
    AtLeast,
    Greater,
}

/// The node whose name is meant.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Owner {
    /// 0 is the node itself.
    Up(usize),
    Root,
    Stage(i64),
}

/// What stands before a name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Prefix<'a> {
    Fixed(Owner),
    /// The `a` of `a.x`, whose value is a stage.
    Named(&'a str),
}

pub(super) struct Reference<'a> {
    pub prefix: Prefix<'a>,
    pub name: &'a str,
    pub subscripts: Vec<Term<'a>>,
}

impl<'a> Term<'a> {
    /// The name, if the term is nothing more.
    pub fn plain_name(&self) -> Option<&'a str> {
        if let Form::Reference(reference) = &self.form { reference.plain_name() } else { None }
    }
}

impl<'a> Reference<'a> {
    pub fn plain_name(&self) -> Option<&'a str> {
        (self.prefix == Prefix::Fixed(Owner::Up(0)) && self.subscripts.is_empty()).then_some(self.name)
    }
}

/// `i in s, j in s if i != j`.
#[derive(Default)]
pub(super) struct Over<'a> {
    pub indices: Vec<Index<'a>>,
    pub conditions: Vec<Condition<'a>>,
}

/// `j in assets`, or just `assets`.
pub(super) struct Index<'a> {
    pub name: Option<&'a str>,
    pub set: SetForm<'a>,
}

pub(super) enum SetForm<'a> {
    Named(At, &'a str),
    Range(Box<[Term<'a>; 2]>),
    Listed(At, Vec<&'a str>),
    /// Over one index.
    Subset(At, Over<'a>),
}

/// The name that a statement declares, and the sets that it runs over.
pub(super) struct Head<'a> {
    pub name: &'a str,
    pub over: Over<'a>,
}

/// `from "file.csv" column "heading"`.
pub(super) struct Import<'a> {
    pub at: At,
    pub file: &'a str,
    pub column: Option<&'a str>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Relation {
    AtMost,
    AtLeast,
    Equal,
}

pub(super) enum Attribute {
    Bound(Relation),
    Start,
}

pub(super) struct Statement<'a> {
    pub at: At,
    pub action: Action<'a>,
}

pub(super) enum Action<'a> {
    Kind(Vec<&'a str>),
    Nodes(&'a str),
    Set(&'a str, SetForm<'a>),
    ImportedSet(&'a str, Import<'a>),
    Let(Head<'a>, Definition<'a>),
    /// With their default.
    Param(Vec<Head<'a>>, Option<Term<'a>>),
    Var(Vec<Head<'a>>, Vec<(Attribute, Term<'a>)>),
    /// The first side, then one or two more.
    Row(Head<'a>, Term<'a>, Vec<(Relation, Term<'a>)>),
    Add(Over<'a>, At, Reference<'a>, Term<'a>),
    Objective(Sense, Term<'a>),
    Report(Head<'a>, Term<'a>),
}

pub(super) enum Definition<'a> {
    Formula(Term<'a>),
    List(Vec<Term<'a>>),
    /// With its default.
    Imported(Import<'a>, Option<Term<'a>>),
}
