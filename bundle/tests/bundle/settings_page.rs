//! `docs/reference/settings.md`, against the settings' declarations.

use spacefec_gateware::catalogue::CORES;
use spacefec_gateware::spec::Entry;
use spacefec_model::frame_layer::{packing_settings, unpacking_settings};
use spacefec_model::links::Link;
use spacefec_model::options::Choice;
use spacefec_model::setting::{Kind, Setting};
use spacefec_sim::check_page;

/// A row's first three cells: the flag, its values and its default.
fn terms(setting: &Setting) -> String {
    let values = match setting.kind {
        Kind::Switch => String::new(),
        Kind::Number(_) => setting.numbers().unwrap_or("a number".to_owned()),
        Kind::Choice(..) => format!("`{}`", setting.words().join("`, `")),
        Kind::Text(name) => format!("`{name}`"),
    };
    let default =
        setting.usually.or(setting.default).or((setting.kind == Kind::Switch).then_some("off"));
    format!("| `--{}` | {values} | {} |", setting.name, default.unwrap_or_default())
}

/// The link's settings, then those of its commands and cores, with a row for each set of terms.
fn table(link: Option<Link>) -> String {
    let of_link = link.map_or(&[][..], Link::settings);
    let commands = link.iter().flat_map(|link| {
        [
            ("encode", link.sending_settings()),
            ("decode", link.receiving_settings()),
            ("pack", packing_settings(*link)),
            ("unpack", unpacking_settings(*link)),
        ]
    });
    let cores = CORES.iter().filter(|core| core.link == link).map(|core| (core.name, core.flags()));
    // What every core takes stands once, in the last table.
    let takes = |core: &Entry, own: &Setting| core.flags().iter().any(|s| s.name == own.name);
    let is_particular = |own: &Setting| !CORES.iter().all(|core| takes(core, own));
    let mut rows = Vec::from_iter(of_link.iter().map(|&setting| (setting, vec!["all".to_owned()])));
    for (user, settings) in commands.chain(cores) {
        let is_own = |own: &Setting| {
            own.has_effect && is_particular(own) && of_link.iter().all(|s| s.name != own.name)
        };
        for setting in settings.into_iter().filter(is_own) {
            match rows.iter_mut().find(|(other, _)| terms(other) == terms(&setting)) {
                Some((_, users)) => users.push(format!("`{user}`")),
                None => rows.push((setting, vec![format!("`{user}`")])),
            }
        }
    }
    let common = CORES[0].flags().into_iter().filter(|own| link.is_none() && !is_particular(own));
    rows.extend(common.map(|setting| (setting, vec!["every core".to_owned()])));
    let row = |(setting, users): &(Setting, Vec<String>)| {
        format!("{} {} | {} |\n", terms(setting), setting.about, users.join(", "))
    };
    rows.iter().map(row).collect()
}

#[test]
fn the_settings_page_has_every_setting_as_it_is_declared() {
    let page = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/reference/settings.md");
    let links = Link::ALL.iter().copied().map(Some).chain([None]);
    check_page(page.as_ref(), "| Flag |", links.map(table));
}
