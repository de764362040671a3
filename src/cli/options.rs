//! Options that mean the same in every command.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, RangedU64ValueParser, TypedValueParser};

use super::console::Console;
use crate::backend::{Backend, DeviceRequest, Precision};
use crate::case::{Case, Setting};
use crate::error::{Error, Result};
use crate::problem::FlowModel;
use crate::report::pictures::limits;

/// The case keys that have a flag of their own.
const FLAGS: [(&str, &str); 7] = [
    ("mesh.cells", "--cells"),
    ("mesh.flap.angle", "--flap"),
    ("flow.mach", "--mach"),
    ("flow.alpha", "--alpha"),
    ("flow.cl", "--cl"),
    ("flow.reynolds", "--re"),
    ("flow.model", "--model"),
];

pub fn flag_of(key: &str) -> Option<&'static str> {
    FLAGS.iter().find(|(flagged, _)| *flagged == key).map(|(_, flag)| *flag)
}

#[derive(clap::Args)]
pub struct CaseArgs {
    /// Cells of a generated mesh, such as 256x256
    #[arg(long, value_name = "NIxNJ", value_parser = cell_counts)]
    cells: Option<toml::Value>,
    /// Turn a plain flap by this many degrees, trailing edge down (mesh.flap.angle)
    #[arg(long, value_name = "ANGLE")]
    flap: Option<f64>,
    /// Override a case key, such as flow.mach=0.5 (repeatable)
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

impl CaseArgs {
    /// Loads a case file, built-in case, section or grid file. `flags` are the command's own settings.
    pub fn load(&self, source: &Path, flags: Vec<Setting>) -> Result<Case> {
        Case::load(source, &self.settings(flags)?)
    }

    pub fn settings(&self, flags: Vec<Setting>) -> Result<Vec<Setting>> {
        let mut settings = self.set.iter().map(|text| Setting::parse(text)).collect::<Result<Vec<_>>>()?;
        let own =
            Setting::of_given([("mesh.cells", self.cells.clone()), ("mesh.flap.angle", self.flap.map(Into::into))]);
        for setting in own.into_iter().chain(flags) {
            let flag = flag_of(&setting.key).expect("it came from a flag");
            if settings.iter().any(|earlier| earlier.key == setting.key && earlier.value != setting.value) {
                return Err(Error::input(format!("{flag} and --set both set {}. Give only one.", setting.key)));
            }
            settings.push(setting.given_by(flag));
        }
        Ok(settings)
    }
}

/// What every command that solves a case takes.
#[derive(clap::Args)]
pub struct JobArgs {
    #[command(flatten)]
    pub case: CaseArgs,
    #[command(flatten)]
    pub out: OutArgs,
    #[command(flatten)]
    pub device: DeviceArgs,
    #[command(flatten)]
    pub console: Console,
}

#[derive(clap::Args)]
pub struct ModelArgs {
    /// The equations [default: euler without a Reynolds number, laminar below 1e5, else sa]
    #[arg(long, value_parser = named(&FlowModel::ALL, FlowModel::name))]
    model: Option<FlowModel>,
}

impl ModelArgs {
    pub fn settings(&self) -> Vec<Setting> {
        Setting::of_given([("flow.model", self.model)])
    }
}

/// Changes to the stream of a case that has one.
#[derive(clap::Args)]
pub struct FlowArgs {
    /// The Mach number [default: the case's]
    #[arg(long, value_name = "M")]
    mach: Option<f64>,
    /// The angle of attack in degrees [default: the case's]
    #[arg(long, value_name = "DEGREES")]
    alpha: Option<f64>,
    /// A lift coefficient to adjust the angle to, in place of --alpha
    #[arg(long, conflicts_with = "alpha")]
    cl: Option<f64>,
    /// The Reynolds number, which makes the flow viscous
    #[arg(long, value_name = "R")]
    re: Option<f64>,
    #[command(flatten)]
    model: ModelArgs,
}

impl FlowArgs {
    pub fn settings(&self) -> Vec<Setting> {
        let numbers =
            [("flow.mach", self.mach), ("flow.alpha", self.alpha), ("flow.cl", self.cl), ("flow.reynolds", self.re)];
        [Setting::of_given(numbers), self.model.settings()].concat()
    }
}

/// Two counts, or one for a duct.
fn cell_counts(text: &str) -> std::result::Result<toml::Value, String> {
    let counts: Option<Vec<i64>> = text.split(['x', 'X', '×', ',']).map(|count| count.trim().parse().ok()).collect();
    match counts.as_deref() {
        Some(&[count]) => Ok(count.into()),
        Some(&[ni, nj]) => Ok(vec![ni, nj].into()),
        _ => Err("expected two cell counts, such as 256x256".into()),
    }
}

#[derive(clap::Args)]
pub struct DeviceArgs {
    /// Where to solve: auto takes a hardware GPU for a job that is large enough, else the CPU
    #[arg(long, default_value = "auto", value_parser = named(
        &[Backend::Auto, Backend::Gpu, Backend::Cpu, Backend::Reference], Backend::name))]
    backend: Backend,
    /// Floating-point type [default: f32 on a GPU, f64 on the CPU]
    #[arg(long, value_parser = named(&[Precision::F32, Precision::F64], Precision::name))]
    precision: Option<Precision>,
    /// The GPU to use, by index or part of its name (see `sonicline adapters`)
    #[arg(long, value_name = "TEXT")]
    adapter: Option<String>,
    #[command(flatten)]
    threads: ThreadArgs,
}

impl DeviceArgs {
    pub fn request(&self) -> DeviceRequest {
        let Self { backend, precision, .. } = *self;
        let (adapter, threads) = (self.adapter.clone(), self.threads.apply());
        DeviceRequest { backend, precision, adapter, threads, ..DeviceRequest::default() }
    }
}

#[derive(clap::Args)]
pub struct ThreadArgs {
    /// CPU threads [default: all cores]
    #[arg(long, value_name = "N", value_parser = thread_count())]
    threads: Option<usize>,
}

impl ThreadArgs {
    /// Holds meshing and drawing to the count, and gives it for the solver.
    pub fn apply(&self) -> Option<usize> {
        // This fails only when the pool exists already.
        self.threads.inspect(|&threads| drop(rayon::ThreadPoolBuilder::new().num_threads(threads).build_global()))
    }
}

pub fn thread_count() -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=1024)
}

pub fn named<T: Copy + Send + Sync>(
    choices: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.iter().map(|&choice| name(choice))).map(move |word| {
        *choices.iter().find(|&&choice| name(choice).eq_ignore_ascii_case(&word)).expect("clap has checked the word")
    })
}

#[derive(clap::Args)]
pub struct OutArgs {
    /// The folder for results [default: out/<case name>]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
}

impl OutArgs {
    pub fn folder(&self, name: &str) -> PathBuf {
        self.out.clone().unwrap_or_else(|| Path::new("out").join(name))
    }
}

fn list_of(text: &str, count: usize, example: &str) -> std::result::Result<Vec<f64>, String> {
    let number = |word: &str| word.trim().parse().ok().filter(|number: &f64| number.abs() < 1e30);
    let numbers = text.split(',').map(number).collect::<Option<Vec<f64>>>().filter(|numbers| numbers.len() == count);
    numbers.ok_or_else(|| format!("give {count} numbers with commas between, as in {example}"))
}

pub fn numbers<const N: usize>(text: &str, example: &str) -> std::result::Result<[f64; N], String> {
    list_of(text, N, example).map(|numbers| std::array::from_fn(|k| numbers[k]))
}

/// `N` intervals, given as their ends with commas between.
pub fn intervals<const N: usize>(text: &str, example: &str) -> std::result::Result<[[f64; 2]; N], String> {
    let numbers = list_of(text, 2 * N, example)?;
    let intervals: [[f64; 2]; N] = std::array::from_fn(|k| [numbers[2 * k], numbers[2 * k + 1]]);
    let check =
        |&ends: &[f64; 2]| limits::interval(ends).map(drop).map_err(|fault| format!("{fault}, as in {example}"));
    intervals.iter().try_for_each(check).map(|()| intervals)
}

pub fn picture_path(text: &str) -> std::result::Result<PathBuf, &'static str> {
    limits::path(Path::new(text)).map(|()| text.into())
}
