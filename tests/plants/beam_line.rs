//! An ion beam's last two solenoids, as thin lenses. The smallest spot needs a wide beam in the
//! second one, whose Gaussian tails then scrape the pipe.

use std::f64::consts::SQRT_2;

use super::{Dial, Optimum, Plant, Shape};

pub const PLANT: Plant = Plant {
    name: "beam-line",
    shape: Shape::Steep,
    is_held_out: false,
    dials: &[
        Dial::new(1.0, [0.3, 1.2], 0.005),  // first solenoid, 1/m
        Dial::new(1.1, [0.9, 1.5], 0.002),  // second solenoid, 1/m
        Dial::new(0.0, [-0.2, 0.2], 0.002), // first quadrupole, 1/m
        Dial::new(0.0, [-0.2, 0.2], 0.002), // second quadrupole, 1/m
        Dial::new(0.0, [-4.0, 4.0], 0.05),  // horizontal steerer, mrad
        Dial::new(0.0, [-4.0, 4.0], 0.05),  // vertical steerer, mrad
    ],
    noise: &[0.0064, 0.1, 0.064],
    optimum: Optimum {
        objective: 1.111567,
        x: &[0.4766227, 1.205361, 0.1029079, -0.0132209, -0.314008, 0.1764077],
    },
    optimum_after_drift: Optimum {
        objective: 1.14441,
        x: &[0.5020567, 1.202487, 0.1003828, -0.01369503, -0.3069336, 0.1643609],
    },
    truth,
};

const BEAM_WATTS: f64 = 2000.0;

/// The spot's radius, with a charge for being off centre (mm); the loss at a collimator and in the
/// second solenoid (W).
fn truth(x: &[f64]) -> Vec<f64> {
    let (first, second) = (x[0], x[1]);
    let horizontal = Plane { centre: [0.5, 1.2], rays: [[1.8, 0.0], [0.0, 5.6]] };
    let vertical = Plane { centre: [-0.8, -0.6], rays: [[2.2, 0.0], [0.0, 4.4]] };
    let (mut squared_spot, mut collimator, mut pipe) = (0.0, 0.0, 0.0);
    for (mut plane, sign, kick) in [(horizontal, 1.0, x[4]), (vertical, -1.0, x[5])] {
        plane.drift(1.0);
        plane.focus(first + sign * x[2]);
        plane.centre[1] += kick;
        plane.drift(1.5);
        collimator += plane.loss(31.0);
        plane.drift(1.5);
        pipe += plane.loss(42.0);
        plane.focus(second + sign * x[3]);
        plane.drift(1.0);
        squared_spot += plane.width().powi(2) + 0.1 * plane.centre[0].powi(2);
    }
    vec![squared_spot.sqrt(), collimator - 4.0, pipe - 4.0]
}

/// Positions (mm) and angles (mrad): of the centre, and of two rays that span the beam's ellipse.
struct Plane {
    centre: [f64; 2],
    rays: [[f64; 2]; 2],
}

impl Plane {
    fn drift(&mut self, metres: f64) {
        for [position, angle] in self.rays.iter_mut().chain([&mut self.centre]) {
            *position += metres * *angle;
        }
    }

    fn focus(&mut self, strength: f64) {
        for [position, angle] in self.rays.iter_mut().chain([&mut self.centre]) {
            *angle -= strength * *position;
        }
    }

    fn width(&self) -> f64 {
        self.rays[0][0].hypot(self.rays[1][0])
    }

    fn loss(&self, half_gap: f64) -> f64 {
        let tail = |gap: f64| libm::erfc(gap / (SQRT_2 * self.width())) / 2.0;
        BEAM_WATTS * (tail(half_gap - self.centre[0]) + tail(half_gap + self.centre[0]))
    }
}
