//! A process's output.

use crate::errors::guarded;
use crate::values::Settings;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;
use steady_harness::{Registry, Stream};

const BLOCK: usize = 4096;
const BLOCKS_BETWEEN_SIGNALS: usize = 1024;

/// Native doubles: `samples` of them, unless the process ends first.
#[pyfunction]
pub fn simulate<'py>(
    py: Python<'py>,
    kind: &str,
    settings: Settings,
    samples: usize,
    seed: u64,
    replication: u64,
) -> PyResult<Bound<'py, PyByteArray>> {
    let mut filled = 0;
    let mut fill = |bytes: &mut [u8]| {
        let mut generator = guarded(|| {
            let process = Registry::builtin().process(kind, &settings.borrowed())?;
            Ok(process.start(Stream::new(seed, replication))?)
        })?;
        let (slots, _) = bytes.as_chunks_mut();
        let mut block = [0.0; BLOCK];
        for round in 1_usize.. {
            let wanted = BLOCK.min(samples - filled);
            let count = guarded(|| Ok(generator.fill(&mut block[..wanted])?))?.min(wanted);
            for (slot, value) in slots[filled..].iter_mut().zip(&block[..count]) {
                *slot = value.to_ne_bytes();
            }
            filled += count;
            if count == 0 || filled == samples {
                break;
            }
            if count < BLOCK || round.is_multiple_of(BLOCKS_BETWEEN_SIGNALS) {
                Python::with_gil(|py| py.check_signals())?;
            }
        }
        Ok(())
    };
    let size = size_of::<f64>();
    let bytes = PyByteArray::new_with(py, samples * size, |out| py.allow_threads(|| fill(out)))?;
    bytes.resize(filled * size)?;
    Ok(bytes)
}
