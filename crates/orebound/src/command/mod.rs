//! The `orebound` command, which both the binary and the Python module start.

mod args;
mod commands;
#[cfg(target_os = "linux")]
mod memory;
mod signals;
mod terminal;

use std::ffi::OsString;
use std::io::{ErrorKind, Write};

use crate::Error;
use clap::Parser;
#[cfg(target_os = "linux")]
pub use memory::spare_addresses;

const SUCCESS: u8 = 0;

/// The exit code for a result that is a no: no schedule, or one that fails.
const NEGATIVE: u8 = 1;

/// The exit code for input that cannot be used and output that cannot be written. clap has the same for flags.
const BAD_INPUT: u8 = 2;

/// The exit code for a fault in the engine.
const INTERNAL: u8 = 3;

/// Runs the command, whose name is the first of the `words`, and returns its exit code. It takes over the process's signals, logs
/// and panic hook.
pub fn run(words: impl IntoIterator<Item = OsString>) -> u8 {
    #[cfg(target_os = "linux")]
    memory::exit_when_out(BAD_INPUT);
    silence_caught_panics();
    let arguments = args::Arguments::parse_from(words);
    let terminal = terminal::Terminal::new(&arguments.common);
    let reply = commands::run(&arguments, &terminal);
    terminal.finish();
    match reply {
        Ok(reply) => print(reply, arguments.common.json),
        Err(error) => {
            complain(&error);
            exit_code(&error)
        }
    }
}

/// A parser's panic on a damaged file becomes an error that names the file, so it is not printed as well.
fn silence_caught_panics() {
    let print = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !orebound_formats::is_panic_caught() {
            print(panic);
        }
    }));
}

/// Prints a result, then anything that went wrong with it. Returns the exit code.
fn print(reply: commands::Reply, is_json: bool) -> u8 {
    let mut code = if reply.succeeded { SUCCESS } else { NEGATIVE };
    let text = if is_json { reply.json + "\n" } else { reply.text };
    if let Err(error) = std::io::stdout().write_all(text.as_bytes()).and_then(|()| std::io::stdout().flush())
        && error.kind() != ErrorKind::BrokenPipe
    {
        complain(format!("cannot print the result: {error}"));
        code = BAD_INPUT;
    }
    if let Some(error) = reply.unwritten {
        complain(&error);
        code = exit_code(&error);
    }
    code
}

fn complain(failure: impl std::fmt::Display) {
    // If standard error is gone too, the exit code is all that is left.
    let _ = writeln!(std::io::stderr(), "error: {failure}");
}

fn exit_code(error: &Error) -> u8 {
    match error {
        Error::Internal(_) => INTERNAL,
        _ => BAD_INPUT,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// No input is known to cause an internal error, so no run of the command can test this.
    #[test]
    fn only_an_internal_error_has_exit_code_3() {
        let errors = [Error::Internal, Error::Memory, Error::Model, Error::Setting];
        assert_eq!(errors.map(|error| exit_code(&error("cause".into()))), [3, 2, 2, 2]);
    }
}
