//! The `ferule` command.

mod cli;

/// It asks for huge pages, and page faults are much of the time that a large deck takes.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    cli::run()
}
