//! A six-zone reflow oven solders boards with light and heavy parts: most boards for least heat.

use super::{Dial, Optimum, Plant, Shape};

pub const PLANT: Plant = Plant {
    name: "reflow-oven",
    shape: Shape::Cornered,
    is_held_out: true,
    dials: &[
        Dial::new(50.0, [40.0, 120.0], 0.5), // belt, cm/min
        Dial::new(80.0, [60.0, 160.0], 0.5), // zones, °C
        Dial::new(125.0, [100.0, 200.0], 0.5),
        Dial::new(165.0, [130.0, 230.0], 0.5),
        Dial::new(200.0, [170.0, 270.0], 0.5),
        Dial::new(245.0, [200.0, 300.0], 0.5),
        Dial::new(250.0, [200.0, 300.0], 0.5),
    ],
    noise: &[0.31, 0.13, 0.23, 0.021, 0.57],
    optimum: Optimum {
        objective: -99.95993,
        x: &[117.4137, 109.0, 157.1577, 205.3155, 253.4732, 288.0454, 258.0],
    },
    optimum_after_drift: Optimum {
        objective: -78.60524,
        x: &[94.7532, 100.3, 149.3909, 198.4818, 247.5727, 273.1406, 255.119],
    },
    truth,
};

/// Each part's thermal time constant, in seconds.
const PARTS: [f64; 3] = [30.0, 38.0, 48.0];
const ZONE_CENTIMETRES: f64 = 50.0;
const LIQUIDUS: f64 = 217.0;
const COOLING_AIR: f64 = 150.0;

/// Cost ($/h); over all parts, the highest and the lowest peak (°C), the fastest heating (K/s),
/// and the shortest time for which the solder is molten (s).
fn truth(x: &[f64]) -> Vec<f64> {
    let (belt, zones) = (x[0], &x[1..]);
    let seconds = 60.0 * ZONE_CENTIMETRES / belt;
    let (mut hottest, mut coolest) = (0.0_f64, f64::INFINITY);
    let (mut fastest, mut shortest) = (0.0_f64, f64::INFINITY);
    for lag in PARTS {
        let (mut celsius, mut peak, mut molten) = (25.0, 0.0_f64, 0.0);
        for &air in zones.iter().chain(&[COOLING_AIR; 2]) {
            let leaving = air + (celsius - air) * (-seconds / lag).exp();
            let crossing = lag * ((celsius - air) / (LIQUIDUS - air)).ln();
            molten += match (celsius > LIQUIDUS, leaving > LIQUIDUS) {
                (true, true) => seconds,
                (true, false) => crossing,
                (false, true) => seconds - crossing,
                (false, false) => 0.0,
            };
            fastest = fastest.max((air - celsius) / lag);
            peak = peak.max(leaving);
            celsius = leaving;
        }
        (hottest, coolest) = (hottest.max(peak), coolest.min(peak));
        shortest = shortest.min(molten);
    }
    let heat: f64 = zones.iter().map(|air| 3.0 * ((air - 25.0) / 200.0).powi(2)).sum();
    vec![heat - belt, hottest - 258.0, 232.0 - coolest, fastest - 2.8, 50.0 - shortest]
}
