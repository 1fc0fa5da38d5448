//! Small copyable references to the parts of a shape and of its ancestors.

use crate::expr::{Expr, Node};

/// A node on the path from a node to the root.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Ancestor {
    /// So many steps up: 0 is the node itself and 1 its parent.
    Up(u32),
    /// The ancestor at this depth: 0 is the root.
    Level(u32),
}

impl Ancestor {
    /// The node itself.
    pub const OWN: Self = Self::Up(0);
    /// The node's parent.
    pub const PARENT: Self = Self::Up(1);
    /// The root of the tree.
    pub const ROOT: Self = Self::Level(0);

    /// The ancestor's depth, seen from a node at `depth`, if there is such an ancestor.
    pub(crate) fn level(self, depth: usize) -> Option<usize> {
        match self {
            Self::Up(steps) => depth.checked_sub(steps as usize),
            Self::Level(level) => (level as usize <= depth).then_some(level as usize),
        }
    }
}

macro_rules! reference {
    ($name:ident $noun:literal) => {
        #[doc = concat!("A ", $noun, " of a node or of one of its ancestors.")]
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name {
            pub(crate) owner: Ancestor,
            pub(crate) index: u32,
        }

        impl $name {
            #[doc = concat!("The ", $noun, " at `index`, from 0, in the shape of `owner`.")]
            pub fn new(owner: Ancestor, index: usize) -> Self {
                Self { owner, index: u32::try_from(index).unwrap_or(u32::MAX) }
            }

            #[doc = concat!("The ", $noun, " at the same place in `owner`.")]
            pub fn of(self, owner: Ancestor) -> Self {
                Self { owner, ..self }
            }

            #[doc = concat!("The place of the ", $noun, " in its shape, from 0.")]
            pub fn index(self) -> usize {
                self.index as usize
            }
        }
    };
}

reference!(Column "column");
reference!(Row "row");

impl Column {
    const LEVEL_FLAG: u64 = 1 << 63;

    /// The key that stands for this column in an expression.
    pub(crate) fn key(self) -> u64 {
        let (flag, distance) = match self.owner {
            Ancestor::Up(steps) => (0, steps),
            Ancestor::Level(level) => (Self::LEVEL_FLAG, level),
        };
        flag | u64::from(distance.min(u32::MAX >> 1)) << 32 | u64::from(self.index)
    }

    /// The column that an expression is, if it is no more than that.
    pub(crate) fn of_expression(expr: &Expr) -> Option<Self> {
        if let Node::Variable(key) = expr.node() { Some(Self::from_key(*key)) } else { None }
    }

    pub(crate) fn from_key(key: u64) -> Self {
        let distance = ((key & !Self::LEVEL_FLAG) >> 32) as u32;
        let owner =
            if key & Self::LEVEL_FLAG == 0 { Ancestor::Up(distance) } else { Ancestor::Level(distance) };
        Self { owner, index: key as u32 }
    }
}

/// What a term is added to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Target {
    /// The objective.
    Objective,
    /// A row of the node or of an ancestor.
    Row(Row),
}

impl From<Row> for Target {
    fn from(row: Row) -> Self {
        Self::Row(row)
    }
}

/// A number that each node of a shape gives for itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Parameter(pub(crate) u32);

impl Parameter {
    /// The parameter at `index`, from 0, in its shape.
    pub fn new(index: usize) -> Self {
        Self(u32::try_from(index).unwrap_or(u32::MAX))
    }

    /// The place of the parameter in its shape, from 0.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A number in a shape.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Number {
    /// The same in every node.
    Constant(f64),
    /// Given by each node.
    Parameter(Parameter),
}

impl Number {
    /// The value in a node with these parameters.
    #[inline]
    pub(crate) fn at(self, parameters: &[f64]) -> f64 {
        match self {
            Self::Constant(value) => value,
            Self::Parameter(parameter) => parameters[parameter.index()],
        }
    }

    pub(crate) fn varies(self) -> bool {
        matches!(self, Self::Parameter(_))
    }
}

impl From<f64> for Number {
    fn from(value: f64) -> Self {
        Self::Constant(value)
    }
}

impl From<Parameter> for Number {
    fn from(parameter: Parameter) -> Self {
        Self::Parameter(parameter)
    }
}

impl From<Column> for Expr {
    fn from(column: Column) -> Self {
        Expr::new(Node::Variable(column.key()))
    }
}

impl From<Parameter> for Expr {
    fn from(parameter: Parameter) -> Self {
        Expr::new(Node::Parameter(parameter.0))
    }
}

impl From<Number> for Expr {
    fn from(number: Number) -> Self {
        match number {
            Number::Constant(value) => value.into(),
            Number::Parameter(parameter) => parameter.into(),
        }
    }
}

/// A shape that has been added to a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ShapeId(pub(crate) u32);

impl ShapeId {
    /// Shapes are numbered from 0 in the order in which they were added.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}
