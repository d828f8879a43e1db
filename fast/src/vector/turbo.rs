//! The model's own turbo arithmetic, compiled a second time for AVX2.

use spacefec_model::codes::turbo::trellis::Component;
use spacefec_model::codes::turbo::{Components, Map};

use super::widest;

pub(crate) struct Widest(pub Map);

impl Components for Widest {
    fn load(&mut self, symbols: &[i8], permutation: &[usize]) {
        self.0.load(symbols, permutation);
    }

    fn pass(&mut self, component: Component, order: &[usize], decisions: &mut [bool]) -> u8 {
        let mut confidence = 0;
        widest(
            #[inline(always)]
            || confidence = self.0.pass(component, order, decisions),
        );
        confidence
    }
}
