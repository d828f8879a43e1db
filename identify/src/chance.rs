//! Evidence, in bits: n bits are what chance shows once in 2^n tries.

/// The evidence at which a marker or a checksum alone makes a link.
pub const CONVINCING: f64 = 20.0;

/// What it costs that a match may have been any of `tries`.
pub fn among(tries: usize) -> f64 {
    (tries.max(1) as f64).log2()
}

/// What it costs that `errors` may lie anywhere among `places`.
pub fn placing(errors: usize, places: usize) -> f64 {
    (0..errors.min(places)).map(|taken| among(places - taken) - among(taken + 1)).sum()
}

/// The evidence of a normalized correlation over `length` symbols, by Chernoff's bound.
pub fn correlation(length: usize, correlation: f64) -> f64 {
    let wrong = ((1.0 - correlation) / 2.0).clamp(1e-12, 0.5);
    length as f64 * (1.0 + wrong * wrong.log2() + (1.0 - wrong) * (1.0 - wrong).log2())
}

/// Whether bytes that should be a code's check symbols are constant or periodic. Such words are
/// codewords of many codes by nature, and prove none.
pub fn is_dull(word: &[u8]) -> bool {
    let mut last = word[word.len().saturating_sub(16)..].to_vec();
    let count = last.len();
    last.sort_unstable();
    last.dedup();
    // Every period that divides the 255 symbols of a Reed-Solomon codeword divides one of these.
    let repeats =
        |period: &usize| word.len() > 2 * period && word.ends_with(&word[..word.len() - period]);
    2 * last.len() <= count || [15, 51, 85].iter().any(repeats)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn errors_cost_their_binomial_coefficient() {
        assert!((placing(3, 32) - 4960_f64.log2()).abs() < 1e-9);
        assert_eq!((placing(0, 32), placing(1, 32)), (0.0, 5.0));
    }

    #[test]
    fn a_correlation_is_worth_from_nothing_to_its_length() {
        assert!(correlation(64, 0.0).abs() < 1e-9);
        assert!((correlation(64, 1.0) - 64.0).abs() < 1e-6);
    }
}
