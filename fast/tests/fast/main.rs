//! Every fast path against its plain reference. They must agree bit for bit, failures included.

mod decoders;
mod receivers;
mod symbols;

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;
use spacefec_fast::vector::Avx2;

/// A seeded generator for each round. The whole sweep has ten times as many.
fn rounds(sample: u64) -> impl Iterator<Item = (usize, Pcg64Mcg)> {
    let whole = std::env::var_os("SPACEFEC_EVIDENCE").is_some();
    (0..if whole { 10 * sample } else { sample }).map(|n| (n as usize, Pcg64Mcg::seed_from_u64(n)))
}

fn bytes(rng: &mut impl Rng, count: usize) -> Vec<u8> {
    (0..count).map(|_| rng.r#gen()).collect()
}

fn one_of<T: Copy>(rng: &mut impl Rng, choices: &[T]) -> T {
    *choices.choose(rng).unwrap()
}

/// Cuts a stream into pieces of every size.
fn pieces<'a, T>(rng: &mut impl Rng, mut stream: &'a [T]) -> Vec<&'a [T]> {
    let mut pieces = Vec::new();
    while !stream.is_empty() {
        let most = one_of(rng, &[3, 300, 30_000]).min(stream.len());
        pieces.extend(stream.split_off(..rng.gen_range(0..=most)));
    }
    pieces
}

/// Or else the other tests would compare the plain decoders with themselves.
#[test]
fn a_processor_with_avx2_uses_it() {
    #[cfg(target_arch = "x86_64")]
    let expected = is_x86_feature_detected!("avx2") && std::env::var("SPACEFEC_NO_AVX2").is_err();
    #[cfg(not(target_arch = "x86_64"))]
    let expected = false;
    assert_eq!(Avx2::detect().is_some(), expected);
}

/// The turbo decoder has a second kernel, for processors without AVX2.
#[test]
fn the_portable_turbo_kernel_agrees_too() {
    let mut again = std::process::Command::new(std::env::current_exe().unwrap());
    let run = again.arg("decoders::turbo").env("SPACEFEC_NO_AVX2", "1").output().unwrap();
    let said = String::from_utf8_lossy(&run.stdout);
    assert!(run.status.success() && said.contains("1 passed"), "{said}");
}
