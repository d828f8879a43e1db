//! The channel of a self-test.

use spacefec_hdl::prelude::*;
use spacefec_model::stream::SOFT_LEVEL;

/// Where the errors of a CADU or a CLTU go. Places count the code's symbols, from its start.
#[derive(Clone, Copy, Debug)]
pub struct Damage {
    /// The bits in a symbol of the code.
    pub symbol_bits: usize,
    /// The place of the first codeword, behind the marker or the start sequence.
    pub first: usize,
    /// The codewords.
    pub codewords: usize,
    /// The symbols of each.
    pub length: usize,
    /// Whether a filler follows each, which makes it a power of two long and is left alone.
    pub filler: bool,
    /// The wrong symbols in each.
    pub errors: usize,
}

/// Turns hard symbols into soft ones, and puts exactly so many errors into each codeword.
///
/// The errors are spread as the steps of a drawn line are: any `length` symbols in a row hold
/// `errors` of them. Markers and fillers move the pattern on, so that it visits every place. Of a
/// wrong symbol's bits the last is always flipped, and the others at random.
///
/// **Throughput:** a bit in three clocks.
#[derive(LogicBlock, Parts)]
pub struct Injector {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// A bit a beat; `tlast` ends a CADU or a CLTU.
    pub s_axis: Sink<32>,
    /// A soft symbol a beat.
    pub m_axis: Source<32>,
    ready: Reg<bool>,
    taken: Reg<bool>,
    valid: Reg<bool>,
    one: DataReg<bool>,
    ends: DataReg<bool>,
    within: Counter,
    place: Reg<Word<12>>,
    exposed: Reg<bool>,
    /// The distance to the next error; negative at one.
    credit: Reg<Word<10>>,
    noise: Reg<Word<15>>,
    first: Constant<Word<12>>,
    end: Constant<Word<12>>,
    /// A place is a filler's if these of its bits have that value.
    filler_mask: Constant<Word<12>>,
    filler_place: Constant<Word<12>>,
    spent: Constant<Word<10>>,
    refunded: Constant<Word<10>>,
    level: Constant<Word<8>>,
}

impl Injector {
    /// A channel that does this damage.
    pub fn new(damage: &Damage) -> Self {
        let Damage { symbol_bits, first, codewords, length, filler, errors } = *damage;
        let period = length + usize::from(filler);
        parts!(Injector {
            within: Counter::new(symbol_bits),
            noise: Reg::reset_to(1.into()),
            first: constant(first),
            end: constant(first + codewords * period),
            filler_mask: constant(if filler { period - 1 } else { 0 }),
            filler_place: constant(if filler { (first + length) % period } else { 1 }),
            spent: constant(errors),
            refunded: constant(length - errors),
            level: constant(SOFT_LEVEL),
        })
    }
}

impl Logic for Injector {
    #[hdl_gen]
    fn update(&mut self) {
        self.s_axis.tready.next = self.ready.q.val();
        self.m_axis.tvalid.next = self.valid.q.val();
        self.m_axis.tlast.next = false;
        self.m_axis.tdata.next = bit_cast::<32>(-self.level.val());
        if self.one.q.val() {
            self.m_axis.tdata.next = bit_cast::<32>(self.level.val());
        }

        self.taken.d.next = self.ready.q.val() & self.s_axis.tvalid.val();
        self.valid.d.next = self.taken.d.val() | (self.valid.q.val() & !self.m_axis.tready.val());
        self.ready.d.next = !self.taken.d.val() & !self.valid.q.val();
        if self.ready.q.val() {
            self.ends.d.next = self.s_axis.tlast.val();
            self.one.d.next = self.s_axis.tdata.val().get_bit(0)
                ^ (self.exposed.q.val()
                    & self.credit.q.val().get_bit(9)
                    & (self.within.last.val() | self.noise.q.val().get_bit(0)));
        }

        self.exposed.d.next = (self.place.q.val() >= self.first.val())
            & (self.place.q.val() < self.end.val())
            & ((self.place.q.val() & self.filler_mask.val()) != self.filler_place.val());
        self.within.step.next = self.taken.q.val();
        if self.taken.q.val() {
            self.noise.d.next = (self.noise.q.val() << 1)
                | (self.noise.q.val().get_bit(14) ^ self.noise.q.val().get_bit(13));
            if self.within.last.val() {
                self.place.d.next = self.place.q.val() + 1;
                if self.ends.q.val() {
                    self.place.d.next = 0.into();
                }
                self.credit.d.next = self.credit.q.val() - self.spent.val();
                if self.credit.q.val().get_bit(9) {
                    self.credit.d.next = self.credit.q.val() + self.refunded.val();
                }
            }
        }
    }
}
