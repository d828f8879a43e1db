//! `generate` as a library call.

use spacefec_gateware::catalogue::{self, Spec};
use spacefec_model::links::check_strict;

use crate::api::{Error, Settings, illegal};
use crate::links::every_setting;

/// A core as `spacefec generate` writes it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Export {
    /// The name of the top module.
    pub module: String,
    /// One self-contained Verilog-2005 file.
    pub verilog: String,
    /// Its settings and ports, as JSON.
    pub manifest: String,
}

/// Builds a core of `spacefec list`, with its top module called `module` or by its default name.
pub fn generate(core: &str, settings: &Settings, module: Option<&str>) -> Result<Export, Error> {
    let spec = spec(core, settings)?;
    let export = spacefec_bundle::export::Export::new(&spec, module).map_err(Error)?;
    Ok(Export { module: export.module, verilog: export.verilog, manifest: export.manifest })
}

/// A core with its checked settings.
pub fn spec(core: &str, settings: &Settings) -> Result<Spec, Error> {
    let (entry, options) = (catalogue::find(core).map_err(illegal)?, &settings.0);
    options.check_names(&every_setting(entry.link)).map_err(illegal)?;
    let spec = Spec::new(core, options).map_err(illegal)?;
    check_strict(options, &spec.non_standard()).map_err(illegal)?;
    Ok(spec)
}
