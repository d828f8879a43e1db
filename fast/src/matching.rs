//! How well a few patterns of bits match a stream, at every offset.

use crate::vector;

/// Counts the wrong bits of each pattern at each offset.
#[derive(Clone, Debug)]
pub struct Matcher {
    patterns: Vec<Vec<bool>>,
    errors: Vec<Vec<u8>>,
    vector: Option<vector::matching::Matcher>,
}

impl Matcher {
    /// A matcher for patterns of one length, from 1 to 255 bits.
    pub fn new(patterns: Vec<Vec<bool>>) -> Self {
        Self { vector: vector::matching::Matcher::new(&patterns), ..Self::plain(patterns) }
    }

    /// The same, without vector instructions.
    pub fn plain(patterns: Vec<Vec<bool>>) -> Self {
        let length = patterns[0].len();
        assert!((1..=255).contains(&length) && patterns.iter().all(|p| p.len() == length));
        Self { errors: vec![Vec::new(); patterns.len()], patterns, vector: None }
    }

    /// Gives for each pattern its wrong bits at each offset where it fits within `bits`.
    pub fn search(&mut self, bits: &[bool]) -> &[Vec<u8>] {
        if let Some(vector) = &mut self.vector {
            vector.search(bits, &mut self.errors);
            return &self.errors;
        }
        for (pattern, errors) in self.patterns.iter().zip(&mut self.errors) {
            errors.clear();
            errors.resize((bits.len() + 1).saturating_sub(pattern.len()), 0);
            for (index, &expected) in pattern.iter().enumerate().take(bits.len()) {
                for (errors, &bit) in errors.iter_mut().zip(&bits[index..]) {
                    *errors = errors.wrapping_add(u8::from(bit != expected));
                }
            }
        }
        &self.errors
    }
}

/// The number of counts before the first that is under `bar`.
pub fn before_first_under(errors: &[u8], bar: usize) -> usize {
    const BLOCK: usize = 32;
    let most = match bar.checked_sub(1) {
        Some(most) => most.min(u8::MAX.into()) as u8,
        None => return errors.len(),
    };
    let is_clear = |block: &&[u8; BLOCK]| !block.iter().fold(false, |any, &n| any | (n <= most));
    let clear = BLOCK * errors.as_chunks().0.iter().take_while(is_clear).count();
    clear + errors[clear..].iter().take_while(|&&count| count > most).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_offset_has_its_wrong_bits() {
        let bits = |text: &str| text.bytes().map(|digit| digit == b'1').collect::<Vec<bool>>();
        let mut matcher = Matcher::new(vec![bits("10110"), bits("00000")]);
        assert_eq!(matcher.search(&bits("0101101")), [[4, 0, 4], [3, 3, 3]]);
        assert_eq!(matcher.search(&bits("1011")), [[]; 2]);
        assert_eq!([0, 1, 5].map(|bar| before_first_under(&[4, 0, 4], bar)), [3, 1, 0]);
    }
}
