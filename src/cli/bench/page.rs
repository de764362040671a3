//! The Markdown of a GPU report. It names the hardware, and neither the user, the host nor any card's UUID.

use sysinfo::{CpuRefreshKind, RefreshKind, System};

use super::runs;
use crate::backend::{AdapterReport, DeviceInfo};
use crate::workflow::bench::label;
use crate::workflow::bench::runs::{Series, StartUp, WholeRun, first_win};

pub const HEADING: &str = "# sonicline GPU report";
pub const SOFTWARE: &str = "The adapter is software, run by the CPU. Its times say nothing about a real GPU.";

pub struct Findings<'a> {
    pub adapters: Vec<AdapterReport>,
    pub cpu: DeviceInfo,
    pub gpu: DeviceInfo,
    /// The side of the grid from which `--backend auto` takes a GPU.
    pub automatic_side: Option<usize>,
    /// `None` if the device did not start.
    pub start_up: Option<StartUp>,
    /// Each group of `verify`, with the numbers of its checks that passed and failed.
    pub groups: Vec<(&'static str, usize, usize)>,
    /// For each job, that of the CPU and then that of the GPU.
    pub series: Vec<Series<'a>>,
    pub failures: Vec<String>,
}

impl<'a> Findings<'a> {
    pub fn pairs(&self) -> impl Iterator<Item = &[Series<'a>; 2]> {
        self.series.as_chunks().0.iter()
    }

    /// The grid from which a whole run, with its start-up, ends sooner on the GPU.
    pub fn first_win(&self, [cpu, gpu]: &[Series; 2]) -> Option<[usize; 2]> {
        let start_up = self.start_up.filter(|_| !self.gpu.software)?.total();
        first_win(&cpu.runs, &gpu.runs, |gpu, cpu| start_up + gpu.total() < cpu.total())
    }

    pub fn conclusion(&self) -> String {
        match self.pairs().next() {
            _ if self.gpu.software => SOFTWARE.into(),
            Some(pair) => format!("On `{}`: {}", pair[0].job.title(), self.verdict(pair)),
            None => "Nothing was timed.".into(),
        }
    }

    fn verdict(&self, pair @ [cpu, gpu]: &[Series; 2]) -> String {
        let Some((&WholeRun { cells: [ni, nj], .. }, _)) = cpu.runs.iter().zip(&gpu.runs).next_back() else {
            return "no grid was solved on both devices.".into();
        };
        let outcome = |first: Option<[usize; 2]>| match first {
            Some([ni, nj]) => format!("wins from {ni}×{nj} cells"),
            None => format!("does not win on {ni}×{nj} cells, the largest grid that both solved"),
        };
        let (whole, solve) =
            (outcome(self.first_win(pair)), outcome(first_win(&cpu.runs, &gpu.runs, |gpu, cpu| gpu.solve < cpu.solve)));
        format!("over a whole run with its start-up, the GPU {whole}. In the solve alone it {solve}.")
    }

    pub fn page(&self) -> String {
        let automatic = match self.automatic_side {
            Some(side) => format!("takes a GPU from about {side}×{side} cells"),
            None => "takes the CPU".into(),
        };
        let mut parts = vec![HEADING.into(), format!("{} Here `--backend auto` {automatic}.", self.conclusion())];
        if !self.failures.is_empty() {
            let items: Vec<_> = self.failures.iter().map(|failure| format!("- {}", escaped(failure))).collect();
            parts.extend(["## Failures".into(), items.join("\n")]);
        }
        parts.extend(self.machine());
        if let Some(start_up) = self.start_up {
            parts.extend(self.verification());
            parts.extend(start_up_section(start_up));
            parts.extend(self.runs());
        }
        parts.join("\n\n") + "\n"
    }

    fn machine(&self) -> [String; 3] {
        let system = System::new_with_specifics(RefreshKind::nothing().with_cpu(CpuRefreshKind::nothing()));
        let brand = system.cpus().first().map_or("", |cpu| cpu.brand().trim());
        let os = System::long_os_version().unwrap_or(std::env::consts::OS.into());
        let facts = [
            ["sonicline".into(), env!("CARGO_PKG_VERSION").into()],
            ["System".into(), format!("{os}, {}", std::env::consts::ARCH)],
            ["Processor".into(), format!("{brand}; {}; threads: {}", self.cpu.name, self.cpu.threads)],
            ["Device tested".into(), self.gpu.name.clone()],
        ];
        let adapter = |adapter: &AdapterReport| {
            let AdapterReport { name, kind, api, driver, f64, memory_bytes, .. } = adapter.clone();
            let memory = memory_bytes.map_or("not reported".into(), |bytes| format!("{} MiB", bytes >> 20));
            [name, kind.into(), api, driver, memory, if f64 { "yes" } else { "no" }.into()]
        };
        let adapters = table(["Adapter", "Kind", "API", "Driver", "Memory", "f64"], self.adapters.iter().map(adapter));
        ["## Machine".into(), table(["Part", "Description"], facts), adapters]
    }

    fn verification(&self) -> [String; 3] {
        let [passed, failed] = self.groups.iter().fold([0; 2], |sums, group| [sums[0] + group.1, sums[1] + group.2]);
        let scope = if self.gpu.software { " A software adapter gets only a few groups." } else { "" };
        let rows =
            self.groups.iter().map(|(name, passed, failed)| [name.to_string(), passed.to_string(), failed.to_string()]);
        [
            "## Verification".into(),
            format!("`verify` in {}: {passed} passed, {failed} failed.{scope}", self.gpu.precision.name()),
            table(["Group", "Passed", "Failed"], rows),
        ]
    }

    fn runs(&self) -> Vec<String> {
        let method = "Each job runs once with its usual files, on grids up to the last that fits the device and \
                      `--budget`. Times are in seconds, without the start-up. Host is the time in which the device had no \
                      work. Kernels are timed in a solve of their own, one dispatch at a time, by the device's clock if it has one.";
        let mut parts = vec!["## Runs".into(), method.into()];
        for pair @ [_, gpu] in self.pairs() {
            parts.push(format!("### {}", gpu.job.title()));
            parts.extend((!self.gpu.software).then(|| format!("Here {}", self.verdict(pair))));
            parts.push(table(runs::HEADINGS, runs::rows(pair)));
            parts.extend(gpu.refusal.iter().map(|error| escaped(&format!("The GPU refused the next grid: {error}"))));
            let Some(([ni, nj], kernels)) = &gpu.kernels else { continue };
            let total: f64 = kernels.iter().map(|kernel| kernel.seconds).sum();
            let rows = kernels.iter().map(|it| {
                let (time, share) =
                    (format!("{:.2}", 1e3 * it.seconds), format!("{:.0} %", 100.0 * it.seconds / total));
                [it.name.clone(), it.dispatches.to_string(), time, share]
            });
            parts.push(format!("The kernels on {ni}×{nj} cells, on {}:", label(&gpu.device)));
            parts.push(table(["Kernel", "Dispatches", "Milliseconds", "Share"], rows));
        }
        parts
    }
}

fn start_up_section(start_up: StartUp) -> [String; 3] {
    let StartUp { instance, device, compilation } = start_up;
    [
        "## Start-up".into(),
        "In seconds. Compilation is what a first small solve took beyond a second one; it is shorter once the driver \
         has cached the kernels. A run hides some of the start-up behind its mesh, which the comparison ignores."
            .into(),
        table(
            ["Instance", "Device", "Compilation", "Total"],
            [[instance, device, compilation, start_up.total()].map(seconds)],
        ),
    ]
}

fn seconds(time: f64) -> String {
    format!("{time:.3}")
}

fn table<const N: usize>(headings: [&str; N], rows: impl IntoIterator<Item = [String; N]>) -> String {
    let rows = [headings, ["---"; N]].map(|row| row.map(String::from)).into_iter().chain(rows);
    rows.map(|row| format!("| {} |", row.map(|cell| escaped(&cell)).join(" | "))).collect::<Vec<_>>().join("\n")
}

/// A driver's text, on one line and with no meaning in Markdown.
fn escaped(text: &str) -> String {
    let plain = |letter: char| match letter {
        '\\' | '|' | '`' | '*' | '[' | '<' | '&' => format!("\\{letter}"),
        _ if letter.is_control() => " ".into(),
        _ => letter.into(),
    };
    text.chars().map(plain).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::backend::{Backend, Precision};
    use crate::workflow::bench::runs::JOBS;
    use crate::workflow::bench::runs::tests::made_up;

    /// A card that solves ten times as fast as the CPU, which takes 0.1, 1 and 10 s.
    fn card(start_up: f64) -> Findings<'static> {
        let (precision, name) = (Precision::F32, "A | <b>".into());
        let gpu = DeviceInfo { backend: Backend::Gpu, precision, name, software: false, threads: 1, reason: None };
        let series = [1.0, 0.1].map(|share| {
            let runs = [(100, 0.1), (300, 1.0), (1000, 10.0)].map(|(side, solve)| made_up(side, share * solve));
            Series { job: JOBS[0], device: gpu.clone(), runs: runs.into(), kernels: None, refusal: None }
        });
        Findings {
            adapters: Vec::new(),
            cpu: DeviceInfo { backend: Backend::Cpu, ..gpu.clone() },
            gpu,
            automatic_side: None,
            start_up: Some(StartUp { device: start_up, ..StartUp::default() }),
            groups: Vec::new(),
            series: series.into(),
            failures: Vec::new(),
        }
    }

    #[test]
    fn the_start_up_counts_against_a_card() {
        let page = card(0.5).page();
        assert!(page.contains("the GPU wins from 300×300 cells. In the solve alone it wins from 100×100"), "{page}");
        assert!(page.contains(r"| Device tested | A \| \<b> |"), "{page}");
        assert!(card(20.0).conclusion().contains("the GPU does not win on 1000×1000 cells"));
    }
}
