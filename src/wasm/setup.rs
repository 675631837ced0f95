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
}
