//! The wait before a part-filled frame is sent.

use spacefec_hdl::prelude::*;

/// The clocks in a unit of the wait.
pub const CLOCKS_A_UNIT: usize = 1024;

/// Ticks eight times in each wait, so that a channel needs to count only to nine.
#[derive(LogicBlock, Parts)]
pub struct WaitTimer {
    pub clock: Signal<In, Domain>,
    /// The wait in units; 0 stands for the setting. A shorter one takes effect at once.
    pub units: Signal<In, Word<20>>,
    pub tick: Signal<Out, bool>,
    wanted: DataReg<Word<20>>,
    prescaler: Counter,
    steps: Reg<Word<20>>,
    reached: Reg<bool>,
    ticked: Reg<bool>,
    setting: Constant<Word<20>>,
}

impl WaitTimer {
    /// With 0 units it never ticks.
    pub fn new(units: usize) -> Self {
        parts!(WaitTimer { prescaler: Counter::new(CLOCKS_A_UNIT / 8), setting: constant(units) })
    }
}

impl Logic for WaitTimer {
    #[hdl_gen]
    fn update(&mut self) {
        self.wanted.d.next = self.units.val();
        if !self.units.val().any() {
            self.wanted.d.next = self.setting.val();
        }
        self.prescaler.step.next = true;
        self.reached.d.next =
            self.wanted.q.val().any() & (self.steps.q.val() >= self.wanted.q.val());
        self.ticked.d.next = self.reached.q.val() & !self.ticked.q.val();
        self.steps.clock.next.rst = self.clock.val().rst | self.reached.q.val();
        self.steps.d.next = self.steps.q.val() + self.prescaler.last.val();
        self.tick.next = self.ticked.q.val();
    }
}
