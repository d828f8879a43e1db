//! The frames of a self-test.

use spacefec_hdl::prelude::*;

/// Pseudo-random bytes, cut into frames. Two of these make the same frames.
///
/// The register is that of x^31 + x^28 + 1, moved on by eight bits a step.
#[derive(LogicBlock, Parts)]
pub struct Pattern {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Whether to go on to the next byte.
    pub step: Signal<In, bool>,
    /// The byte.
    pub data: Signal<Out, Word<8>>,
    /// Whether it ends a frame.
    pub last: Signal<Out, bool>,
    state: Reg<Word<31>>,
    place: Counter,
}

impl Pattern {
    /// Frames of this length.
    pub fn new(frame_bytes: usize) -> Self {
        parts!(Pattern {
            state: Reg::reset_to(0x2F1D_63A5.into()),
            place: Counter::new(frame_bytes),
        })
    }
}

impl Logic for Pattern {
    #[hdl_gen]
    fn update(&mut self) {
        self.place.step.next = self.step.val();
        self.data.next = self.state.q.val().get_bits::<8>(0);
        self.last.next = self.place.last.val();
        if self.step.val() {
            self.state.d.next = (self.state.q.val() << 8)
                | (((self.state.q.val() >> 23) ^ (self.state.q.val() >> 20)) & 255);
        }
    }
}
