//! A constant with a default, so that a large block can name only the fields that it sets.

use crate::hdl::*;

/// A [`Constant`] that is zero unless it is given.
pub struct Fixed<T: Synth>(Constant<T>);

impl<T: Synth> Fixed<T> {
    pub fn new(value: T) -> Self {
        Self(Constant::new(value))
    }

    pub fn val(&self) -> T {
        self.0.val()
    }
}

impl<const N: usize> Fixed<Word<N>> {
    pub fn number(value: impl TryInto<u128>) -> Self {
        Self(constant(value))
    }
}

impl Fixed<Int> {
    pub fn position(value: usize) -> Self {
        Self(int(value))
    }
}

impl<T: Synth> Default for Fixed<T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}

impl<T: Synth> Logic for Fixed<T> {
    fn update(&mut self) {}
}

impl<T: Synth> Block for Fixed<T> {
    fn connect_all(&mut self) {}

    fn update_all(&mut self) {}

    fn has_changed(&self) -> bool {
        false
    }

    fn accept(&self, name: &str, probe: &mut dyn probe::Probe) {
        self.0.accept(name, probe);
    }
}
