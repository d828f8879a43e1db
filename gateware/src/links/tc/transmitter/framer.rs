//! Puts codeblocks between a start and a tail sequence (CCSDS 230.1-G-1, 4.3).

use spacefec_hdl::prelude::*;

/// An octet of the start sequence or of the tail.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
struct Pattern {
    octet: Word<8>,
    /// It ends its sequence.
    last: bool,
    of_tail: bool,
}

/// Makes CLTUs of codeblocks. A start sequence sets out only when its first codeblock does.
///
/// **Latency:** one clock. **Throughput:** an output octet a clock, with no gap between CLTUs.
#[derive(LogicBlock, Parts)]
pub struct CltuFramer {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Codeblocks; `tlast` ends the last of a CLTU.
    pub s_axis: Sink<8>,
    /// CLTUs; `tlast` ends each.
    pub m_axis: Source<8>,
    moved: Signal<Local, bool>,
    in_tail: Signal<Local, bool>,
    in_body: Reg<bool>,
    /// Counts through the start sequence and on through the tail.
    index: Counter,
    /// For each index the pattern after it.
    following: Table<6, 10>,
    pattern: Reg<Pattern>,
    out: Skid<8>,
    has_tail: Constant<bool>,
}

impl CltuFramer {
    /// A framer for these sequences. The tail may be empty.
    pub fn new(start: &[u8], tail: &[u8]) -> Self {
        let mut patterns = Vec::new();
        for (octets, of_tail) in [(start, false), (tail, true)] {
            for (count, &octet) in (1..).zip(octets) {
                let (octet, last) = (Word::new(octet.into()), count == octets.len());
                patterns.push(Pattern { octet, last, of_tail });
            }
        }
        let first = patterns[0];
        patterns.rotate_left(1);
        parts!(CltuFramer {
            index: Counter::new(patterns.len()),
            following: Table::new(patterns.into_iter().map(Pattern::to_number)),
            pattern: Reg::reset_to(first),
            has_tail: Constant::new(!tail.is_empty()),
        })
    }
}

impl Logic for CltuFramer {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.m_axis, &mut self.out.m_axis);
        self.s_axis.tready.next = self.in_body.q.val() & self.out.s_axis.tready.val();
        self.in_tail.next = !self.in_body.q.val() & self.pattern.q.val().of_tail;
        self.out.s_axis.tvalid.next = self.s_axis.tvalid.val() | self.in_tail.val();
        self.moved.next = self.out.s_axis.tvalid.val() & self.out.s_axis.tready.val();
        self.index.step.next = self.moved.val() & !self.in_body.q.val();
        self.following.x.next = self.index.count.val().get_bits::<6>(0);

        if self.in_body.q.val() {
            self.out.s_axis.tdata.next = self.s_axis.tdata.val();
            self.out.s_axis.tlast.next = self.s_axis.tlast.val() & !self.has_tail.val();
            if self.moved.val() & self.s_axis.tlast.val() {
                self.in_body.d.next = false;
            }
        } else {
            self.out.s_axis.tdata.next = self.pattern.q.val().octet;
            self.out.s_axis.tlast.next = self.in_tail.val() & self.pattern.q.val().last;
            if self.moved.val() {
                self.pattern.d.next = self.following.y.val().into();
                if self.pattern.q.val().last {
                    self.in_body.d.next = !self.in_tail.val();
                }
            }
        }
    }
}
