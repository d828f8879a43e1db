//! Outside tools that are too old, and a cache that is damaged.

use std::os::unix::fs::PermissionsExt;

use crate::common::{Folder, finish};

#[test]
fn a_tool_that_is_too_old_is_named_with_the_version_needed() {
    for (tool, version, command, needed) in [
        ("verilator", "Verilator 4.038 2020-07-11 rev v4.036-114", "verify randomizer", "5.006"),
        ("yosys", "Yosys 0.9 (git sha1 1979e0b)", "synth randomizer", "0.23"),
    ] {
        let folder = Folder::new();
        // Written by a child, so that no other test's child inherits the file while it is open.
        folder.script(&format!("printf '#!/bin/sh\\necho \"{version}\"\\n' > {tool}"));
        std::fs::set_permissions(folder.path(tool), PermissionsExt::from_mode(0o755)).unwrap();
        finish(folder.command(command).env("PATH", folder.path("")), &[])
            .ends(2, &["too old", version, &format!("version {needed} or later")]);
    }
}

#[test]
fn a_library_that_is_cut_short_in_the_cache_is_compiled_again() {
    let folder = Folder::new();
    let verify = || {
        let mut command = folder.command("verify randomizer --frames 2");
        finish(command.env("SPACEFEC_CACHE", folder.path("")), &[]).ends(0, &["agree"]);
    };
    verify();
    let mut libraries = folder.files().into_iter().map(|entry| format!("{entry}/core.so"));
    let library = libraries.find(|library| folder.path(library).exists()).unwrap();
    let whole = folder.read(&library);
    folder.write(&library, &whole[..whole.len() / 4]);
    verify();
    assert_eq!(folder.read(&library).len(), whole.len());
}
