//! The turbo encoder (CCSDS 101.0-B-6, figure 4-2).

use super::TurboCode;
use super::permutation::permutation;
use super::trellis::{STATES, lines, output};
use crate::symbols::Symbols;

/// Turns frames into codeblocks.
#[derive(Clone, Debug)]
pub struct Encoder {
    code: TurboCode,
    permutation: Vec<usize>,
}

impl Encoder {
    /// An encoder of `code`.
    pub fn new(code: TurboCode) -> Self {
        Self { code, permutation: permutation(code.frame_bits()) }
    }

    /// Appends the codeblock of `frame`, termination included.
    ///
    /// # Panics
    /// If the frame's length is not the code's.
    pub fn encode(&self, frame: &[u8], out: &mut Symbols) {
        assert_eq!(frame.len(), self.code.frame_bytes(), "the link checks a frame's length");
        let bit = |index: usize| frame[index / 8] & (0x80 >> (index % 8)) != 0;
        let mut registers = [0; 2];
        for step in 0..self.code.steps() {
            let inputs = self.permutation.get(step).map(|&source| [bit(step), bit(source)]);
            for (component, register) in registers.iter_mut().enumerate() {
                let state = *register >> 1;
                // During termination the input is the feedback, and the two cancel.
                let adder = inputs.is_some_and(|inputs| inputs[component] ^ output(state, 0));
                *register = usize::from(adder) * STATES + state;
            }
            let lines = lines(self.code.rate(), step);
            let symbols = lines.iter().fold(0, |symbols, &(component, connection)| {
                symbols << 1 | u64::from(output(registers[component as usize], connection))
            });
            out.push_bits(symbols, lines.len());
        }
    }
}
