//! Writes the manual pages and the shell completions into the folder that is named, for `.ci/package`.

use clap::CommandFactory;
use clap_complete::Shell;

fn main() -> std::io::Result<()> {
    let folder = std::env::args_os().nth(1).ok_or(std::io::Error::other("name a folder"))?;
    let mut command = shearpaint::internals::Arguments::command();
    clap_mangen::generate_to(command.clone(), &folder)?;
    for shell in [Shell::Bash, Shell::Fish, Shell::Zsh] {
        clap_complete::generate_to(shell, &mut command, "shearpaint", &folder)?;
    }
    Ok(())
}
