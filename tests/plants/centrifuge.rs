//! A decanter centrifuge: most solids recovered, below a critical speed that falls as it fills.

use super::{Dial, Optimum, Plant, Shape};

pub const PLANT: Plant = Plant {
    name: "centrifuge",
    shape: Shape::Steep,
    is_held_out: true,
    dials: &[
        Dial::new(2800.0, [2000.0, 4800.0], 10.0), // speed, rpm
        Dial::new(5.0, [2.0, 20.0], 0.1),          // feed, m³/h
    ],
    noise: &[0.53, 0.16, 0.052],
    optimum: Optimum { objective: -169.9461, x: &[4546.939, 14.00616] },
    optimum_after_drift: Optimum { objective: -163.7283, x: &[4464.312, 13.45108] },
    truth,
};

/// Cost ($/h); vibration (mm/s), and the scroll's torque (kN m).
fn truth(x: &[f64]) -> Vec<f64> {
    let (speed, feed) = (x[0], x[1]);
    let force = (speed / 4000.0).powi(2);
    let recovered = feed * (1.0 - (-16.0 * force / feed).exp());
    let tuning = speed * (1.0 + 0.012 * feed).sqrt() / 5200.0;
    let resonance = tuning * tuning / (1.0 - tuning * tuning).hypot(0.03 * tuning);
    vec![
        12.0 * (feed - recovered) + 6.0 * force - 20.0 * recovered,
        0.8 + (0.5 + 0.02 * feed) * resonance - 7.1,
        0.5 + 0.22 * recovered * force - 4.5,
    ]
}
