//! The register bus and its map, under other people's tools.

use super::{generated, shell};

#[test]
fn a_stock_master_drives_each_bus_by_the_systemrdl_map() {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cli/bundle/buses.py");
    for bus in ["axi4-lite", "apb", "wishbone"] {
        let folder = generated(&format!("tm-tx --frame-bytes 12 --switchable --bus {bus}"));
        shell(&folder, &format!("python '{script}'")).ends(0, &["TESTS=1 PASS=1"]);
    }
}

#[test]
fn the_c_header_compiles_and_agrees_with_the_datasheet() {
    let folder = generated("tm-tx --frame-bytes 12 --switchable --bus apb");
    let program = r#"#include <stdio.h>
        #include "dut.h"
        int main(void) {
            printf("| 0x%03X | `mode` | Read, write after the key |\n", DUT_MODE_OFFSET);
            printf("`identity` reads 0x%08X\n", DUT_IDENTITY_VALUE);
            return DUT_MODE_CONV_MASK != 7u << DUT_MODE_CONV_SHIFT || DUT_MODE_CONV_SHIFT != 20;
        }"#;
    folder.write("main.c", program);
    let run = shell(&folder, "gcc -std=c99 -Wall -Werror main.c && ./a.out").ends(0, &["mode"]);
    assert!(run.stderr.lines().all(|line| folder.text("dut.md").contains(line)), "{}", run.stderr);
}
