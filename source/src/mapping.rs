//! Files that are mapped into memory, and so can change under their reader.
//!
//! Reading past the end of a file that another program has shortened raises SIGBUS. A handler puts zeros in
//! the place of the mapping, so that the reading ends normally and [`Stamp`] then tells of the change.

use std::fs::{File, Metadata};
use std::io;
use std::path::Path;
use std::time::SystemTime;

/// What shows that a file has been written to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Stamp(u64, Option<SystemTime>);

impl Stamp {
    pub fn of(metadata: &Metadata) -> Option<Self> {
        metadata.is_file().then(|| Self(metadata.len(), metadata.modified().ok()))
    }

    pub fn still_fits(self, path: &Path) -> bool {
        path.metadata().is_ok_and(|now| Self::of(&now) == Some(self))
    }
}

pub(crate) struct Mapping {
    // It must be dropped first, so that the handler never covers memory that is no longer this file's.
    _guard: guard::Guard,
    pub bytes: memmap2::Mmap,
}

impl Mapping {
    /// `None` if the file cannot be guarded, and so must be read.
    pub fn new(file: &File) -> io::Result<Option<Self>> {
        // SAFETY: the map is only read, and nothing relies on its content for memory safety.
        let bytes = unsafe { memmap2::Mmap::map(file)? };
        Ok(guard::Guard::new(&bytes).map(|_guard| Self { _guard, bytes }))
    }

    /// Takes its pages out of this process's resident memory. They come back when they are read.
    pub fn let_go(&self) {
        // SAFETY: the map is shared and never written to, so it reads the same afterwards.
        #[cfg(unix)]
        let _ = unsafe { self.bytes.unchecked_advise(memmap2::UncheckedAdvice::DontNeed) };
    }
}

#[cfg(not(unix))]
mod guard {
    /// Other systems do not let a mapped file be shortened.
    pub struct Guard;

    impl Guard {
        pub fn new(_: &[u8]) -> Option<Self> {
            Some(Self)
        }
    }
}

#[cfg(unix)]
mod guard {
    use std::sync::OnceLock;
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

    /// The start and the length of each mapping. A handler may take no lock, so they are a fixed table.
    static MAPPED: [[AtomicUsize; 2]; 4096] = [const { [const { AtomicUsize::new(0) }; 2] }; 4096];
    /// What handled the signal before; `None` if ours could not be installed.
    static BEFORE: OnceLock<Option<libc::sigaction>> = OnceLock::new();

    pub struct Guard(&'static [AtomicUsize; 2]);

    impl Guard {
        pub fn new(bytes: &[u8]) -> Option<Self> {
            BEFORE.get_or_init(install).as_ref()?;
            let row = MAPPED
                .iter()
                .find(|row| row[0].compare_exchange(0, bytes.as_ptr().addr(), SeqCst, SeqCst).is_ok())?;
            row[1].store(bytes.len(), SeqCst);
            Some(Self(row))
        }
    }

    impl Drop for Guard {
        fn drop(&mut self) {
            self.0[1].store(0, SeqCst);
            self.0[0].store(0, SeqCst);
        }
    }

    fn install() -> Option<libc::sigaction> {
        // SAFETY: all zeros is a valid `sigaction`, and `handle` has the signature that SA_SIGINFO asks for.
        unsafe {
            let (mut action, mut before): (libc::sigaction, libc::sigaction) = std::mem::zeroed();
            action.sa_sigaction = handle as *const () as libc::sighandler_t;
            action.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK;
            (libc::sigaction(libc::SIGBUS, &action, &mut before) == 0).then_some(before)
        }
    }

    extern "C" fn handle(signal: libc::c_int, info: *mut libc::siginfo_t, _: *mut libc::c_void) {
        // SAFETY: the system passes a valid `info`. The range that is replaced is a live mapping of ours, which is
        // only read. Both calls are plain system calls.
        unsafe {
            let address = (*info).si_addr().addr();
            let mut ranges = MAPPED.iter().map(|row| (row[0].load(SeqCst), row[1].load(SeqCst)));
            let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_FIXED;
            let is_mended = ranges.find(|&(start, length)| address.wrapping_sub(start) < length).is_some_and(
                |(start, length)| {
                    libc::mmap(start as *mut _, length, libc::PROT_READ, flags, -1, 0) != libc::MAP_FAILED
                },
            );
            if !is_mended {
                // The fault comes again on return, and then goes where it would have gone.
                libc::sigaction(
                    signal,
                    &BEFORE.get().copied().flatten().unwrap_or(std::mem::zeroed()),
                    std::ptr::null_mut(),
                );
            }
        }
    }
}
