//! The LDPC encoder, and the iterations of both attempts of the full-precision decoder.

mod beliefs;
pub(crate) mod encoder;
pub(crate) mod min_sum;
pub(crate) mod sum_product;
