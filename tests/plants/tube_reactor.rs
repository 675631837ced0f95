//! A partial oxidation in a cooled tube: most product, short of thermal runaway.

use super::{Dial, Optimum, Plant, Shape};

pub const PLANT: Plant = Plant {
    name: "tube-reactor",
    shape: Shape::Steep,
    is_held_out: false,
    dials: &[
        Dial::new(590.0, [570.0, 630.0], 0.25), // coolant, K
        Dial::new(0.6, [0.3, 1.8], 0.01),       // feed, mol %
        Dial::new(0.8, [0.5, 2.0], 0.01),       // gas velocity, m/s
    ],
    noise: &[0.15, 0.46],
    optimum: Optimum { objective: -41.83709, x: &[592.9856, 1.507784, 1.393013] },
    optimum_after_drift: Optimum { objective: -36.37454, x: &[594.0521, 1.345972, 1.30608] },
    truth,
};

const LENGTH: f64 = 4.0;
const CELLS: usize = 600;

/// Cost ($/h); the hot spot's height above the coolant (K).
fn truth(x: &[f64]) -> Vec<f64> {
    let (coolant, feed, velocity) = (x[0], x[1], x[2]);
    let seconds = LENGTH / velocity / CELLS as f64;
    let heat_kept = (-11.0 * velocity.sqrt() * seconds).exp();
    let (mut left, mut product, mut rise, mut hot_spot) = (feed, 0.0, 0.0, 0.0_f64);
    for _ in 0..CELLS {
        let arrhenius = (13_000.0 * (1.0 / 600.0 - 1.0 / (coolant + rise))).exp();
        let reacted = left * -(-0.4 * arrhenius * seconds).exp_m1();
        let burnt_share = 1.0 - 1.0 / (1.0 + 0.1 * arrhenius.sqrt());
        left -= reacted;
        product += reacted * (1.0 - burnt_share);
        rise = heat_kept * rise + reacted * (330.0 + 500.0 * burnt_share);
        hot_spot = hot_spot.max(rise);
    }
    vec![velocity * (45.0 * feed - 100.0 * product) + 3.0 * velocity.powi(3), hot_spot - 38.0]
}
