//! Which points to measure next, and how often.

use super::berth::Berth;
use super::candidates::{Candidate, Candidates};
use super::lattice::has_better_position;
use super::mishaps::Mishaps;
use super::outlook::Outlook;
use super::plan::{Goal, Planner};
use super::worth::Appraiser;
use crate::method::kit::{Random, Request, Role};

/// A setting that lands this many scales off was chosen, not rounded.
const WILD_MISS: f64 = 0.03;

pub struct Choice {
    /// None if nothing that is safe is worth measuring.
    pub request: Option<Request>,
    /// That of the fits.
    pub goal: Goal,
    pub berth: Berth,
    /// What is left to gain nearby, for all that is known.
    pub promise: f64,
}

struct Offer<'a> {
    candidate: &'a Candidate,
    /// Per reading.
    worth: f64,
    repeats: usize,
    role: Role,
}

/// Takes the safe points that are worth most per reading, each at least `repeats` times.
pub fn choose(
    outlook: &Outlook,
    mishaps: &Mishaps,
    multipliers: &[f64],
    repeats: usize,
    random: &mut Random,
) -> Choice {
    let chart = &outlook.chart;
    let mut planner = Planner::new(outlook, multipliers, &mishaps.reach(&chart.notches));
    let goal = planner.far_goal();
    let counts: Vec<usize> = if chart.context.noise.is_present() {
        [1, 2, 4, 8, 16].map(|n| n * repeats).into()
    } else {
        vec![1]
    };
    let (mut request, mut promise, mut berth) = (None, 0.0, Berth::for_goal(&goal, outlook));
    let mut is_hopeful = true;
    let slop = mishaps.slop(chart.scales);
    // The berth is given up before the search is, and so is room for wild misses.
    for slop in
        [slop.clone(), slop.clone(), slop.map(|slop| if slop < WILD_MISS { slop } else { 0.0 })]
    {
        planner.keep(berth.clone());
        let goals = planner.goals(random);
        let mut candidates = Candidates::new(outlook, &planner, mishaps, slop);
        candidates.add_repeats();
        candidates.add_steps(&goals);
        candidates.add_notches();
        let lengths = probe_lengths(outlook, &goals);
        candidates.add_probes(&lengths, random);
        candidates.add_side_probes(lengths[2], random);
        let appraiser = Appraiser::new(outlook, &planner.berth, &goals);
        let mut offers: Vec<Offer> = candidates
            .found
            .iter()
            .map(|candidate| offer(candidate, &counts, &appraiser))
            .collect();
        offers.retain(|offer| offer.worth > 0.0);
        offers.sort_by(|left, right| right.worth.total_cmp(&left.worth));
        promise = goals.iter().map(|goal| goal.gain.max(0.0)).sum::<f64>() / goals.len() as f64;
        is_hopeful = has_better_position(outlook, &goals, &goal);
        request = batch(&offers);
        if request.is_some() {
            break;
        }
        berth.reserves.fill(0.0);
    }
    Choice {
        request,
        promise: if is_hopeful { promise.max(goal.gain) } else { 0.0 },
        goal,
        berth: planner.berth,
    }
}

/// As far as the goals lie, and as far as it takes for curvature to show through the noise.
fn probe_lengths(outlook: &Outlook, goals: &[Goal]) -> Vec<f64> {
    let horizon = goals.iter().map(|goal| goal.u.norm()).fold(0.0, f64::max);
    let is_of_note = |&i: &usize| {
        i == 0 || goals.iter().any(|goal| outlook.ceiling_down_to(i, goal.u.as_slice(), 0.0) > 0.0)
    };
    let visible = |i: usize| {
        let noise = outlook.confidence * outlook.chart.variance(i, 1).sqrt();
        (noise / outlook.fits[i].roughness.curvature).sqrt()
    };
    let visibles: Vec<f64> = (0..outlook.fits.len()).filter(is_of_note).map(visible).collect();
    let longest = visibles.iter().copied().fold(horizon, f64::max).min(0.5);
    let shortest = visibles.iter().copied().fold(longest / 9.0, f64::min).max(1e-9 * longest);
    vec![shortest, (shortest * longest).sqrt(), longest]
}

fn offer<'a>(candidate: &'a Candidate, counts: &[usize], appraiser: &Appraiser) -> Offer<'a> {
    let gain = appraiser.gain(candidate);
    let with = |(&repeats, lesson): (&usize, f64)| {
        let role = if gain > 0.0 { Role::Trial } else { Role::Probe };
        Offer { candidate, worth: (gain + lesson) / repeats as f64, repeats, role }
    };
    let offers = counts.iter().zip(appraiser.lessons(candidate, counts)).map(with);
    let none = Offer { candidate, worth: 0.0, repeats: 1, role: Role::Probe };
    offers.fold(none, |best, offer| if offer.worth > best.worth { offer } else { best })
}

/// The best offer. With many variables, a probe takes along good ones in other directions.
fn batch(offers: &[Offer]) -> Option<Request> {
    let best = offers.first()?;
    let most = if best.role == Role::Probe { 1 + best.candidate.u.len() / 4 } else { 1 };
    let mut taken = vec![best.candidate];
    for offer in offers[1..].iter().take_while(|offer| offer.worth > best.worth / 2.0) {
        let u = &offer.candidate.u;
        let is_apart = |other: &&Candidate| other.u.dot(u).abs() < other.u.norm() * u.norm() / 2.0;
        if taken.len() < most && taken.iter().all(is_apart) {
            taken.push(offer.candidate);
        }
    }
    let points = taken.iter().map(|candidate| candidate.x.clone()).collect();
    Some(Request { role: best.role, ..Request::probes(points) }.repeated(best.repeats))
}
