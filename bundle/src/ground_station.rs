//! The settings with which other people's ground software decodes a link.

use serde_json::{Value, json};
use spacefec_gateware::catalogue::Spec;
use spacefec_model::codes::convolutional::{Order, Rate};
use spacefec_model::codes::ldpc::{Ar4jaLength, Ar4jaRate, LdpcCode};
use spacefec_model::codes::nrz_m::Nrz;
use spacefec_model::codes::randomizer::Sequence;
use spacefec_model::codes::reed_solomon::Basis;
use spacefec_model::links::LinkSettings;
use spacefec_model::links::tm::{self, Coding, Modulation, marker};
use spacefec_sim::Model;

/// Settings, or what of the link the program cannot decode.
type Answer = Result<Value, &'static str>;

/// The datasheet's section, which only a link's ends have.
pub(crate) fn section(spec: &Spec) -> String {
    let (settings, split_phase, name) = match (Model::of(spec), spec.entry().link) {
        (Model::Transmitter(end), Some(name)) => (end.link, end.side.split_phase, name),
        (Model::Receiver(end), Some(name)) if spec.entry().is_end() => (end.link(), false, name),
        _ => return String::new(),
    };
    let (mut text, flags) = ("## Ground station\n\n".to_owned(), settings.options());
    if split_phase {
        text += "The output is split-phase. The demodulator must turn its chips back into symbols, \
                 as the modulation `BPSK Manchester` of gr-satellites does.\n\n";
    }
    text += &format!("- **spacefec:** `spacefec decode {name} {flags} INPUT -o OUTPUT`\n");
    let LinkSettings::Tm(link) = settings else {
        return text + "- **gr-satellites** and **SatDump** have no decoder for this link.\n";
    };
    for (program, place, answer) in [
        ("gr-satellites", "in the transmitter of a SatYAML file", gr_satellites(&link)),
        ("SatDump", "as the `cadu` step of a pipeline", satdump(&link)),
    ] {
        text += &match answer {
            // JSON is YAML too.
            Ok(value) => format!("- **{program}**, {place}: `{}`\n", spaced(&value)),
            Err(what) => format!("- **{program}** has no setting for {what}.\n"),
        };
    }
    text
}

/// JSON on one line that may be broken at its spaces.
fn spaced(value: &Value) -> String {
    value.to_string().replace("\":", "\": ").replace(",\"", ", \"")
}

/// Whether the link has the 255-bit randomizer, which is the only one that both programs know.
fn is_randomized(link: &tm::Settings) -> Result<bool, &'static str> {
    match link.randomizer() {
        Some(sequence) if sequence != Sequence::TM_255 => Err("the long randomizer"),
        sequence => Ok(sequence.is_some()),
    }
}

fn gr_satellites(link: &tm::Settings) -> Answer {
    let code = match link.coding() {
        Coding::ReedSolomon(code) if code.correctable() == 16 => Some(code),
        Coding::ReedSolomon(_) => return Err("Reed-Solomon with E = 8"),
        Coding::Uncoded { .. } => None,
        _ => return Err("turbo and LDPC codes"),
    };
    let framing = match (code, link.convolutional()) {
        _ if link.modulation() != Modulation::Bpsk => return Err("QPSK and OQPSK"),
        _ if link.marker() != marker::STANDARD => return Err("another marker than 1ACFFC1D"),
        _ if link.nrz() == Some(Nrz::Space) => return Err("NRZ-S"),
        (_, Some(inner)) if inner.rate() != Rate::Half => return Err("punctured codes"),
        (None, Some(_)) => return Err("the convolutional code without Reed-Solomon"),
        (Some(_), Some(_)) => "CCSDS Concatenated",
        (Some(_), None) => "CCSDS Reed-Solomon",
        (None, None) => "CCSDS Uncoded",
    };
    let mut fields = json!({ "framing": framing, "frame size": link.frame_bytes() });
    if let Some(code) = code {
        fields["RS basis"] = json!(code.basis().to_string());
        fields["RS interleaving"] = json!(code.depth());
    }
    if let Some(inner) = link.convolutional() {
        fields["convolutional"] = json!(match inner.order() {
            Order::Ccsds => "CCSDS",
            Order::CcsdsUninverted => "CCSDS uninverted",
            Order::NasaDsn => "NASA-DSN",
            Order::NasaDsnUninverted => "NASA-DSN uninverted",
            Order::G2Inverted | Order::Metop => return Err("punctured codes"),
        });
    }
    fields["scrambler"] = json!(if is_randomized(link)? { "CCSDS" } else { "none" });
    if link.nrz().is_some() {
        fields["precoding"] = json!("differential");
    }
    Ok(fields)
}

fn satdump(link: &tm::Settings) -> Answer {
    let randomized = is_randomized(link)?;
    let ldpc = |code: LdpcCode| {
        json!({
            "constellation": link.modulation().to_string(),
            "derandomize": randomized,
            "ldpc_rate": link.options().text("ldpc"),
            "ldpc_block_size": code.message_bits(),
            "ldpc_iterations": 20,
        })
    };
    match link.coding() {
        Coding::Uncoded { .. } | Coding::ReedSolomon(_) => satdump_cadus(link, randomized),
        _ if link.marker() != link.coding().marker() => Err("another marker with this code"),
        Coding::Turbo(_) if !randomized => Err("turbo codes without the randomizer"),
        Coding::Turbo(_) if !link.fecf() => Err("turbo frames without a CRC (`--fecf`)"),
        Coding::Turbo(_) if link.modulation() != Modulation::Bpsk => Err("turbo codes on QPSK"),
        Coding::Turbo(code) => Ok(json!({ "ccsds_turbo_decoder": {
            "turbo_rate": code.rate().to_string(),
            "turbo_base": code.frame_bytes(),
            "turbo_iters": 10,
        }})),
        Coding::Ldpc(LdpcCode::Ar4ja(Ar4jaRate::FourFifths, Ar4jaLength::K1024)) => {
            Err("the (1280,1024) code, of which it finds no frame")
        }
        Coding::SlicedLdpc { code: LdpcCode::Ar4ja(rate, _), .. } if rate != Ar4jaRate::Half => {
            Err("a sliced stream at rate 2/3 or 4/5")
        }
        Coding::Ldpc(code) => Ok(json!({ "ccsds_ldpc_decoder": ldpc(code) })),
        Coding::SlicedLdpc { code, codewords: 1, frame_bytes } => {
            let mut fields = ldpc(code);
            fields["internal_stream"] = json!(true);
            fields["internal_cadu_size"] = json!(8 * (marker::STANDARD.len() + frame_bytes));
            Ok(json!({ "ccsds_ldpc_decoder": fields }))
        }
        Coding::SlicedLdpc { .. } => Err("several codewords behind a marker"),
    }
}

/// SatDump's two modules for links without turbo or LDPC code.
fn satdump_cadus(link: &tm::Settings, randomized: bool) -> Answer {
    if link.marker().len() != marker::STANDARD.len() {
        return Err("a marker of another length than 32 bits");
    }
    if link.nrz() == Some(Nrz::Space) {
        return Err("NRZ-S");
    }
    let marker: String = link.marker().iter().map(|byte| format!("{byte:02X}")).collect();
    let mut fields = json!({
        "constellation": link.modulation().to_string(),
        "cadu_size": 8 * link.marker().len() + link.coding().codeblock_bits(),
        "asm": marker,
        "derandomize": randomized,
        "nrzm": link.nrz().is_some(),
        "rs_i": 0,
    });
    if let Coding::ReedSolomon(code) = link.coding() {
        fields["rs_i"] = json!(code.depth());
        fields["rs_type"] = json!(format!("rs{}", code.strength()));
        fields["rs_dualbasis"] = json!(code.basis() == Basis::Dual);
        fields["rs_fill_bytes"] = json!(255 - code.codeword_symbols());
        fields["rs_usecheck"] = json!(true);
    }
    let Some(inner) = link.convolutional() else {
        if link.modulation() == Modulation::Qpsk {
            fields["qpsk_swap_iq"] = json!(true);
        }
        return match link.modulation() {
            Modulation::Oqpsk => Err("every ambiguity of OQPSK without the convolutional code"),
            Modulation::Qpsk if link.nrz().is_some() => Err("NRZ-M across I and Q"),
            _ => Ok(json!({ "ccsds_simple_psk_decoder": fields })),
        };
    };
    // SatDump's code is G1 then G2, neither inverted. It takes the other orders for turns and
    // mirror images of a pair of symbols.
    let is_punctured = inner.rate() != Rate::Half && inner.order() == Order::Ccsds;
    match (link.modulation(), if is_punctured { Order::CcsdsUninverted } else { inner.order() }) {
        (_, Order::G2Inverted | Order::Metop) => {
            return Err("this symbol order in its CCSDS decoder");
        }
        (Modulation::Oqpsk, _) | (_, Order::CcsdsUninverted) => {}
        (Modulation::Bpsk, Order::Ccsds) => fields["constellation"] = json!("bpsk_90"),
        (_, Order::NasaDsn) => fields["constellation"] = json!("qpsk"),
        (_, Order::Ccsds | Order::NasaDsnUninverted) => fields["iq_invert"] = json!(true),
    }
    fields["conv_rate"] = json!(inner.rate().to_string());
    fields["viterbi_ber_thresold"] = json!(0.3);
    fields["viterbi_outsync_after"] = json!(20);
    Ok(json!({ "ccsds_conv_concat_decoder": fields }))
}
