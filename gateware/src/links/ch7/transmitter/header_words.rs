//! The bytes that stand for the first 16 of a chapter 11 packet or a TmNS message.

use spacefec_hdl::prelude::*;

use crate::codes::golay;

/// Sends Golay words for 12 bytes of a header, and then the other four as they are.
#[derive(LogicBlock, Parts)]
pub struct HeaderEncoder {
    pub clock: Signal<In, Domain>,
    /// The bytes, the first of them lowest.
    pub header: Signal<In, Word<128>>,
    pub is_tmns: Signal<In, bool>,
    /// The length of a chapter 11 packet's trailer.
    pub trailer_bytes: Signal<In, Word<5>>,
    /// Goes back to the first word.
    pub restart: Signal<In, bool>,
    /// Moves on, whether or not there is a byte.
    pub advance: Signal<In, bool>,
    pub valid: Signal<Out, bool>,
    pub byte: Signal<Out, Word<8>>,
    pub last: Signal<Out, bool>,
    /// All the words, 16 bits apart.
    fields: Signal<Local, Word<128>>,
    /// The next word, and the bytes being sent with a one for each that is left.
    word: DataReg<Word<12>>,
    word_index: DataReg<Word<4>>,
    words_done: DataReg<bool>,
    group: DataReg<Word<32>>,
    group_left: DataReg<Word<4>>,
    last_group: DataReg<bool>,
    chapter_11_words: XorMatrix<128, 128>,
    tmns_words: XorMatrix<128, 128>,
    generator: XorMatrix<12, 24>,
}

/// Lays 12-bit words out 16 bits apart.
fn spaced<const N: usize>(words: [u128; N]) -> u128 {
    words.iter().rfold(0, |all, word| all << 16 | word & 0xFFF)
}

impl Default for HeaderEncoder {
    fn default() -> Self {
        // Figure 7-8, but for the trailer's length.
        let chapter_11_words = |header: u128| {
            spaced([header >> 28 & 15, header >> 16, header >> 76 & 127, header >> 64])
        };
        // Figure 7-15.
        let tmns_words = |header: u128| {
            let field = |at: usize, bits: usize| header.swap_bytes() << at >> (128 - bits);
            spaced([
                field(0, 8) << 4 | field(28, 4),
                field(16, 12),
                field(32, 8),
                field(40, 12),
                field(52, 12),
                field(12, 4) << 8 | field(96, 8),
                field(104, 12),
                field(116, 12),
            ])
        };
        parts!(HeaderEncoder {
            chapter_11_words: XorMatrix::new(chapter_11_words),
            tmns_words: XorMatrix::new(tmns_words),
            generator: golay::generator(),
        })
    }
}

impl Logic for HeaderEncoder {
    #[hdl_gen]
    fn update(&mut self) {
        // The trailer's length lies above the seven bits of data length in the third word.
        self.chapter_11_words.x.next = self.header.val();
        self.tmns_words.x.next = self.header.val();
        self.fields.next = self.chapter_11_words.y.val()
            | (bit_cast::<128>(self.trailer_bytes.val()) << (2 * 16 + 7));
        self.words_done.d.next = self.word_index.q.val().get_bit(2);
        if self.is_tmns.val() {
            self.fields.next = self.tmns_words.y.val();
            self.words_done.d.next = self.word_index.q.val().get_bit(3);
        }
        self.word.d.next =
            (self.fields.val() >> (bit_cast::<7>(self.word_index.q.val()) << 4)).get_bits::<12>(0);
        self.generator.x.next = self.word.q.val();

        self.valid.next = self.group_left.q.val().get_bit(0);
        self.byte.next = self.group.q.val().get_bits::<8>(0);
        self.last.next = self.last_group.q.val() & !self.group_left.q.val().get_bit(1);
        if self.restart.val() {
            self.word_index.d.next = 0.into();
            self.group_left.d.next = 0.into();
            self.last_group.d.next = false;
        } else if self.advance.val() {
            if self.group_left.q.val().get_bit(1) | self.last_group.q.val() {
                self.group.d.next = self.group.q.val() >> 8;
                self.group_left.d.next = self.group_left.q.val() >> 1;
            } else if self.words_done.q.val() {
                self.group.d.next = self.header.val().get_bits::<32>(96);
                if self.is_tmns.val() {
                    self.group.d.next = self.header.val().get_bits::<32>(64);
                }
                self.group_left.d.next = 15.into();
                self.last_group.d.next = true;
            } else {
                self.group.d.next = self.generator.y.val().get_bits::<32>(16)
                    | (self.generator.y.val().get_bits::<32>(0) & 0xFF00)
                    | (bit_cast::<32>(self.generator.y.val().get_bits::<8>(0)) << 16);
                self.group_left.d.next = 7.into();
                self.word_index.d.next = self.word_index.q.val() + 1;
            }
        }
    }
}
