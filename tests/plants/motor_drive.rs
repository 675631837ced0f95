//! An interior-magnet motor above its base speed: most torque from its inverter.

use super::{Dial, Optimum, Plant, Shape};

pub const PLANT: Plant = Plant {
    name: "motor-drive",
    shape: Shape::Smooth,
    is_held_out: false,
    dials: &[
        Dial::new(-40.0, [-200.0, 0.0], 1.0), // d current, A
        Dial::new(40.0, [0.0, 250.0], 1.0),   // q current, A
        Dial::new(10.0, [4.0, 20.0], 0.1),    // switching, kHz
    ],
    noise: &[0.39, 0.37, 0.85, 0.97],
    optimum: Optimum { objective: -101.2372, x: &[-130.158, 143.0489, 7.679696] },
    optimum_after_drift: Optimum { objective: -80.18398, x: &[-104.1913, 119.2746, 7.700159] },
    truth,
};

/// Torque (N m), negated; phase voltage (V), and the junctions' and windings' temperatures (°C).
fn truth(x: &[f64]) -> Vec<f64> {
    let (d, q, switching) = (x[0], x[1], x[2]);
    let (speed, resistance, coolant) = (1500.0, 0.02, 65.0);
    let d_flux = 0.08 + 0.25e-3 * d;
    let q_flux = 0.6e-3 * q / (q / 300.0).hypot(1.0);
    let current = d.hypot(q);
    let inverter_loss = (1.1 + 0.004 * current + 0.16 * switching) * current;
    let ripple_heating = 260.0 / switching;
    vec![
        -6.0 * (d_flux * q - q_flux * d),
        (resistance * d - speed * q_flux).hypot(resistance * q + speed * d_flux) - 140.0,
        coolant + 0.1 * inverter_loss - 125.0,
        coolant + 0.0011 * current * current + ripple_heating - 140.0,
    ]
}
