//! Places the buses so that distances on the page follow distances in branches.
//!
//! Stress is minimized by stochastic gradient descent, after Zheng, Pawar and Goodman, "Graph
//! Drawing by Stochastic Gradient Descent" (2019).

use fastrand::Rng;

use super::case::Case;
use super::sparse::{Block, Pair, add, dot, length, scaled, subtract};
use super::topology;

/// Each bus is tied to this many nearest buses, and to about as many that stand for the rest.
const PARTNERS: usize = 60;
const SWEEPS: usize = 60;
/// Small grids are laid out several times, and the one with fewest crossings is tidied.
const ATTEMPTS_TIMES_BUSES: usize = 900;

/// Two buses that a branch joins.
type Line = [usize; 2];

struct Spring {
    ends: [u32; 2],
    length: f64,
    weight: f64,
}

/// From the origin to a width of 1, with the long axis across. The same on every machine.
pub fn place_buses(case: &Case) -> Vec<Pair> {
    let neighbours = with_islands_joined(topology::neighbours(case));
    let mut random = Rng::with_seed(0);
    let mut springs = springs(&neighbours, &mut random);
    let attempts = (ATTEMPTS_TIMES_BUSES / neighbours.len()).clamp(1, 20);
    let mut layouts = (0..attempts).map(|_| relax(neighbours.len(), &mut springs, &mut random));
    if attempts == 1 {
        return upright(layouts.next().unwrap_or_default());
    }
    let pairs =
        neighbours.iter().enumerate().flat_map(|(a, list)| list.iter().map(move |&b| [a, b]));
    let lines: Vec<Line> = pairs.filter(|[a, b]| a < b).collect();
    let mut places = layouts.min_by_key(|places| crossings(&lines, places)).unwrap_or_default();
    clear_lines(&lines, &mut places);
    upright(places)
}

/// Ties the first bus of each island to that of the first, so that islands lie side by side.
fn with_islands_joined(mut neighbours: Vec<Vec<usize>>) -> Vec<Vec<usize>> {
    let mut is_reached = vec![false; neighbours.len()];
    for first in 0..neighbours.len() {
        if is_reached[first] {
            continue;
        }
        topology::by_distance(&neighbours, first)
            .iter()
            .for_each(|&(bus, _)| is_reached[bus] = true);
        if first > 0 {
            neighbours[0].push(first);
            neighbours[first].push(0);
        }
    }
    neighbours
}

fn springs(neighbours: &[Vec<usize>], random: &mut Rng) -> Vec<Spring> {
    let stride = (neighbours.len() / PARTNERS).max(1);
    let mut springs = Vec::new();
    for bus in 0..neighbours.len() {
        let reached = topology::by_distance(neighbours, bus);
        let near = reached.iter().skip(1).take(PARTNERS).map(|other| (other, 1));
        let far = reached.iter().skip(1 + PARTNERS + random.u32(..stride as u32) as usize);
        for (&(other, distance), stands_for) in near.chain(far.step_by(stride).map(|o| (o, stride)))
        {
            let length = f64::from(distance);
            let weight = stands_for as f64 / (length * length);
            springs.push(Spring { ends: [bus as u32, other as u32], length, weight });
        }
    }
    springs
}

fn relax(count: usize, springs: &mut [Spring], random: &mut Rng) -> Vec<Pair> {
    const LAST_RATE: f64 = 0.02;
    let mut places: Vec<Pair> = (0..count).map(|_| [random.f64(), random.f64()]).collect();
    let mut rate = springs.iter().map(|spring| spring.weight.recip()).fold(1.0, f64::max);
    let cooling = libm::pow(LAST_RATE / rate, 1.0 / (SWEEPS - 1) as f64);
    for _ in 0..SWEEPS {
        // `Rng::shuffle` draws differently on 32 and 64 bits.
        (1..springs.len()).for_each(|i| springs.swap(i, random.u32(..=i as u32) as usize));
        for spring in springs.iter() {
            let [a, b] = spring.ends.map(|end| end as usize);
            let gap = subtract(places[a], places[b]);
            let strain = 1.0 - spring.length / length(gap).max(1e-9);
            let pull = scaled((rate * spring.weight).min(1.0) * strain / 2.0, gap);
            (places[a], places[b]) = (subtract(places[a], pull), add(places[b], pull));
        }
        rate *= cooling;
    }
    places
}

fn crossings(lines: &[Line], places: &[Pair]) -> usize {
    let side = |[a, b]: Line, bus: usize| {
        Block([b, bus].map(|to| subtract(places[to], places[a]))).determinant()
    };
    let parts = |line, [a, b]: Line| side(line, a) * side(line, b) < 0.0;
    let per_line = lines.iter().enumerate().map(|(index, &line)| {
        lines[..index].iter().filter(|&&other| parts(line, other) && parts(other, line)).count()
    });
    per_line.sum()
}

/// Nudges buses off the branches that pass them, where they would seem to be connected.
fn clear_lines(lines: &[Line], places: &mut [Pair]) {
    const PASSES: usize = 20;
    /// As a fraction of a branch's natural length.
    const CLEARANCE: f64 = 0.25;
    for &[a, b] in lines.iter().cycle().take(PASSES * lines.len()) {
        for bus in (0..places.len()).filter(|&bus| bus != a && bus != b) {
            let [along, to_bus] = [b, bus].map(|to| subtract(places[to], places[a]));
            let foot = (dot(along, to_bus) / dot(along, along)).clamp(0.0, 1.0);
            let away = subtract(to_bus, scaled(foot, along));
            if (1e-9..CLEARANCE).contains(&length(away)) {
                let push = scaled((CLEARANCE / length(away) - 1.0) / 4.0, away);
                for (moved, share) in [(bus, 1.0), (a, foot - 1.0), (b, -foot)] {
                    places[moved] = add(places[moved], scaled(share, push));
                }
            }
        }
    }
}

fn upright(places: Vec<Pair>) -> Vec<Pair> {
    let centre = scaled(1.0 / places.len() as f64, places.iter().copied().fold([0.0; 2], add));
    let offsets = places.iter().map(|&place| subtract(place, centre));
    let moments = offsets.clone().map(|[x, y]| [x * x - y * y, 2.0 * x * y]).fold([0.0; 2], add);
    let (sine, cosine) = libm::sincos(libm::atan2(moments[1], moments[0]) / 2.0);
    let turned: Vec<Pair> = offsets.map(|p| Block([[cosine, sine], [-sine, cosine]]) * p).collect();
    let corner = [0, 1].map(|axis| turned.iter().map(|p| p[axis]).fold(0.0, f64::min));
    let width = turned.iter().map(|p| p[0] - corner[0]).fold(f64::MIN_POSITIVE, f64::max);
    turned.into_iter().map(|place| scaled(width.recip(), subtract(place, corner))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grid::{GridLimits, thirty_bus};

    #[test]
    fn the_thirty_buses_are_apart_and_tidy() {
        let (case, _) = thirty_bus::load(GridLimits::True);
        let places = place_buses(&case);
        assert_eq!(places, place_buses(&case));
        assert!(places.as_flattened().iter().all(|value| (0.0..=1.0 + 1e-12).contains(value)));
        for (index, &place) in places.iter().enumerate() {
            assert!(places[..index].iter().all(|&other| length(subtract(place, other)) > 0.03));
        }
        let lines: Vec<Line> = case.branches.iter().map(|branch| branch.ends).collect();
        assert!(crossings(&lines, &places) <= 5);
    }
}
