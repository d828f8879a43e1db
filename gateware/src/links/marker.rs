//! Attaches a sync marker.

use spacefec_hdl::prelude::*;

/// Puts a marker before each block (CCSDS 101.0-B-6, 5.4).
///
/// The marker starts only once the block's first beat is there, so nothing is sent for no block.
///
/// **Latency:** one clock. **Throughput:** a beat a clock out, with no gap.
#[derive(LogicBlock, Parts, Core)]
pub struct Marker {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Blocks: symbols in the low end, the first of them highest, and `tlast` on the last beat.
    pub s_axis: Sink<16>,
    /// The same, each behind the marker.
    pub m_axis: Source<16>,
    in_block: Reg<bool>,
    place: Counter,
    pattern: Table<20, 16>,
    out: Skid<16>,
}

impl Marker {
    /// For beats of `width` symbols, which must divide the marker.
    pub fn new(marker: &[u8], width: usize) -> Self {
        let beats = 8 * marker.len() / width;
        assert_eq!(beats * width, 8 * marker.len(), "the marker is not a whole number of beats");
        let bit = |index: usize| u128::from(marker[index / 8] >> (7 - index % 8) & 1);
        let beat =
            |beat: usize| (0..width).fold(0, |data, index| data << 1 | bit(beat * width + index));
        parts!(Marker {
            place: Counter::new(beats),
            pattern: Table::new((0..beats).map(beat)),
            out: Skid::sized(width),
        })
    }
}

impl Logic for Marker {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.s_axis, &mut self.out.s_axis);
        axis::link(&mut self.m_axis, &mut self.out.m_axis);
        self.s_axis.tready.next = self.out.s_axis.tready.val() & self.in_block.q.val();
        self.out.s_axis.tlast.next = self.s_axis.tlast.val() & self.in_block.q.val();
        self.pattern.x.next = self.place.count.val();
        if !self.in_block.q.val() {
            self.out.s_axis.tdata.next = self.pattern.y.val();
        }

        self.place.step.next = false;
        if self.s_axis.tvalid.val() & self.out.s_axis.tready.val() {
            self.place.step.next = !self.in_block.q.val();
            self.in_block.d.next = self.place.last.val();
            if self.in_block.q.val() {
                self.in_block.d.next = !self.s_axis.tlast.val();
            }
        }
    }
}
