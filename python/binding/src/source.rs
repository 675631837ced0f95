use std::sync::{Mutex, MutexGuard, PoisonError};

use pyo3::prelude::*;
use pythonize::pythonize;
use safestep::python as core;

use crate::detached;

/// Problem text or a MATPOWER case, parsed.
#[pyclass(frozen, module = "safestep._core")]
pub struct Source(Mutex<core::Source>);

impl Source {
    /// Only with the interpreter lock released, since another thread may hold this one for long.
    pub fn lock(&self) -> MutexGuard<'_, core::Source> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[pymethods]
impl Source {
    #[new]
    fn new(py: Python<'_>, text: &str, is_grid: bool) -> PyResult<Self> {
        detached(py, || core::Source::parse(text, is_grid)).map(Mutex::new).map(Self)
    }

    fn describe<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        Ok(pythonize(py, &detached(py, || Ok(self.lock().describe()))?)?)
    }

    fn notes(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        detached(py, || Ok(self.lock().notes()))
    }

    fn evaluate(&self, py: Python<'_>, x: Vec<f64>, time: f64) -> PyResult<(f64, Vec<f64>)> {
        let values = detached(py, || self.lock().evaluate(&x, time))?;
        Ok((values.objective, values.constraints))
    }

    fn operating_point<'py>(&self, py: Python<'py>, x: Vec<f64>) -> PyResult<Bound<'py, PyAny>> {
        Ok(pythonize(py, &detached(py, || self.lock().operating_point(&x))?)?)
    }
}
