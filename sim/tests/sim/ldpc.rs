//! The LDPC cores against the model.

use spacefec_gateware::catalogue::{AnyCore, Spec};
use spacefec_gateware::codes::ldpc::{
    DecoderSpec, EncoderSpec, LdpcDecoder, LdpcEncoder, code_options,
};
use spacefec_gateware::spec::CoreSpec;
use spacefec_model::codes::ldpc::{DecoderSettings, LdpcCode};
use spacefec_model::options::Options;
use spacefec_sim::{
    Driver, Engine, Expect, Load, Plan, Stalls, Taken, Verilog, regress, sample, verify,
    whole_sweep, workload,
};

/// Every code, or in CI one of the short ones.
fn codes() -> Vec<LdpcCode> {
    sample(
        LdpcCode::ALL
            .into_iter()
            .filter(|code| spacefec_sim::whole_sweep() || code.message_bits() <= 256),
        1,
    )
}

/// Plays a core's bench on Verilator alone, which is fast enough for many long blocks. Every
/// beat must be the model's, `tuser` included.
pub fn on_verilator(core: &str, flags: &str, load: Load) -> Vec<Taken> {
    let spec = Spec::of(core, flags);
    let mut driver = Driver::new(spec.design(), Engine::Verilator).unwrap();
    driver.stall(load.stalls, load.seed);
    let workload = workload(&spec, &load).unwrap();
    let out = workload.play(&mut driver).unwrap_or_else(|error| panic!("{core} {flags}: {error}"));
    let Expect::Beats(beats) = workload.expect else { panic!("the bench lists its beats") };
    assert!(out.iter().map(|taken| taken.beat).eq(beats), "{core} {flags}: tuser differs");
    out
}

pub fn varied(frames: usize) -> Load {
    Load { seed: 7, frames, full: false, stalls: Stalls::NONE }
}

/// The clocks between the ends of the last two blocks, at full load.
fn period(core: &str, flags: &str) -> usize {
    let out = on_verilator(core, flags, Load { full: true, ..varied(3) });
    let ends: Vec<u64> =
        out.iter().filter(|taken| taken.beat.last).map(|taken| taken.cycle).collect();
    (ends[2] - ends[1]) as usize
}

#[test]
fn the_encoder_agrees_on_every_engine() {
    for width in sample([1, 2, 16], 1) {
        regress("ldpc-encoder", &format!("--code ldpc128 --width {width}"), 16);
    }
    regress("ldpc-encoder", "", 2);
    // Icarus would take minutes over the long codes, and they have no other control logic.
    for code in codes() {
        let plan = Plan { seed: 1, frames: 2, verilog: None, icarus: code.message_bits() <= 1024 };
        verify(
            &AnyCore::LdpcEncoder(EncoderSpec { code, width: 8, wide: None }).into(),
            &plan,
            &|_| (),
        )
        .unwrap_or_else(|error| panic!("{code}: {error}"));
    }
}

#[test]
fn the_encoder_equals_the_model_with_fill_and_padding() {
    on_verilator("ldpc-encoder", "--ldpc 7/8", Load { stalls: Stalls::MATRIX[0], ..varied(4) });
}

#[test]
fn the_decoder_agrees_on_every_engine() {
    regress("ldpc-decoder", "--code ldpc128 --iterations 5 --width 2", 16);
    regress("ldpc-decoder", "--iterations 4", 4);
    for code in codes() {
        regress("ldpc-decoder", &format!("{} --iterations 2", code_options(code)), 2);
    }
}

#[test]
fn the_decoder_equals_the_model_on_good_and_failed_blocks() {
    let mut cases =
        vec![("".to_owned(), 60), ("--ldpc 7/8 --iterations 12 --derandomized".to_owned(), 24)];
    let others = LdpcCode::ALL.into_iter().filter(|&code| code != LdpcCode::PROXIMITY_1);
    cases.extend(
        sample(others, 1)
            .into_iter()
            .map(|code| (format!("{} --iterations 20", code_options(code)), 16)),
    );
    for (flags, frames) in cases {
        let out = on_verilator("ldpc-decoder", &flags, varied(frames));
        let failed = out.iter().filter(|taken| taken.beat.last && taken.beat.user & 1 == 1).count();
        assert!((1..frames).contains(&failed), "{flags}: {failed} of {frames} blocks failed");
    }
}

#[test]
fn every_number_of_lanes_equals_the_model() {
    let cases = [
        "--lanes 1",
        "--lanes 2 --soft-bits 1",
        "--lanes 4 --soft-bits 3",
        "--lanes 16",
        "--ldpc 4/5 --lanes 16",
        "--ldpc 7/8 --lanes 1",
        "--code ldpc128 --lanes 1",
        "--code ldpc128 --lanes 4",
        "--code ldpc128 --lanes 8",
        "--code ldpc512 --lanes 8",
    ];
    for (index, flags) in sample(cases, 2).into_iter().enumerate() {
        let stalls = Stalls::MATRIX[index % Stalls::MATRIX.len()];
        let frames = if whole_sweep() { 24 } else { 12 };
        on_verilator(
            "ldpc-decoder",
            &format!("{flags} --iterations 12"),
            Load { stalls, ..varied(frames) },
        );
    }
}

#[test]
fn the_cores_take_the_clocks_that_they_state() {
    let code = LdpcCode::Tc128;
    assert_eq!(period("ldpc-encoder", "--code ldpc128"), LdpcEncoder::clocks_per_codeword(code));

    let settings = DecoderSpec::read(&Options::default()).unwrap().decoder;
    let (default, four) = (period("ldpc-decoder", ""), period("ldpc-decoder", "--iterations 4"));
    assert_eq!(default - four, 46 * LdpcDecoder::clocks_per_iteration(&settings));
    assert!(default <= LdpcDecoder::most_clocks_per_block(&settings));
}

/// The table of `docs/links/ldpc.md`.
#[test]
fn the_manual_gives_each_code_its_clocks() {
    let manual = include_str!("../../../docs/links/ldpc.md");
    let row = |code: LdpcCode| {
        let iteration = LdpcDecoder::clocks_per_iteration(&DecoderSettings::new(code));
        let encoding = LdpcEncoder::clocks_per_codeword(code);
        format!("| {code} | `{}` | {encoding} | {iteration} |", code_options(code))
    };
    let rows = LdpcCode::ALL.map(row).join("\n");
    assert!(manual.contains(&rows), "docs/links/ldpc.md should have:\n{rows}");
}

/// The error from verifying a core whose Verilog `corrupt` has changed.
fn verify_corrupted(core: &str, flags: &str, corrupt: impl Fn(&mut String)) -> String {
    let spec = Spec::of(core, flags);
    let mut verilog = Verilog::of(&spec.design()).unwrap();
    corrupt(&mut verilog.text);
    let plan = Plan { seed: 1, frames: 6, verilog: Some(verilog), icarus: false };
    verify(&spec, &plan, &|_| ()).unwrap_err().to_string()
}

/// Inverts bit `bit` of the last digit before the `;` that follows `marker`.
fn invert(text: &mut String, marker: &str, bit: u32) {
    let start = text.find(marker).expect("the export has that line");
    let end = start + text[start..].find(';').unwrap();
    let at = text[..end].rfind(|letter: char| letter.is_ascii_hexdigit()).unwrap();
    let digit = u8::from_str_radix(&text[at..=at], 16).unwrap();
    text.replace_range(at..=at, &format!("{:x}", digit ^ 1 << bit));
}

#[test]
fn one_wrong_bit_of_the_generator_or_the_parity_checks_fails_verification() {
    let tap = |text: &mut String| invert(text, "assign lower_y[0] =", 0);
    let shift = |text: &mut String| invert(text, "program_BIT17 =", 1);
    for message in [
        verify_corrupted("ldpc-encoder", "--code ldpc128", tap),
        verify_corrupted("ldpc-decoder", "--code ldpc128 --iterations 5", shift),
    ] {
        assert!(message.starts_with("mismatch on verilator"), "{message}");
    }
}

#[test]
fn a_telecommand_code_refuses_flags_that_it_would_ignore() {
    for flags in ["--rs 223", "--turbo 1/2", "--conv 1/2", "--interleave 5", "--randomizer 7"] {
        let options = Options::from_flags(&format!("--code ldpc128 {flags}"));
        let message = EncoderSpec::read(&options).expect_err(flags).to_string();
        assert!(message.contains(flags.split(' ').next().unwrap()), "{message}");
    }
}
