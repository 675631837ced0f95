use serde::Deserialize;

use crate::language::Model;
use crate::problem::Error;
use crate::spec::{Changes, Spec};

/// The layers of a `Spec`, each replacing what those before say. www/package/options.js has
/// checked their types.
#[derive(Deserialize)]
pub(super) struct Setup {
    text: Option<String>,
    /// What another module has worked out for a black box, on its model.
    prepared: Option<Changes>,
    options: Changes,
}

impl Setup {
    pub(super) fn resolve(self) -> Result<(Option<Model>, Spec), Error> {
        let model = self.text.as_deref().map(Model::parse).transpose()?;
        let spec = model.as_ref().map_or_else(Spec::default, |model| model.spec().clone());
        Ok((model, spec.with(self.prepared.unwrap_or_default())?.with(self.options)?))
    }

    /// For a system that the user measures. Its start changes only if `findStart` asks for that.
    pub(super) fn for_black_box(self) -> Result<Spec, Error> {
        match self.resolve()? {
            (Some(model), spec) if spec.find_start => Ok(model.started(&spec)?.0),
            (_, spec) => Ok(spec),
        }
    }
}
