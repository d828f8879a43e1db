//! Tells from a file's bytes how symbols are likeliest packed into them.

/// The formats that have no sure sign of their own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Packing {
    /// Eight symbols a byte.
    Bits,
    /// A signed byte a symbol.
    Signed,
    /// An unsigned byte a symbol.
    Unsigned,
}

impl Packing {
    /// The packings to search, the likelier first.
    ///
    /// Signed and unsigned bytes have the same signs, inverted, so one of them is enough. Soft
    /// symbols thin out towards the ends of their range, or else pile up at both ends.
    pub fn likeliest(bytes: &[u8]) -> [Self; 2] {
        let mut counts = [0_usize; 256];
        bytes.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
        let sum = |middle: u8, from: i8, to: i8| -> usize {
            (from..to).map(|step| counts[usize::from(middle.wrapping_add_signed(step))]).sum()
        };
        let piles_up =
            |end: u8| sum(end, -1, 0).min(sum(end, 0, 2)) > sum(end, -5, -1) + sum(end, 2, 6);
        let soft = match (piles_up(128), piles_up(0)) {
            (true, false) => Self::Signed,
            (false, true) => Self::Unsigned,
            // Clean symbols tell nothing, and signed bytes are the commoner.
            _ if sum(128, -16, 16) > sum(0, -16, 16) => Self::Unsigned,
            _ => Self::Signed,
        };
        // Randomized bits fill every part of the range alike.
        let is_fair = |part: &[usize]| {
            (8 * part.iter().sum::<usize>()).abs_diff(bytes.len()) < bytes.len() / 2
        };
        let is_even = counts.chunks(32).all(is_fair);
        if is_even { [Self::Bits, soft] } else { [soft, Self::Bits] }
    }
}

#[cfg(test)]
mod tests {
    use spacefec_model::channel::{Channel, Noise};
    use spacefec_model::symbols::Symbols;

    use super::*;

    #[test]
    fn soft_bytes_are_told_apart_at_any_level() {
        let symbols: Symbols = (0..20_000).map(|index| index % 3 == 0).collect();
        let real = Channel::new(Noise::Gaussian(0.6), 1).real(&symbols);
        for level in [10.0, 32.0, 50.0, 100.0] {
            let signed = Vec::from_iter(real.iter().map(|x| (level * x).round() as i8 as u8));
            let unsigned = Vec::from_iter(real.iter().map(|x| (level * x + 128.0) as u8));
            assert!(Packing::likeliest(&signed).contains(&Packing::Signed), "{level}");
            assert!(Packing::likeliest(&unsigned).contains(&Packing::Unsigned), "{level}");
        }
    }
}
