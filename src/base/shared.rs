//! Values that stay in their owner's memory.

use std::fmt;
use std::ops::Deref;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

/// A series that is read where it lies, such as an array of another language or a mapped file.
///
/// ```
/// use steady_harness::analysis::{Input, SharedValues};
///
/// let run: std::sync::Arc<[f64]> = [1.0, 4.0, 2.0, 8.0, 5.0].into();
/// let input = Input::shared([(None, vec![SharedValues::new(run.clone())])]);
/// ```
#[derive(Clone)]
pub struct SharedValues(Arc<dyn AsRef<[f64]> + Send + Sync + RefUnwindSafe>);

impl SharedValues {
    /// `owner` must give the same values each time that it is asked.
    pub fn new(owner: impl AsRef<[f64]> + Send + Sync + RefUnwindSafe + 'static) -> Self {
        Self(Arc::new(owner))
    }
}

impl Deref for SharedValues {
    type Target = [f64];

    fn deref(&self) -> &[f64] {
        (*self.0).as_ref()
    }
}

impl fmt::Debug for SharedValues {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        (**self).fmt(f)
    }
}

impl PartialEq for SharedValues {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}
