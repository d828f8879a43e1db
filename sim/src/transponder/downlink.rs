//! Reads a noiseless downlink whose mode changes, and holds each symbol against the model.

use std::collections::VecDeque;

use spacefec_model::codes::randomizer::Randomizer;
use spacefec_model::links::tm::Settings;
use spacefec_model::links::tm::modes::SwitchableTransmitter;
use spacefec_model::stream::Transmitter;
use spacefec_model::symbols::Symbols;

/// Undoes the codes one bit at a time, so that a frame is known as soon as its CADU has ended, and
/// accepts it only if the model would have sent those very symbols.
#[derive(Clone, Debug)]
pub struct Downlink {
    model: SwitchableTransmitter,
    /// The last bits into the convolutional code, the newest highest, and their number in this mode.
    window: u8,
    bits: usize,
    /// The modes that have been asked for and not yet seen.
    coming: VecDeque<Settings>,
    /// How often the mode has changed.
    pub changes: u64,
}

impl Downlink {
    /// For a transmitter that has just been reset.
    pub fn new(first: &Settings) -> Self {
        let model = SwitchableTransmitter::new(first);
        Self { model, window: 0, bits: 0, coming: VecDeque::new(), changes: 0 }
    }

    /// The link of the last CADU.
    pub fn link(&self) -> &Settings {
        self.model.link()
    }

    /// Notes a mode that has been asked for. It may be overtaken by a later one.
    pub fn announce(&mut self, link: Settings) {
        self.coming.push_back(link);
    }

    /// The frame in the symbols up to a `tlast`.
    pub fn read(&mut self, symbols: &[bool]) -> Result<Vec<u8>, String> {
        let links = [self.link().clone()].into_iter().chain(self.coming.clone());
        for (passed, link) in links.enumerate() {
            let mut trial = self.clone();
            if let Some(frame) = trial.read_as(&link, symbols) {
                *self = trial;
                self.coming.drain(..passed);
                return Ok(frame);
            }
        }
        Err(format!("{} symbols are no CADU of any mode that was asked for", symbols.len()))
    }

    fn read_as(&mut self, link: &Settings, symbols: &[bool]) -> Option<Vec<u8>> {
        let mut sent = Symbols::default();
        if link != self.link() {
            (self.window, self.bits, self.changes) = (0, 0, self.changes + 1);
            self.model.switch(link, &mut sent);
        }
        let (mut rest, mut bits) = (symbols.get(sent.len()..)?, Symbols::default());
        while let Some(&symbol) = rest.first() {
            // Every symbol taps the newest bit, so the first of each bit gives it.
            let outputs = link.convolutional().map(|code| code.sent(self.bits));
            let level = symbol ^ outputs.as_ref().is_some_and(|all| all[0].of(self.window >> 1));
            bits.push(level ^ (link.nrz().is_some() && self.window >> 7 == 1));
            (self.window, self.bits) = (self.window >> 1 | u8::from(level) << 7, self.bits + 1);
            rest = rest.get(outputs.map_or(1, |all| all.len())..)?;
        }
        let mut frame =
            bits.bytes().get(link.marker().len()..)?.get(..link.frame_bytes())?.to_vec();
        if let Some(sequence) = link.randomizer() {
            Randomizer::new(sequence, frame.len()).apply(&mut frame);
        }
        self.model.push(&frame, &mut sent).ok()?;
        sent.iter().eq(symbols.iter().copied()).then_some(frame)
    }
}
