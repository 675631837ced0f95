//! What a formula stands for: a smooth term, one with corners, or an array of those.
//!
//! A value that uses abs, min or max is also kept as the largest or the smallest of several smooth
//! pieces, a form that sums and constant factors preserve. The constraint "largest piece <= 0" is
//! then exactly one smooth constraint per piece.

use std::rc::Rc;

use crate::language::graph::Term;
use crate::language::source::{Extent, Fault, Result};
use crate::problem::MAX_CONSTRAINTS;

#[derive(Clone)]
pub enum Value {
    Smooth(Term),
    Cornered(Rc<Corner>),
    Array(Rc<Array>),
}

pub struct Corner {
    /// With its corners, as an objective takes it.
    pub whole: Term,
    pub split: std::result::Result<Split, Unsplit>,
    /// The call of abs, min or max.
    pub at: Extent,
}

pub struct Split {
    pub extreme: Extreme,
    pub pieces: Vec<Term>,
    pub origin: Origin,
}

/// Why a value has no pieces.
#[derive(Clone, Copy)]
pub enum Unsplit {
    NotSmooth,
    TooManyPieces,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extreme {
    Max,
    Min,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    /// Just abs(e): the pieces are e and -e.
    Absolute,
    /// One abs, scaled or shifted: the pieces hold for e >= 0 and for e <= 0.
    FromAbsolute,
    Other,
}

/// No item is an array, and there is at least one.
pub struct Array {
    /// Row by row.
    pub items: Vec<Value>,
    pub shape: Shape,
    /// The index of the first row and column.
    pub first: i32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Vector,
    /// A vector, transposed.
    Row,
    Matrix {
        columns: usize,
    },
}

impl Value {
    pub fn constant(number: f64) -> Self {
        Self::Smooth(Term::Constant(number))
    }

    pub fn array(items: Vec<Self>, shape: Shape) -> Self {
        Self::Array(Rc::new(Array { items, shape, first: 1 }))
    }

    pub fn cornered(whole: Term, split: std::result::Result<Split, Unsplit>, at: Extent) -> Self {
        Self::Cornered(Rc::new(Corner { whole, split, at }))
    }

    /// The one number that the formula at `at` has to be.
    pub fn whole(&self, at: Extent) -> Result<Term> {
        match self {
            Self::Smooth(term) => Ok(*term),
            Self::Cornered(corner) => Ok(corner.whole),
            Self::Array(array) => Err(at.fault(format!(
                "One number is needed here, but this is {}. Pick an entry with an index, or use \
                 sum, norm or a product such as c'*x.",
                array.description()
            ))),
        }
    }

    /// The entries of an array, or else the value itself.
    pub fn items(&self) -> &[Self] {
        match self {
            Self::Array(array) => &array.items,
            _ => std::slice::from_ref(self),
        }
    }

    /// Of one number.
    pub fn pieces(&self) -> std::result::Result<&[Term], Unsplit> {
        match self {
            Self::Smooth(term) => Ok(std::slice::from_ref(term)),
            Self::Cornered(corner) => {
                corner.split.as_ref().map(|split| &split.pieces[..]).map_err(|why| *why)
            }
            Self::Array(_) => Err(Unsplit::NotSmooth),
        }
    }

    pub fn split(&self) -> Option<&Split> {
        let Self::Cornered(corner) = self else { return None };
        corner.split.as_ref().ok()
    }
}

impl Split {
    /// The same corner after an operation on each piece, which `reverses` their order or not.
    pub fn derive(&self, pieces: Vec<Term>, reverses: bool) -> Self {
        let is_max = (self.extreme == Extreme::Max) != reverses;
        let extreme = if is_max { Extreme::Max } else { Extreme::Min };
        let is_one_abs = self.origin != Origin::Other && pieces.len() == 2;
        let origin = if is_one_abs { Origin::FromAbsolute } else { Origin::Other };
        Self { extreme, pieces, origin }
    }
}

impl Unsplit {
    pub fn fault(self, at: Extent) -> Fault {
        at.fault(match self {
            Self::NotSmooth => "abs, min and max have corners, so no smoothness bound holds here. \
                A constraint can use them where they split into smooth constraints, as in \
                abs(e) <= c, max(a, b) <= c or min(a, b) >= c. Or round the corner: \
                sqrt(e^2 + 1e-4) is close to abs(e)."
                .to_owned(),
            Self::TooManyPieces => format!(
                "This splits into more than {MAX_CONSTRAINTS} smooth pieces. For a sum of \
                 abs(e[i]), add variables t[i] with abs(e[i]) <= t[i], and sum those."
            ),
        })
    }
}

impl Array {
    /// Rows and columns.
    pub fn size(&self) -> [usize; 2] {
        match self.shape {
            Shape::Vector => [self.items.len(), 1],
            Shape::Row => [1, self.items.len()],
            Shape::Matrix { columns } => [self.items.len() / columns, columns],
        }
    }

    pub fn is_matrix(&self) -> bool {
        matches!(self.shape, Shape::Matrix { .. })
    }

    pub fn description(&self) -> String {
        match self.size() {
            [rows, columns] if self.is_matrix() => format!("a {rows}×{columns} matrix"),
            _ => format!("a vector of length {}", self.items.len()),
        }
    }

    /// Those of item k.
    pub fn indices(&self, k: usize) -> Vec<i32> {
        let place = match self.shape {
            Shape::Matrix { columns } => vec![k / columns, k % columns],
            _ => vec![k],
        };
        place.into_iter().map(|index| self.first + index as i32).collect()
    }

    /// An entry, or a row of a matrix.
    pub fn get(&self, indices: &[i32]) -> Option<Value> {
        let place = |index: i32| usize::try_from(index.checked_sub(self.first)?).ok();
        match (self.shape, indices) {
            (Shape::Matrix { columns }, [row, rest @ ..]) => {
                let row = self.items.chunks(columns).nth(place(*row)?)?;
                match rest {
                    [] => Some(Value::array(row.to_vec(), Shape::Vector)),
                    [column] => row.get(place(*column)?).cloned(),
                    _ => None,
                }
            }
            (_, [index]) => self.items.get(place(*index)?).cloned(),
            _ => None,
        }
    }
}
