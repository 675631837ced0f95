//! A boiler's low-NOx gas burner: most profit, between carbon monoxide and a humming flame.

use super::oscillation::amplitude;
use super::{Dial, Optimum, Plant, Shape};

pub const PLANT: Plant = Plant {
    name: "burner",
    shape: Shape::Steep,
    is_held_out: true,
    dials: &[
        Dial::new(5.5, [4.0, 12.0], 0.05), // firing, MW
        Dial::new(20.0, [3.0, 40.0], 0.2), // excess air, %
        Dial::new(16.0, [0.0, 25.0], 0.2), // recirculated flue gas, %
        Dial::new(8.0, [0.0, 30.0], 0.2),  // staged air, %
        Dial::new(7.0, [2.0, 12.0], 0.1),  // pilot fuel, %
    ],
    noise: &[0.1, 0.2, 1.5, 0.1, 0.64],
    optimum: Optimum { objective: -53.17558, x: &[11.1081, 11.04575, 18.19093, 0.0, 7.955104] },
    optimum_after_drift: Optimum {
        objective: -51.4655,
        x: &[10.33482, 11.06565, 19.55931, 0.0, 8.442893],
    },
    truth,
};

/// Cost ($/h); NOx and CO (ppm), pulsation (mbar), and the fan's power (kW).
fn truth(x: &[f64]) -> Vec<f64> {
    let (firing, pilot) = (x[0], x[4]);
    let [excess, recirculated, staged] = [x[1], x[2], x[3]].map(|percent| percent / 100.0);
    let gas_flow = firing * (1.0 + excess) * (1.0 + recirculated);
    let flame = 300.0 + 1950.0 / (1.0 + 0.45 * excess + 0.8 * recirculated) + 9.0 * firing;
    let thermal_nox = 170.0 * excess.sqrt() * (24_000.0 * (1.0 / 2150.0 - 1.0 / flame)).exp();
    let unmixed_air = 0.02 + 0.004 * firing + 0.2 * staged;
    let flame_gain = 0.075 * firing * (2100.0 / flame).powi(4) * (1.5 - 0.07 * pilot + staged);
    let fan = 0.012 * gas_flow.powi(3);
    let stack_loss = (0.05 + 0.004 * gas_flow) * (1.0 + excess);
    vec![
        firing * (30.0 - 40.0 * (1.0 - stack_loss)) + 0.12 * fan,
        6.0 + 1.2 * pilot + thermal_nox * (1.0 - 1.8 * staged) - 45.0,
        8.0 + 6000.0 * libm::erfc(excess / unmixed_air) - 100.0,
        amplitude(1.0 - flame_gain, 0.25 * firing, 60.0) - 8.0,
        fan - 42.0,
    ]
}
