//! Calling the library without the GIL, and turning its errors into exceptions.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{OnceLock, mpsc};
use std::time::Duration;

use pyo3::exceptions::{PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use sonicline::{Error, ErrorKind};

pyo3::import_exception!(sonicline._errors, DeviceError);
pyo3::import_exception!(sonicline._errors, DivergedError);

/// How often Python's signal handlers get their turn.
const POLL: Duration = Duration::from_millis(25);
/// That of a program's main thread.
const STACK_BYTES: usize = 8 << 20;

/// An option, as an argument of the package's functions.
fn keyword(option: &str, value: Option<&str>) -> Option<String> {
    match (option, value) {
        ("restart", _) => Some("start=".into()),
        ("adapter" | "threads", _) => Some(format!("{option}=")),
        (_, value) => Some(format!("{option}={:?}", value?)),
    }
}

fn exception(error: Error) -> PyErr {
    let message = error.worded(keyword);
    match error.kind() {
        ErrorKind::Input => PyValueError::new_err(message),
        ErrorKind::Io => PyOSError::new_err(message),
        ErrorKind::Diverged => DivergedError::new_err(message),
        ErrorKind::Device => DeviceError::new_err(message),
        _ => PyRuntimeError::new_err(message),
    }
}

/// A fork copies the library's thread pool without its threads, so work in the child would wait for ever.
fn refuse_fork() -> PyResult<()> {
    static FIRST_USER: OnceLock<u32> = OnceLock::new();
    if *FIRST_USER.get_or_init(std::process::id) == std::process::id() {
        return Ok(());
    }
    Err(PyRuntimeError::new_err(
        "this process was forked from one that had used sonicline, and lacks its threads. Use a ThreadPoolExecutor, \
         or multiprocessing.get_context(\"spawn\").",
    ))
}

/// For work that ends soon.
pub fn brief<T: Send>(py: Python<'_>, work: impl FnOnce() -> sonicline::Result<T> + Send) -> PyResult<T> {
    refuse_fork()?;
    py.detach(work).map_err(exception)
}

/// Python handles signals on its main thread only, so `work` gets another. If a handler raises, as that of Ctrl-C does,
/// the flag asks `work` to stop, and the exception is passed on when it has.
pub fn interruptible<T: Send>(
    py: Python<'_>,
    work: impl FnOnce(&AtomicBool) -> sonicline::Result<T> + Send,
) -> PyResult<T> {
    refuse_fork()?;
    let stop = &AtomicBool::new(false);
    py.detach(|| {
        std::thread::scope(|scope| {
            let (alive, ended) = mpsc::channel::<()>();
            let worker = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, move || {
                let _alive = alive;
                work(stop)
            })?;
            while ended.recv_timeout(POLL) == Err(mpsc::RecvTimeoutError::Timeout) {
                // An interpreter that is shutting down has no handlers left to run.
                let signals = Python::try_attach(|py| py.check_signals()).unwrap_or(Ok(()));
                signals.inspect_err(|_| stop.store(true, Ordering::Relaxed))?;
            }
            worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)).map_err(exception)
        })
    })
}
