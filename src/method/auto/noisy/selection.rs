//! Which points to measure next, and how often.

use super::acquisition::Acquisition;
use super::back_off::BackOff;
use super::candidates::{Candidate, Candidates};
use super::features::Features;
use super::lattice::{best_by_planes, has_better_position};
use super::subproblem::{Subproblem, Target};
use super::surrogate::Surrogate;
use super::trust_region::TrustRegion;
use super::tuning::*;
use crate::history::Role;
use crate::method::{Errand, Request};
use crate::problem::{Random, Vector};

pub struct Selection {
    /// None if nothing that is safe is worth measuring.
    pub request: Option<Request>,
    /// Its points, each with the upper bounds by which it was admitted.
    pub admitted: Vec<(Vector, Vec<f64>)>,
    pub errand: Option<Errand>,
    pub back_off: BackOff,
    /// What is left to gain nearby, for all that is known.
    pub predicted_reduction: f64,
}

/// What a request is for.
#[derive(Clone, Copy)]
pub enum Purpose {
    /// To gain or to learn, measuring each point at least so often.
    Search { repeats: usize },
    /// To see whether the plant has drifted, if an old site is in reach.
    Check,
}

struct Offer<'a> {
    candidate: &'a Candidate,
    /// Per reading.
    value: f64,
    repeats: usize,
    role: Role,
}

/// Takes the safe points that are worth most per reading.
pub fn select(
    surrogate: &Surrogate,
    region: &TrustRegion,
    multipliers: &[f64],
    purpose: Purpose,
    random: &mut Random,
) -> Selection {
    let set = &surrogate.set;
    let radius = region.radius(&set.grid_steps);
    let mut subproblem = Subproblem::new(surrogate, multipliers, &radius);
    let (target, by_planes) = (subproblem.far_target(), best_by_planes(surrogate, &radius));
    let state = set.state;
    let can_average =
        state.noise.is_present() && !state.noise.is_repeatable && !state.is_changing();
    let counts: Vec<usize> = match purpose {
        Purpose::Search { repeats } if can_average => REPEAT_COUNTS.map(|n| n * repeats).into(),
        _ => vec![1],
    };
    let is_pressed = state.drift.is_present() && !surrogate.is_safe_site(set.centre, REVISIT);
    let (mut request, mut predicted_reduction, mut back_off) =
        (None, 0.0, target.back_off(surrogate));
    let (mut is_hopeful, mut admitted, mut errand) = (true, Vec::new(), None);
    let actuation_error = region.actuation_error(set.scales);
    // The back-off is given up before the search is, and so is room for wild misses.
    for actuation_error in [
        actuation_error.clone(),
        actuation_error.clone(),
        actuation_error
            .map(|actuation_error| if actuation_error < WILD_MISS { actuation_error } else { 0.0 }),
    ] {
        subproblem.keep(back_off.clone());
        let targets = subproblem.targets(random);
        let mut candidates = Candidates::new(surrogate, &subproblem, region, actuation_error);
        candidates.add_repeats();
        candidates.add_steps(&targets);
        candidates.add_grid_neighbours();
        by_planes.iter().for_each(|u| _ = candidates.cut_back(u));
        let lengths = probe_lengths(surrogate, &targets);
        let mut acquisition = Acquisition::new(surrogate, &subproblem.back_off, &targets);
        let variables = worth_probing(set.scales.len(), lengths[1], &mut acquisition);
        candidates.add_probes(&variables, &lengths, random);
        candidates.add_side_probes(&variables, lengths[2], random);
        if state.drift.is_present() {
            candidates.add_retreat();
        }
        candidates.bring_within_one_move();
        let mut offers: Vec<Offer> = candidates
            .found
            .iter()
            .map(|candidate| offer(candidate, &counts, &mut acquisition))
            .collect();
        offers.retain(|offer| offer.value > 0.0);
        offers.sort_by(|left, right| right.value.total_cmp(&left.value));
        predicted_reduction =
            targets.iter().map(|target| target.gain.max(0.0)).sum::<f64>() / targets.len() as f64;
        is_hopeful = has_better_position(surrogate, &targets, &target, by_planes.as_ref());
        let forced = match purpose {
            _ if is_pressed => roomiest(&candidates.found, surrogate).cloned(),
            Purpose::Check => candidates.oldest_site(),
            Purpose::Search { .. } => None,
        };
        request = batch(&offers, state.transform.spec.has_max_step());
        if let Some(forced) = forced {
            request = Some(Request::probes(vec![forced.x.clone()]));
            candidates.found = vec![forced];
            errand = Some(if is_pressed { Errand::Retreat } else { Errand::CheckDrift });
        }
        if let Some(request) = &request {
            let chosen = candidates.found.iter().filter(|found| request.points.contains(&found.x));
            admitted = chosen.map(|found| (found.x.clone(), candidates.tightened(found))).collect();
            break;
        }
        back_off.slacks.fill(0.0);
    }
    Selection {
        request,
        admitted,
        errand,
        predicted_reduction: if is_hopeful { predicted_reduction.max(target.gain) } else { 0.0 },
        back_off: subproblem.back_off,
    }
}

/// When the drift has eaten into the margins: the best point that restores them, or else the one
/// that comes closest to that.
fn roomiest<'a>(candidates: &'a [Candidate], surrogate: &Surrogate) -> Option<&'a Candidate> {
    let merit = |candidate: &'a Candidate| {
        let at = &mut Features::at(candidate.u.as_slice());
        let room = surrogate.room(|i| surrogate.fits[i].mean(at));
        ((room.min(RETREAT_ROOM), -surrogate.fits[0].mean(at)), candidate)
    };
    let ranked = candidates.iter().map(merit);
    ranked
        .max_by(|(a, _), (b, _)| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)))
        .map(|(_, best)| best)
}

/// As far as the targets lie, and as far as it takes for curvature to show through the noise.
fn probe_lengths(surrogate: &Surrogate, targets: &[Target]) -> Vec<f64> {
    let horizon = targets.iter().map(|target| target.u.norm()).fold(0.0, f64::max);
    let is_of_note = |&i: &usize| {
        i == 0
            || !surrogate.set.state.is_known(i)
                && targets
                    .iter()
                    .any(|target| surrogate.upper_bound_down_to(i, target.u.as_slice(), 0.0) > 0.0)
    };
    let visible = |i: usize| {
        let (drift, round) = (&surrogate.set.state.drift, (targets[0].u.len() + 1) as f64);
        let noise = surrogate.confidence * surrogate.set.variance(i, 1).sqrt()
            + drift.between(i, 0.0, round * drift.interval());
        (noise / surrogate.fits[i].hyperparameters.curvature).sqrt()
    };
    let visibles: Vec<f64> =
        [0].iter().chain(&surrogate.working_set).copied().filter(is_of_note).map(visible).collect();
    let longest = visibles.iter().copied().fold(horizon, f64::max).min(LARGEST_RADIUS);
    let shortest = visibles
        .iter()
        .copied()
        .fold(longest / PROBE_SPREAD, f64::min)
        .max(LEAST_PROBE_RATIO * longest);
    vec![shortest, (shortest * longest).sqrt(), longest]
}

/// Showing a probe safe costs far more than appraising it, so of many variables only the best are tried.
fn worth_probing(dimension: usize, length: f64, acquisition: &mut Acquisition) -> Vec<usize> {
    let most = PROBED_VARIABLES + dimension / VARIABLES_PER_PROBE;
    if dimension <= most {
        return (0..dimension).collect();
    }
    let value = |j: usize| {
        let u = Vector::from_fn(dimension, |k, _| f64::from(k == j) * length);
        (acquisition.information_at(&u), j)
    };
    let mut ranked: Vec<(f64, usize)> = (0..dimension).map(value).collect();
    ranked.sort_by(|left, right| right.0.total_cmp(&left.0));
    ranked.into_iter().take(most).map(|(_, j)| j).collect()
}

fn offer<'a>(
    candidate: &'a Candidate,
    counts: &[usize],
    acquisition: &mut Acquisition,
) -> Offer<'a> {
    let (gain, information_values) = acquisition.appraise(candidate, counts);
    let with = |(&repeats, information): (&usize, f64)| {
        let role = if gain > 0.0 { Role::Trial } else { Role::Probe };
        Offer {
            candidate,
            value: (gain + INFORMATION_WEIGHT * information) / repeats as f64,
            repeats,
            role,
        }
    };
    let offers = counts.iter().zip(information_values).map(with);
    let none = Offer { candidate, value: 0.0, repeats: 1, role: Role::Probe };
    offers.fold(none, |best, offer| if offer.value > best.value { offer } else { best })
}

/// The best offer. With many variables, a probe takes along good ones in other directions, unless
/// `is_ramped`: there each move depends on the last.
fn batch(offers: &[Offer], is_ramped: bool) -> Option<Request> {
    let best = offers.first()?;
    let most = if best.role == Role::Probe && !is_ramped {
        1 + best.candidate.u.len() / VARIABLES_PER_PROBE
    } else {
        1
    };
    let mut taken = vec![best.candidate];
    for offer in offers[1..].iter().take_while(|offer| offer.value > best.value / 2.0) {
        let u = &offer.candidate.u;
        let is_apart = |other: &&Candidate| other.u.dot(u).abs() < other.u.norm() * u.norm() / 2.0;
        if taken.len() < most && taken.iter().all(is_apart) {
            taken.push(offer.candidate);
        }
    }
    let points = taken.iter().map(|candidate| candidate.x.clone()).collect();
    Some(Request { role: best.role, ..Request::probes(points) }.repeated(best.repeats))
}
