//! Eight oil wells on two flowlines share a compressor's lift gas: most oil.

use super::{Dial, Optimum, Plant, Shape};

pub const PLANT: Plant = Plant {
    name: "gas-lift",
    shape: Shape::Smooth,
    is_held_out: false,
    dials: &[Dial::new(8.0, [2.0, 42.0], 0.2); 8], // lift gas, 1000 m³/day
    noise: &[1.8, 1.4, 3.7, 0.1, 0.18],
    optimum: Optimum {
        objective: -1419.577,
        x: &[23.2404, 8.972134, 24.22297, 19.3103, 10.97476, 19.30028, 30.176, 13.80315],
    },
    optimum_after_drift: Optimum {
        objective: -1359.283,
        x: &[19.69195, 6.892081, 19.62864, 15.74916, 9.235626, 16.14371, 25.16958, 11.68925],
    },
    truth,
};

/// Each well's greatest flow (m³/day), the gas at which it levels off, and its share of water.
const WELLS: [[[f64; 3]; 4]; 2] = [
    [[420.0, 14.0, 0.2], [300.0, 9.0, 0.55], [520.0, 20.0, 0.35], [260.0, 12.0, 0.1]],
    [[610.0, 17.0, 0.65], [340.0, 11.0, 0.3], [450.0, 24.0, 0.15], [380.0, 8.0, 0.5]],
];
const SEPARATOR_BAR: f64 = 10.0;

/// Oil (m³/day), negated; lift gas, water (m³/day), and each flowline's pressure (bar).
fn truth(x: &[f64]) -> Vec<f64> {
    let (mut oil, mut water, mut pressures) = (0.0, 0.0, Vec::new());
    for (wells, gas) in WELLS.iter().zip(x.chunks(4)) {
        let lifted = |j: usize| {
            let [most, levelling, _] = wells[j];
            most * (1.0 - 0.8 * (-gas[j] / levelling).exp() - 6e-5 * gas[j] * gas[j])
        };
        let mixture = (0..4).map(|j| lifted(j) + 12.0 * gas[j]).sum::<f64>();
        let pressure = SEPARATOR_BAR.hypot(0.009 * mixture);
        for (j, [.., water_share]) in wells.iter().enumerate() {
            let liquid = lifted(j) * (1.0 - 0.008 * (pressure - SEPARATOR_BAR));
            oil += liquid * (1.0 - water_share);
            water += liquid * water_share;
        }
        pressures.push(pressure);
    }
    let gas: f64 = x.iter().sum();
    vec![-oil, gas - 150.0, water - 780.0, pressures[0] - 21.0, pressures[1] - 23.0]
}
