//! What is sent, and where each frame lies among the symbols.

use std::ops::Range;

use rand::rngs::StdRng;
use spacefec_model::codes::{convolutional, nrz_m};
use spacefec_model::links::tm::{Coding, Settings, TmTransmitter, marker};
use spacefec_model::stream::{Error, Frame, Verdict, transmit};
use spacefec_model::symbols::Symbols;

use crate::links::payload::Payload;

/// How far a reported position may lie from the marker's first symbol.
const POSITION_SLACK: u64 = 8;

/// A frame on its way.
pub(super) struct Sent {
    data: Vec<u8>,
    /// The symbols of the CADUs that carry it or its marker.
    pub symbols: Range<usize>,
    /// The position that its report must give.
    pub position: usize,
}

impl AsRef<[u8]> for Sent {
    fn as_ref(&self) -> &[u8] {
        &self.data
    }
}

impl Sent {
    /// This frame, if it was delivered from `position`.
    pub fn among<'a>(&self, frames: &'a [Frame], position: usize) -> Option<&'a Frame> {
        frames.iter().find(|frame| {
            frame.verdict != Verdict::Bad
                && frame.position.abs_diff(position as u64) <= POSITION_SLACK
                && frame.data == self.data
        })
    }
}

/// A stream as it is sent.
pub(super) struct Pass {
    pub frames: Vec<Sent>,
    pub symbols: Symbols,
    cadus: Vec<Range<usize>>,
}

impl Pass {
    /// `gap` gives the bytes behind each CADU, which go through NRZ-M and the convolutional code.
    pub fn new(
        link: &Settings,
        payload: Payload,
        count: usize,
        rng: &mut StdRng,
        mut gap: impl FnMut(&mut StdRng) -> Vec<u8>,
    ) -> Result<Self, Error> {
        let frames = payload.frames(link, count, rng);
        let outer = link.options().with("conv", "none").with("conv-order", "ccsds");
        let outer = Settings::new(&outer.with("nrz-m", false).with("nrz-s", false))?;
        let bits = transmit(&mut TmTransmitter::new(&outer), &frames)?;
        let mut nrz_m = link.nrz().map(nrz_m::Encoder::new);
        let mut inner = link.convolutional().map(convolutional::Encoder::new);
        let (mut symbols, mut cadus) = (Symbols::default(), Vec::new());
        let mut send = |mut bits: Symbols| {
            nrz_m.iter_mut().for_each(|nrz_m| bits.modify(|bytes| nrz_m.encode(bytes)));
            let start = symbols.len();
            match &mut inner {
                Some(inner) => inner.encode(bits.bytes(), &mut symbols),
                None => symbols.append(&bits),
            }
            start..symbols.len()
        };
        for (&start, &end) in std::iter::once(&0).chain(bits.ends()).zip(bits.ends()) {
            cadus.push(send((start..end).map(|index| bits.get(index)).collect()));
            send(Symbols::from(&gap(rng)[..]));
        }

        // In a sliced stream, CADUs hold so many bytes of the frames and their markers.
        let (held, marker) = match link.coding() {
            Coding::SlicedLdpc { code, codewords, .. } => {
                (codewords * code.message_bytes(), marker::STANDARD.len())
            }
            _ => (link.frame_bytes(), 0),
        };
        let sent = |(index, data): (usize, Vec<u8>)| {
            let (first, length) = (index * (marker + data.len()), marker + data.len());
            let symbols = cadus[first / held].start..cadus[(first + length - 1) / held].end;
            Sent { data, symbols, position: cadus[(first + marker.saturating_sub(1)) / held].start }
        };
        Ok(Self { frames: frames.into_iter().enumerate().map(sent).collect(), symbols, cadus })
    }

    /// The symbols of the CADU in which a frame ends.
    pub fn cadu_of(&self, frame: usize) -> Range<usize> {
        let end = self.frames[frame].symbols.end;
        end - self.cadus[0].len()..end
    }
}
