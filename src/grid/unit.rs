//! The units that engineers read.

use serde::Serialize;

/// A value as the optimizer sees it, times `factor`, is in this unit.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Unit {
    pub symbol: &'static str,
    pub factor: f64,
}

impl Unit {
    pub const PER_UNIT: Self = Self { symbol: "p.u.", factor: 1.0 };
    pub const DEGREES: Self = Self { symbol: "°", factor: 180.0 / std::f64::consts::PI };
    pub const COST: Self = Self { symbol: "$/h", factor: 1.0 };

    /// MW for `ACTIVE`, MVAr for `REACTIVE`.
    pub fn power(kind: usize, base_mva: f64) -> Self {
        Self { symbol: ["MW", "MVAr"][kind], factor: base_mva }
    }

    pub fn apparent_power(base_mva: f64) -> Self {
        Self { symbol: "MVA", factor: base_mva }
    }
}
