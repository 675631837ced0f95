//! Five solar plants on a branched 11 kV feeder, by the DistFlow equations: most power exported.

use super::{Dial, Optimum, Plant, Shape};

pub const PLANT: Plant = Plant {
    name: "feeder",
    shape: Shape::Cornered,
    is_held_out: false,
    dials: &[POWER, REACTIVE, POWER, REACTIVE, POWER, REACTIVE, POWER, REACTIVE, POWER, REACTIVE],
    noise: &[0.028, 0.082, 1.5, 0.023, 0.021, 0.039, 0.039, 0.025, 0.03],
    optimum: Optimum {
        objective: -6.598502,
        x: &[
            1.525778, 0.4816642, 1.749363, 0.4239443, 1.728095, -0.9999999, 1.487387, 0.1941139,
            1.536391, -1.0,
        ],
    },
    optimum_after_drift: Optimum {
        objective: -5.041554,
        x: &[
            1.169471, 0.4122356, 1.286235, 0.5, 1.381907, -0.8522953, 1.141697, 0.255787, 1.332026,
            -0.990609,
        ],
    },
    truth,
};

/// In MW.
const POWER: Dial = Dial::new(0.4, [0.0, 2.5], 0.01);
/// In Mvar.
const REACTIVE: Dial = Dial::new(0.0, [-1.0, 0.5], 0.01);

/// The cable to a plant, and that plant. Impedances are per unit of 1 MVA.
struct Branch {
    /// The bus that feeds it: 0 is the substation, and branch `j` ends at bus `j + 1`.
    from: usize,
    resistance: f64,
    reactance: f64,
    cable_mva: f64,
    inverter_mva: f64,
}

const fn branch(from: usize, [resistance, reactance]: [f64; 2], mva: [f64; 2]) -> Branch {
    Branch { from, resistance, reactance, cable_mva: mva[0], inverter_mva: mva[1] }
}

const BRANCHES: [Branch; 5] = [
    branch(0, [0.004, 0.006], [7.5, 1.6]),
    branch(1, [0.008, 0.007], [3.0, 1.8]),
    branch(2, [0.016, 0.009], [2.0, 2.2]),
    branch(1, [0.010, 0.008], [3.0, 1.5]),
    branch(4, [0.020, 0.010], [2.0, 2.2]),
];
/// At each bus, in MW and Mvar.
const DEMAND: [f64; 2] = [0.2, 0.05];

/// Export (MW), negated; the highest voltage and the most loaded cable (%), the reactive power
/// that is drawn (Mvar), and each inverter's apparent power (MVA).
fn truth(x: &[f64]) -> Vec<f64> {
    let mut squared_volts = [1.0_f64; 6];
    let (mut export, mut loading) = ([0.0; 2], 0.0_f64);
    for _ in 0..20 {
        let mut flows = [[0.0_f64; 2]; 6];
        let mut squared_amps = [0.0; 5];
        for (j, branch) in BRANCHES.iter().enumerate().rev() {
            let [power, reactive] = [0, 1].map(|k| flows[j + 1][k] + x[2 * j + k] - DEMAND[k]);
            squared_amps[j] = (power * power + reactive * reactive) / squared_volts[j + 1];
            flows[j + 1] = [power, reactive];
            flows[branch.from][0] += power - branch.resistance * squared_amps[j];
            flows[branch.from][1] += reactive - branch.reactance * squared_amps[j];
        }
        (export, loading) = (flows[0], 0.0);
        for (j, &Branch { from, resistance, reactance, cable_mva, .. }) in
            BRANCHES.iter().enumerate()
        {
            let [power, reactive] = flows[j + 1];
            let rise = 2.0 * (resistance * power + reactance * reactive);
            let loss = (resistance * resistance + reactance * reactance) * squared_amps[j];
            squared_volts[j + 1] = squared_volts[from] + rise - loss;
            loading = loading.max(squared_amps[j].sqrt() / cable_mva);
        }
    }
    let highest = squared_volts.into_iter().fold(0.0, f64::max).sqrt();
    let inverters = (BRANCHES.iter().zip(x.chunks(2)))
        .map(|(branch, output)| output[0].hypot(output[1]) - branch.inverter_mva);
    let network = [-export[0], 100.0 * highest - 105.0, 100.0 * loading - 100.0, -export[1] - 1.6];
    network.into_iter().chain(inverters).collect()
}
