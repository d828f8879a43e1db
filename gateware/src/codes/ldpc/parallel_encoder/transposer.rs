//! Reads a stored message a bit from every block row at once.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::ldpc::{Generator, LdpcCode};

use super::WORD;

/// Cuts a message and its fill into lanes of one or two block rows, and gives a bit of each a clock.
///
/// One memory serves all lanes: each has one clock in 16 to fetch its next word. Those whose turn
/// or whose place in a word makes them early are delayed.
#[derive(LogicBlock, Parts)]
pub struct Transposer {
    pub clock: Signal<In, Domain>,
    /// Starts on a message, unless it is at work.
    pub start: Signal<In, bool>,
    /// The word to read, and what the memory gives for it a clock later.
    pub address: Signal<Out, Word<10>>,
    pub word: Signal<In, Word<16>>,
    /// A bit for each block row, whether they count, and whether they are the last.
    pub rows: Signal<Out, Word<32>>,
    pub valid: Signal<Out, bool>,
    pub last: Signal<Out, bool>,
    /// Whether it is at work, up to and with the last bits.
    pub busy: Signal<Out, bool>,
    built: Signal<Local, Word<32>>,
    running: Reg<bool>,
    time: Counter,
    /// Each lane's first word. Those of the fill have negative numbers.
    firsts: Table<4, 11>,
    wanted: DataReg<Word<11>>,
    is_fill: DataReg<bool>,
    fetched: DataReg<Word<16>>,
    /// Whose turn it is, from bit 2 on.
    turns: DataReg<Word<18>>,
    lanes: Vec<DataReg<Word<16>>>,
    delays: Vec<Delay<1>>,
    bits: DataReg<Word<32>>,
    /// Whether the first bits have been asked for, and those of each lane's second row; and the
    /// same for the clocks that the bits take.
    begun: Reg<Word<6>>,
    in_second: Reg<Word<5>>,
    was_running: Reg<Word<5>>,
    before_first: Constant<Word<20>>,
    before_second: Constant<Word<20>>,
    two_rows: Constant<bool>,
}

impl Transposer {
    /// The bits of a lane, and for each lane its first word and the clock of its first bit.
    fn plan(code: LdpcCode) -> (usize, Vec<(isize, usize)>) {
        let lanes = Generator::lanes(code);
        let length = (code.fill_bits() + code.message_bits()) / lanes;
        let start = |lane: usize| {
            let (bit, word) = ((lane * length) as isize - code.fill_bits() as isize, WORD as isize);
            (bit.div_euclid(word), lane + bit.rem_euclid(word) as usize)
        };
        (length, (0..lanes).map(start).collect())
    }

    /// The clocks for which it asks for words.
    pub fn clocks(code: LdpcCode) -> usize {
        let (length, starts) = Self::plan(code);
        length + starts.iter().map(|&(_, clock)| clock).max().unwrap_or(0)
    }

    pub fn new(code: LdpcCode) -> Self {
        let ((length, starts), size) = (Self::plan(code), code.circulant_size());
        let lead = Self::clocks(code) - length;
        parts!(Transposer {
            time: Counter::new(lead + length),
            firsts: Table::new(starts.iter().map(|&(word, _)| word as u128 % (1 << 11))),
            turns: DataReg::sized(starts.len() + 2),
            lanes: starts.iter().map(|_| DataReg::default()).collect(),
            delays: starts.iter().map(|&(_, at)| Delay::in_registers(lead - at, 1)).collect(),
            bits: DataReg::sized(starts.len() * length / size),
            before_first: constant(lead - 1),
            before_second: constant(lead + size - 1),
            two_rows: Constant::new(length > size),
        })
    }
}

impl Logic for Transposer {
    #[hdl_gen]
    fn update(&mut self) {
        self.running.d.next = self.start.val() | (self.running.q.val() & !self.time.last.val());
        self.time.clock.next.rst = !self.running.q.val();
        self.time.step.next = true;
        self.was_running.d.next = (self.was_running.q.val() << 1) | self.running.q.val();
        self.begun.d.next = (self.begun.q.val() << 1)
            | (self.running.q.val()
                & !self.time.last.val()
                & (self.begun.q.val().get_bit(0)
                    | (self.time.count.val() == self.before_first.val())));
        self.in_second.d.next = (self.in_second.q.val() << 1)
            | (self.running.q.val()
                & (self.in_second.q.val().get_bit(0)
                    | (self.time.count.val() == self.before_second.val())));
        self.valid.next = self.begun.q.val().get_bit(5);
        self.last.next = self.valid.val() & !self.begun.q.val().get_bit(4);
        self.busy.next = self.running.q.val() | self.was_running.q.val().any();

        self.firsts.x.next = self.time.count.val().get_bits::<4>(0);
        self.wanted.d.next = self.firsts.y.val() + self.time.count.val().get_bits::<11>(4);
        self.address.next = self.wanted.q.val().get_bits::<10>(0);
        self.is_fill.d.next = self.wanted.q.val().get_bit(10);
        self.fetched.d.next = self.word.val();
        if self.is_fill.q.val() {
            self.fetched.d.next = 0.into();
        }
        self.turns.d.next =
            (self.turns.q.val() << 1) | (self.running.q.val() & !self.firsts.x.val().any());
        self.built.next = 0.into();
        for i in 0..self.lanes.len() {
            self.lanes[i].d.next = self.lanes[i].q.val() << 1;
            if self.turns.q.val().get_bit(i + 2) {
                self.lanes[i].d.next = self.fetched.q.val();
            }
            self.delays[i].step.next = true;
            self.delays[i].clear.next = false;
            self.delays[i].x.next = self.lanes[i].q.val().get_bits::<1>(15);
            if !self.two_rows.val() {
                self.built.next = self.built.val().replace_bit(i, self.delays[i].y.val().any());
            } else if self.in_second.q.val().get_bit(4) {
                self.built.next =
                    self.built.val().replace_bit(2 * i + 1, self.delays[i].y.val().any());
            } else {
                self.built.next = self.built.val().replace_bit(2 * i, self.delays[i].y.val().any());
            }
        }
        self.bits.d.next = self.built.val();
        self.rows.next = self.bits.q.val();
    }
}
