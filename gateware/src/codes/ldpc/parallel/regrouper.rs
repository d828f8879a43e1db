//! Regroups symbols of several bits between any two widths.

use spacefec_hdl::prelude::*;

/// The widths and the delay of a [`Regrouper`].
#[derive(Clone, Copy, Debug)]
pub struct Grouping {
    /// The symbols of a beat that comes in, up to 16, and of one that goes out, up to 64.
    pub from: usize,
    pub to: usize,
    /// The bits of a symbol.
    pub planes: usize,
    /// The symbols to leave out after reset.
    pub dropped: usize,
    /// The clocks from `take` to its beat on `x`.
    pub latency: usize,
}

/// A gearbox that counts ahead of its data, so that no stall has to stop a pipeline.
///
/// It gives a beat whenever it can. That is on `y` one clock more than the latency after `gives`.
#[derive(LogicBlock, Parts)]
pub struct Regrouper {
    /// Reset empties it, but beats that it has announced still come.
    pub clock: Signal<In, Domain>,
    pub ready: Signal<Out, bool>,
    pub take: Signal<In, bool>,
    pub gives: Signal<Out, bool>,
    pub x: Signal<In, Word<128>>,
    pub y: Signal<Out, Word<128>>,
    change: Signal<Local, Word<9>>,
    change_if_taken: Signal<Local, Word<9>>,
    joined: Signal<Local, Word<128>>,
    /// The symbols held beyond one beat, and beyond two; negative if some lack.
    beyond_one: Reg<Word<9>>,
    beyond_two: Reg<Word<9>>,
    /// The first of those above `take`, on their way to the data.
    orders: Delay<5>,
    /// Each bit of the symbols has a register, with the newest symbol lowest.
    split: XorMatrix<128, 128>,
    held: Vec<DataReg<Word<80>>>,
    chosen: Vec<DataReg<Word<64>>>,
    join: XorMatrix<128, 128>,
    from: Constant<Int>,
    to: Constant<Int>,
    /// The symbols of a beat that comes, and of one that goes.
    comes: Constant<Word<9>>,
    goes: Constant<Word<9>>,
    /// The bits that the symbols beyond a beat can have when it goes.
    offsets: Constant<Word<4>>,
}

/// Where in a beat a bit of a symbol lies, by the symbol's turn and the bit's number.
pub type Place<'a> = &'a dyn Fn(usize, usize) -> usize;

impl Regrouper {
    pub fn new(grouping: Grouping, place_in: Place, place_out: Place) -> Self {
        let Grouping { from, to, planes, dropped, latency } = grouping;
        let wires = |pairs: Vec<(usize, usize)>| {
            let wire = |bit: u128| pairs.iter().find(|(source, _)| bit == 1 << source);
            XorMatrix::new(|bit| wire(bit).map_or(0, |(_, target)| 1 << target))
        };
        let bits = |symbols| (0..symbols).flat_map(move |s| (0..planes).map(move |p| (s, p)));
        let lacking = |symbols: usize| Reg::reset_to(-Word::new(symbols as u128));
        let step = 1 << (from | to | dropped).trailing_zeros();
        parts!(Regrouper {
            beyond_one: lacking(to + dropped),
            beyond_two: lacking(2 * to + dropped),
            orders: Delay::in_registers(latency, 5),
            split: wires(
                bits(from).map(|(s, p)| (place_in(s, p), 16 * p + from - 1 - s)).collect()
            ),
            held: (0..planes).map(|_| DataReg::sized(from + to - step)).collect(),
            chosen: (0..planes).map(|_| DataReg::sized(to)).collect(),
            join: wires(bits(to).map(|(s, p)| (to * p + to - 1 - s, place_out(s, p))).collect()),
            from: int(from),
            to: int(to),
            comes: constant(from),
            goes: constant(to),
            offsets: constant(from.next_power_of_two() - step),
        })
    }
}

impl Logic for Regrouper {
    #[hdl_gen]
    fn update(&mut self) {
        self.gives.next = !self.beyond_one.q.val().get_bit(8);
        self.ready.next = self.beyond_two.q.val().get_bit(8);
        // `take` comes late, so it chooses between sums.
        self.change.next = 0.into();
        self.change_if_taken.next = self.comes.val();
        if self.gives.val() {
            self.change.next = -self.goes.val();
            self.change_if_taken.next = self.comes.val() - self.goes.val();
        }
        self.beyond_one.d.next = self.beyond_one.q.val() + self.change.val();
        self.beyond_two.d.next = self.beyond_two.q.val() + self.change.val();
        if self.take.val() {
            self.beyond_one.d.next = self.beyond_one.q.val() + self.change_if_taken.val();
            self.beyond_two.d.next = self.beyond_two.q.val() + self.change_if_taken.val();
        }
        self.orders.step.next = true;
        self.orders.clear.next = false;
        self.orders.x.next = (self.beyond_one.q.val().get_bits::<5>(0) << 1) | self.take.val();

        self.split.x.next = self.x.val();
        self.joined.next = 0.into();
        for i in 0..self.held.len() {
            if self.orders.y.val().get_bit(0) {
                self.held[i].d.next = (self.held[i].q.val() << self.from.val().index())
                    | self.split.y.val().get_bits::<16>(16 * i).get_bits::<80>(0);
            }
            self.chosen[i].d.next = (self.held[i].q.val()
                >> (self.orders.y.val().get_bits::<4>(1) & self.offsets.val()))
            .get_bits::<64>(0);
            self.joined.next = self.joined.val()
                | (self.chosen[i].q.val().get_bits::<128>(0) << (i * self.to.val().index()));
        }
        self.join.x.next = self.joined.val();
        self.y.next = self.join.y.val();
    }
}
