//! The fixed patterns in and around a CLTU.

/// The start sequence of a BCH CLTU (4.4).
pub const BCH_START: u16 = 0xEB90;
/// The start sequence of an LDPC CLTU (CCSDS 231.0-B-4).
pub const LDPC_START: u64 = 0x0347_76C7_2728_95B0;
/// An octet of fill (3.4). The acquisition and idle sequences repeat it too (5.2.2, 5.2.3).
pub const FILL: u8 = 0x55;

/// The tail sequence of the (128,64) code in CCSDS 231.0-B-3, and in B-4 as first published.
pub const LDPC_TAIL: u128 = 0x5555_5556_AAAA_AAAA_5555_5555_5555_5555;
/// The tail sequence of the (128,64) code since corrigendum 1 of CCSDS 231.0-B-4.
pub const LDPC_TAIL_CORRIGENDUM: u128 = 0x63A1_ED72_C6AC_79E2_5555_5555_5555_5555;

/// What ends a (128,64) CLTU without being decoded: either tail, or idle in either phase.
///
/// A decoder would spend all its iterations on them, and nothing guarantees that it would fail.
pub const LDPC_ENDINGS: [u128; 4] =
    [LDPC_TAIL, LDPC_TAIL_CORRIGENDUM, u128::MAX / 3, !(u128::MAX / 3)];
/// The most symbols in which a received block may differ from one of [`LDPC_ENDINGS`].
///
/// Randomized codewords lie as few as 15 symbols from them, and must stay distinct.
pub const LDPC_ENDING_ERRORS: u32 = 12;

/// A start sequence with at most this many wrong symbols is clear: one ends by chance in fewer than
/// one (128,64) codeword in ten million.
pub const LDPC_CLEAR_START_ERRORS: u32 = 8;
