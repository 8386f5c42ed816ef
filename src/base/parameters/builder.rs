//! What turns parameters into a process or a procedure.

use super::Parameters;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

type Closure<T> = dyn Fn(&mut Parameters) -> Box<T> + Send + Sync;

pub(crate) enum Builder<T: ?Sized> {
    /// It can be made in a constant.
    Function(fn(&mut Parameters) -> Box<T>),
    Closure(Arc<Closure<T>>),
}

impl<T: ?Sized> Builder<T> {
    pub fn build(&self, parameters: &mut Parameters) -> Box<T> {
        match self {
            Self::Function(build) => build(parameters),
            Self::Closure(build) => build(parameters),
        }
    }
}

impl<T: ?Sized> Clone for Builder<T> {
    fn clone(&self) -> Self {
        match self {
            Self::Function(build) => Self::Function(*build),
            Self::Closure(build) => Self::Closure(build.clone()),
        }
    }
}

// Callers may carry a `Registry` across `catch_unwind`.
impl<T: ?Sized> UnwindSafe for Builder<T> {}
impl<T: ?Sized> RefUnwindSafe for Builder<T> {}
