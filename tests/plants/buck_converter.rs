//! The digital PID of a buck converter, under a step of its load, on three boards that differ
//! within their tolerances: least error.

use super::{Dial, Optimum, Plant, Shape};

pub const PLANT: Plant = Plant {
    name: "buck-converter",
    shape: Shape::Cornered,
    is_held_out: false,
    dials: &[
        Dial::new(0.2, [0.05, 1.55], 0.005), // proportional gain, 1/V
        Dial::new(1.5, [0.5, 20.5], 0.1),    // integral gain, 1/(V ms)
        Dial::new(11.0, [3.0, 23.0], 0.1),   // derivative gain, µs/V
    ],
    noise: &[0.026, 0.018, 0.12],
    optimum: Optimum { objective: 2.266351, x: &[0.8590182, 5.213063, 15.48991] },
    optimum_after_drift: Optimum { objective: 3.021506, x: &[0.6125861, 3.940103, 14.10427] },
    truth,
};

/// Input (V), inductance (µH) and capacitance (µF).
const BOARDS: [[f64; 3]; 3] = [[9.0, 12.0, 120.0], [12.0, 10.0, 100.0], [14.0, 9.0, 85.0]];
const PERIOD_MICROSECONDS: f64 = 2.0;
const LOAD_STEP_AMPS: f64 = 2.0;

/// The mean of the boards' integrated errors (V µs); over all boards and times, the greatest
/// overshoot of the inductor's current (A) and of the output (mV).
fn truth(x: &[f64]) -> Vec<f64> {
    let (proportional, integral, derivative) = (x[0], x[1] / 1000.0, x[2]);
    let dt = PERIOD_MICROSECONDS;
    let (mut error, mut peak_amps, mut peak_volts) = (0.0, 0.0_f64, 0.0_f64);
    for [input, inductance, capacitance] in BOARDS {
        // All are deviations from the steady state before the step.
        let (mut amps, mut volts, mut summed, mut duty) = (0.0, 0.0, 0.0, 0.0);
        for _ in 0..500 {
            let slope = (amps - LOAD_STEP_AMPS) / capacitance;
            let next_duty = -(proportional * volts + integral * summed + derivative * slope);
            let amps_before = amps;
            amps += dt * (input * duty - volts - 0.06 * amps) / inductance;
            volts += dt * (f64::midpoint(amps_before, amps) - LOAD_STEP_AMPS) / capacitance;
            summed += dt * volts;
            duty = next_duty.clamp(-0.3, 0.6);
            error += dt * volts.abs() / BOARDS.len() as f64;
            peak_amps = peak_amps.max(amps);
            peak_volts = peak_volts.max(volts);
        }
    }
    vec![error, peak_amps - LOAD_STEP_AMPS - 1.1, 1000.0 * peak_volts - 10.0]
}
