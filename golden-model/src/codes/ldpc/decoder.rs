//! What the two decoders have in common: the iteration limit, dead input and the message's bytes.

use super::fixed_point::FixedPoint;
use super::sum_product::{Layers, Propagation, SumProduct};
use super::{DecoderSettings, ParityChecks};
use crate::soft::count;
use crate::symbols::pack;

/// How the decoding of a block ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// The parity checks hold, and the input was not dead.
    pub ok: bool,
    /// The iterations that were run.
    pub iterations: u8,
}

/// A layered sum-product decoder that stops when the parity checks hold.
///
/// Dead input fails even where it satisfies the checks: a block with fewer than k symbols that
/// are not erasures, or one in which all of those have the same sign (but see
/// [`DecoderSettings::derandomized`]).
#[derive(Debug)]
pub struct Decoder {
    settings: DecoderSettings,
    arithmetic: Arithmetic,
}

#[derive(Debug)]
enum Arithmetic {
    Full(Box<SumProduct>),
    Fixed(Box<FixedPoint>),
}

impl Decoder {
    /// A decoder at full precision, for symbols of any level.
    pub fn new(settings: DecoderSettings) -> Self {
        Self::with(settings, Box::new(Layers::new(ParityChecks::new(settings.code()))))
    }

    /// The same, with another way to run the iterations.
    pub fn with(settings: DecoderSettings, propagation: Box<dyn Propagation>) -> Self {
        let decoder = SumProduct::new(settings, propagation);
        Self { settings, arithmetic: Arithmetic::Full(Box::new(decoder)) }
    }

    /// The decoder that `ldpc-decoder` equals bit for bit, for a mean magnitude of about 32.
    pub fn fixed_point(settings: DecoderSettings) -> Self {
        Self { settings, arithmetic: Arithmetic::Fixed(Box::new(FixedPoint::new(&settings))) }
    }

    /// Decodes the n symbols of a codeword as sent (positive for 1, 0 for an erasure) and appends
    /// the k/8 bytes of its message to `message`: the best guess, if decoding failed.
    ///
    /// # Panics
    /// If `soft` does not hold n symbols.
    pub fn decode(&mut self, soft: &[i8], message: &mut Vec<u8>) -> Outcome {
        let code = self.settings.code();
        assert_eq!(soft.len(), code.codeword_symbols(), "the symbols of a {code} codeword");
        let soft = &soft[..soft.len() - code.padding_bits()];
        let columns = code.fill_bits()..code.fill_bits() + code.message_bits();
        let settled_at = match &mut self.arithmetic {
            Arithmetic::Full(decoder) => {
                decoder.load(soft);
                let limit = self.settings.full_precision_iterations();
                let settled_at = decoder.settle(limit).ok_or(limit);
                decide(&decoder.ratios()[columns], 1.0, message);
                settled_at
            }
            Arithmetic::Fixed(decoder) => {
                decoder.load(soft);
                let limit = self.settings.iterations();
                let settled_at = (1..=limit).find(|_| decoder.iterate()).ok_or(limit);
                decide(&decoder.beliefs()[columns], 0, message);
                settled_at
            }
        };
        let (Ok(iterations) | Err(iterations)) = settled_at;
        Outcome { ok: settled_at.is_ok() && !self.is_dead(soft), iterations }
    }

    fn is_dead(&self, soft: &[i8]) -> bool {
        let (ones, zeros) = (count(soft, |symbol| symbol > 0), count(soft, |symbol| symbol < 0));
        let constant = (ones == 0 || zeros == 0) && !self.settings.is_derandomized();
        constant || ones + zeros < self.settings.code().message_bits()
    }
}

/// Appends a one for each belief under `even`, and a zero for each other.
fn decide<T: Copy + PartialOrd>(beliefs: &[T], even: T, out: &mut Vec<u8>) {
    out.extend(beliefs.as_chunks().0.iter().map(|byte| pack(byte.map(|belief| belief < even))));
}
