//! Frames to a board, and its symbols against the model's.

use std::collections::VecDeque;

use spacefec_gateware::catalogue::{AnyCore, Spec};
use spacefec_model::stream::{Error, Receiver, SOFT_LEVEL, Transmitter};
use spacefec_model::symbols::Symbols;
use spacefec_sim::Beat;

use super::mismatch;
use crate::Assembly;
use crate::host::Session;
use crate::protocol::Layout;

/// Far more bytes of frames than the line, the board and a model's receiver hold between them.
const MOST_PENDING_BYTES: usize = 1 << 18;
/// A frame that the board has accepted is sent within this many symbols.
const MOST_IDLE_SYMBOLS: u64 = 1 << 22;

/// Whether a transmitter with these settings sends idle data while it waits for the host. How much
/// depends on time, which the model does not have.
pub fn fills_gaps(spec: &Spec) -> bool {
    match &spec.core {
        AnyCore::TmTx(settings) => settings.idle().is_some(),
        AnyCore::TcTx(settings) => settings.link.plop().is_some(),
        AnyCore::Prox1Tx(settings) => settings.continuous,
        _ => false,
    }
}

/// How the board's symbols are judged.
enum Judge {
    /// They must be the model's, which wait here with whether each ends a unit.
    Symbols { expected: VecDeque<(bool, bool)>, ended: bool },
    /// The model's receiver must find these frames in them, in order.
    Frames { receiver: Box<dyn Receiver>, pending: VecDeque<Vec<u8>>, bytes: usize, idle: u64 },
    /// They do not come back.
    Unseen,
}

/// A core that sends, on a board. Every symbol that it gives came from the board.
pub struct Sending<'a> {
    /// The link to the board.
    pub session: Session<'a>,
    layout: Layout,
    model: Box<dyn Transmitter>,
    judge: Judge,
    /// The last beat so far, which waits to learn whether `flush` follows it.
    held: Option<Beat>,
    beats: Vec<Beat>,
    symbols: u64,
}

impl<'a> Sending<'a> {
    /// Compares every symbol and every `tlast` with the model's.
    pub fn new(session: Session<'a>, assembly: &Assembly, model: Box<dyn Transmitter>) -> Self {
        let judge = Judge::Symbols { expected: VecDeque::new(), ended: false };
        let (layout, beats) = (assembly.layout, Vec::new());
        Self { session, layout, model, judge, held: None, beats, symbols: 0 }
    }

    /// For a transmitter that [`fills_gaps`]: decodes its symbols, and looks for every frame.
    #[must_use]
    pub fn decoded_by(self, receiver: Box<dyn Receiver>) -> Self {
        let judge = Judge::Frames { receiver, pending: VecDeque::new(), bytes: 0, idle: 0 };
        Self { judge, ..self }
    }

    /// For a session without echo: only checks that the frames are legal.
    #[must_use]
    pub fn unseen(self) -> Self {
        Self { judge: Judge::Unseen, ..self }
    }

    fn expect(&mut self, symbols: &Symbols) {
        if let Judge::Symbols { expected, .. } = &mut self.judge {
            let before = expected.len();
            expected.extend(symbols.iter().map(|symbol| (symbol, false)));
            symbols.ends().iter().for_each(|end| expected[before + end - 1].1 = true);
        }
    }

    /// Judges the beats that have come, as far as the model has got.
    fn judge(&mut self, out: &mut Symbols) -> Result<(), Error> {
        let width = self.layout.output_bits;
        match &mut self.judge {
            Judge::Symbols { expected, ended } => {
                let known = if *ended { self.beats.len() } else { expected.len() / width };
                for beat in self.beats.drain(..known.min(self.beats.len())) {
                    compare(beat, width, expected, self.symbols, out)?;
                    self.symbols += width as u64;
                }
            }
            Judge::Frames { receiver, pending, bytes, idle } => {
                let (mut symbols, mut frames) = (Symbols::default(), Vec::new());
                for beat in self.beats.drain(..) {
                    symbols.push_bits(beat.symbols(width), width);
                    out.push_bits(beat.symbols(width), width);
                    if beat.last {
                        out.end_unit();
                    }
                }
                self.symbols += symbols.len() as u64;
                receiver.push(&symbols.to_soft(SOFT_LEVEL), &mut frames)?;
                if self.held.is_none() && self.session.is_at_rest() {
                    receiver.finish(&mut frames)?;
                }
                *idle += if self.session.is_delivered() { symbols.len() as u64 } else { 0 };
                for frame in frames {
                    // A CLTU's data comes back with its fill.
                    if let Some(sent) = pending.front().filter(|sent| frame.data.starts_with(sent))
                    {
                        (*bytes, *idle) = (*bytes - sent.len(), 0);
                        pending.pop_front();
                    }
                }
                if *bytes > MOST_PENDING_BYTES || *idle > MOST_IDLE_SYMBOLS {
                    return Err(unfound());
                }
            }
            Judge::Unseen => {}
        }
        Ok(())
    }
}

/// Holds a beat against the next symbols of the model, which zeros complete.
fn compare(
    beat: Beat,
    width: usize,
    expected: &mut VecDeque<(bool, bool)>,
    place: u64,
    out: &mut Symbols,
) -> Result<(), Error> {
    if expected.is_empty() {
        return Err(mismatch(format!("it sends more than the model's {place} symbols")));
    }
    let mut last = false;
    for index in 0..width {
        let symbol = beat.symbols(width) >> (width - 1 - index) & 1 == 1;
        let wanted = expected.pop_front();
        if symbol != wanted.is_some_and(|(symbol, _)| symbol) {
            return Err(mismatch(format!("symbol {} is wrong", place + index as u64)));
        }
        if let Some((_, ends)) = wanted {
            out.push(symbol);
            if ends {
                out.end_unit();
            }
            last |= ends;
        }
    }
    if last != beat.last {
        return Err(mismatch(format!("tlast is wrong in the beat of symbol {place}")));
    }
    Ok(())
}

fn unfound() -> Error {
    mismatch("the model's receiver does not find a frame that was sent".to_owned())
}

impl Transmitter for Sending<'_> {
    fn push(&mut self, frame: &[u8], out: &mut Symbols) -> Result<(), Error> {
        let mut symbols = Symbols::default();
        self.model.push(frame, &mut symbols)?;
        self.expect(&symbols);
        if let Judge::Frames { pending, bytes, .. } = &mut self.judge {
            pending.push_back(frame.to_vec());
            *bytes += frame.len();
        }
        let (bits, width) = (Symbols::from(frame), self.layout.input_bits);
        for start in (0..bits.len()).step_by(width) {
            let data =
                (start..start + width).fold(0, |data, at| data << 1 | u128::from(bits.get(at)));
            let beat = Beat { data, last: start + width == bits.len(), ..Beat::default() };
            if let Some(earlier) = self.held.replace(beat) {
                self.session.send(earlier, false, &mut self.beats)?;
            }
        }
        self.judge(out)
    }

    fn finish(&mut self, out: &mut Symbols) -> Result<(), Error> {
        let mut symbols = Symbols::default();
        self.model.finish(&mut symbols)?;
        self.expect(&symbols);
        if let Judge::Symbols { ended, .. } = &mut self.judge {
            *ended = true;
        }
        if let Some(beat) = self.held.take() {
            self.session.send(beat, true, &mut self.beats)?;
        }
        loop {
            self.session.exchange(&mut self.beats)?;
            self.judge(out)?;
            let at_rest = self.session.is_at_rest();
            match &self.judge {
                Judge::Symbols { expected, .. } if at_rest && !expected.is_empty() => {
                    let (sent, lacking) = (self.symbols, expected.len());
                    return Err(mismatch(format!("it ends {lacking} symbols early, after {sent}")));
                }
                Judge::Frames { pending, .. } if pending.is_empty() => return Ok(()),
                Judge::Frames { .. } if at_rest => return Err(unfound()),
                Judge::Unseen if self.session.is_delivered() => return Ok(()),
                _ if at_rest => return Ok(()),
                _ => {}
            }
        }
    }
}
