//! Constants proved from the formulas, on a box that follows the iterate.

use super::guarantee::{Guarantee, Source};
use super::state::State;
use crate::language::Enclosure;
use crate::problem::{Sample, SparseRows, Vector};

/// A bound within so many roundings of 0 may belong to a point on the limit.
const ON_LIMIT: f64 = 1e6;
/// A box is halved at most this often to get clear of a singularity.
const MOST_HALVINGS: usize = 200;
/// A proof is too loose if, over this share of each variable's length, it overstates a change by
/// that factor and by more than the slack.
const WORTHWHILE_STEP: f64 = 1e-3;
const LOOSE: f64 = 100.0;
/// Only a formula this deep is a recurrence. In a shallower one, a loose proof means a pole nearby.
const RECURRENCE_DEPTH: usize = 24;

impl State {
    /// What the safety of a method that keeps to its bound rests on.
    pub fn guarantee(&self) -> Guarantee {
        // Safety does not rest on the objective's constants, unless there is nothing else to tell of.
        let weakest = self.constraints().map(|i| self.source(i)).min();
        match weakest.unwrap_or_else(|| self.source_of_smoothness(0)) {
            Source::Estimated => Guarantee::Estimated,
            _ if self.noise.is_present() => Guarantee::Probable,
            Source::Given => Guarantee::GivenConstants,
            Source::Proved if self.drift.is_present() && !self.drift.is_proved => {
                Guarantee::GivenConstants
            }
            Source::Proved => Guarantee::Certified,
        }
    }

    /// Where the bound on function i's curvature is to be had.
    pub fn source_of_smoothness(&self, i: usize) -> Source {
        self.source_unless_given(i, self.constants.has_given_smoothness(i))
    }

    /// The weakest of the grounds for function i's constants.
    pub fn source(&self, i: usize) -> Source {
        let has_lipschitz = self.constants.has_given_lipschitz(i);
        let smoothness = self.source_of_smoothness(i);
        if self.constants.is_refuted(i) || self.noise.is_estimated(i) || self.drift.is_estimated(i)
        {
            Source::Estimated
        } else if self.has_derivatives && !has_lipschitz {
            // L only makes probes safe, and there are none.
            smoothness
        } else {
            smoothness.min(self.source_unless_given(i, has_lipschitz))
        }
    }

    /// L of function i if it was given, which then holds everywhere. Infinite otherwise.
    pub fn given_lipschitz(&self, i: usize) -> f64 {
        if self.constants.has_given_lipschitz(i) {
            self.constants.lipschitz[i]
        } else {
            f64::INFINITY
        }
    }

    /// The error to allow a reading of function i. An estimate of M soon takes in any rounding that
    /// was overlooked, but a proof has to allow for all that is not ruled out.
    pub fn rounding_for_proof(&self, i: usize) -> f64 {
        let is_proof = i > 0 && self.source_of_smoothness(i) != Source::Estimated;
        if is_proof { self.rounding.at_most(i) } else { self.rounding.of(i) }
    }

    /// Whether `x` lies in the box on which missing constants are kept proved.
    pub(super) fn is_in_proof_box(&self, x: &Vector) -> bool {
        self.proof_radius.is_some_and(|radius| (x - &self.iterate.x).amax() <= radius)
    }

    fn source_unless_given(&self, i: usize, is_given: bool) -> Source {
        match (is_given, self.is_provable(i)) {
            (true, _) => Source::Given,
            (false, true) => Source::Proved,
            (false, false) => Source::Estimated,
        }
    }

    pub fn is_provable(&self, i: usize) -> bool {
        self.provable().contains(&i) && !self.unproved.contains(&i)
    }

    /// The functions that have formulas.
    fn provable(&self) -> std::ops::Range<usize> {
        if self.formulas.is_some() { 0..self.iterate.f.len() } else { self.known_constraints() }
    }

    /// Bounds over the box between two corners, if some constant is left to the formulas.
    pub fn prove(&self, corner: &Vector, opposite: &Vector) -> Option<Vec<Enclosure>> {
        let is_left = !self.provable().is_empty() && !self.constants.are_all_given();
        is_left.then(|| self.enclose(corner, opposite))
    }

    /// For each function. Those without formulas may be anything.
    fn enclose(&self, corner: &Vector, opposite: &Vector) -> Vec<Enclosure> {
        let measured = self.iterate.f.len() - self.known_constraints().len();
        let mut proofs = match &self.formulas {
            Some(formulas) => formulas.enclose(corner, opposite),
            None => vec![Enclosure::unknown(0..corner.len()); measured],
        };
        if let Some(known) = self.transform.known.as_ref().filter(|_| !cfg!(compact)) {
            proofs.splice(1..1, known.enclose(corner, opposite));
        }
        self.unproved.iter().for_each(|&i| proofs[i] = Enclosure::unknown(0..corner.len()));
        proofs
    }

    /// A row for each of `functions`, if the problem has formulas.
    pub fn gradients_by_formulas(&self, functions: &[usize], x: &Vector) -> Option<SparseRows> {
        let (formulas, shift) = (self.formulas.as_ref()?, self.known_constraints().len());
        let own: Vec<usize> = functions.iter().map(|i| i.saturating_sub(shift)).collect();
        let measured = formulas.gradients(&own, x);
        let Some(known) = &self.transform.known else { return Some(measured) };
        let (known, mut gradients) = (known.gradients(x), SparseRows::default());
        for (&i, row) in functions.iter().zip(measured.rows()) {
            if self.is_known(i) {
                gradients.push_dense(known.column(i - 1).as_slice());
            } else {
                gradients.push(row);
            }
        }
        Some(gradients)
    }

    /// `bound`, or less if it misses 0 only by rounding and the formula itself keeps constraint i at
    /// `x`. Whole numbers can lie exactly on a limit, which no bound from other readings can show.
    pub fn bound_on_grid(&self, i: usize, x: &Vector, bound: f64) -> f64 {
        let is_close = self.dials.are_present()
            && !self.is_known(i)
            && !self.is_uncertain()
            && bound <= ON_LIMIT * self.rounding.of(i);
        let formulas = self.formulas.as_ref().filter(|_| is_close);
        formulas.map_or(bound, |formulas| {
            bound.min(formulas.values(x)[i - self.known_constraints().len()])
        })
    }

    /// Supplies the missing constants, valid up to the returned distances from the iterate along
    /// each variable: `radii`, or less where a constraint has a singularity within those.
    pub fn prove_near(&mut self, radii: &Vector) -> Vector {
        let mut radii = radii.clone();
        for halvings in 1..=MOST_HALVINGS {
            let Some(proofs) = self.prove_around(&radii) else { break };
            self.supply(&proofs);
            // A probe needs only L, so one may leave a point of infinite curvature, as x^1.5 has at 0.
            let is_usable = |proof: &Enclosure| (proof.lipschitz + proof.rounding).is_finite();
            let mut needed = self.constraints().filter(|&i| self.is_provable(i));
            if needed.all(|i| is_usable(&proofs[i])) || halvings == MOST_HALVINGS {
                break;
            }
            radii /= 2.0;
        }
        radii
    }

    /// For a method that takes its constants as they stand: from now on they are proved on a box
    /// around each iterate, and the reach keeps the method inside it.
    pub fn keep_proving(&mut self) {
        self.fit_box(self.stride(), self.stride() / 1024.0);
    }

    /// Ends an iteration at `sample`, and moves that box there.
    pub fn accept(&mut self, sample: Sample) {
        let wanted = 4.0 * self.move_to(sample);
        if let Some(radius) = self.proof_radius {
            self.fit_box((2.0 * radius).min(self.stride()).max(wanted), wanted.max(radius / 4.0));
        }
        if self.iterations.is_power_of_two() {
            self.audit_constants();
        }
    }

    /// Halves the box while it holds a singularity, and down to `least` while that pays.
    fn fit_box(&mut self, mut radius: f64, least: f64) {
        let prove = |radius| self.prove_around(&Vector::from_element(self.dimension(), radius));
        let Some(mut proofs) = prove(radius) else { return };
        for _ in 0..MOST_HALVINGS {
            let is_singular = !are_finite(&proofs[self.provable()]);
            let inner = (is_singular || radius / 2.0 >= least).then(|| prove(radius / 2.0));
            match inner.flatten() {
                Some(inner) if is_singular || inner.iter().zip(&proofs).any(is_much_tighter) => {
                    (radius, proofs) = (radius / 2.0, inner);
                }
                _ => break,
            }
        }
        self.supply(&proofs);
        self.proof_radius = Some(radius);
        // Just short of the box, so that rounding takes no sample out of it.
        self.reach = self.reach.min(0.99 * radius);
    }

    /// Compares the given constants with the formulas' derivatives at the iterate.
    pub fn audit_constants(&mut self) {
        if self.formulas.is_none() || !self.constants.are_any_given() {
            return;
        }
        for (i, here) in self.enclose(&self.iterate.x, &self.iterate.x).iter().enumerate() {
            self.constants.audit(i, here.least_slope(), here.least_curvature(self.dimension()));
        }
    }

    /// Leaves to estimates the recurrences whose proofs allow no step worth taking, though their
    /// formulas are tame nearby. Returns those.
    pub fn give_up_loose_proofs(&mut self) -> Vec<usize> {
        let depths = self.formulas.as_ref().map_or(Vec::new(), |formulas| formulas.depths());
        if depths.iter().all(|depth| *depth < RECURRENCE_DEPTH) {
            return Vec::new();
        }
        let radii = WORTHWHILE_STEP * self.transform.lengths();
        let (Some(formulas), Some(proofs)) = (&self.formulas, self.prove_around(&radii)) else {
            return Vec::new();
        };
        let (at, distance, shift) = (&self.iterate, radii.norm(), self.known_constraints().len());
        let pattern = |phase: f64| {
            Vector::from_fn(radii.len(), |j, _| {
                radii[j] * libm::sin(phase * (1.0 + j as f64)).signum()
            })
        };
        let corners =
            [1.0, -1.0, 2.0, -2.0].map(|phase| formulas.values(&(&at.x + pattern(phase))));
        let is_loose = |&i: &usize| {
            let proved = proofs[i].lipschitz * distance + 2.0 * proofs[i].rounding;
            // At the edge of a domain some change is NaN, and no estimate would do better.
            let is_overstated =
                |values: &Vec<f64>| LOOSE * (values[i - shift] - at.f[i]).abs() < proved;
            proved >= -at.f[i] && corners.iter().all(is_overstated)
        };
        let loose: Vec<usize> = (1 + shift..at.f.len())
            .filter(|&i| self.source(i) == Source::Proved && depths[i - shift] >= RECURRENCE_DEPTH)
            .filter(is_loose)
            .collect();
        for &i in &loose {
            self.constants.supply(i, f64::INFINITY, f64::INFINITY);
            self.rounding.set_proved(i, 0.0);
        }
        self.unproved.extend(&loose);
        loose
    }

    fn prove_around(&self, radii: &Vector) -> Option<Vec<Enclosure>> {
        let below = (&self.iterate.x - radii).map(f64::next_down);
        let above = (&self.iterate.x + radii).map(f64::next_up);
        self.prove(&self.bounds.clamp(&below), &self.bounds.clamp(&above))
    }

    fn supply(&mut self, proofs: &[Enclosure]) {
        for (i, proof) in proofs.iter().enumerate() {
            self.constants.supply(i, proof.lipschitz, proof.smoothness);
            // At a singularity the infinite constants already forbid every claim.
            let rounding = if proof.rounding.is_finite() { proof.rounding } else { 0.0 };
            self.rounding.set_proved(i, rounding);
        }
    }
}

fn are_finite(proofs: &[Enclosure]) -> bool {
    proofs.iter().all(|proof| (proof.lipschitz + proof.smoothness + proof.rounding).is_finite())
}

/// By more than a quadratic's constants would be, on half the box.
fn is_much_tighter((inner, outer): (&Enclosure, &Enclosure)) -> bool {
    1.5 * inner.smoothness < outer.smoothness || 2.5 * inner.lipschitz < outer.lipschitz
}
