//! The parity-check matrix of each code, as circulants.

use super::{LdpcCode, tables};

/// A cyclic permutation matrix within a layer: row `i` of the layer checks bit
/// `(i + shift) mod Z` of block column `column`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Circulant {
    /// The block column, of Z bits.
    pub column: usize,
    /// The shift, below Z.
    pub shift: usize,
}

/// A parity-check matrix H. Its columns are the fill, the message, the parity that is sent, and
/// the punctured bits, in that order.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ParityChecks {
    /// Z, the size of a circulant.
    pub size: usize,
    /// The number of block columns.
    pub columns: usize,
    /// The block rows, in the order in which the decoders visit them.
    pub layers: Vec<Vec<Circulant>>,
}

impl ParityChecks {
    /// The matrix of `code`.
    pub fn new(code: LdpcCode) -> Self {
        let size = code.circulant_size();
        let sent = code.codeword_symbols() - code.padding_bits();
        let columns = (code.fill_bits() + sent + code.punctured_bits()) / size;
        let layers = match code {
            LdpcCode::Ar4ja(..) => ar4ja_layers(size, columns / 4),
            LdpcCode::C2 => listed_layers(&tables::C2),
            LdpcCode::Tc128 => listed_layers(&tables::TC_128),
            LdpcCode::Tc512 => listed_layers(&tables::TC_512),
        };
        Self { size, columns, layers }
    }

    /// The number of columns of H.
    pub fn bits(&self) -> usize {
        self.columns * self.size
    }

    /// The number of ones in H.
    pub fn edges(&self) -> usize {
        self.layers.iter().map(Vec::len).sum::<usize>() * self.size
    }

    /// The most ones in any row.
    pub fn largest_degree(&self) -> usize {
        self.layers.iter().map(Vec::len).max().unwrap_or(0)
    }

    /// Each layer in groups of so many rows: its circulants, shifted to a group's first row.
    pub fn groups(&self, rows: usize) -> impl Iterator<Item = Vec<Circulant>> {
        self.layers.iter().flat_map(move |layer| {
            (0..self.size).step_by(rows).map(move |first| {
                layer
                    .iter()
                    .map(|c| Circulant { shift: (c.shift + first) % self.size, ..*c })
                    .collect()
            })
        })
    }

    /// The column of H in which `circulant` has the one of its row `row`.
    pub fn position(&self, circulant: Circulant, row: usize) -> usize {
        circulant.column * self.size + (row + circulant.shift) % self.size
    }
}

fn listed_layers<const COLUMNS: usize>(table: &[[&[usize]; COLUMNS]]) -> Vec<Vec<Circulant>> {
    let layer = |row: &[&[usize]; COLUMNS]| {
        let blocks = row.iter().enumerate();
        blocks
            .flat_map(|(column, shifts)| {
                shifts.iter().map(move |&shift| Circulant { column, shift })
            })
            .collect()
    };
    table.iter().map(layer).collect()
}

/// Each M by M permutation of the standard is four circulants of size M/4, one in each quarter
/// `j` of its rows.
///
/// The last block row goes first: it alone has a single punctured bit in each check, so nothing
/// can be learned from the others before it.
fn ar4ja_layers(size: usize, blocks: usize) -> Vec<Vec<Circulant>> {
    let phi = &tables::PHI[(size / 32).ilog2() as usize];
    let columns = &tables::AR4JA_COLUMNS[tables::AR4JA_COLUMNS.len() - blocks..];
    let layer = |row: usize, j: usize| {
        let circulant = move |block: usize, p: usize| {
            let (theta, shift) =
                if p == 0 { (0, 0) } else { (tables::THETA[p - 1], phi[j][p - 1]) };
            Circulant { column: 4 * block + (theta + j) % 4, shift }
        };
        let blocks = columns.iter().enumerate();
        blocks
            .flat_map(|(block, terms)| terms[row].iter().map(move |&p| circulant(block, p)))
            .collect()
    };
    [2, 0, 1].into_iter().flat_map(|row| (0..4).map(move |j| layer(row, j))).collect()
}
