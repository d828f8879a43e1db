//! The convolutional encoder.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::convolutional::{ConvolutionalCode, MEMORY};

/// Convolutional encoder with puncturing, for 1, 2, 4 or 8 bits a beat (CCSDS 101.0-B-6, 2.1, 2.2).
///
/// The code and its puncturing run on across frames: only reset clears them. Each phase at which a
/// beat can start has a matrix of its own, from the bits to the symbols that are kept.
///
/// **Latency:** one clock. **Throughput:** a beat a clock.
#[derive(LogicBlock, Parts)]
pub struct ConvEncoder {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Bits in the low end, the first of them highest.
    pub s_axis: Sink<16>,
    /// Up to [`Self::most_symbols`] symbols, as a [`Gearbox`] takes them; `tlast` is kept.
    pub m_axis: Source<16>,
    /// How many symbols this beat lacks.
    pub missing: Signal<Out, Word<5>>,
    /// The six bits before the beat, then the beat.
    window: Signal<Local, Word<16>>,
    beat: Signal<Local, Word<21>>,
    history: Reg<Word<MEMORY>>,
    /// The bit before those, if a symbol leaves a bit late.
    oldest: Vec<Reg<bool>>,
    /// A one in the place of this beat's phase.
    phase: Reg<Word<8>>,
    symbols: Vec<XorMatrix<16, 21>>,
    /// For each phase the inverted symbols, and above them the number that is missing.
    offsets: Vec<Constant<Word<21>>>,
    out: Skid<21>,
    bits: Constant<Int>,
    oldest_at: Constant<Int>,
    last_phase: Constant<Int>,
    _most: usize,
}

impl ConvEncoder {
    /// An encoder that takes `bits` bits a beat.
    pub fn new(code: ConvolutionalCode, bits: usize) -> Self {
        let period = code.period_bits();
        let phases =
            (1..period).find(|beats| (beats * bits).is_multiple_of(period)).unwrap_or(period);
        // For each phase, the taps on the window and the inversion of each symbol that is sent.
        let sent = |phase: usize| -> Vec<(u128, bool)> {
            let of_bit = |bit: usize| {
                // The taps have the newest bit highest, and the window has it lowest.
                code.sent(phase * bits + bit).into_iter().map(move |output| {
                    (u128::from(output.taps.reverse_bits()) << (bits - 1 - bit), output.inverted)
                })
            };
            (0..bits).flat_map(of_bit).collect()
        };
        let sent: Vec<Vec<(u128, bool)>> = (0..phases).map(sent).collect();
        let most = sent.iter().map(Vec::len).max().unwrap_or(0);
        let word = |symbols: &[(u128, bool)], bit: &dyn Fn(u128, bool) -> bool| -> u128 {
            let packed = symbols
                .iter()
                .fold(0, |word, &(taps, inverted)| word << 1 | u128::from(bit(taps, inverted)));
            packed << (most - symbols.len())
        };
        let offset = |symbols: &Vec<(u128, bool)>| {
            constant(
                ((most - symbols.len()) as u128) << 16 | word(symbols, &|_, inverted| inverted),
            )
        };
        parts!(ConvEncoder {
            oldest: Vec::from_iter(code.exchanges().then(Reg::default)),
            phase: Reg::reset_to(1.into()).cut_to(phases),
            symbols: sent
                .iter()
                .map(|s| XorMatrix::new(|one| word(s, &|taps, _| taps & one != 0)))
                .collect(),
            offsets: sent.iter().map(offset).collect(),
            out: Skid::sized(if phases == 1 { most } else { 18 }),
            bits: int(bits),
            oldest_at: int(bits + MEMORY),
            last_phase: int(phases - 1),
            _most: most,
        })
    }

    /// The most symbols in a beat.
    pub fn most_symbols(&self) -> usize {
        self._most
    }

    /// Whether every beat has that many.
    pub fn is_even(&self) -> bool {
        self.symbols.len() == 1
    }
}

impl Logic for ConvEncoder {
    #[hdl_gen]
    fn update(&mut self) {
        self.window.next = (bit_cast::<16>(self.history.q.val()) << self.bits.val().index())
            | self.s_axis.tdata.val();
        for i in 0..self.oldest.len() {
            if self.oldest[i].q.val() {
                self.window.next =
                    self.window.val().replace_bit(self.oldest_at.val().index(), true);
            }
            if self.s_axis.tvalid.val() & self.out.s_axis.tready.val() {
                self.oldest[i].d.next = self.window.val().get_bit(6);
            }
        }
        for i in 0..self.symbols.len() {
            self.symbols[i].x.next = self.window.val();
        }
        self.beat.next = self.symbols[0].y.val() ^ self.offsets[0].val();
        for i in 1..self.symbols.len() {
            if self.phase.q.val().get_bit(i) {
                self.beat.next = self.symbols[i].y.val() ^ self.offsets[i].val();
            }
        }
        if self.s_axis.tvalid.val() & self.out.s_axis.tready.val() {
            self.history.d.next = self.window.val().get_bits::<MEMORY>(0);
            // A one enters only once the last is on its way out, so any upset heals.
            self.phase.d.next = (self.phase.q.val() << 1)
                | !(self.phase.q.val() << (8 - self.last_phase.val().index())).any();
        }

        self.s_axis.tready.next = self.out.s_axis.tready.val();
        self.out.s_axis.tvalid.next = self.s_axis.tvalid.val();
        self.out.s_axis.tlast.next = self.s_axis.tlast.val();
        self.out.s_axis.tdata.next = self.beat.val();
        self.out.m_axis.tready.next = self.m_axis.tready.val();
        self.m_axis.tvalid.next = self.out.m_axis.tvalid.val();
        self.m_axis.tlast.next = self.out.m_axis.tlast.val();
        self.m_axis.tdata.next = self.out.m_axis.tdata.val().get_bits::<16>(0);
        self.missing.next = self.out.m_axis.tdata.val().get_bits::<5>(16);
    }
}
