//! Symbols to a board, and its frames against the model's.

use std::collections::VecDeque;

use spacefec_gateware::catalogue::{AnyCore, Spec};
use spacefec_model::codes::single::VITERBI_PIECE;
use spacefec_model::links::ch7::Content;
use spacefec_model::stream::{Error, Frame, Receiver, Verdict};
use spacefec_sim::Beat;
use spacefec_sim::Model;

use super::mismatch;
use crate::Assembly;
use crate::host::Session;

/// The symbols taken at once, which bounds the frames that wait for their partners.
const BATCH: usize = 1 << 12;
/// Far more bytes of frames than either side can be ahead of the other.
const MOST_AHEAD_BYTES: usize = 1 << 22;

/// A core that receives, on a board.
///
/// The frames that it does not flag as bad must be the model's, byte for byte and in order. Those
/// are what it gives, and they came from the board.
pub struct Receiving<'a> {
    /// The link to the board.
    pub session: Session<'a>,
    /// The frames that the board flagged as bad.
    pub bad: u64,
    model: Box<dyn Receiver>,
    intake: Intake,
    /// The symbols in an input beat, and the bytes of an output beat.
    width: usize,
    output_bytes: usize,
    /// The type code of the chapter 7 packets that are the link's own, and no data.
    overhead: Option<u64>,
    /// The symbols that wait: less than a block, or one beat that waits to learn of the end.
    held: Vec<i8>,
    beats: Vec<Beat>,
    bytes: Vec<u8>,
    /// The frames that only the model has given so far, and those that only the board has.
    expected: VecDeque<Frame>,
    got: VecDeque<Vec<u8>>,
    agreed: u64,
}

impl<'a> Receiving<'a> {
    /// Compares with `model`, which must have the core's precision.
    pub fn new(
        session: Session<'a>,
        assembly: &Assembly,
        model: Box<dyn Receiver>,
    ) -> Result<Self, Error> {
        let (spec, layout) = (assembly.spec.as_ref().expect("it holds a core"), assembly.layout);
        let intake = Intake::of(spec);
        let takes_all =
            matches!(&spec.core, AnyCore::Ch7Rx(core) if core.link().contents().is_empty());
        Ok(Self {
            session,
            bad: 0,
            model,
            intake,
            width: if intake.is_soft { layout.input_bits / 8 } else { layout.input_bits },
            output_bytes: layout.output_bits.div_ceil(8),
            overhead: takes_all.then_some(Content::TestCounter.code().into()),
            held: Vec::new(),
            beats: Vec::new(),
            bytes: Vec::new(),
            expected: VecDeque::new(),
            got: VecDeque::new(),
            agreed: 0,
        })
    }

    /// The symbols at the end of the stream that made no whole block, and were left out.
    pub fn left_over(&self) -> usize {
        self.held.len()
    }

    /// Gives the first `count` symbols to both sides, with `tlast` on the last of them if `ends`.
    fn feed(&mut self, count: usize, ends: bool) -> Result<(), Error> {
        let (symbols, mut frames) = (Vec::from_iter(self.held.drain(..count)), Vec::new());
        self.model.push(&symbols, &mut frames)?;
        self.expect(frames);
        let hard =
            |lanes: &[i8]| lanes.iter().fold(0, |data, &one| data << 1 | u128::from(one > 0));
        let soft =
            |lanes: &[i8]| lanes.iter().rfold(0, |data, &at| data << 8 | u128::from(at as u8));
        for (index, lanes) in symbols.chunks(self.width).enumerate() {
            let data = if self.intake.is_soft { soft(lanes) } else { hard(lanes) };
            let last = ends && (index + 1) * self.width >= count;
            self.session.send(Beat { data, last, ..Beat::default() }, false, &mut self.beats)?;
        }
        Ok(())
    }

    fn expect(&mut self, frames: Vec<Frame>) {
        self.expected.extend(frames.into_iter().filter(|frame| frame.verdict != Verdict::Bad));
    }

    fn judge(&mut self, out: &mut Vec<Frame>) -> Result<(), Error> {
        for Beat { data, last, user, .. } in self.beats.drain(..) {
            self.bytes.extend(&data.to_be_bytes()[size_of_val(&data) - self.output_bytes..]);
            if last || Some(self.bytes.len()) == self.intake.piece {
                let bytes = std::mem::take(&mut self.bytes);
                if user & 1 == 1 {
                    self.bad += 1;
                } else if self.overhead != Some(user >> 1 & 7) {
                    self.got.push_back(bytes);
                }
            }
        }
        let pairs = self.expected.len().min(self.got.len());
        for (frame, data) in self.expected.drain(..pairs).zip(self.got.drain(..pairs)) {
            if data != frame.data {
                let byte = data.iter().zip(&frame.data).take_while(|(a, b)| a == b).count();
                return Err(mismatch(format!("frame {}, byte {byte} is wrong", self.agreed)));
            }
            self.agreed += 1;
            out.push(Frame { data, ..frame });
        }
        let ahead = self.got.iter().chain(self.expected.iter().map(|frame| &frame.data));
        if self.bytes.len() + ahead.map(Vec::len).sum::<usize>() > MOST_AHEAD_BYTES {
            return Err(self.unpaired());
        }
        Ok(())
    }

    fn unpaired(&self) -> Error {
        let [board, model] = [self.got.len(), self.expected.len()].map(|n| self.agreed + n as u64);
        mismatch(format!("it gives {board} whole good frames, and the model {model}"))
    }
}

impl Receiver for Receiving<'_> {
    fn push(&mut self, symbols: &[i8], out: &mut Vec<Frame>) -> Result<(), Error> {
        for batch in symbols.chunks(BATCH) {
            self.held.extend(batch);
            match self.intake.block {
                Some(block) => {
                    (0..self.held.len() / block).try_for_each(|_| self.feed(block, true))?;
                }
                None => self.feed((self.held.len() - 1) / self.width * self.width, false)?,
            }
            self.judge(out)?;
        }
        Ok(())
    }

    fn finish(&mut self, out: &mut Vec<Frame>) -> Result<(), Error> {
        if self.intake.block.is_none() {
            self.held.resize(self.held.len().next_multiple_of(self.width), 0);
            self.feed(self.held.len(), true)?;
        }
        let mut frames = Vec::new();
        self.model.finish(&mut frames)?;
        self.expect(frames);
        while !self.session.is_at_rest() {
            self.session.exchange(&mut self.beats)?;
            self.judge(out)?;
        }
        self.judge(out)?;
        let even = self.expected.is_empty() && self.got.is_empty() && self.bytes.is_empty();
        if even { Ok(()) } else { Err(self.unpaired()) }
    }
}

/// How a core that receives takes its symbols.
#[derive(Clone, Copy, Debug)]
struct Intake {
    /// Whether a symbol is a signed byte, and not one bit.
    is_soft: bool,
    /// The symbols from one `tlast` to the next, unless it only ends the stream.
    block: Option<usize>,
    /// The bytes after which its output is cut, if it has no frames.
    piece: Option<usize>,
}

impl Intake {
    fn of(spec: &Spec) -> Self {
        let block = match (&spec.core, Model::of(spec)) {
            (AnyCore::Ch7Rx(core), _) => {
                core.link().minor_frame().is_none().then(|| 8 * core.link().tp_bytes())
            }
            (_, Model::Decoder(decoder)) => Some(decoder.symbols),
            _ => None,
        };
        let is_soft = !matches!(
            &spec.core,
            AnyCore::Ch7Rx(_) | AnyCore::RsDecoder(_) | AnyCore::GolayDecoder(_)
        );
        Self {
            is_soft,
            block,
            piece: matches!(&spec.core, AnyCore::ViterbiDecoder(_)).then_some(VITERBI_PIECE),
        }
    }
}
