//! Whether `mpirun` or `srun` started this process, as its environment tells.

/// The variables in which launchers give a process its rank and the number of ranks. Slurm comes
/// last, since `mpirun` starts its own daemons with `srun` and the ranks inherit their variables.
const VARIABLES: [(&str, &str); 3] = [
    ("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"),
    ("PMI_RANK", "PMI_SIZE"),
    ("PMIX_RANK", "SLURM_STEP_NUM_TASKS"),
];

/// What a launcher has told this process.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Launcher {
    pub rank: usize,
    /// PMIx alone does not say.
    pub size: Option<usize>,
    /// Whether it offers MPI a way to find the other ranks. A plain `srun` may not.
    pub connects: bool,
}

impl Launcher {
    pub fn detect() -> Option<Self> {
        Self::from_variables(number)
    }

    fn from_variables(number: impl Fn(&str) -> Option<usize>) -> Option<Self> {
        let connected = VARIABLES.iter().find_map(|(rank, size)| {
            Some(Self { rank: number(rank)?, size: number(size), connects: true })
        });
        // A batch script has a SLURM_PROCID but is no step. A shell from `srun --pty` is a step,
        // but what is typed into it runs once.
        let plain_srun = || {
            let (rank, size) = (number("SLURM_PROCID")?, number("SLURM_STEP_NUM_TASKS")?);
            Some(Self { rank, size: Some(size), connects: false })
        };
        connected.or_else(|| plain_srun().filter(|_| number("SLURM_PTY_PORT").is_none()))
    }
}

/// Whether this is the process that prints: the only one, or the first that a launcher started.
pub fn speaks() -> bool {
    Launcher::detect().is_none_or(|launcher| launcher.rank == 0)
}

/// The whole number in an environment variable.
pub fn number(variable: &str) -> Option<usize> {
    std::env::var(variable).ok()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn detect(variables: &[(&str, usize)]) -> Option<(usize, Option<usize>, bool)> {
        let number = |name: &str| Some(variables.iter().find(|entry| entry.0 == name)?.1);
        Launcher::from_variables(number).map(|found| (found.rank, found.size, found.connects))
    }

    #[test]
    fn launchers_are_told_from_shells_and_batch_scripts() {
        let step = [("SLURM_PROCID", 1), ("SLURM_STEP_NUM_TASKS", 2)];
        let within_step = |more: &[(&str, usize)]| detect(&[&step, more].concat());
        assert_eq!(detect(&[]), None);
        assert_eq!(detect(&[("SLURM_PROCID", 0), ("SLURM_NTASKS", 4)]), None);
        assert_eq!(within_step(&[("SLURM_PTY_PORT", 4000)]), None);
        assert_eq!(within_step(&[]), Some((1, Some(2), false)));
        assert_eq!(within_step(&[("PMIX_RANK", 1)]), Some((1, Some(2), true)));
        assert_eq!(detect(&[("PMI_RANK", 3), ("PMI_SIZE", 4)]), Some((3, Some(4), true)));
        let mpirun = [("OMPI_COMM_WORLD_RANK", 5), ("OMPI_COMM_WORLD_SIZE", 8), ("PMIX_RANK", 5)];
        assert_eq!(within_step(&mpirun), Some((5, Some(8), true)));
    }
}
