//! The receiving end, and what it reports of each CLTU whatever the code (6.6).

use super::bch_receiver::BchReceiver;
use super::ldpc_receiver::LdpcReceiver;
use super::{Coding, Settings};
use crate::codes::ldpc::{Decoder, DecoderSettings};
use crate::parts::{Parts, Plain};
use crate::stream::{Detail, Error, Frame, Receiver, Verdict};

/// The count of corrected codeblocks in a CLTU's report stops here, as it does in a core.
pub const MOST_CORRECTED: u8 = 15;

/// Why a CLTU ended. The values are those that a core reports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The next codeblock was a tail sequence.
    Tail = 0,
    /// The next codeblock was rejected (event E4), and not known for a tail sequence.
    Rejected = 1,
    /// The channel was lost or the stream ended (event E2).
    Lost = 2,
    /// The CLTU had its greatest length, and yet another codeblock passed.
    TooLong = 3,
}

impl Ending {
    /// Every ending, by its value.
    pub const ALL: [Self; 4] = [Self::Tail, Self::Rejected, Self::Lost, Self::TooLong];

    fn word(self) -> &'static str {
        ["tail", "rejected", "lost", "too-long"][self as usize]
    }
}

/// The data of a CLTU's accepted codeblocks, as they arrive.
#[derive(Clone, Debug, Default)]
pub struct Cltu {
    /// The information octets, derandomized and with their fill.
    pub data: Vec<u8>,
    /// The index of the start sequence's first symbol.
    pub position: u64,
    /// Whether the start sequence was inverted.
    pub inverted: bool,
    /// The codeblocks in which errors were corrected, up to [`MOST_CORRECTED`]. Of LDPC
    /// codewords, those count that needed more than one iteration.
    pub corrected: u8,
}

/// The codeblocks that a receiver has corrected and rejected, as a core counts them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    /// Accepted with a correction.
    pub corrected: u64,
    /// Rejected, and not known for a tail sequence.
    pub rejected: u64,
}

impl Cltu {
    /// Adds an accepted codeblock.
    pub(super) fn accept(&mut self, information: &[u8], corrected: bool, counts: &mut Counts) {
        counts.corrected += u64::from(corrected);
        self.data.extend_from_slice(information);
        self.corrected = MOST_CORRECTED.min(self.corrected + u8::from(corrected));
    }

    /// The `m_axis_tuser` with which a core ends this CLTU, from the details of [`Self::end`].
    pub fn tuser(frame: &Frame) -> u64 {
        let field = |(_, detail): &(&str, Detail)| match detail {
            Detail::Word(word) => Ending::ALL
                .iter()
                .filter(|ending| ending.word() == *word)
                .map(|&ending| (ending as u64) << 1)
                .sum(),
            Detail::Flag(inverted) => u64::from(*inverted) << 3,
            Detail::Count(corrected) => corrected << 4,
            _ => 0,
        };
        frame.details.iter().map(field).sum()
    }

    /// The CLTU that a core ended with this `m_axis_tuser`.
    pub fn from_tuser(data: Vec<u8>, position: u64, tuser: u64) -> Option<Frame> {
        let cltu =
            Self { data, position, inverted: tuser >> 3 & 1 == 1, corrected: (tuser >> 4) as u8 };
        cltu.end(Ending::ALL[tuser as usize >> 1 & 3])
    }

    /// The CLTU as it is delivered, unless no codeblock was accepted.
    ///
    /// It is delivered however it ended, since the frames before a rejection are to be used
    /// (6.5.1). It is unchecked: these codes are so short that noise, a slip or a change of
    /// polarity often gives a codeblock that passes.
    pub fn end(self, ending: Ending) -> Option<Frame> {
        let details = vec![
            ("ending", Detail::Word(ending.word())),
            ("inverted", Detail::Flag(self.inverted)),
            ("corrected_codeblocks", Detail::Count(self.corrected.into())),
        ];
        let frame = Frame {
            data: self.data,
            verdict: Verdict::Unchecked,
            position: self.position,
            details,
        };
        (!frame.data.is_empty()).then_some(frame)
    }
}

/// Finds CLTUs and delivers the data of each as one [`Frame`].
///
/// [`Receiver::finish`] is the loss of the channel (event E2); more symbols may follow it.
#[derive(Debug)]
pub struct TcReceiver(Procedure);

#[derive(Debug)]
enum Procedure {
    Bch(BchReceiver),
    Ldpc(Box<LdpcReceiver>),
}

impl TcReceiver {
    /// A receiver in the INACTIVE state, which decodes LDPC codewords at full precision.
    pub fn new(settings: &Settings) -> Self {
        Self::with(settings, &Plain)
    }

    /// The same, built from other parts.
    pub fn with(settings: &Settings, parts: &dyn Parts) -> Self {
        Self::build(settings, |decoder| parts.ldpc(decoder))
    }

    /// The receiver that `tc-rx` equals bit for bit. With BCH it is that of [`Self::new`].
    pub fn fixed_point(settings: &Settings) -> Self {
        Self::build(settings, Decoder::fixed_point)
    }

    /// The counts so far.
    pub fn counts(&self) -> Counts {
        match &self.0 {
            Procedure::Bch(bch) => bch.counts,
            Procedure::Ldpc(ldpc) => ldpc.counts,
        }
    }

    fn build(settings: &Settings, decoder: impl FnOnce(DecoderSettings) -> Decoder) -> Self {
        Self(match settings.coding() {
            Coding::Bch(bch) => Procedure::Bch(BchReceiver::new(settings, bch)),
            Coding::Ldpc(ldpc) => {
                Procedure::Ldpc(Box::new(LdpcReceiver::new(settings, ldpc, decoder(ldpc.decoder))))
            }
        })
    }
}

impl Receiver for TcReceiver {
    fn push(&mut self, symbols: &[i8], out: &mut Vec<Frame>) -> Result<(), Error> {
        match &mut self.0 {
            Procedure::Bch(bch) => {
                out.extend(symbols.iter().filter_map(|&symbol| bch.take(symbol > 0)))
            }
            Procedure::Ldpc(ldpc) => symbols.iter().for_each(|&symbol| ldpc.take(symbol, out)),
        }
        Ok(())
    }

    fn finish(&mut self, out: &mut Vec<Frame>) -> Result<(), Error> {
        out.extend(match &mut self.0 {
            Procedure::Bch(bch) => bch.deactivate(),
            Procedure::Ldpc(ldpc) => ldpc.deactivate(),
        });
        Ok(())
    }
}
