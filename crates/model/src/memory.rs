//! Refuses a model that cannot fit in memory, before an allocation fails and ends the process.
//!
//! Each need is a floor, and the limit is a ceiling, so nothing is refused that could have run. Only Linux states a
//! ceiling: Windows and macOS enlarge their swap on demand, and there every check passes.

use std::collections::HashSet;
use std::fs;
use std::path::Path;
use std::sync::Arc;

use crate::{Dated, ModelError, Problem};

/// The bytes of one number.
pub const NUMBER: u64 = size_of::<f64>() as u64;
/// The bytes of one amount that is stored with its period.
pub const DATED: u64 = size_of::<Dated>() as u64;
/// The bytes of a node's number, of which a graph keeps at least one for each block.
pub const NODE: u64 = size_of::<orebound_closure::Node>() as u64;

const MEGABYTE: u64 = 1_000_000;
/// The program itself takes about this much, so a smaller need is not worth a look at the limits.
const SMALL: u64 = 16 * MEGABYTE;

/// What the kernel calls the limits of `ulimit -v` and `ulimit -d`.
const ADDRESS_SPACE: &str = "Max address space";
const DATA: &str = "Max data size";

/// A need for more memory than the process can have.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error(
    "not enough memory: at least {} MB are needed for {purpose}, and {} is {} MB; use a machine with more, or \
     make the model smaller",
    .bytes / MEGABYTE, .ceiling.name, .ceiling.bytes / MEGABYTE
)]
pub struct Shortage {
    purpose: String,
    bytes: u64,
    ceiling: Ceiling,
}

/// Why a problem was not built.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    /// The data does not make one.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// It would not fit.
    #[error(transparent)]
    Memory(#[from] Shortage),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Ceiling {
    bytes: u64,
    name: &'static str,
}

/// Refuses a need of `bytes` in all. The `purpose` is a noun, such as "200 blocks".
pub fn check(bytes: u64, purpose: &str) -> Result<(), Shortage> {
    if bytes < SMALL {
        return Ok(());
    }
    match lowest_ceiling(&|path| fs::read_to_string(path).ok()) {
        Some(ceiling) if bytes > ceiling.bytes => Err(Shortage { purpose: purpose.into(), bytes, ceiling }),
        _ => Ok(()),
    }
}

/// Refuses to schedule `blocks` of the problem's blocks. A pricing holds a gain for each in each period, and for never.
pub fn check_scheduling(problem: &Problem, blocks: usize) -> Result<(), Shortage> {
    let gains = blocks as u64 * (u64::from(problem.periods()) + 1) * NUMBER;
    check(held_by(problem) + gains, &format!("a pit of {blocks} blocks over {} periods", problem.periods()))
}

/// The lower of the process's own limits on its address space and its data, in bytes, if it has either.
pub fn process_limit() -> Option<u64> {
    let limits = fs::read_to_string("/proc/self/limits").ok()?;
    [ADDRESS_SPACE, DATA].into_iter().filter_map(|label| number_after(&limits, label)).min()
}

/// The least that `problem` takes up already.
pub fn held_by(problem: &Problem) -> u64 {
    let mut columns = HashSet::new();
    let mut dated = 0;
    for quantity in &problem.quantities {
        columns.extend(quantity.columns.iter().flatten().map(Arc::as_ptr));
        dated += quantity.dated.len() as u64;
    }
    problem.blocks as u64 * (columns.len() as u64 * NUMBER + NODE) + dated * DATED
}

/// Gives the text of one of the kernel's files, if it exists.
type Reader<'a> = &'a dyn Fn(&Path) -> Option<String>;

fn lowest_ceiling(read: Reader) -> Option<Ceiling> {
    let machine = read(Path::new("/proc/meminfo")).unwrap_or_default();
    let process = read(Path::new("/proc/self/limits")).unwrap_or_default();
    let size = |label: &str| Some(number_after(&machine, label)? * 1024);
    let with_swap = |bytes: Option<u64>| Some(bytes?.saturating_add(size("SwapTotal:")?));
    let ceilings = [
        (number_after(&process, ADDRESS_SPACE), "the limit on the address space"),
        (number_after(&process, DATA), "the limit on the data size"),
        (with_swap(group_limit(read)), "the limit of the container or job"),
        (with_swap(size("MemTotal:")), "the machine's memory with its swap"),
    ];
    ceilings.into_iter().filter_map(|(bytes, name)| Some(Ceiling { bytes: bytes?, name })).min()
}

/// The first word after `label` at the start of a line, unless that is no number, as "unlimited" is not.
fn number_after(text: &str, label: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

/// The lowest limit of this process's control group and those around it, under either version of control groups.
fn group_limit(read: Reader) -> Option<u64> {
    let mut limits: Vec<u64> = Vec::new();
    for line in read(Path::new("/proc/self/cgroup"))?.lines() {
        let (root, file, group) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => ("/sys/fs/cgroup", "memory.max", group),
            [_, "memory", group] => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", group),
            _ => continue,
        };
        for folder in Path::new(group.trim_start_matches('/')).ancestors() {
            let text = read(&Path::new(root).join(folder).join(file));
            limits.extend(text.and_then(|text| text.trim().parse::<u64>().ok()));
        }
    }
    limits.into_iter().min()
}

#[cfg(test)]
mod tests {
    use super::*;

    const MACHINE: (&str, &str) = ("/proc/meminfo", "MemTotal:  8000 kB\nMemFree:  10 kB\nSwapTotal:  1000 kB\n");

    fn ceiling(files: &[(&str, &str)]) -> Option<u64> {
        let read = |path: &Path| Some(files.iter().find(|(name, _)| Path::new(name) == path)?.1.to_owned());
        lowest_ceiling(&read).map(|ceiling| ceiling.bytes)
    }

    #[test]
    fn the_lowest_ceiling_counts_and_swap_adds_to_all_but_the_address_space() {
        assert_eq!(ceiling(&[]), None);
        let unlimited = ("/proc/self/limits", "Max address space  unlimited  unlimited  bytes\n");
        assert_eq!(ceiling(&[MACHINE, unlimited]), Some(9000 * 1024));
        assert_eq!(ceiling(&[MACHINE, ("/proc/self/limits", "Max address space  500  900  bytes\n")]), Some(500));

        let own = ("/sys/fs/cgroup/job/step/memory.max", "max\n");
        let outer = ("/sys/fs/cgroup/job/memory.max", "700\n");
        assert_eq!(ceiling(&[MACHINE, ("/proc/self/cgroup", "0::/job/step\n"), own, outer]), Some(1_024_700));
        let first_version = ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "300\n");
        assert_eq!(
            ceiling(&[MACHINE, ("/proc/self/cgroup", "4:memory:/a\n1:cpu:/\n"), first_version]),
            Some(1_024_300)
        );
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn a_pit_is_refused_by_its_blocks_times_its_periods() {
        let graph = orebound_closure::Precedence::from_lists([[0_u32; 0]]).unwrap();
        let problem = Problem::new("mine".into(), graph.into(), vec![vec![1.0]], 999, 0.1).unwrap();
        assert_eq!(check_scheduling(&problem, 3000), Ok(()));
        let message = check_scheduling(&problem, 1_000_000_000_000).unwrap_err().to_string();
        assert!(message.contains("at least 8000000000 MB"), "{message}");
    }
}
