//! A schedule, which Python holds without looking inside.

use pyo3::prelude::*;

#[pyclass(frozen, module = "orebound._native")]
pub struct Schedule(pub orebound::Schedule);
