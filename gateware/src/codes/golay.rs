//! The extended Golay code (24,12) of IRIG 106 chapter 7, appendix 7-A, in logic alone.

use spacefec_hdl::design::Design;
use spacefec_hdl::prelude::*;
use spacefec_model::codes::golay::PARITY_ROWS;
use spacefec_model::links::Link;
use spacefec_model::options::{Options, SettingsError};

use crate::spec::{CoreSpec, Entry, Role};
use crate::timing::Timing;

/// The settings of `golay-encoder`, which has none.
#[derive(Clone, Copy, Debug)]
pub struct EncoderSpec;

impl CoreSpec for EncoderSpec {
    const ENTRY: Entry = Entry {
        name: "golay-encoder",
        link: Some(Link::Ch7),
        role: Role::Encoder,
        summary: "Encodes a 12-bit word as a Golay (24,12) codeword in each clock",
        settings: &[],
        usual: "",
        small: &[""],
        others: &[],
    };

    fn read(_options: &Options) -> Result<Self, SettingsError> {
        Ok(Self)
    }

    fn options(&self) -> Options {
        Options::default()
    }

    fn design(&self) -> Design {
        Design::new(GolayEncoder::default())
            .describe("s_axis_tdata", "The word")
            .describe("m_axis_tdata", "The word in bits 23..12, then its parity")
    }

    fn timing(&self) -> Timing {
        Timing::new("word", 12, 1)
    }
}

/// The settings of `golay-decoder`, which has none.
#[derive(Clone, Copy, Debug)]
pub struct DecoderSpec;

impl CoreSpec for DecoderSpec {
    const ENTRY: Entry = Entry {
        name: "golay-decoder",
        link: Some(Link::Ch7),
        role: Role::Decoder,
        summary: "Corrects three errors in a Golay (24,12) codeword and detects four, in each clock",
        settings: &[],
        usual: "",
        small: &[""],
        others: &[],
    };

    fn read(_options: &Options) -> Result<Self, SettingsError> {
        Ok(Self)
    }

    fn options(&self) -> Options {
        Options::default()
    }

    fn design(&self) -> Design {
        Design::new(GolayDecoder::default())
            .describe("s_axis_tdata", "The codeword, its first bit highest")
            .describe("m_axis_tdata", "The word: corrected, or as it came if it is bad")
    }

    fn timing(&self) -> Timing {
        Timing::new("word", 12, 1)
    }
}

/// A word times the parity matrix P.
fn parity_of(word: u128) -> u128 {
    let rows = PARITY_ROWS.iter().rev().enumerate();
    rows.fold(0, |sum, (bit, &row)| sum ^ ((word >> bit & 1) * u128::from(row)))
}

/// The word that has this parity. The code is its own dual, so the inverse of P is its transpose.
fn word_of(parity: u128) -> u128 {
    let bit = |row: u16| u128::from((parity & u128::from(row)).count_ones() & 1);
    PARITY_ROWS.iter().fold(0, |word, &row| word << 1 | bit(row))
}

/// The map from a word to its codeword.
pub fn generator() -> XorMatrix<12, 24> {
    XorMatrix::new(|word| word << 12 | parity_of(word))
}

/// Golay encoder (A.2).
///
/// **Latency:** one clock. **Throughput:** a word a clock.
#[derive(LogicBlock, Parts, Core)]
pub struct GolayEncoder {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Words.
    pub s_axis: Sink<12>,
    /// Codewords; `tlast` is kept.
    pub m_axis: Source<24>,
    generator: XorMatrix<12, 24>,
    out: Skid<24>,
}

impl Default for GolayEncoder {
    fn default() -> Self {
        parts!(GolayEncoder { generator: generator() })
    }
}

impl Logic for GolayEncoder {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.m_axis, &mut self.out.m_axis);
        self.generator.x.next = self.s_axis.tdata.val();
        self.out.s_axis.tdata.next = self.generator.y.val();
        self.out.s_axis.tvalid.next = self.s_axis.tvalid.val();
        self.out.s_axis.tlast.next = self.s_axis.tlast.val();
        self.s_axis.tready.next = self.out.s_axis.tready.val();
    }
}

/// Measures a syndrome against zero and against the twelve rows of a matrix, all at once.
///
/// Each nibble's distance is counted up to 3, in two bits. In the words below, bit `i` belongs to
/// row `i` and bit 12 to zero.
#[derive(LogicBlock, Parts)]
struct Distances {
    pub syndrome: Signal<In, Word<12>>,
    /// The rows that are at most two bits away.
    pub near: Signal<Out, Word<12>>,
    /// Bit `k` says that the weight is at most `k`. Bit 3 holds only for an odd weight.
    pub at_most: Signal<Out, Word<4>>,
    /// Whether any, two or more, or all of the nibbles' counts have that bit, ones below twos.
    any: Signal<Local, Word<26>>,
    several: Signal<Local, Word<26>>,
    all: Signal<Local, Word<26>>,
    beyond_two: Signal<Local, Word<13>>,
    nibbles: Vec<Table<4, 26>>,
}

impl Distances {
    fn new(map: fn(u128) -> u128) -> Self {
        let entry = |nibble: usize, value: u128| {
            let count = |row: usize| {
                let distance = ((map(1 << row) >> (4 * nibble) ^ value) & 15).count_ones();
                u128::from(distance.min(3))
            };
            (0..13).map(|row| (count(row) >> 1 << 13 | count(row) & 1) << row).sum()
        };
        let table = |nibble: usize| Table::new((0..16).map(|value| entry(nibble, value)));
        parts!(Distances { nibbles: (0..3).map(table).collect() })
    }
}

impl Logic for Distances {
    #[hdl_gen]
    fn update(&mut self) {
        self.any.next = 0.into();
        self.several.next = 0.into();
        self.all.next = 0.into();
        for i in 0..3 {
            self.nibbles[i].x.next = self.syndrome.val().get_bits::<4>(4 * i);
            self.all.next = self.several.val() & self.nibbles[i].y.val();
            self.several.next = self.several.val() | (self.any.val() & self.nibbles[i].y.val());
            self.any.next = self.any.val() | self.nibbles[i].y.val();
        }
        self.beyond_two.next = self.several.val().get_bits::<13>(13)
            | self.all.val().get_bits::<13>(0)
            | (self.any.val().get_bits::<13>(13) & self.any.val().get_bits::<13>(0));
        self.near.next = !self.beyond_two.val().get_bits::<12>(0);
        self.at_most.next =
            !(bit_cast::<4>(self.any.val().get_bit(25) | self.any.val().get_bit(12))
                | (bit_cast::<4>(self.any.val().get_bit(25) | self.several.val().get_bit(12))
                    << 1)
                | (bit_cast::<4>(self.beyond_two.val().get_bit(12)) << 2)
                | (bit_cast::<4>(
                    self.several.val().get_bit(25)
                        | (self.any.val().get_bit(25) & self.several.val().get_bit(12)),
                ) << 3));
    }
}

/// The pipeline that corrects a codeword.
///
/// Of three errors, one half of the codeword has at most one. Both halves are tried: with no
/// error, and with one in each of twelve places. The half that is then right gives the word.
#[derive(LogicBlock, Parts)]
pub struct Corrector {
    /// The clock; reset does nothing.
    pub clock: Signal<In, Domain>,
    /// Whether the pipeline moves at the next edge.
    pub advance: Signal<In, bool>,
    /// The codeword.
    pub codeword: Signal<In, Word<24>>,
    /// The word, three moves later.
    pub word: Signal<Out, Word<12>>,
    /// Whether it had four errors, and is as it came.
    pub bad: Signal<Out, bool>,
    /// The errors that were corrected.
    pub errors: Signal<Out, Word<2>>,
    from_parity: Signal<Local, bool>,
    /// The errors as they show in the parity, and as they show in the data.
    syndromes: XorMatrix<24, 24>,
    in_parity: Distances,
    in_data: Distances,
    inverse: XorMatrix<12, 12>,
    received: DataReg<Word<24>>,
    syndrome: DataReg<Word<24>>,
    odd: DataReg<bool>,
    weighed: DataReg<Word<24>>,
    /// The single error of each half, where the other half then has at most two.
    single: DataReg<Word<24>>,
    parity_is_right: DataReg<bool>,
    /// Whether the errors are few enough, unless the parity turns out to explain them.
    plausible: DataReg<bool>,
    weight: DataReg<Word<2>>,
    corrected: DataReg<Word<12>>,
    failed: DataReg<bool>,
    count: DataReg<Word<2>>,
}

impl Corrector {
    /// The moves from `codeword` to `word`.
    pub const LATENCY: usize = 3;
}

impl Default for Corrector {
    fn default() -> Self {
        let syndromes = |codeword: u128| {
            let syndrome = parity_of(codeword >> 12) ^ codeword & 0xFFF;
            word_of(syndrome) << 12 | syndrome
        };
        parts!(Corrector {
            syndromes: XorMatrix::new(syndromes),
            in_parity: Distances::new(parity_of),
            in_data: Distances::new(word_of),
            inverse: XorMatrix::new(word_of),
        })
    }
}

impl Logic for Corrector {
    #[hdl_gen]
    fn update(&mut self) {
        self.word.next = self.corrected.q.val();
        self.bad.next = self.failed.q.val();
        self.errors.next = self.count.q.val();
        self.syndromes.x.next = self.codeword.val();
        self.in_parity.syndrome.next = self.syndrome.q.val().get_bits::<12>(0);
        self.in_data.syndrome.next = self.syndrome.q.val().get_bits::<12>(12);
        self.inverse.x.next = (self.weighed.q.val() ^ self.single.q.val()).get_bits::<12>(0);
        self.from_parity.next =
            self.parity_is_right.q.val() | self.single.q.val().get_bits::<12>(0).any();
        if self.advance.val() {
            self.received.d.next = self.codeword.val();
            self.syndrome.d.next = self.syndromes.y.val();
            self.odd.d.next = self.codeword.val().xor();

            self.weighed.d.next = self.received.q.val();
            self.single.d.next = (bit_cast::<24>(self.in_parity.near.val()) << 12)
                | bit_cast::<24>(self.in_data.near.val());
            self.parity_is_right.d.next = self.in_data.at_most.val().get_bit(2)
                | (self.odd.q.val() & self.in_data.at_most.val().get_bit(3));
            // Every word of odd weight lies within three bits of a codeword.
            self.plausible.d.next = self.odd.q.val() | self.in_parity.at_most.val().get_bit(2);
            self.weight.d.next = (bit_cast::<2>(
                !(self.in_parity.at_most.val() | self.in_data.at_most.val()).get_bit(1),
            ) << 1)
                | self.odd.q.val();

            self.corrected.d.next = (self.weighed.q.val() ^ self.single.q.val()).get_bits::<12>(12);
            if self.from_parity.val() {
                self.corrected.d.next = self.inverse.y.val();
            }
            self.failed.d.next = !self.from_parity.val() & !self.plausible.q.val();
            self.count.d.next = self.weight.q.val();
        }
    }
}

/// Golay decoder (A.3): corrects three errors and detects four.
///
/// **Latency:** four clocks. **Throughput:** a word a clock.
#[derive(LogicBlock, Parts, Core, Default)]
pub struct GolayDecoder {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Codewords.
    pub s_axis: Sink<24>,
    /// Words; `tlast` is kept.
    ///
    /// `tuser`: On every beat: bit 0 if the word is bad, bits 2..1 the errors corrected.
    pub m_axis: Source<12, 3>,
    corrector: Corrector,
    valid: Reg<Word<3>>,
    last: DataReg<Word<3>>,
    out: Skid<15>,
}

impl Logic for GolayDecoder {
    #[hdl_gen]
    fn update(&mut self) {
        self.s_axis.tready.next = self.out.s_axis.tready.val();
        self.corrector.advance.next = self.out.s_axis.tready.val();
        self.corrector.codeword.next = self.s_axis.tdata.val();
        if self.out.s_axis.tready.val() {
            self.valid.d.next = (self.valid.q.val() << 1) | self.s_axis.tvalid.val();
            self.last.d.next = (self.last.q.val() << 1) | self.s_axis.tlast.val();
        }
        self.out.s_axis.tvalid.next = self.valid.q.val().get_bit(2);
        self.out.s_axis.tlast.next = self.last.q.val().get_bit(2);
        self.out.s_axis.tdata.next = bit_cast::<15>(self.corrector.word.val())
            | (bit_cast::<15>(self.corrector.errors.val()) << 13);
        if self.corrector.bad.val() {
            self.out.s_axis.tdata.next = bit_cast::<15>(self.corrector.word.val()) | 0x1000;
        }

        self.out.m_axis.tready.next = self.m_axis.tready.val();
        self.m_axis.tvalid.next = self.out.m_axis.tvalid.val();
        self.m_axis.tlast.next = self.out.m_axis.tlast.val();
        self.m_axis.tdata.next = self.out.m_axis.tdata.val().get_bits::<12>(0);
        self.m_axis.tuser.next = 0.into();
        if self.out.m_axis.tvalid.val() {
            self.m_axis.tuser.next = self.out.m_axis.tdata.val().get_bits::<3>(12);
        }
    }
}
