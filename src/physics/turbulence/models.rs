//! From a model to its file. This is for the host alone, and has no shader.

use super::scalars::Variable;
use crate::gas::Primitive;
use crate::problem::Viscosity;

/// Evaluates an expression with `$file` as the module of a model.
macro_rules! of_model {
    ($model:expr, $file:ident => $expression:expr) => {
        match $model {
            $crate::problem::Model::SpalartAllmaras => {
                use $crate::physics::turbulence::spalart_allmaras as $file;
                $expression
            }
            #[cfg(test)]
            $crate::problem::Model::Dyed => {
                use $crate::physics::turbulence::dyed as $file;
                $expression
            }
        }
    };
}
pub(crate) use of_model;

/// The scalars of a flow's turbulence model, each with its unit in this stream.
pub fn named_scalars(viscosity: Option<Viscosity>, stream: &Primitive) -> Vec<(&'static Variable, f64)> {
    let Some(Viscosity { turbulence: Some(turbulence), at_stream, .. }) = viscosity else { return Vec::new() };
    let variables: &[Variable] = of_model!(turbulence.model, it => &it::SCALARS);
    variables.iter().map(|it| (it, (it.unit)(at_stream / stream.density, stream.velocity.length()))).collect()
}
