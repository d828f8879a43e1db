//! The generator circulants, solved from the parity checks.

use super::ring::Polynomial;
use super::{LdpcCode, ParityChecks};

/// The part of the generator matrix that gives the parity that is sent.
///
/// Bit `t` of message block `i`, when set, adds the first row of circulant (`i`, `j`), rotated
/// `t` places to the right, to parity block `j`. Fill counts as message.
#[derive(Clone, Debug)]
pub struct Generator {
    pub(super) circulants: Vec<Vec<Polynomial>>,
}

impl Generator {
    /// Solves H·c = 0 for the parity by Gauss-Jordan elimination on whole circulants.
    pub fn new(code: LdpcCode) -> Self {
        let checks = ParityChecks::new(code);
        let message_blocks = checks.columns - checks.layers.len();
        let mut rows = polynomials(&checks);
        // From the right, where the matrices have the most identities: the rows stay sparse longest.
        for unsolved in (1..=rows.len()).rev() {
            let column = message_blocks + unsolved - 1;
            let (pivot, inverse) = (0..unsolved)
                .rev()
                .find_map(|row| Some((row, rows[row][column].inverse()?)))
                .expect("the parity columns of every standard code are invertible");
            let pivot: Vec<_> =
                rows.remove(pivot).iter().map(|entry| entry.times(&inverse)).collect();
            for row in &mut rows {
                let factor = row[column].clone();
                row.iter_mut()
                    .zip(&pivot)
                    .for_each(|(entry, term)| entry.add_product(&factor, term));
            }
            rows.insert(unsolved - 1, pivot);
        }
        let sent = &rows[..rows.len() - code.punctured_bits() / checks.size];
        let block_row = |i: usize| sent.iter().map(|row| row[i].clone().reduced()).collect();
        Self { circulants: (0..message_blocks).map(block_row).collect() }
    }

    /// The message blocks that a parallel encoder adds at once: all, or half of 32.
    pub fn lanes(code: LdpcCode) -> usize {
        ((code.fill_bits() + code.message_bits()) / code.circulant_size()).min(16)
    }

    /// The number of message blocks.
    pub fn rows(&self) -> usize {
        self.circulants.len()
    }

    /// The number of parity blocks.
    pub fn columns(&self) -> usize {
        self.circulants[0].len()
    }

    /// Bit `position` of the first row of circulant (`row`, `column`).
    pub fn bit(&self, row: usize, column: usize, position: usize) -> bool {
        self.circulants[row][column].bit(position)
    }
}

/// H with each block as the polynomial that multiplies its Z bits: a shift `s` is x^-s.
fn polynomials(checks: &ParityChecks) -> Vec<Vec<Polynomial>> {
    let mut rows = vec![vec![Polynomial::zero(checks.size); checks.columns]; checks.layers.len()];
    for (row, layer) in rows.iter_mut().zip(&checks.layers) {
        for circulant in layer {
            row[circulant.column].flip((checks.size - circulant.shift) % checks.size);
        }
    }
    rows
}
