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
    Chain(Box<Expression<'a>>, Vec<(Operator, Expression<'a>)>),
    Transpose(Box<Expression<'a>>),
    Call(Box<Call<'a>>),
    List(Vec<Expression<'a>>),
}

impl<'a> Expression<'a> {
    pub fn named(name: Name<'a>) -> Self {
        Self { at: name.at, form: Form::Reference(Box::new(Reference { name, indices: vec![] })) }
    }

    /// Its name, if it is nothing else.
    pub fn as_name(&self) -> Option<&Name<'a>> {
        match &self.form {
            Form::Reference(reference) if reference.indices.is_empty() => Some(&reference.name),
            _ => None,
        }
    }
}

/// The three products differ only between vectors and matrices.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Dot,
    Entrywise,
    Divide,
    Power,
}

impl Operator {
    /// What it does to two numbers.
    pub fn operation(self) -> Operation {
        match self {
            Self::Add => Operation::Add,
            Self::Subtract => Operation::Subtract,
            Self::Multiply | Self::Dot | Self::Entrywise => Operation::Multiply,
            Self::Divide => Operation::Divide,
            Self::Power => Operation::Power,
        }
    }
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

/// A whole text.
pub struct Program<'a> {
    pub statements: Vec<Statement<'a>>,
    /// It has no `var`, so its variables are the names that it does not define.
    pub infers_variables: bool,
    /// A sentence for each guess that the parser made.
    pub notes: Vec<String>,
}

pub struct Statement<'a> {
    pub action: Action<'a>,
    /// From a trailing `for`, or from the head of a block.
    pub loops: Vec<Loop<'a>>,
    pub at: Extent,
}

pub enum Action<'a> {
    Define(Vec<Definition<'a>>),
    /// `f(x, y) = ...`, or `a = ...` without a keyword. It may stand after its uses.
    Abbreviate(Box<Abbreviation<'a>>),
    /// With the name that it is given, if any.
    Objective(Sense, Option<Name<'a>>, Expression<'a>),
    /// `x, y integer`, where no subject stands for all variables; or `x in R^3`, with that length.
    Restrict(Vec<Expression<'a>>, Domain, Option<usize>),
    Constrain(Box<Constraint<'a>>),
    /// The entries, `None` for `?`, and their extent.
    Declare(Constant, Vec<Option<Expression<'a>>>, Extent),
    /// One entry for all variables or one for each, `None` for `?`.
    MaxStep(Vec<Option<Expression<'a>>>),
    LogScale(Vec<Expression<'a>>),
    Track,
    FindStart,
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
    /// More than one, as in `var x, y >= 0`, share what follows.
    pub targets: Vec<Target<'a>>,
    /// Only a variable can do without.
    pub value: Option<Expression<'a>>,
    /// Lower and upper.
    pub bounds: [Option<Expression<'a>>; 2],
    pub domains: Vec<Domain>,
}

pub struct Target<'a> {
    pub name: Name<'a>,
    pub indices: Vec<IndexRange<'a>>,
}

pub struct Abbreviation<'a> {
    pub name: Name<'a>,
    pub parameters: Vec<Name<'a>>,
    pub body: Expression<'a>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Domain {
    Real,
    Nonnegative,
    Integer,
    /// Whole and not negative.
    Natural,
    Binary,
}

/// `i` or `first..last` on the left of a definition.
pub struct IndexRange<'a> {
    pub first: Expression<'a>,
    pub last: Option<Expression<'a>>,
}

/// `a <= b`, or a longer chain in one direction.
pub struct Constraint<'a> {
    pub label: Option<Box<Reference<'a>>>,
    /// A side with several formulas, as in `x, y >= 0`, stands for each of them in turn.
    pub sides: Vec<Vec<Expression<'a>>>,
    pub relation: Relation,
    /// Of its variables, as in `x, y >= 0 and integer`.
    pub domain: Option<Domain>,
    /// Each pair of neighbouring sides stands so in the text, which can then name its row.
    pub is_as_written: bool,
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
