//! The component code and how two of them share a codeblock (CCSDS 101.0-B-6, 4.2 (8) to (10)).
//!
//! A *register* value has five bits: the adder's output on top of the four
//! delays. Its low four bits are the state that a branch leaves and its high
//! four the state that it enters, so it also names one of the 32 branches.

use super::Rate;

/// States of a component encoder.
pub const STATES: usize = 16;
/// Bit times that terminate the trellis.
pub const TAIL: usize = 4;
/// The backward vector G0, whose output is the systematic bit, then the forward vectors G1 to G3.
pub const CONNECTIONS: [u8; 4] = [0b10011, 0b11011, 0b10101, 0b11111];

/// One of the two component encoders.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Component {
    /// Reads the frame in order.
    A,
    /// Reads the frame through the permutation.
    B,
}

/// An output line of figure 4-2: a component and an index into [`CONNECTIONS`].
pub type Line = (Component, usize);

/// The lines sent at bit time `step`, in order.
pub fn lines(rate: Rate, step: usize) -> &'static [Line] {
    use Component::{A, B};
    match rate {
        Rate::Half if step.is_multiple_of(2) => &[(A, 0), (A, 1)],
        Rate::Half => &[(A, 0), (B, 1)],
        Rate::Third => &[(A, 0), (A, 1), (B, 1)],
        Rate::Quarter => &[(A, 0), (A, 2), (A, 3), (B, 1)],
        Rate::Sixth => &[(A, 0), (A, 1), (A, 2), (A, 3), (B, 1), (B, 3)],
    }
}

/// What connection vector `connection` puts out on the branch `register`.
pub const fn output(register: usize, connection: usize) -> bool {
    (register as u8 & CONNECTIONS[connection]).count_ones() % 2 == 1
}

/// Butterflies in a trellis step. Butterfly `j` leads from states `2j` and
/// `2j + 1` to states `j` and `j + 8`. Every connection vector taps both ends of
/// the register, so its *straight* branches (`2j` to `j`, `2j + 1` to `j + 8`)
/// put out the same bits, and its *crossed* branches the complement.
pub const BUTTERFLIES: usize = STATES / 2;

/// A value for each butterfly.
pub type Lanes<T> = [T; BUTTERFLIES];

/// For each connection vector, its output on each butterfly's straight branches.
pub const STRAIGHT: [Lanes<bool>; 4] = {
    let mut table = [[false; BUTTERFLIES]; 4];
    let mut entry = 0;
    while entry < 4 * BUTTERFLIES {
        let (connection, butterfly) = (entry / BUTTERFLIES, entry % BUTTERFLIES);
        table[connection][butterfly] = output(2 * butterfly, connection);
        entry += 1;
    }
    table
};

/// Sorts a codeblock's symbols by component, bit time and connection vector.
///
/// What was not sent stays an erasure, except that component b gets the
/// systematic symbols in its own order.
pub fn demultiplex<T: Copy + Default>(
    rate: Rate,
    permutation: &[usize],
    symbols: impl Iterator<Item = T>,
    components: &mut [Vec<[T; 4]>; 2],
) {
    let steps = permutation.len() + TAIL;
    for component in components.iter_mut() {
        component.clear();
        component.resize(steps, [T::default(); 4]);
    }
    let sent = (0..steps).flat_map(|step| lines(rate, step).iter().map(move |&line| (step, line)));
    for ((step, (component, connection)), symbol) in sent.zip(symbols) {
        components[component as usize][step][connection] = symbol;
    }
    let [a, b] = components;
    for (symbols, &source) in b.iter_mut().zip(permutation) {
        symbols[0] = a[source][0];
    }
}
