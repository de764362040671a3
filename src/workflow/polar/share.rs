//! Which points of a sweep fall to this process, from `--shard` or from what a cluster's launcher left in the
//! environment.

use std::str::FromStr;

use crate::error::{Error, Remedy, Result};

/// Every `count`th point, starting from `index`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    pub index: usize,
    pub count: usize,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 0, count: 1 };

    pub fn select<T>(self, points: &[T]) -> impl Iterator<Item = &T> {
        points.iter().skip(self.index).step_by(self.count)
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        match text.split_once('/').map(|(k, n)| (k.trim().parse::<usize>(), n.trim().parse())) {
            Some((Ok(k), Ok(count))) if (1..=count).contains(&k) => Ok(Self { index: k - 1, count }),
            _ => Err("write K/N with K from 1 to N, such as 2/4"),
        }
    }
}

/// A process's part of the points and of its node.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Share {
    pub shard: Shard,
    /// What divided the work, for the user to read.
    pub origin: Vec<&'static str>,
    /// Whether other tasks may be writing to the same folder.
    pub may_have_peers: bool,
    /// Which to take of the GPUs that this process may use.
    pub slot: Option<usize>,
    /// Tasks that may compete for this node's cores. Slurm gives each task its own.
    pub tasks_on_node: usize,
    /// Cores that Slurm set aside for this task.
    pub cores: Option<usize>,
}

/// The names of a launcher's variables.
struct Launcher {
    name: &'static str,
    rank: &'static str,
    size: &'static str,
    local_rank: &'static str,
    local_size: Option<&'static str>,
}

/// `mpirun` comes first, because inside a Slurm job its tasks inherit Slurm's variables from its daemons.
const LAUNCHERS: [Launcher; 3] = [
    Launcher {
        name: "mpirun",
        rank: "OMPI_COMM_WORLD_RANK",
        size: "OMPI_COMM_WORLD_SIZE",
        local_rank: "OMPI_COMM_WORLD_LOCAL_RANK",
        local_size: Some("OMPI_COMM_WORLD_LOCAL_SIZE"),
    },
    Launcher {
        name: "mpiexec",
        rank: "PMI_RANK",
        size: "PMI_SIZE",
        local_rank: "MPI_LOCALRANKID",
        local_size: Some("MPI_LOCALNRANKS"),
    },
    // Not SLURM_NTASKS: a batch script has that too, though it runs only once.
    Launcher {
        name: "srun",
        rank: "SLURM_PROCID",
        size: "SLURM_STEP_NUM_TASKS",
        local_rank: "SLURM_LOCALID",
        local_size: None,
    },
];

impl Share {
    /// `by_hand` overrides the environment, which `variable` reads.
    pub fn find(by_hand: Option<Shard>, variable: impl Fn(&str) -> Option<String>) -> Result<Self> {
        let number = |name: &str| variable(name)?.trim().parse::<usize>().ok();
        let launched = LAUNCHERS.iter().find_map(|launcher| {
            Some((launcher, Shard { index: number(launcher.rank)?, count: number(launcher.size)? }))
        });
        let is_launched = launched.is_some_and(|(_, part)| part.count > 1);
        // The shell of `srun --pty` is task 0 of several, but no other task gets the commands typed there. The tasks
        // of an `srun` that is typed there inherit its port, but have no terminal.
        let is_typed = |(launcher, part): &(&Launcher, Shard)| {
            let is_from_slurm =
                launcher.name == "srun" || launcher.name == "mpiexec" && number(launcher.local_rank).is_none();
            let is_shell =
                variable("SLURM_PTY_PORT").is_some() && number("SLURM_TASK_PID").is_none_or(may_have_terminal);
            is_shell && is_from_slurm && part.index == 0
        };
        let launched = launched.filter(|launched| !is_typed(launched));
        let (mut shard, mut origin) = (Shard::WHOLE, Vec::new());
        if let Some(by_hand) = by_hand {
            (shard, origin) = (by_hand, vec!["--shard"]);
        } else {
            let array = job_array(number)?.map(|part| ("a Slurm job array", part));
            for (name, part) in array.into_iter().chain(launched.map(|(launcher, part)| (launcher.name, part))) {
                shard = subdivide(shard, part).ok_or_else(|| unclear(name))?;
                origin.push(name);
            }
        }
        let local_rank = launched
            .filter(|(_, part)| part.count > 1)
            .and_then(|(launcher, _)| number(launcher.local_rank).or_else(|| number("SLURM_LOCALID")));
        let seat = local_rank.unwrap_or(shard.index);
        Ok(Self {
            shard,
            origin,
            may_have_peers: shard.count > 1 || is_launched && by_hand.is_none(),
            slot: (shard.count > 1).then_some(seat),
            tasks_on_node: launched.and_then(|(launcher, _)| number(launcher.local_size?)).unwrap_or(1).max(1),
            cores: number("SLURM_CPUS_PER_TASK").filter(|&cores| cores > 0),
        })
    }
}

/// False if a process is known to read something else than a terminal.
fn may_have_terminal(process: usize) -> bool {
    std::fs::read_link(format!("/proc/{process}/fd/0")).ok().is_none_or(|input| input.starts_with("/dev/pts"))
}

fn subdivide(whole: Shard, part: Shard) -> Option<Shard> {
    let count = whole.count.checked_mul(part.count)?;
    (part.index < part.count).then(|| Shard { index: whole.index * part.count + part.index, count })
}

fn job_array(number: impl Fn(&str) -> Option<usize>) -> Result<Option<Shard>> {
    let task = |name: &str| number(&format!("SLURM_ARRAY_TASK_{name}"));
    let Some(id) = task("ID") else { return Ok(None) };
    let evenly_spaced = || {
        let (first, last, count) = (task("MIN")?, task("MAX")?, task("COUNT")?);
        // Slurm gives a list such as 1,3,5,7 a step of 1.
        let (reach, gaps, offset) = (last.checked_sub(first)?, count.checked_sub(1)?, id.checked_sub(first)?);
        let step = (reach / gaps.max(1)).max(1);
        (reach == step * gaps && offset % step == 0).then_some(Shard { index: offset / step, count })
    };
    evenly_spaced().map(Some).ok_or_else(|| unclear("a Slurm job array whose indices are not evenly spaced"))
}

fn unclear(launcher: &str) -> Error {
    Error::input(format!("cannot tell this task's share of the points under {launcher}."))
        .remedied_by([Remedy::Set("give it", "shard", "K/N")])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn share(by_hand: Option<&str>, environment: &str) -> Result<Share> {
        let variable = |name: &str| {
            let mut pairs = environment.split_whitespace().filter_map(|pair| pair.split_once('='));
            pairs.find(|&(key, _)| key == name).map(|(_, value)| value.to_owned())
        };
        Share::find(by_hand.map(|text| text.parse().unwrap()), variable)
    }

    const SRUN: &str = "SLURM_PROCID=5 SLURM_STEP_NUM_TASKS=8 SLURM_LOCALID=1";
    const SHELL: &str = "SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=4 SLURM_LOCALID=0 SLURM_PTY_PORT=40000";
    const MPIRUN: &str = "OMPI_COMM_WORLD_RANK=2 OMPI_COMM_WORLD_SIZE=3 OMPI_COMM_WORLD_LOCAL_RANK=0";
    const ARRAY: &str =
        "SLURM_ARRAY_TASK_ID=14 SLURM_ARRAY_TASK_MIN=10 SLURM_ARRAY_TASK_MAX=16 SLURM_ARRAY_TASK_COUNT=4";

    #[test]
    fn each_launcher_gives_a_shard_and_a_gpu() {
        let expectations = [
            (None, String::new(), (0, 1, None)),
            (None, "SLURM_PROCID=0 SLURM_NTASKS=4".into(), (0, 1, None)),
            (None, SHELL.into(), (0, 1, None)),
            (None, format!("{SHELL} PMI_RANK=0 PMI_SIZE=4"), (0, 1, None)),
            (None, format!("{SHELL} PMI_RANK=0 PMI_SIZE=2 MPI_LOCALRANKID=0"), (0, 2, Some(0))),
            (None, format!("{SHELL} {MPIRUN}"), (2, 3, Some(0))),
            (None, SRUN.into(), (5, 8, Some(1))),
            (None, format!("{SRUN} {MPIRUN}"), (2, 3, Some(0))),
            (None, "PMI_RANK=3 PMI_SIZE=4 MPI_LOCALRANKID=1".into(), (3, 4, Some(1))),
            (None, format!("{ARRAY} SLURM_ARRAY_TASK_STEP=2"), (2, 4, Some(2))),
            (None, format!("{ARRAY} SLURM_ARRAY_TASK_STEP=1"), (2, 4, Some(2))),
            (None, format!("{ARRAY} SLURM_ARRAY_TASK_STEP=2 {SRUN}"), (21, 32, Some(1))),
            (Some("2/3"), String::new(), (1, 3, Some(1))),
            (Some("1/1"), format!("{ARRAY} {SRUN}"), (0, 1, None)),
        ];
        for (by_hand, environment, expected) in expectations {
            let Share { shard, slot, .. } = share(by_hand, &environment).unwrap();
            assert_eq!((shard.index, shard.count, slot), expected, "{environment}");
        }
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn the_first_task_of_an_srun_typed_in_a_shell_takes_its_share() {
        let mut task = std::process::Command::new("cat").stdin(std::process::Stdio::piped()).spawn().unwrap();
        let found = share(None, &format!("{SHELL} SLURM_TASK_PID={}", task.id())).unwrap();
        task.wait().unwrap();
        assert_eq!(found.shard, Shard { index: 0, count: 4 });
    }

    #[test]
    fn an_unclear_share_is_refused() {
        let uneven = [ARRAY.replace("MAX=16", "MAX=17"), ARRAY.replace("ID=14", "ID=11")];
        for environment in [&uneven[0], &uneven[1], "PMI_RANK=4 PMI_SIZE=4", "PMI_RANK=0 PMI_SIZE=0"] {
            assert!(share(None, environment).unwrap_err().to_string().contains("cannot tell"), "{environment}");
        }
        for text in ["0/2", "3/2", "1/0", "2", "a/b"] {
            assert!(text.parse::<Shard>().is_err(), "{text}");
        }
    }
}
