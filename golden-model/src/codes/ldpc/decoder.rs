//! What the decoders have in common: the iteration limit, dead input and the message's bytes.

use super::fixed_point::FixedPoint;
use super::min_sum::{self, Attempt};
use super::parallel::Parallel;
use super::sum_product::{Layers, Propagation, SumProduct};
use super::{DecoderSettings, ParityChecks};
use crate::soft::count;
use crate::symbols::pack_tests;

/// How the decoding of a block ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// The parity checks hold, and the input was not dead.
    pub ok: bool,
    /// The iterations of the attempt that gave the message.
    pub iterations: u8,
}

/// A layered decoder that stops when the parity checks hold. At full precision it tries min-sum,
/// and then sum-product if that fails.
///
/// Dead input fails even where it satisfies the checks: a block with fewer than k symbols that
/// are not erasures, or one in which all of those have the same sign (but see
/// [`DecoderSettings::derandomized`]).
#[derive(Debug)]
pub struct Decoder {
    settings: DecoderSettings,
    quick: Option<Box<dyn Attempt>>,
    arithmetic: Arithmetic,
}

#[derive(Debug)]
enum Arithmetic {
    Full(Box<SumProduct>),
    Fixed(Box<FixedPoint>),
    Parallel(Box<Parallel>),
}

impl Decoder {
    /// A decoder at full precision, for symbols of any level.
    pub fn new(settings: DecoderSettings) -> Self {
        let exact = Box::new(Layers::new(ParityChecks::new(settings.code())));
        Self::with(settings, Box::new(min_sum::Layers::new(settings.code())), exact)
    }

    /// The same, with other ways to run the iterations.
    pub fn with(
        settings: DecoderSettings,
        min_sum: Box<dyn Attempt>,
        sum_product: Box<dyn Propagation>,
    ) -> Self {
        let decoder = Box::new(SumProduct::new(settings, sum_product));
        let quick = settings.tries_min_sum().then_some(min_sum);
        Self { settings, quick, arithmetic: Arithmetic::Full(decoder) }
    }

    /// The decoder that `ldpc-decoder` equals bit for bit, for a mean magnitude of about 32.
    pub fn fixed_point(settings: DecoderSettings) -> Self {
        let arithmetic = match settings.is_parallel() {
            true => Arithmetic::Parallel(Box::new(Parallel::new(&settings))),
            false => Arithmetic::Fixed(Box::new(FixedPoint::new(&settings))),
        };
        Self { settings, quick: None, arithmetic }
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
        let limit = self.settings.full_precision_iterations().min(min_sum::MOST_ITERATIONS);
        if let Some(iterations) = self.quick.as_mut().and_then(|q| q.decode(soft, limit, message)) {
            return Outcome { ok: !self.is_dead(soft), iterations };
        }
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
            Arithmetic::Parallel(decoder) => {
                let limit = self.settings.iterations();
                let settled_at = decoder.settle(soft, limit);
                decide(&decoder.beliefs(settled_at.unwrap_or(limit))[columns], 0, message);
                settled_at.ok_or(limit)
            }
        };
        let (Ok(iterations) | Err(iterations)) = settled_at;
        Outcome { ok: settled_at.is_ok() && !self.is_dead(soft), iterations }
    }

    fn is_dead(&self, soft: &[i8]) -> bool {
        let is_mixed =
            soft.iter().any(|&symbol| symbol > 0) && soft.iter().any(|&symbol| symbol < 0);
        let constant = !is_mixed && !self.settings.is_derandomized();
        constant || count(soft, |symbol| symbol != 0) < self.settings.code().message_bits()
    }
}

/// Appends a one for each belief under `even`, and a zero for each other.
fn decide<T: Copy + PartialOrd>(beliefs: &[T], even: T, out: &mut Vec<u8>) {
    pack_tests(beliefs, |belief| belief < even, out);
}
