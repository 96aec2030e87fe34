//! The `orebound` command.

fn main() -> std::process::ExitCode {
    orebound::command::run(std::env::args_os()).into()
}
