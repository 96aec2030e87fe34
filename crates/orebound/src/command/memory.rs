//! Running under `ulimit -v` or `-d`: a run fits, or ends with the exit code for too little memory.

use std::os::unix::process::CommandExt;
use std::process::Command;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use orebound_model::memory::process_limit;
use signal_hook::consts::SIGABRT;

/// What tells glibc's allocator how many arenas it may have. It gives each thread its own, and each reserves 64 MB of addresses.
const ARENAS: &str = "MALLOC_ARENA_MAX";
/// One arena is allowed for so many bytes of the limit, so that their reserves stay a small part of it.
const BYTES_PER_ARENA: u64 = 2 << 30;

/// Under a limit, starts the program again with few arenas. The allocator reads that setting only before `main`.
pub fn spare_addresses() {
    if let (Some(limit), None, Ok(program)) = (process_limit(), std::env::var_os(ARENAS), std::env::current_exe()) {
        let arenas = (limit / BYTES_PER_ARENA).max(1).to_string();
        // It returns only if it fails, and the run may fit all the same.
        let _ = Command::new(program).args(std::env::args_os().skip(1)).env(ARENAS, arenas).exec();
    }
}

/// Under a limit, turns the abort that follows a failed allocation into this exit `code`. Rust has said what failed by then.
pub(super) fn exit_when_out(code: u8) {
    if process_limit().is_some() {
        let _ = signal_hook::flag::register_conditional_shutdown(SIGABRT, code.into(), Arc::new(AtomicBool::new(true)));
    }
}
