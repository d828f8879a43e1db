//! GF(256) as 3.2(4) builds it, and the dual basis of 3.2(11).
//!
//! An element is a byte in the conventional basis: bit i is the coefficient of alpha^i.

/// The field generator polynomial x^8 + x^7 + x^2 + x + 1, without its highest term.
const POLYNOMIAL: u8 = 0x87;

/// The rows of the matrix of 3.2(11): alpha^7 down to alpha^0 in the dual basis.
const DUAL_ROWS: [u8; 8] = [0x8D, 0xEF, 0xEC, 0x86, 0xFA, 0x99, 0xAF, 0x7B];

/// The powers of alpha, twice over so that a sum of two logarithms needs no reduction.
static POWERS: [u8; 510] = {
    let mut powers = [1; 510];
    let mut exponent = 1;
    while exponent < 510 {
        let before = powers[exponent - 1];
        powers[exponent] = (before << 1) ^ (POLYNOMIAL * (before >> 7));
        exponent += 1;
    }
    powers
};

static LOGARITHMS: [u8; 256] = inverse_table(&POWERS, 255);

static TO_DUAL: [u8; 256] = {
    let mut table = [0; 256];
    let mut element: usize = 1;
    while element < 256 {
        let lowest = element.trailing_zeros() as usize;
        table[element] = table[element & (element - 1)] ^ DUAL_ROWS[7 - lowest];
        element += 1;
    }
    table
};

static FROM_DUAL: [u8; 256] = inverse_table(&TO_DUAL, 256);

const fn inverse_table(table: &[u8], count: usize) -> [u8; 256] {
    let mut inverse = [0; 256];
    let mut index = 0;
    while index < count {
        inverse[table[index] as usize] = index as u8;
        index += 1;
    }
    inverse
}

/// alpha to the `exponent`.
pub fn alpha(exponent: usize) -> u8 {
    POWERS[exponent % 255]
}

/// The primitive element alpha^11, whose powers are the code's roots, to the `exponent`.
#[inline]
pub fn beta(exponent: isize) -> u8 {
    POWERS[(11 * exponent).rem_euclid(255) as usize]
}

/// The product of two elements.
#[inline]
pub fn multiply(a: u8, b: u8) -> u8 {
    if a == 0 || b == 0 { 0 } else { POWERS[logarithm(a) + logarithm(b)] }
}

/// The inverse of an element, and 0 for 0.
#[inline]
pub fn inverse(element: u8) -> u8 {
    if element == 0 { 0 } else { POWERS[255 - logarithm(element)] }
}

/// The value at `x` of a polynomial, lowest coefficient first.
pub fn evaluate(polynomial: &[u8], x: u8) -> u8 {
    polynomial.iter().rev().fold(0, |sum, &coefficient| multiply(sum, x) ^ coefficient)
}

/// An element in the dual basis, z0 in the top bit.
#[inline]
pub fn to_dual(element: u8) -> u8 {
    TO_DUAL[usize::from(element)]
}

/// The element that a dual-basis symbol stands for.
pub fn from_dual(symbol: u8) -> u8 {
    FROM_DUAL[usize::from(symbol)]
}

#[inline]
fn logarithm(element: u8) -> usize {
    LOGARITHMS[usize::from(element)].into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_dual_basis_is_the_one_that_the_trace_defines() {
        let trace = |z: u8| (0..8).fold((0, z), |(sum, z), _| (sum ^ z, multiply(z, z))).0;
        for element in 0..=255 {
            let dual = (0..8).fold(0, |z, j| z << 1 | trace(multiply(element, alpha(117 * j))));
            assert_eq!(to_dual(element), dual);
            assert_eq!(from_dual(dual), element);
        }
    }

    #[test]
    fn every_element_has_its_inverse() {
        assert!((1..=255).all(|element| multiply(element, inverse(element)) == 1));
    }
}
