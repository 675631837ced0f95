//! A counterflow cooler, by effectiveness and transfer units: most oil for least water.

use super::{Dial, Optimum, Plant, Shape};

pub const PLANT: Plant = Plant {
    name: "oil-cooler",
    shape: Shape::Smooth,
    is_held_out: false,
    dials: &[
        Dial::new(2.0, [1.0, 8.0], 0.05),  // oil, kg/s
        Dial::new(6.0, [2.0, 12.0], 0.05), // water, kg/s
    ],
    noise: &[0.18, 0.57, 0.17],
    optimum: Optimum { objective: -49.88498, x: &[5.368628, 7.645822] },
    optimum_after_drift: Optimum { objective: -36.4707, x: &[4.0122, 6.709418] },
    truth,
};

/// Cost ($/h); the oil's and the water's outlet temperatures (°C).
fn truth(x: &[f64]) -> Vec<f64> {
    let (oil, water) = (x[0], x[1]);
    let (oil_inlet, water_inlet) = (120.0, 25.0);
    let (oil_capacity, water_capacity) = (2.1 * oil, 4.18 * water);
    let resistance = 1.0 / (9.0 * oil.powf(0.6)) + 1.0 / (12.0 * water.powf(0.8)) + 0.02;
    let imbalance = (1.0 / oil_capacity - 1.0 / water_capacity) / resistance;
    let log_mean = if imbalance == 0.0 { 1.0 } else { imbalance / -(-imbalance).exp_m1() };
    let duty = (oil_inlet - water_inlet) / (resistance * log_mean + 1.0 / water_capacity);
    vec![
        1.2 * water + 0.012 * water.powi(3) - 12.0 * oil,
        oil_inlet - duty / oil_capacity - 60.0,
        water_inlet + duty / water_capacity - 50.0,
    ]
}
