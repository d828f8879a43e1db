//! What a bundle states, against the standards and the Verilog.

mod conformance;
mod datasheet_timing;
mod settings_page;
