//! The functions that every text may call.

use super::operation::Operation;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Function {
    /// Applied to a number, or to each entry.
    Each(Operation),
    /// 1 / f(x)
    Reciprocal(Operation),
    /// Of two arguments, entry by entry.
    Power,
    /// These take any number of arguments, their entries, and a `for`.
    Sum,
    Product,
    Mean,
    Max,
    Min,
    Norm,
    NormOne,
    NormInfinity,
    Dot,
    Transpose,
    /// NumPy's, whose entries count from 0.
    Array,
}

use Function::{Each, Reciprocal};

/// Each with its names, of which the first is the usual one.
const FUNCTIONS: [(Function, &[&str]); 36] = [
    (Each(Operation::Sqrt), &["sqrt", "√"]),
    (Each(Operation::Cbrt), &["cbrt", "∛"]),
    (Each(Operation::Square), &["square"]),
    (Each(Operation::Exp), &["exp"]),
    (Each(Operation::Log), &["log", "ln", "log_e"]),
    (Each(Operation::Log2), &["log2", "log_2", "log₂"]),
    (Each(Operation::Log10), &["log10", "log_10", "log₁₀"]),
    (Each(Operation::Sin), &["sin"]),
    (Each(Operation::Cos), &["cos"]),
    (Each(Operation::Tan), &["tan"]),
    (Reciprocal(Operation::Tan), &["cot"]),
    (Reciprocal(Operation::Cos), &["sec"]),
    (Reciprocal(Operation::Sin), &["csc"]),
    (Each(Operation::Asin), &["asin", "arcsin"]),
    (Each(Operation::Acos), &["acos", "arccos"]),
    (Each(Operation::Atan), &["atan", "arctan"]),
    (Each(Operation::Sinh), &["sinh"]),
    (Each(Operation::Cosh), &["cosh"]),
    (Each(Operation::Tanh), &["tanh"]),
    (Each(Operation::Asinh), &["asinh", "arcsinh", "arsinh"]),
    (Each(Operation::Acosh), &["acosh", "arccosh", "arcosh"]),
    (Each(Operation::Atanh), &["atanh", "arctanh", "artanh"]),
    (Each(Operation::Erf), &["erf"]),
    (Each(Operation::Abs), &["abs", "fabs"]),
    (Function::Power, &["pow", "power"]),
    (Function::Sum, &["sum"]),
    (Function::Product, &["prod"]),
    (Function::Mean, &["mean"]),
    (Function::Max, &["max", "maximum"]),
    (Function::Min, &["min", "minimum"]),
    (Function::Norm, &["norm", "norm2", "hypot"]),
    (Function::NormOne, &["norm1"]),
    (Function::NormInfinity, &["norminf", "norm_inf"]),
    (Function::Dot, &["dot", "matmul"]),
    (Function::Transpose, &["transpose"]),
    (Function::Array, &["array"]),
];

impl Function {
    /// In any case of letters.
    pub fn named(name: &str) -> Option<Self> {
        let is_it = |names: &[&str]| names.iter().any(|known| known.eq_ignore_ascii_case(name));
        FUNCTIONS.iter().find(|(_, names)| is_it(names)).map(|entry| entry.0)
    }

    pub fn usual_names() -> impl Iterator<Item = &'static str> {
        FUNCTIONS.iter().map(|(_, names)| names[0])
    }

    /// Print leaves out its brackets, as in `sin x`.
    pub fn is_elementary(self) -> bool {
        matches!(self, Each(_) | Reciprocal(_))
    }
}

/// The text's own names come first, so adding one here never breaks a text.
pub fn built_in_constant(name: &str) -> Option<f64> {
    match name.to_ascii_lowercase().as_str() {
        "pi" | "π" => Some(std::f64::consts::PI),
        "inf" | "infinity" | "∞" => Some(f64::INFINITY),
        _ => (name == "e").then_some(std::f64::consts::E),
    }
}
