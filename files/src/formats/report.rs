//! The report of `decode`: one JSON object a line, one line a frame.

use std::io::{self, Write};

use serde_json::{Value, json};
use spacefec_model::stream::{Detail, Frame};

/// Writes the line of the frame with this number, counted from 0 with the bad frames.
pub fn write_report_line(out: &mut impl Write, number: u64, frame: &Frame) -> io::Result<()> {
    writeln!(out, "{}", report_line(number, frame))
}

/// That line's object.
pub fn report_line(number: u64, frame: &Frame) -> Value {
    let line = json!({
        "frame": number,
        "position": frame.position,
        "status": frame.verdict.to_string(),
        "bytes": frame.data.len(),
    });
    with_details(line, &frame.details)
}

/// An object with further fields.
pub fn with_details(mut line: Value, details: &[(&str, Detail)]) -> Value {
    for (name, detail) in details {
        line[name] = match detail {
            Detail::Flag(flag) => Value::from(*flag),
            Detail::Count(count) => Value::from(*count),
            Detail::Word(word) => Value::from(*word),
            Detail::Hex(word) => Value::from(format!("{word:08x}")),
            Detail::Counts(counts) => Value::from(counts.clone()),
        };
    }
    line
}
