//! The text as a tree. Chains and lists are flat, so its depth is only that of the nesting.

use std::borrow::Cow;

use super::operation::Operation;
use super::source::Extent;
use crate::problem::Sense;

#[derive(Clone)]
pub struct Name<'a> {
    pub text: Cow<'a, str>,
    pub at: Extent,
}

pub struct Expression<'a> {
    pub form: Form<'a>,
    pub at: Extent,
}

pub enum Form<'a> {
    Number(f64),
    Reference(Box<Reference<'a>>),
    Negation(Box<Expression<'a>>),
    /// Operations applied from left to right, as in `a - b + c`.
    Chain(Box<Expression<'a>>, Vec<(Operation, Expression<'a>)>),
    Call(Box<Call<'a>>),
    List(Vec<Expression<'a>>),
}

/// `x` or `x[i, j]`.
pub struct Reference<'a> {
    pub name: Name<'a>,
    pub indices: Vec<Expression<'a>>,
}

/// `f(a, b)` or `f(a, b for i in 1..n)`.
pub struct Call<'a> {
    pub name: Name<'a>,
    pub arguments: Vec<Expression<'a>>,
    pub loops: Vec<Loop<'a>>,
}

/// `i in first..last`.
pub struct Loop<'a> {
    pub counter: Name<'a>,
    pub first: Expression<'a>,
    pub last: Expression<'a>,
}

pub struct Statement<'a> {
    pub action: Action<'a>,
    /// From a trailing `for`, or from the head of a block.
    pub loops: Vec<Loop<'a>>,
    pub at: Extent,
}

pub enum Action<'a> {
    Define(Box<Definition<'a>>),
    Objective(Sense, Expression<'a>),
    Constrain(Box<Constraint<'a>>),
    /// The entries, `None` for `?`, and their extent.
    Declare(Constant, Vec<Option<Expression<'a>>>, Extent),
    /// One entry for all variables or one for each, `None` for `?`.
    MaxStep(Vec<Option<Expression<'a>>>),
    LogScale(Vec<Expression<'a>>),
    Track,
    Block(Vec<Statement<'a>>),
    Plot(String, Vec<Statement<'a>>),
    Draw(Option<Box<Reference<'a>>>, Box<Call<'a>>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Var,
    Param,
    Let,
}

pub struct Definition<'a> {
    pub role: Role,
    pub name: Name<'a>,
    pub indices: Vec<IndexRange<'a>>,
    pub value: Expression<'a>,
    pub bounds: Option<[Expression<'a>; 2]>,
}

/// `i` or `first..last` on the left of a definition.
pub struct IndexRange<'a> {
    pub first: Expression<'a>,
    pub last: Option<Expression<'a>>,
}

/// `a <= b`, or a longer chain in one direction.
pub struct Constraint<'a> {
    pub label: Option<Box<Reference<'a>>>,
    pub sides: Vec<Expression<'a>>,
    pub relation: Relation,
    /// Written after `known`.
    pub is_known: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Relation {
    AtMost,
    AtLeast,
    Equals,
}

/// What a line can declare for each function.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Constant {
    Lipschitz,
    Smoothness,
    Noise,
    Drift,
}

impl Constant {
    pub const ALL: [Self; 4] = [Self::Lipschitz, Self::Smoothness, Self::Noise, Self::Drift];

    pub fn keyword(self) -> &'static str {
        match self {
            Self::Lipschitz => "lipschitz",
            Self::Smoothness => "smoothness",
            Self::Noise => "noise",
            Self::Drift => "drift",
        }
    }
}
