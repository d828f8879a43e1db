//! The turbo code permutation (CCSDS 101.0-B-6, 4.2 (7)).

/// k1 of table 4-3, the same for every block length.
const K1: usize = 8;
/// p1 to p8.
const PRIMES: [usize; 8] = [31, 37, 43, 47, 53, 59, 61, 67];
/// How far c of an odd bit time is ahead of c of the even one before it.
pub const ODD_LEAD: usize = 21;

/// t and the prime that serve quarter `i` of the block.
pub fn quarter(i: usize) -> (usize, usize) {
    let t = (19 * i + 1) % (K1 / 2);
    (t, PRIMES[t % 8])
}

/// For each bit that component b reads, its place in a frame of `bits` bits, counted from 0.
pub fn permutation(bits: usize) -> Vec<usize> {
    let k2 = bits / K1;
    (0..bits)
        .map(|s| {
            let (m, i) = (s % 2, s / (2 * k2));
            let j = s / 2 - i * k2;
            let (t, prime) = quarter(i);
            let c = (prime * j + ODD_LEAD * m) % k2;
            2 * (t + c * K1 / 2 + 1) - m - 1
        })
        .collect()
}
