//! The `orebound` command.

mod args;
mod commands;
mod display;
mod terminal;

use std::io::{ErrorKind, Write};
use std::process::ExitCode;

use clap::Parser;

/// The exit code for input that cannot be used. clap has the same for flags.
const BAD_INPUT: u8 = 2;

fn main() -> ExitCode {
    let arguments = args::Arguments::parse();
    let terminal = terminal::Terminal::new(&arguments.common);
    let reply = commands::run(&arguments, &terminal);
    terminal.finish();
    let failure = match reply {
        Ok(reply) => {
            let text = if arguments.common.json { reply.json + "\n" } else { reply.text };
            match std::io::stdout().write_all(text.as_bytes()) {
                Err(error) if error.kind() != ErrorKind::BrokenPipe => format!("cannot print the result: {error}"),
                _ => return ExitCode::from(u8::from(!reply.succeeded)),
            }
        }
        Err(error) => error.to_string(),
    };
    let _ = writeln!(std::io::stderr(), "error: {failure}");
    ExitCode::from(BAD_INPUT)
}
