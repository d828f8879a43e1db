//! What each setting does in each core.
//!
//! A core takes all settings of its link, so that one link file serves every core. This table says
//! which of them leave a core as it is, and words the others where the link's help does not fit. A
//! test holds it against the Verilog.

use spacefec_model::options::Setting;

use crate::catalogue::Entry;

/// How the help of a setting that leaves a core as it is begins.
const NO_EFFECT: &str = "No effect in this core";

/// The settings that change a core, by their names with spaces between them.
enum Effective {
    Only(&'static str),
    AllBut(&'static str),
}

type Help = (&'static str, &'static str);

const TRACEBACK: Help = ("traceback", "Viterbi traceback depth in bits [128; 160 above rate 3/4]");
const RS: Help = ("rs", "Reed-Solomon code: 223 or 239 [223]");
const CONV: Help = ("conv", "Convolutional code rate, other than none [1/2]");
const TURBO_BYTES: Help = ("frame-bytes", "The frame: 223, 446, 892 or 1115 bytes");
const UNDO_NRZ_M: Help = ("nrz-m", "The bits are NRZ-M levels, which the core turns into data");
const DERANDOMIZE: Help = ("randomizer", "The pseudo-randomizer to remove, by its period [255]");
const LDPC_RATE: Help = ("ldpc", "LDPC code rate [1/2]");
const LDPC_BYTES: Help =
    ("frame-bytes", "The message: 128, 512 or 2048 bytes [128; 892 at rate 7/8]");
const LDPC_SLICE: Help =
    ("slice-bytes", "The message, in place of --frame-bytes; the core does not slice");
const LDPC_ITERATIONS: Help = ("iterations", "Most LDPC iterations [50]");
const ONLY_BCH: Help = ("code", "No effect in this core, which refuses all but bch");
const NOT_ITERATIVE: &str = "No effect in this core, which refuses it: use tm-rx";

fn of_core(name: &str) -> (Effective, &'static [Help]) {
    use Effective::{AllBut, Only};
    match name {
        "tm-tx" => (
            AllBut("modulation"),
            &[(
                "fecf",
                "End idle frames with a CRC-16; the core adds none to your frames, and checks none",
            )],
        ),
        "tm-rx" => (
            AllBut(""),
            &[
                (
                    "fecf",
                    "Check the CRC-16 that ends each frame, and mark a frame that fails as bad",
                ),
                ("soft-bits", "Bits of a soft symbol in the decoder [Viterbi 4, turbo 5, LDPC 8]"),
                ("iterations", "Most iterations on a codeword [turbo 10, LDPC 50]"),
                (
                    "search-errors",
                    "Wrong bits allowed in a marker found anywhere [3 of 32; turbo and LDPC 8 of 64, weighted by magnitude]",
                ),
                (
                    "lock-errors",
                    "Wrong bits allowed in a marker where one is due [6 of 32; turbo and LDPC 16 of 64, weighted by magnitude]",
                ),
                TRACEBACK,
                UNDO_NRZ_M,
                DERANDOMIZE,
            ],
        ),
        "frame-sync" => (
            AllBut("basis conv conv-order slice-bytes slices fecf"),
            &[
                (
                    "rs",
                    "The Reed-Solomon code, for the codeblock's length; nothing is decoded [none]",
                ),
                ("interleave", "Its interleaving, for the codeblock's length [1]"),
                ("turbo", NOT_ITERATIVE),
                ("ldpc", NOT_ITERATIVE),
                (
                    "randomizer",
                    "Whether the link has one, to tell dead input and markers in the data; codeblocks leave as they came [255]",
                ),
                UNDO_NRZ_M,
            ],
        ),
        "tc-tx" => (AllBut("mode start-errors filler-augmentation"), &[]),
        "tc-rx" => (
            AllBut("fill-randomized plop acquisition-bits idle-bits double-tail"),
            &[
                ("randomizer", "The pseudo-randomizer to remove [none with BCH, 255 with LDPC]"),
                (
                    "max-codeblocks",
                    "End a CLTU after this many codeblocks [586, or what holds 4102 bytes if that is more]",
                ),
                ("soft-bits", "Bits of a soft symbol in the LDPC decoder [8]"),
                ("lanes", "Parity checks that the LDPC decoder updates at once [2]"),
                LDPC_ITERATIONS,
                UNDO_NRZ_M,
            ],
        ),
        "prox1-tx" => (
            AllBut("truncated-bytes"),
            &[(
                "max-frame-bytes",
                "Cut a frame at this length; above 2048 for version-4 frames only [2048]",
            )],
        ),
        "prox1-rx" => (
            AllBut("acquisition-bytes idle-bytes tail-bytes"),
            &[
                ("soft-bits", "Bits of a soft symbol in the decoder [conv 4, LDPC 8]"),
                ("traceback", "Viterbi traceback depth in bits [128]"),
                ("iterations", "Most LDPC iterations [17]"),
            ],
        ),
        "ch7-tx" => (
            AllBut("max-packet-bytes pcm-sync-errors"),
            &[
                ("stream-id", "The stream ID to send [0]"),
                (
                    "content",
                    "The packet types whose headers are rewritten; tuser 0 means the first [all, with app first]",
                ),
                ("ep-crc", "Add this CRC-16 to each encapsulation packet [none]"),
            ],
        ),
        "ch7-rx" => (
            AllBut("max-ep-bytes test-counter"),
            &[
                ("stream-id", "Take only this stream [every stream]"),
                (
                    "content",
                    "The packet types to deliver: app, ethernet, ip, ch11, tmns or test-counter [all]",
                ),
                (
                    "ep-crc",
                    "The CRC-16 to check where a header announces one; none accepts either [none]",
                ),
                ("pcm-crc", "Check this CRC at the end of the minor frame [none]"),
                ("rnrz-l", "Derandomize the PCM stream (RNRZ-L)"),
            ],
        ),
        "rs-encoder" | "rs-decoder" => (Only("frame-bytes rs interleave basis"), &[RS]),
        "conv-encoder" => (Only("conv conv-order width"), &[CONV]),
        "viterbi-decoder" => (
            Only("conv conv-order soft-bits traceback width"),
            &[CONV, TRACEBACK, ("soft-bits", "Bits of a soft symbol in the decoder [4]")],
        ),
        "randomizer" => (
            Only("randomizer"),
            &[("randomizer", "The sequence, by its period: 255 or 131071 [255]")],
        ),
        "bch-encoder" => (Only("codeblock-bits"), &[ONLY_BCH]),
        "bch-decoder" => (Only("mode codeblock-bits filler-augmentation width"), &[ONLY_BCH]),
        "turbo-encoder" => (Only("frame-bytes turbo width"), &[TURBO_BYTES]),
        "turbo-decoder" => {
            (Only("frame-bytes turbo soft-bits iterations all-iterations"), &[TURBO_BYTES])
        }
        "ldpc-encoder" => {
            (Only("frame-bytes ldpc slice-bytes code width"), &[LDPC_RATE, LDPC_BYTES, LDPC_SLICE])
        }
        "ldpc-decoder" => (
            Only("frame-bytes ldpc slice-bytes code iterations soft-bits lanes derandomized width"),
            &[LDPC_RATE, LDPC_BYTES, LDPC_SLICE, LDPC_ITERATIONS],
        ),
        "golay-encoder" | "golay-decoder" => (Only(""), &[]),
        _ => (AllBut(""), &[]),
    }
}

impl Entry {
    /// Its settings, each once, with help that says what each does in this core.
    pub fn flags(&self) -> Vec<Setting> {
        let (effective, own) = of_core(self.name);
        let mut flags: Vec<Setting> = Vec::new();
        for setting in self.settings.concat() {
            let is_among = |names: &str| names.split(' ').any(|name| name == setting.name);
            let help = match (own.iter().find(|(name, _)| *name == setting.name), &effective) {
                (Some((_, help)), _) => help,
                (_, Effective::Only(names)) if !is_among(names) => NO_EFFECT,
                (_, Effective::AllBut(names)) if is_among(names) => NO_EFFECT,
                _ => setting.help,
            };
            if flags.iter().all(|other| other.name != setting.name) {
                flags.push(Setting { help, ..setting });
            }
        }
        flags
    }
}

/// Whether one of [`Entry::flags`] can change its core.
pub fn has_effect(setting: &Setting) -> bool {
    !setting.help.starts_with(NO_EFFECT)
}
