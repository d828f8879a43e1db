//! The `spacefec` command.

fn main() -> std::process::ExitCode {
    spacefec::run_command_line()
}
