//! A FIFO whose reader can go back.

use spacefec_hdl::prelude::*;

/// Holds entries of `D` bits in block RAM until the reader lets go of them.
///
/// **Latency:** three clocks. **Throughput:** an entry a clock.
#[derive(LogicBlock, Parts)]
pub struct Replay<const D: usize> {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Whether to append `entry`.
    pub write: Signal<In, bool>,
    /// The entry.
    pub entry: Signal<In, Word<D>>,
    /// The writer must stop within the margin.
    pub nearly_full: Signal<Out, bool>,
    /// Lets go of the entries that were taken before this clock.
    pub release: Signal<In, bool>,
    /// Goes back to the first entry that is held. No entry may be taken or released in this clock.
    pub rewind: Signal<In, bool>,
    /// The entries; `tlast` is unused.
    pub m_axis: Source<D>,
    ram: Ram<12, D>,
    written: Reg<Word<12>>,
    fetched: Reg<Word<12>>,
    taken: Reg<Word<12>>,
    held: Reg<Word<12>>,
    level: Reg<Word<12>>,
    high: Reg<bool>,
    valid: Reg<bool>,
    out: Skid<D>,
    threshold: Constant<Word<12>>,
}

impl<const D: usize> Replay<D> {
    /// A memory of `entries`, a power of two, for a writer that may write `margin` more of them
    /// after `nearly_full` has risen.
    pub fn new(entries: usize, margin: usize) -> Self {
        let position = || Reg::sized(clog2(entries));
        parts!(Replay {
            ram: Ram::new(entries),
            written: position(),
            fetched: position(),
            taken: position(),
            held: position(),
            level: position(),
            // `nearly_full` is two clocks late, and one place stays empty to tell full from empty.
            threshold: constant(entries - margin - 3),
        })
    }
}

impl<const D: usize> Logic for Replay<D> {
    #[hdl_gen]
    fn update(&mut self) {
        self.ram.write_enable.next = self.write.val();
        self.ram.write_address.next = self.written.q.val();
        self.ram.write_data.next = self.entry.val();
        if self.write.val() {
            self.written.d.next = self.written.q.val() + 1;
        }
        self.level.d.next = self.written.q.val() - self.held.q.val();
        self.high.d.next = self.level.q.val() >= self.threshold.val();
        self.nearly_full.next = self.high.q.val();

        self.ram.read_enable.next = self.out.s_axis.tready.val();
        self.ram.read_address.next = self.fetched.q.val();
        if self.out.s_axis.tready.val() {
            self.valid.d.next = self.written.q.val() != self.fetched.q.val();
            if self.written.q.val() != self.fetched.q.val() {
                self.fetched.d.next = self.fetched.q.val() + 1;
            }
        }
        self.out.s_axis.tvalid.next = self.valid.q.val();
        self.out.s_axis.tdata.next = self.ram.read_data.val();
        self.out.s_axis.tlast.next = false;
        self.m_axis.tvalid.next = self.out.m_axis.tvalid.val();
        self.m_axis.tdata.next = self.out.m_axis.tdata.val();
        self.m_axis.tlast.next = false;
        self.out.m_axis.tready.next = self.m_axis.tready.val();
        if self.m_axis.tvalid.val() & self.m_axis.tready.val() {
            self.taken.d.next = self.taken.q.val() + 1;
        }

        if self.release.val() {
            self.held.d.next = self.taken.q.val();
        }
        self.out.clock.next.rst = self.clock.val().rst | self.rewind.val();
        if self.rewind.val() {
            self.fetched.d.next = self.held.q.val();
            self.taken.d.next = self.held.q.val();
            self.valid.d.next = false;
        }
    }
}
