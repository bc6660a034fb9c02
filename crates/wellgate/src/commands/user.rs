//! `wellgate user`.

use std::io::IsTerminal;

use anyhow::{Context, Result, ensure};
use wellgate_gateway::{User, UsersFile};

use super::announce;
use crate::{cli::UserCommand, secrets::first_line};

pub(crate) fn user(command: UserCommand) -> Result<()> {
    match command {
        UserCommand::Add { name, read_only, wells, stores, no_digest, file } => {
            ensure!(
                !name.is_empty() && !name.contains(|c: char| c == ':' || c.is_control()),
                "a name cannot be empty or hold a colon"
            );
            let mut user = User::new(&name, &ask_password()?, !no_digest)?;
            (user.read_only, user.wells) =
                (read_only, Some(wells).filter(|wells| !wells.is_empty()));
            user.stores = Some(stores).filter(|stores| !stores.is_empty());
            let summary = describe(&name, &user);
            let mut users = if file.users.exists() {
                UsersFile::read(&file.users)?
            } else {
                UsersFile::default()
            };
            let verb = if users.users.insert(name, user).is_some() { "Replaced" } else { "Added" };
            users.write(&file.users)?;
            announce(&format!("{verb} {summary}"));
        }
        UserCommand::Remove { name, file } => {
            let mut users = UsersFile::read(&file.users)?;
            users.users.remove(&name).with_context(|| format!("there is no user {name:?}"))?;
            users.write(&file.users)?;
            announce(&format!("Removed {name}\n"));
        }
        UserCommand::List { file } => UsersFile::read(&file.users)?
            .users
            .iter()
            .for_each(|(name, user)| announce(&describe(name, user))),
    }
    Ok(())
}

/// Asks twice at a terminal, and otherwise reads a line of standard input.
fn ask_password() -> Result<String> {
    let mut password = String::new();
    if std::io::stdin().is_terminal() {
        password = rpassword::prompt_password("Password: ")?;
        ensure!(password == rpassword::prompt_password("Again: ")?, "the passwords differ");
    } else {
        std::io::stdin().read_line(&mut password)?;
    }
    ensure!(
        !first_line(&password).is_empty(),
        "the password is empty; type it, or give it on standard input"
    );
    Ok(first_line(&password).to_owned())
}

fn describe(name: &str, user: &User) -> String {
    let wells = user
        .wells
        .as_ref()
        .map_or_else(|| "all wells".to_owned(), |wells| format!("the wells {wells:?}"));
    let stores =
        user.stores.as_ref().map(|stores| format!(" in the stores {stores:?}")).unwrap_or_default();
    format!(
        "{name}: {}, {wells}{stores}\n",
        if user.read_only { "read-only" } else { "read-write" }
    )
}
