//! The parameters of a Reed-Solomon codeblock (3.2).

use super::field;
use crate::options::{SettingsError, either};
use crate::{choices, refuse};

/// The interleaving depths: those of 3.2(7), and the two that it leaves out.
pub const DEPTHS: [usize; 8] = [1, 2, 3, 4, 5, 6, 7, 8];
const NON_STANDARD_DEPTHS: [usize; 2] = [6, 7];

choices! {
    /// The error correction capability E, named by the information symbols in a codeword.
    pub enum Strength {
        /// E = 16: the (255,223) code.
        E16 = "223",
        /// E = 8: the (255,239) code.
        E8 = "239",
    }
}

choices! {
    /// How a field element is written as a byte.
    pub enum Basis {
        /// The standard's dual (Berlekamp) basis.
        Dual = "dual",
        /// Powers of alpha, which many missions fly instead.
        Conventional = "conventional",
    }
}

impl Basis {
    /// The field element that a sent byte stands for.
    pub fn element(self, symbol: u8) -> u8 {
        if self == Self::Dual { field::from_dual(symbol) } else { symbol }
    }

    /// The byte that is sent for a field element.
    pub fn symbol(self, element: u8) -> u8 {
        if self == Self::Dual { field::to_dual(element) } else { element }
    }
}

/// A code with its interleaving and virtual fill.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ReedSolomonCode {
    strength: Strength,
    depth: usize,
    basis: Basis,
    fill: usize,
}

impl ReedSolomonCode {
    /// Checks the parameters. Without `frame_bytes` there is no virtual fill.
    pub fn new(
        strength: Strength,
        depth: usize,
        basis: Basis,
        frame_bytes: Option<usize>,
    ) -> Result<Self, SettingsError> {
        if !DEPTHS.contains(&depth) {
            refuse!("--interleave cannot be {depth}: use {}", either(&DEPTHS));
        }
        let whole = Self { strength, depth, basis, fill: 0 };
        let capacity = whole.frame_bytes();
        let frame_bytes = frame_bytes.unwrap_or(capacity);
        if frame_bytes == 0 || frame_bytes > capacity || !frame_bytes.is_multiple_of(depth) {
            refuse!(
                "--frame-bytes cannot be {frame_bytes} with --rs {strength} --interleave {depth}: \
                 use a multiple of {depth} from {depth} to {capacity}, or change --interleave"
            );
        }
        Ok(Self { fill: (capacity - frame_bytes) / depth, ..whole })
    }

    /// Which of the two codes this is.
    pub fn strength(&self) -> Strength {
        self.strength
    }

    /// The interleaving depth I.
    pub fn depth(&self) -> usize {
        self.depth
    }

    /// How symbols are written.
    pub fn basis(&self) -> Basis {
        self.basis
    }

    /// The flags that take this code outside the standard.
    pub fn non_standard(&self) -> Vec<String> {
        let basis = (self.basis != Basis::Dual).then(|| format!("--basis {}", self.basis));
        let depth = NON_STANDARD_DEPTHS.contains(&self.depth);
        basis.into_iter().chain(depth.then(|| format!("--interleave {}", self.depth))).collect()
    }

    /// E, the wrong symbols that one codeword can bear.
    pub fn correctable(&self) -> usize {
        match self.strength {
            Strength::E16 => 16,
            Strength::E8 => 8,
        }
    }

    /// 2E, the check symbols of one codeword.
    pub fn check_symbols(&self) -> usize {
        2 * self.correctable()
    }

    /// The symbols of one codeword that are sent: 255 less the virtual fill.
    pub fn codeword_symbols(&self) -> usize {
        255 - self.fill
    }

    /// The length of the transfer frame.
    pub fn frame_bytes(&self) -> usize {
        (self.codeword_symbols() - self.check_symbols()) * self.depth
    }

    /// The length of the transmitted codeblock.
    pub fn codeblock_bytes(&self) -> usize {
        self.codeword_symbols() * self.depth
    }

    /// The first j for which [`field::beta`]`(j)` is a root of the generator: 128 - E (3.2(5)).
    pub fn first_root(&self) -> isize {
        128 - self.correctable() as isize
    }

    /// The generator polynomial's coefficients, G0 first (3.2(5), annex B).
    pub fn generator(&self) -> Vec<u8> {
        let roots = (self.first_root()..).take(self.check_symbols()).map(field::beta);
        roots.fold(vec![1], |product, root| {
            let raised = std::iter::once(0).chain(product.iter().copied());
            let scaled = product.iter().map(|&g| field::multiply(g, root)).chain([0]);
            raised.zip(scaled).map(|(a, b)| a ^ b).collect()
        })
    }
}
