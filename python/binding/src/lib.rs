//! `safestep._core`: converts arguments, releases the interpreter lock, and calls src/python.
//! python/safestep/_core.pyi has its types.

mod run;
mod source;

use pyo3::prelude::*;
use safestep::Error;
use safestep::python::{self as core, Fault};

#[pymodule]
mod _core {
    #[pymodule_export]
    use super::{catalog, curves, decode, did_you_mean, restated, run::Run, source::Source};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}

#[pyfunction]
fn catalog(py: Python<'_>) -> PyResult<Bound<'_, PyAny>> {
    Ok(pythonize::pythonize(py, &core::catalog())?)
}

#[pyfunction]
fn did_you_mean(word: &str, candidates: Vec<String>) -> String {
    core::did_you_mean(word, candidates.iter().map(String::as_str))
}

#[pyfunction]
fn decode(py: Python<'_>, file: &[u8]) -> PyResult<String> {
    detached(py, || core::Source::decode(file))
}

#[pyfunction]
fn restated(py: Python<'_>, text: &str, options: &Bound<PyAny>) -> PyResult<Option<String>> {
    let changes = pythonize::depythonize(options)?;
    detached(py, || core::restated(text, changes))
}

#[pyfunction]
fn curves(
    py: Python<'_>,
    objective: Vec<f64>,
    tightest: Vec<f64>,
    mishaps: Vec<usize>,
) -> PyResult<Vec<(String, String)>> {
    detached(py, || Ok(core::curves(&objective, &tightest, &mishaps)))
}

fn detached<T: Send>(
    py: Python<'_>,
    call: impl FnOnce() -> Result<T, Error> + Send,
) -> PyResult<T> {
    py.detach(|| core::guarded(call)).map_err(|fault| exception(py, fault))
}

/// python/safestep/_errors.py makes it.
fn exception(py: Python<'_>, fault: Fault) -> PyErr {
    let made = py.import("safestep._errors").and_then(|errors| match fault {
        Fault::Input(error) => {
            let place = error.span().map(|span| (span.line, span.column));
            errors.call_method1("from_refusal", (error.to_string(), place))
        }
        Fault::Panic(message) => errors.call_method1("from_panic", (message,)),
    });
    made.map_or_else(|error| error, PyErr::from_value)
}
