//! Drawing a solution.

use std::path::Path;

use strum::VariantArray;

use crate::error::{Error, Result};
use crate::plot::{Palette, Rect};
use crate::post::surface;
use crate::report::pictures::{self, Drawing, Field, Outcome, Scene, limits};
use crate::workflow::run::InMemoryRun;

/// The options of `sonicline plot`. What is `None` is chosen to suit the flow.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Picture {
    /// The part of the plane to show: x0, x1, y0 and y1.
    pub window: Option<[f64; 4]>,
    /// The ends of the colour bar.
    pub range: Option<[f64; 2]>,
    /// Width and height in pixels.
    pub size: Option<[u32; 2]>,
    /// The name of the colours, such as `viridis`.
    pub colormap: Option<String>,
    /// The number of bands.
    pub levels: Option<u32>,
    /// Streamlines in place of the isolines.
    pub streamlines: bool,
    /// The grid lines over the field.
    pub mesh: bool,
    /// Leaves out the title and the caption.
    pub no_title: bool,
}

impl Picture {
    pub(super) fn draw(&self, run: &InMemoryRun, subject: &str, path: &Path) -> Result<()> {
        limits::path(path).map_err(|fault| refusal(path.display(), fault))?;
        let (title, InMemoryRun { problem, solution, .. }) = (&run.case.title, run);
        let drawn = match subject {
            "surface" | "history" if *self != Self::default() => Err(refusal(subject, "this chart takes no options")),
            "surface" if surface::walls(problem, solution).is_empty() => Err(refusal(subject, "the case has no wall")),
            "history" if solution.history.is_empty() => Err(refusal(subject, "the run made no cycle")),
            "surface" => pictures::surface(path, title, problem, solution),
            "history" => pictures::history(path, title, problem, solution),
            _ => {
                let field = named(Field::VARIANTS, Field::name, subject);
                let field = field.map_err(|fault| refusal(subject, format!("{fault}, surface, history")))?;
                let (roles, outcome) = (problem.roles(), Outcome::of(problem, solution));
                Scene::of(title, problem, &roles).save(path, &self.drawing(field)?, &solution.snapshot, &outcome)
            }
        };
        drawn.map(drop)
    }

    fn drawing(&self, field: Field) -> Result<Drawing> {
        if field == Field::Schlieren && (self.colormap.is_some() || self.levels.is_some()) {
            return Err(refusal("schlieren", "this picture is a smooth grey. Leave out colormap and levels"));
        }
        let window =
            |[x0, x1, y0, y1]: [f64; 4]| Ok(Rect::new(limits::interval([x0, x1])?, limits::interval([y0, y1])?));
        let levels = |count: u32| {
            let fault = || format!("give from {} to {}", limits::LEVELS.start(), limits::LEVELS.end());
            limits::LEVELS.contains(&count.into()).then_some(count as u8).ok_or_else(fault)
        };
        let palette = |word: &str| named(&Palette::CHOICES, Palette::name, word);

        Ok(Drawing {
            field,
            window: checked("window", self.window, window)?,
            range: checked("range", self.range, limits::interval)?,
            size: checked("size", self.size, |sides| limits::size(Some(sides)))?,
            grid_lines: self.mesh,
            palette: checked("colormap", self.colormap.as_deref(), palette)?.unwrap_or_default(),
            levels: checked("levels", self.levels, levels)?,
            streamlines: self.streamlines,
            no_title: self.no_title,
        })
    }
}

fn checked<T, U>(
    option: &str,
    value: Option<T>,
    check: impl FnOnce(T) -> std::result::Result<U, String>,
) -> Result<Option<U>> {
    value.map(check).transpose().map_err(|fault| refusal(option, fault))
}

fn named<T: Copy>(choices: &[T], name: fn(T) -> &'static str, word: &str) -> std::result::Result<T, String> {
    let names = || choices.iter().map(|&choice| name(choice)).collect::<Vec<_>>().join(", ");
    let found = choices.iter().copied().find(|&choice| name(choice).eq_ignore_ascii_case(word));
    found.ok_or_else(|| format!("give one of {}", names()))
}

fn refusal(subject: impl std::fmt::Display, fault: impl std::fmt::Display) -> Error {
    Error::input(format!("{subject}: {fault}."))
}
