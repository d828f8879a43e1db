//! The codes' inner loops in AVX2, chosen at run time.
//!
//! Each has a plain counterpart in the model, which is the reference and runs on every other
//! processor. The two give the same results bit for bit, and `tests/fast` compares them.
//!
//! The kernels are safe Rust: they reach memory through arrays and checked indices alone. The one
//! unsafe act is to call them, which `kernels!` below does for whoever holds an [`Avx2`].
//! Another set of instructions needs a proof of its own, and a module beside each `avx2`.

#![cfg_attr(not(target_arch = "x86_64"), allow(dead_code, unused_variables, clippy::ptr_arg))]

pub(crate) mod ldpc;
pub(crate) mod matching;
pub(crate) mod reed_solomon;
mod soft;
pub(crate) mod turbo;
pub(crate) mod viterbi;

use std::sync::LazyLock;

use spacefec_model::codes::block_gain::{BlockGain, Measure};
use spacefec_model::codes::turbo::trellis::Component;
use spacefec_model::soft::{BLOCK, Bytes};

/// Proof that the processor has AVX2, POPCNT and PCLMULQDQ.
#[derive(Clone, Copy, Debug)]
pub struct Avx2(());

impl Avx2 {
    /// The proof, unless the processor lacks them or `SPACEFEC_NO_AVX2` is set.
    #[inline]
    pub fn detect() -> Option<Self> {
        static PRESENT: LazyLock<bool> = LazyLock::new(|| {
            #[cfg(target_arch = "x86_64")]
            if is_x86_feature_detected!("avx2")
                && is_x86_feature_detected!("popcnt")
                && is_x86_feature_detected!("pclmulqdq")
            {
                return std::env::var_os("SPACEFEC_NO_AVX2").is_none_or(|value| value.is_empty());
            }
            false
        });
        PRESENT.then_some(Self(()))
    }
}

/// Makes each kernel a method of [`Avx2`]. A kernel is a safe function that enables no target
/// feature beyond those that [`Avx2::detect`] asks for.
macro_rules! kernels {
    ($(fn $name:ident($($argument:ident: $type:ty),*) $(-> $result:ty)? = $kernel:path;)*) => {
        impl Avx2 {$(
            #[inline]
            #[cfg_attr(target_arch = "x86_64", expect(unsafe_code))]
            pub(crate) fn $name(self, $($argument: $type),*) $(-> $result)? {
                #[cfg(target_arch = "x86_64")]
                // SAFETY: only `detect` makes a `self`, once it has found the kernel's features.
                unsafe { $kernel($($argument),*) }
                #[cfg(not(target_arch = "x86_64"))]
                unreachable!("only x86-64 has AVX2")
            }
        )*}
    };
}

kernels! {
    fn run(work: impl FnOnce()) = run;
    fn viterbi_block(decoder: &mut viterbi::Decoder, symbols: [&[[i8; 2]]; 2]) = viterbi::avx2::block;
    fn spread_nibbles(bytes: &[u8], bits: &mut [bool]) = viterbi::avx2::spread_nibbles;
    fn correct(decoder: &reed_solomon::Decoder, symbols: &mut [u8]) -> Option<usize>
        = reed_solomon::avx2::correct;
    fn min_sum(decoder: &mut ldpc::min_sum::Decoder, is_first: bool) -> bool = ldpc::min_sum::avx2::iterate;
    fn sum_product(decoder: &mut ldpc::sum_product::Decoder) -> bool
        = ldpc::sum_product::avx2::iterate;
    fn sum_of_products(a: &[u64], b: &[u64], sum: &mut [u64]) = ldpc::encoder::avx2::sum_of_products;
    fn turbo_pass(windows: &mut turbo::Windows, component: Component) -> u16 = turbo::pass::avx2::pass;
    fn add_lookups(tables: &[matching::Table], nibbles: &[u8], sums: &mut [matching::Sums])
        = matching::avx2::add_lookups;
    fn measure_bytes(block: &[u8; BLOCK], format: Bytes) -> (u32, u32) = soft::avx2::measure_bytes;
    fn scale_bytes(block: &[u8; BLOCK], format: Bytes, gain: f64, out: &mut Vec<i8>)
        = soft::avx2::scale_bytes;
    fn measure(symbols: &[i8]) -> Measure = soft::avx2::measure;
    fn apply_gain(gain: BlockGain, symbols: &[i8], out: &mut [i8]) = soft::avx2::apply_gain;
    fn pack_signs(values: &[i8], out: &mut Vec<u8>) = soft::avx2::pack_signs;
    fn changes_in_pairs(line: &[i8], changes: &mut [bool]) -> usize = soft::avx2::changes_in_pairs;
    fn unpack(bytes: &[[u8; 16]], out: &mut Vec<i8>) = soft::avx2::unpack;
    fn pack(bits: &[bool], out: &mut [[u8; 4]]) = soft::avx2::pack;
    fn scale_floats(symbols: &[f32], gain: f64, out: &mut [i8]) = soft::avx2::scale_floats;
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,popcnt")]
fn run(work: impl FnOnce()) {
    work();
}

/// Runs portable loops, compiled a second time for AVX2. That reaches only what is inlined, so
/// `work` and what it calls must be `#[inline(always)]`.
#[inline(always)]
pub(crate) fn widest(work: impl FnOnce()) {
    match Avx2::detect() {
        Some(avx2) => avx2.run(work),
        None => work(),
    }
}
