use std::sync::{Mutex, PoisonError};

use pyo3::prelude::*;
use pyo3::types::PyBytes;
use pythonize::{depythonize, pythonize};
use safestep::python::{self as core, Changes, Readings, Told};
use safestep::{Error, Values};

use crate::source::Source;
use crate::{detached, exception};

type Point = Vec<f64>;
/// The objective and the constraints.
type Measured = (f64, Vec<f64>);

#[pyclass(frozen, module = "safestep._core")]
pub struct Run(Mutex<core::Run>);

impl Run {
    fn made(
        py: Python<'_>,
        make: impl FnOnce() -> Result<core::Run, Error> + Send,
    ) -> PyResult<Self> {
        detached(py, make).map(Mutex::new).map(Self)
    }

    /// Threads take turns, and wait for theirs with the interpreter lock released.
    fn with<T: Send>(
        &self,
        py: Python<'_>,
        call: impl FnOnce(&mut core::Run) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        py.detach(|| self.0.lock().unwrap_or_else(PoisonError::into_inner).guarded(call))
            .map_err(|fault| exception(py, fault))
    }
}

#[pymethods]
impl Run {
    #[new]
    fn new(py: Python<'_>, source: Option<&Source>, options: &Bound<PyAny>) -> PyResult<Self> {
        let changes: Changes = depythonize(options)?;
        Self::made(py, || core::Run::new(source.map(Source::lock).as_deref(), changes))
    }

    #[staticmethod]
    fn simulating(py: Python<'_>, source: &Source, options: &Bound<PyAny>) -> PyResult<Self> {
        let changes: Changes = depythonize(options)?;
        Self::made(py, || {
            let source = source.lock().clone();
            core::Run::simulating(source, changes)
        })
    }

    #[staticmethod]
    fn restore(py: Python<'_>, saved: &str, readings: Option<Vec<Readings>>) -> PyResult<Self> {
        Self::made(py, || core::Run::restore(saved, readings))
    }

    /// The saved text, and the readings of the same moment.
    fn snapshot(&self, py: Python<'_>) -> PyResult<(String, Vec<Readings>)> {
        self.with(py, |run| Ok((run.session()?.save()?, run.readings())))
    }

    fn save(&self, py: Python<'_>) -> PyResult<String> {
        self.with(py, |run| run.session()?.save())
    }

    fn copy(&self, py: Python<'_>) -> PyResult<Self> {
        self.with(py, |run| Ok(run.clone())).map(Mutex::new).map(Self)
    }

    fn describe<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        Ok(pythonize(py, &self.with(py, |run| Ok(run.describe()))?)?)
    }

    fn ask(&self, py: Python<'_>) -> PyResult<Option<Point>> {
        self.with(py, core::Run::ask)
    }

    fn ask_batch(&self, py: Python<'_>) -> PyResult<Vec<Point>> {
        self.with(py, core::Run::ask_batch)
    }

    fn wants_derivatives(&self, py: Python<'_>) -> PyResult<bool> {
        self.with(py, |run| Ok(run.session()?.wants_derivatives()))
    }

    fn tell(
        &self,
        py: Python<'_>,
        x: Option<Point>,
        measured: Measured,
        derivatives: Option<(Vec<f64>, Vec<Vec<f64>>)>,
        time: Option<f64>,
        is_earlier: bool,
    ) -> PyResult<()> {
        let mut values = Values::new(measured.0, measured.1);
        (values.gradient, values.jacobian) = derivatives.unzip();
        values.time = time;
        self.with(py, |run| run.tell(x, Told::Values(values), is_earlier).map(drop))
    }

    fn tell_readings(
        &self,
        py: Python<'_>,
        x: Option<Point>,
        readings: Readings,
        time: Option<f64>,
        is_earlier: bool,
    ) -> PyResult<Option<Measured>> {
        let values =
            self.with(py, |run| run.tell(x, Told::Readings(readings, time), is_earlier))?;
        Ok(values.map(|values| (values.objective, values.constraints)))
    }

    fn tell_failed(&self, py: Python<'_>, x: Option<Point>) -> PyResult<()> {
        self.with(py, |run| run.tell(x, Told::Nothing, false).map(drop))
    }

    fn step(&self, py: Python<'_>) -> PyResult<Option<(Point, f64, Vec<f64>)>> {
        let sample = self.with(py, core::Run::step)?;
        Ok(sample.map(|(x, values)| (x, values.objective, values.constraints)))
    }

    /// With the range of each named reading.
    fn forecast<'py>(&self, py: Python<'py>, x: Option<Point>) -> PyResult<Bound<'py, PyAny>> {
        let forecast = self.with(py, |run| {
            let session = run.session()?;
            let at_x = x.map(|x| session.forecast_at(&x)).transpose()?;
            Ok(at_x.or_else(|| session.forecast()).map(|forecast| {
                let ranges =
                    run.ranges_of([&[forecast.objective], &*forecast.constraints].concat());
                (forecast, ranges)
            }))
        })?;
        Ok(pythonize(py, &forecast)?)
    }

    /// With the named readings at the best point, and the length of the history.
    fn report<'py>(&self, py: Python<'py>, as_stopped: bool) -> PyResult<Bound<'py, PyAny>> {
        let report = self.with(py, |run| {
            let report = run.report(as_stopped);
            let readings = run.readings_of(&Values::new(report.objective, &*report.constraints));
            Ok((report, readings, run.rows()))
        })?;
        Ok(pythonize(py, &report)?)
    }

    fn rows(&self, py: Python<'_>) -> PyResult<usize> {
        self.with(py, |run| Ok(run.rows()))
    }

    /// The cells as doubles in this machine's byte order, the number of constraints, and the
    /// readings' names.
    fn table<'py>(
        &self,
        py: Python<'py>,
        rows: usize,
    ) -> PyResult<(Bound<'py, PyBytes>, usize, Vec<String>)> {
        let table = self.with(py, |run| Ok(run.table(rows)))?;
        let cells = PyBytes::new_with(py, size_of_val(&*table.cells), |bytes| {
            for (bytes, cell) in bytes.as_chunks_mut().0.iter_mut().zip(&table.cells) {
                *bytes = cell.to_ne_bytes();
            }
            Ok(())
        })?;
        Ok((cells, table.constraints, table.reading_names))
    }
}
