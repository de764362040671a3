fn main() -> std::process::ExitCode {
    sonicline::command_line()
}
