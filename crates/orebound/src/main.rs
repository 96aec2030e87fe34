//! The `orebound` command.

fn main() -> std::process::ExitCode {
    #[cfg(target_os = "linux")]
    orebound::command::spare_addresses();
    orebound::command::run(std::env::args_os()).into()
}
