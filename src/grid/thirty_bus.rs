//! The built-in case, and the reader of its data file, whose header describes the format.

use super::case::{ACTIVE, Branch, Bus, Case, Generator, Polynomial, REACTIVE, Range};

const DATA: &str = include_str!("../../www/examples/power-grid-30.grid");

/// Which limits the built-in 30-bus grid has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum GridLimits {
    /// Those of the published case. The least cost is 803.13 per hour.
    #[default]
    True,
    /// Wider ones, under which the least cost is the 800.14 of the SZO-QQ and SZO-LP papers.
    Relaxed,
}

/// The case and a safe start.
pub fn load(limits: GridLimits) -> (Case, Vec<f64>) {
    let mut case = read(DATA);
    let outputs = [0.6, 0.4, 0.3, 0.25, 0.35];
    let voltages = match limits {
        GridLimits::True => [1.04, 1.03, 1.01, 1.015, 1.03, 1.03],
        GridLimits::Relaxed => {
            relax(&mut case);
            [1.02; 6]
        }
    };
    (case, outputs.into_iter().chain(voltages).collect())
}

fn relax(case: &mut Case) {
    let base = case.base_mva;
    for bus in &mut case.buses {
        bus.voltage_limits = Range::new(0.9, 1.1);
    }
    for branch in &mut case.branches {
        branch.rating = Some(600.0 / base);
    }
    for generator in &mut case.generators {
        generator.limits[REACTIVE] = Range::new(-300.0 / base, 300.0 / base);
    }
    for generator in &mut case.generators[..2] {
        generator.limits[ACTIVE].upper = 300.0 / base;
    }
}

/// Only ever given the built-in file, so a flaw in it is a bug.
fn read(text: &str) -> Case {
    let mut case = Case::default();
    for line in text.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        let mut words = line.split_whitespace();
        let kind = words.next().unwrap_or_default();
        let numbers: Vec<f64> = words.map(|word| word.parse().expect("a number")).collect();
        let base = case.base_mva;
        let power = |lower: f64, upper: f64| Range::new(lower / base, upper / base);
        let index = |number: f64| number as usize - 1;
        match (kind, numbers.as_slice()) {
            ("safestep-grid", [1.0]) => {}
            ("base", &[mva]) => case.base_mva = mva,
            ("bus", &[number, active, reactive, capacitor, lowest, highest]) => {
                case.buses.push(Bus {
                    number: number as u64,
                    is_reference: case.buses.is_empty(),
                    demand: [active / base, reactive / base],
                    shunt: [0.0, -capacitor / base],
                    voltage_limits: Range::new(lowest, highest),
                    ..Bus::default()
                })
            }
            ("generator", &[bus, p_min, p_max, q_min, q_max, ref cost @ ..]) => {
                case.generators.push(Generator {
                    row: case.generators.len() + 1,
                    bus: index(bus),
                    limits: [power(p_min, p_max), power(q_min, q_max)],
                    costs: [Polynomial::from_megawatts(cost.to_vec(), base), Polynomial::default()],
                    ..Generator::default()
                });
            }
            ("line", &[from, to, resistance, reactance, charging, rating, angle]) => {
                case.branches.push(Branch {
                    row: case.branches.len() + 1,
                    ends: [index(from), index(to)],
                    resistance,
                    reactance,
                    charging,
                    rating: Some(rating / base),
                    angle_limits: Range::new(-angle.to_radians(), angle.to_radians()),
                    ..Branch::default()
                });
            }
            _ => unreachable!("not a line of version 1: {line}"),
        }
    }
    case
}
