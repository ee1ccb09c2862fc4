//! The `metroink` command.

// A solve makes many small lists on two threads, which this serves faster than the C library does.
#[cfg(target_os = "linux")]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    metroink::cli::run()
}
