//! Whether the factor will fit, and the memory for it.

use crate::error::Error;
use bytemuck::Pod;
use memmap2::MmapMut;
use std::fs::read_to_string;

/// Below this, asking the system would cost more than the solution.
const SMALL: u64 = 32 << 20;

/// The values of a factor. A large one asks for huge pages, which spares a fault for every 4 KiB.
pub(super) enum Values<T> {
    Small(Vec<T>),
    Large(MmapMut),
}

impl<T: Pod> Values<T> {
    pub fn new(entries: usize) -> Result<Self, Error> {
        let bytes = size_of::<T>() * entries;
        if (bytes as u64) < SMALL {
            return Ok(Self::Small(vec![T::zeroed(); entries]));
        }
        let map = MmapMut::map_anon(bytes).map_err(|_| refused(bytes))?;
        // Where the advice is refused, ordinary pages serve.
        #[cfg(target_os = "linux")]
        let _ = map.advise(memmap2::Advice::HugePage);
        Ok(Self::Large(map))
    }

    pub fn get(&self) -> &[T] {
        match self {
            Self::Small(values) => values,
            Self::Large(map) => bytemuck::cast_slice(map),
        }
    }

    pub fn get_mut(&mut self) -> &mut [T] {
        match self {
            Self::Small(values) => values,
            Self::Large(map) => bytemuck::cast_slice_mut(map),
        }
    }
}

/// Fails with both figures if a factor of so many entries exceeds the limit, or the free memory. It is
/// counted in double precision, which any model may turn out to need.
pub(super) fn check(entries: usize, unknowns: usize, limit: Option<u64>) -> Result<(), Error> {
    let needed = 8 * entries as u64;
    match limit.or_else(|| (needed > SMALL).then(available).flatten()) {
        Some(room) if needed > room => Err(format!(
            "the factor of these {unknowns} equations needs {} of memory, and only {} can be had",
            size(needed),
            size(room)
        )
        .into()),
        _ => Ok(()),
    }
}

pub(super) fn refused(bytes: usize) -> Error {
    format!("the factor needs {} of memory, which the system refused", size(bytes as u64)).into()
}

fn size(bytes: u64) -> String {
    match bytes as f64 / f64::from(1 << 20) {
        mebibytes if mebibytes < 1.0 => format!("{:.1} KiB", mebibytes * 1024.0),
        mebibytes if mebibytes < 1024.0 => format!("{mebibytes:.1} MiB"),
        mebibytes => format!("{:.1} GiB", mebibytes / 1024.0),
    }
}

/// The least that Linux reports for the machine and for a container. Elsewhere, `None`.
fn available() -> Option<u64> {
    let number = |path: &str, label: &str| -> Option<u64> {
        read_to_string(path)
            .ok()?
            .lines()
            .find_map(|line| line.strip_prefix(label)?.split_whitespace().next()?.parse().ok())
    };
    let machine = number("/proc/meminfo", "MemAvailable:").map(|kibibytes| kibibytes << 10);
    let used = number("/sys/fs/cgroup/memory.stat", "anon ").unwrap_or(0);
    let container = number("/sys/fs/cgroup/memory.max", "").map(|limit| limit.saturating_sub(used));
    machine.into_iter().chain(container).min()
}
