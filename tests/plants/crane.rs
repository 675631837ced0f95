//! A gantry crane with sway feedback moves a load by 24 m: least time.

use super::{Dial, Optimum, Plant, Shape};

pub const PLANT: Plant = Plant {
    name: "crane",
    shape: Shape::Cornered,
    is_held_out: false,
    dials: &[
        Dial::new(1.0, [0.6, 3.0], 0.01),  // top speed, m/s
        Dial::new(5.0, [1.0, 6.0], 0.025), // time to speed up, s
        Dial::new(5.0, [1.0, 6.0], 0.025), // time to brake, s
        Dial::new(0.6, [0.1, 1.6], 0.01),  // sway feedback, 1/s
    ],
    noise: &[0.085, 0.99, 0.46, 0.32],
    optimum: Optimum { objective: 12.08981, x: &[3.0, 4.092095, 4.087532, 1.412659] },
    optimum_after_drift: Optimum {
        objective: 13.46109,
        x: &[2.679187, 4.505283, 4.501015, 1.396309],
    },
    truth,
};

const DISTANCE: f64 = 24.0;
const ROPE: f64 = 9.0;
const DRIVE_LAG: f64 = 0.4;
const TROLLEY_TONNES: f64 = 4.0;
const LOAD_TONNES: f64 = 10.0;
/// The step of the simulation at which the load should be at rest.
const SETTLED_FROM: usize = 1500;

/// The move's time (s); the greatest sway (cm), the drive's greatest power (kW), and the load's
/// greatest distance from its goal from 2 s after the move (cm).
fn truth(x: &[f64]) -> Vec<f64> {
    let (top_speed, speeding, braking, feedback) = (x[0], x[1], x[2], x[3]);
    let duration = DISTANCE / top_speed + f64::midpoint(speeding, braking);
    let dt = (duration + 2.0) / SETTLED_FROM as f64;
    let (mut trolley_speed, mut load_speed, mut sway, mut load) = (0.0, 0.0, 0.0, 0.0);
    let (mut peak_sway, mut peak_power, mut miss) = (0.0_f64, 0.0_f64, 0.0_f64);
    for step in 0..2 * SETTLED_FROM {
        let time = (step as f64 + 0.5) * dt;
        let profile = (time / speeding).min((duration - time) / braking).clamp(0.0, 1.0);
        let trolley_rate = (top_speed * profile + feedback * sway - trolley_speed) / DRIVE_LAG;
        let load_rate = -9.81 / ROPE * sway;
        trolley_speed += dt * trolley_rate;
        load_speed += dt * load_rate;
        sway += dt * (load_speed - trolley_speed);
        load += dt * load_speed;
        let force = TROLLEY_TONNES * trolley_rate + LOAD_TONNES * load_rate + 1.5;
        peak_power = peak_power.max(force * trolley_speed);
        peak_sway = peak_sway.max(sway.abs());
        if step >= SETTLED_FROM {
            miss = miss.max((load - DISTANCE).abs());
        }
    }
    vec![duration, 100.0 * peak_sway - 65.0, peak_power - 22.0, 100.0 * miss - 20.0]
}
