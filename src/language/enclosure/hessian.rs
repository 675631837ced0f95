//! A function's Hessian as a sum of outer products.
//!
//! A step φ(a, b) with adjoint w adds w (φ_aa ∇a ∇aᵀ + φ_ab (∇a ∇bᵀ + ∇b ∇aᵀ) + φ_bb ∇b ∇bᵀ).
//! The gradients ∇a and ∇b are the same for all functions, so they are enclosed once.

use super::interval::{Interval, mul_up, norm_up};
use super::local::Local;
use crate::language::tape::Tape;

/// Bounds the memory of the inner gradients. Curvature that needs more is reported as unbounded.
const MAX_INNER_ENTRIES: usize = 4_000_000;
/// Bounds the memory of one Hessian, counted in products.
const MAX_PRODUCTS: usize = 4_000_000;

/// Which operands each second derivative of a `Local` pairs.
const PAIRS: [[usize; 2]; 3] = [[0, 0], [0, 1], [1, 1]];

#[derive(Default)]
pub struct Gradient {
    /// By ascending variable.
    entries: Vec<(usize, Interval)>,
    norm: f64,
}

impl Gradient {
    /// The sum of two gradients, each times a factor.
    fn combine([a, b]: [&Self; 2], [by_a, by_b]: [Interval; 2]) -> Self {
        let mut entries = Vec::with_capacity(a.entries.len().max(b.entries.len()));
        let mut others = b.entries.iter().map(|&(j, entry)| (j, by_b * entry)).peekable();
        for &(j, entry) in &a.entries {
            entries.extend(std::iter::from_fn(|| others.next_if(|other| other.0 < j)));
            let other =
                others.next_if(|other| other.0 == j).map_or(Interval::ZERO, |other| other.1);
            entries.push((j, by_a * entry + other));
        }
        entries.extend(others);
        Self { norm: norm_up(entries.iter().map(|entry| entry.1)), entries }
    }

    /// The entries of variable `j` and later ones.
    fn starting_at(&self, j: usize) -> &[(usize, Interval)] {
        &self.entries[self.entries.partition_point(|entry| entry.0 < j)..]
    }
}

/// The gradients of the slots that feed a curved step. The long sums outside need none.
pub struct InnerGradients(Vec<Option<Gradient>>);

impl InnerGradients {
    pub fn new(tape: &Tape, locals: &[Option<Local>]) -> Self {
        let mut is_inner = vec![false; tape.slots()];
        for (k, local) in locals.iter().enumerate().rev() {
            let operands = tape.steps[k].operands();
            let is_curved = local.iter().flat_map(|local| local.second.iter().zip(PAIRS)).any(
                |(&second, pair)| {
                    second != Interval::ZERO && !pair.iter().any(|&i| tape.is_constant(operands[i]))
                },
            );
            if is_curved || is_inner[tape.first_step() + k] {
                operands.into_iter().for_each(|slot| is_inner[slot] = true);
            }
        }

        let unit = |j| Some(Gradient { entries: vec![(j, Interval::ONE)], norm: 1.0 });
        let mut gradients: Vec<_> = (0..tape.variables).map(unit).collect();
        gradients.resize_with(tape.first_step(), || Some(Gradient::default()));
        let mut stored = 0;
        for (step, local) in tape.steps.iter().zip(locals) {
            let is_wanted = is_inner[gradients.len()] && stored <= MAX_INNER_ENTRIES;
            let gradient = local.filter(|_| is_wanted).and_then(|local| {
                let [a, b] = step.operands().map(|slot| gradients[slot].as_ref());
                Some(Gradient::combine([a?, b?], local.first))
            });
            stored += gradient.as_ref().map_or(0, |gradient| gradient.entries.len());
            gradients.push(gradient);
        }
        Self(gradients)
    }

    pub fn of(&self, slot: usize) -> Option<&Gradient> {
        self.0[slot].as_ref()
    }
}

/// weight · left rightᵀ.
struct OuterProduct<'a> {
    weight: Interval,
    left: &'a Gradient,
    right: &'a Gradient,
}

impl OuterProduct<'_> {
    fn is_square(&self) -> bool {
        std::ptr::eq(self.left, self.right)
    }
}

/// A symmetric sum of outer products.
#[derive(Default)]
pub struct Curvature<'a> {
    terms: Vec<OuterProduct<'a>>,
    /// Some term's gradient is not known.
    is_incomplete: bool,
}

impl<'a> Curvature<'a> {
    pub fn add_step(&mut self, adjoint: Interval, local: &Local, inner: [Option<&'a Gradient>; 2]) {
        for (second, [i, j]) in local.second.into_iter().zip(PAIRS) {
            let is_constant = |k: usize| inner[k].is_some_and(|inner| inner.entries.is_empty());
            if second == Interval::ZERO || is_constant(i) || is_constant(j) {
                continue;
            }
            let (Some(left), Some(right)) = (inner[i], inner[j]) else {
                self.is_incomplete = true;
                return;
            };
            let weight = adjoint * second;
            self.terms.push(OuterProduct { weight, left, right });
            if i != j {
                self.terms.push(OuterProduct { weight, left: right, right: left });
            }
        }
    }

    /// Encloses the eigenvalues term by term. This sees that -exp(x + y) is concave, which the
    /// assembled entries no longer show.
    pub fn eigenvalues(&self) -> Interval {
        if self.is_incomplete {
            return Interval::ENTIRE;
        }
        self.terms.iter().fold(Interval::ZERO, |sum, term| {
            let reach = mul_up(term.left.norm, term.right.norm);
            sum + term.weight * Interval::new(if term.is_square() { 0.0 } else { -reach }, reach)
        })
    }

    /// The upper triangle, row by row, if that takes no more than `work`, which it reduces.
    pub fn assemble(
        &self,
        variables: usize,
        work: &mut usize,
    ) -> Option<Vec<(usize, usize, Interval)>> {
        let products = self.terms.iter().fold(0_usize, |sum, term| {
            sum.saturating_add((term.left.entries.len() * term.right.entries.len()).div_ceil(2))
        });
        if self.is_incomplete || products > MAX_PRODUCTS.min(*work) {
            return None;
        }
        *work -= products;
        if self.terms.is_empty() {
            return Some(Vec::new());
        }

        let mut contributions = vec![Vec::new(); variables];
        for term in &self.terms {
            term.left.entries.iter().for_each(|&(i, entry)| contributions[i].push((term, entry)));
        }
        let mut hessian = Vec::new();
        let mut row = vec![Interval::ZERO; variables];
        for (i, contributions) in contributions.iter().enumerate() {
            let mut end = i;
            for &(term, entry) in contributions {
                let mut right = term.right.starting_at(i);
                end = right.last().map_or(end, |last| end.max(last.0 + 1));
                if term.is_square() {
                    row[i] += term.weight * entry.square();
                    right = &right[1..];
                }
                let factor = term.weight * entry;
                right.iter().for_each(|&(j, other)| row[j] += factor * other);
            }
            for (j, entry) in (i..).zip(&mut row[i..end]) {
                if *entry != Interval::ZERO {
                    hessian.push((i, j, std::mem::replace(entry, Interval::ZERO)));
                }
            }
        }
        Some(hessian)
    }
}
