//! A hydrogen fuel cell stack with its air compressor: most net power.

use super::{Dial, Optimum, Plant, Shape};

pub const PLANT: Plant = Plant {
    name: "fuel-cell",
    shape: Shape::Smooth,
    is_held_out: true,
    dials: &[
        Dial::new(0.6, [0.2, 2.0], 0.01),   // current density, A/cm²
        Dial::new(2.0, [1.3, 3.3], 0.01),   // air stoichiometry
        Dial::new(1.7, [1.2, 3.0], 0.01),   // pressure, bar
        Dial::new(70.0, [55.0, 90.0], 0.2), // stack temperature, °C
    ],
    noise: &[0.14, 4.1, 0.01, 0.87, 0.97],
    optimum: Optimum { objective: -62.32264, x: &[1.377557, 1.3, 2.23359, 82.98193] },
    optimum_after_drift: Optimum { objective: -56.71878, x: &[1.187913, 1.3, 2.062523, 82.34574] },
    truth,
};

/// Of all cells together, in cm².
const AREA: f64 = 75_000.0;
const FARADAY: f64 = 96_485.0;

/// Net power (kW), negated; cell voltage (mV), the radiator's load (kW/K), the exhaust's humidity
/// (%), and the compressor's outlet temperature (°C).
fn truth(x: &[f64]) -> Vec<f64> {
    let (density, stoichiometry, pressure, celsius) = (x[0], x[1], x[2], x[3]);
    let saturation = (11.68 - 3816.4 / (celsius + 227.02)).exp();
    let (vapour, dry_gas) = (0.42 / stoichiometry + 0.03, 1.0 - 0.21 / stoichiometry);
    let humidity = pressure * vapour / (vapour + dry_gas) / saturation;
    let oxygen = (pressure - 0.7 * saturation) * (1.0 - 0.5 / stoichiometry);
    let activation = 0.032 * (density / (3e-5 * oxygen)).ln() - 0.0006 * (celsius - 70.0);
    let ohmic = (0.06 + 0.05 / (humidity * humidity + 0.2)) * density;
    let starvation = 0.04 * density * density / oxygen;
    let volts = 1.18 - activation - ohmic - starvation;

    let amps = AREA * density;
    let air = stoichiometry * amps / (4.0 * FARADAY * 0.21);
    let air_heating = 298.0 * (pressure.powf(0.286) - 1.0) / 0.7;
    vec![
        (29.1 * air * air_heating / 0.9 - amps * volts) / 1000.0,
        1000.0 * (0.64 - volts),
        amps * (1.25 - volts) / 1000.0 / (celsius - 30.0) - 1.15,
        75.0 - 100.0 * humidity,
        25.0 + air_heating - 135.0,
    ]
}
