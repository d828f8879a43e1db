//! The formulas against every figure that CCSDS 230.1-G-1 prints for them.

use std::collections::HashMap;

use spacefec_model::codes::bch::{self, Checks};
use spacefec_model::links::tc::performance::{Performance, exactly};
use spacefec_model::links::tc::{BchCoding, Coding, Settings};
use spacefec_model::options::Options;

const RATES: [f64; 3] = [1e-4, 1e-5, 1e-6];

struct Row {
    table: &'static str,
    flags: String,
    count: usize,
    printed: [&'static str; 3],
}

fn rows() -> impl Iterator<Item = Row> {
    include_str!("tc_performance.txt").lines().filter(|line| !line.starts_with('#')).map(|line| {
        let words: Vec<_> = line.split_whitespace().collect();
        let [table, mode, bits, count, a, b, c] = words[..] else { panic!("{line}") };
        let mode = if mode == "fba" { "sec --filler-augmentation" } else { mode };
        let tail = match table {
            "E-9" | "E-11" => "earlier",
            "E-10" => "earlier --double-tail",
            _ => "standard",
        };
        let flags = format!("--mode {mode} --codeblock-bits {bits} --tail {tail}");
        Row { table, flags, count: count.parse().unwrap(), printed: [a, b, c] }
    })
}

impl Row {
    fn coding(&self) -> (BchCoding, Vec<u8>) {
        match Settings::new(&Options::from_flags(&self.flags)).unwrap().coding() {
            coding @ Coding::Bch(bch) => (bch, coding.tail()),
            Coding::Ldpc(_) => unreachable!(),
        }
    }

    fn computed(&self, formulas: &Performance) -> [f64; 3] {
        RATES.map(|p| match self.table {
            "8-1" => formulas.start_missed(p),
            "8-7" | "E-9" | "E-10" | "E-11" | "E-12" => formulas.tail_missed(p),
            "8-8" => formulas.frame_rejected_alone(self.count, p),
            "8-9" => formulas.frame_rejected_in_sequence(self.count, p),
            "8-11" => exactly(self.count, 63, p),
            "8-13" | "8-14" => formulas.undetected_error(self.count, p),
            _ => formulas.codeblock_rejected(self.count, p),
        })
    }

    fn rounded(&self, formulas: &Performance) -> [String; 3] {
        let decimals = self.printed[0].find('e').unwrap() - 2;
        self.computed(formulas).map(|value| format!("{value:.decimals$e}"))
    }

    fn is_misprinted(&self) -> bool {
        ["48 --tail earlier", "40 --tail earlier"].iter().any(|flags| self.flags.contains(flags))
    }
}

#[test]
fn the_formulas_give_the_printed_figures() {
    let mut cache = HashMap::new();
    let mut checked = 0;
    for row in rows().filter(|row| !row.is_misprinted()) {
        let (bch, tail) = row.coding();
        let formulas =
            cache.entry(row.flags.clone()).or_insert_with(|| Performance::new(bch.code, &tail));
        if matches!(row.table, "8-13" | "8-14") {
            for (value, printed) in row.computed(formulas).into_iter().zip(row.printed) {
                let ratio = value / printed.parse::<f64>().unwrap();
                assert!((ratio - 1.0).abs() < 0.03, "table {}: {value:e} for {printed}", row.table);
            }
        } else {
            assert_eq!(row.rounded(formulas), row.printed, "table {}, {}", row.table, row.flags);
        }
        checked += 1;
    }
    assert_eq!(checked, 169);
}

/// Tables E-9 to E-11 count 17 and 12 pairs of errors that make the earlier tail of 48 and 40 bits
/// a codeword. There are 16 and 13: the printed counts belong to the 64-bit tail's syndrome.
#[test]
fn the_shortest_earlier_tails_are_misprinted_with_the_syndrome_of_the_longest() {
    let longest = Checks::of(0x5555_5555_5555_5555);
    let mut checked = 0;
    for row in rows().filter(Row::is_misprinted) {
        let (bch, mut tail) = row.coding();
        let (bytes, bits) = (bch.code.length.bits() / 8, bch.code.length.coded_bits());
        let sent = bch::pack(&tail[..bytes]);
        let is_codeword =
            |error: &u64| Checks::of(sent ^ error << 1) == Checks { syndrome: 0, odd: false };
        assert_eq!(
            bch::error_patterns(bits, 2).filter(is_codeword).count(),
            if bytes == 6 { 16 } else { 13 }
        );
        assert_ne!(row.rounded(&Performance::new(bch.code, &tail)), row.printed);

        let last = (1..=u8::MAX)
            .step_by(2)
            .find(|&last| Checks::of(sent & !0xFF | u64::from(last)) == longest);
        tail[bytes - 1] = last.unwrap();
        assert_eq!(row.rounded(&Performance::new(bch.code, &tail)), row.printed);
        checked += 1;
    }
    assert_eq!(checked, 10);
}
