//! `docs/settings.md`, against the settings' declarations.

use spacefec_gateware::catalogue::CORES;
use spacefec_model::links::Link;
use spacefec_model::options::Choice;
use spacefec_model::setting::{Kind, Setting};
use spacefec_sim::check_page;

fn row(setting: &Setting, users: &str) -> String {
    let values = match setting.kind {
        Kind::Switch => String::new(),
        Kind::Number(_) => setting.numbers().unwrap_or("a number".to_owned()),
        Kind::Choice(..) => format!("`{}`", setting.words().join("`, `")),
        Kind::Text(name) => format!("`{name}`"),
    };
    let default =
        setting.usually.or(setting.default).or((setting.kind == Kind::Switch).then_some("off"));
    let Setting { name, about, .. } = setting;
    format!("| `--{name}` | {values} | {} | {about} | {users} |\n", default.unwrap_or_default())
}

/// The link's settings, then those of its commands and cores.
fn table(link: Option<Link>) -> String {
    let commands = link.iter().flat_map(|link| {
        [("encode", link.sending_settings()), ("decode", link.receiving_settings())]
    });
    let cores = CORES.iter().filter(|core| core.link == link).map(|core| (core.name, core.flags()));
    let users = Vec::from_iter(commands.chain(cores));
    let (mut rows, mut names) = (String::new(), Vec::new());
    for setting in users.iter().flat_map(|(_, settings)| settings) {
        if !names.contains(&setting.name) {
            names.push(setting.name);
            let is_it = |other: &Setting| other.name == setting.name;
            let takers = users.iter().filter(|(_, all)| all.iter().any(is_it));
            let takers = Vec::from_iter(takers.map(|(user, _)| format!("`{user}`")));
            rows += &row(
                setting,
                &if takers.len() == users.len() { "all".into() } else { takers.join(", ") },
            );
        }
    }
    rows
}

#[test]
fn the_settings_page_has_every_setting_as_it_is_declared() {
    let page = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/settings.md");
    let links = Link::ALL.iter().copied().map(Some).chain([None]);
    check_page(page.as_ref(), "| Flag |", links.map(table));
}
