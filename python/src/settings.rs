//! Keyword arguments as settings.

use std::path::Path;

use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};
use spacefec_files::link_file;
use spacefec_model::frame_layer;
use spacefec_model::links::{Link, STRICT};
use spacefec_model::options::Options;
use spacefec_model::setting::{Kind, Setting};

use crate::errors::illegal;

/// Keywords under the names of the flags, each of which must be `known`.
pub fn read(keywords: Option<&Bound<PyDict>>, known: &[Setting]) -> PyResult<Options> {
    let mut options = Options::default();
    for (key, value) in keywords.into_iter().flatten() {
        let name = key.to_string().replace('_', "-");
        if options.text(&name).is_some() {
            return Err(illegal(format!("{name} is given twice; keep one")));
        }
        let is_text = known.iter().any(|s| s.name == name && matches!(s.kind, Kind::Text(_)));
        match value.extract::<Option<bool>>() {
            Ok(None) => options.set(&name, "none"),
            Ok(Some(on)) => options.set(&name, on),
            // A marker such as 0x034776C7 has lost its base and its leading zero.
            Err(_) if is_text && !value.is_instance_of::<PyString>() => {
                return Err(illegal(format!("give {key} as a string, spelt as its flag takes it")));
            }
            Err(_) => options.set(&name, value.str()?),
        }
    }
    options.check_names(known).map_err(illegal)?;
    Ok(options)
}

/// A link and its settings: the link file's, then the preset's, then the keywords. As with a link
/// file, one set serves both ends, and each takes what concerns it. `further` gives any other keywords.
pub fn of_link(
    link: &str,
    config: Option<&Path>,
    preset: Option<&str>,
    keywords: Option<&Bound<PyDict>>,
    further: impl FnOnce(Link) -> Vec<Setting>,
) -> PyResult<(Link, Options)> {
    let link = Link::find(link).map_err(illegal)?;
    let ends = [
        &link.sending_settings()[..],
        &link.receiving_settings(),
        &further(link),
        &[STRICT.setting],
    ];
    let known = Setting::merged(&ends);
    let stored = Setting::merged(&[&frame_layer::settings(link), &known]);
    let beneath = link_file::with_preset(config, preset, Some(link), &stored).map_err(illegal)?;
    let options = beneath.merged(read(keywords, &known)?);
    link.check_strict(&options).map_err(illegal)?;
    Ok((link, options))
}

/// Those of `options` that are among an end's `settings`, as its command would take them.
pub fn of_end(options: &Options, settings: &[Setting]) -> Options {
    let is_own =
        |name: &str| name == STRICT.setting.name || settings.iter().any(|s| s.name == name);
    let own = options.iter().filter(|(name, _)| is_own(name));
    own.fold(Options::default(), |options, (name, value)| options.with(name, value))
}
