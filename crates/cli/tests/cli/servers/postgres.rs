//! A PostgreSQL cluster of a test's own, on a free loopback port.

use std::{
    env, fs,
    os::unix::{
        fs::{MetadataExt, chown},
        process::CommandExt,
    },
    path::{Path, PathBuf},
    process::Command,
};

use tempfile::TempDir;

use super::harness::{Process, free_ports, signal, succeeds};

/// The user `nobody`, for when the tests run as root, which PostgreSQL refuses to do.
const NOBODY: u32 = 65534;

pub struct Postgres {
    process: Option<Process>,
    port: u16,
    folder: TempDir,
    as_root: bool,
}

/// Finds one of PostgreSQL's programs on the path, or where Debian keeps them.
fn program(name: &str) -> PathBuf {
    let debian = fs::read_dir("/usr/lib/postgresql").into_iter().flatten().flatten();
    let path = env::var_os("PATH").unwrap_or_default();
    let mut folders =
        env::split_paths(&path).chain(debian.map(|version| version.path().join("bin")));
    let found = folders.find_map(|folder| Some(folder.join(name)).filter(|file| file.exists()));
    found.unwrap_or_else(|| panic!("these tests need PostgreSQL's {name} on the path"))
}

impl Postgres {
    /// Starts a cluster. With `tls`, a folder of `tls.pem` and `tls.key`, it offers TLS.
    pub fn start(tls: Option<&Path>) -> Postgres {
        let folder = TempDir::new().unwrap();
        let as_root = folder.path().metadata().unwrap().uid() == 0;
        let mut postgres = Postgres { process: None, port: free_ports(1), folder, as_root };
        let owner = as_root.then_some(NOBODY);
        chown(postgres.folder.path(), owner, owner).unwrap();
        let flags = ["-D", "data", "-U", "veilprint", "-A", "trust", "-E", "UTF8", "--no-sync"];
        succeeds(postgres.command("initdb").args(flags).arg("--no-locale"));

        let (data, port) = (postgres.folder.path().join("data"), postgres.port);
        let mut settings = format!("listen_addresses = '127.0.0.1'\nport = {port}\n");
        settings += "unix_socket_directories = ''\nfsync = off\nshared_buffers = 8MB\n";
        if let Some(tls) = tls {
            for (ours, theirs) in [("tls.pem", "server.crt"), ("tls.key", "server.key")] {
                fs::copy(tls.join(ours), data.join(theirs)).unwrap();
                chown(data.join(theirs), owner, owner).unwrap();
            }
            settings += "ssl = on\n";
        }
        fs::write(data.join("postgresql.conf"), settings).unwrap();
        postgres.resume();
        postgres
    }

    pub fn resume(&mut self) {
        let process = Process::start(self.command("postgres").args(["-D", "data"]));
        self.process.insert(process).logged("ready to accept connections");
    }

    pub fn stop(&mut self) {
        if let Some(mut process) = self.process.take() {
            signal(process.child.id(), "INT");
            process.ended();
        }
    }

    /// Creates a database, and returns its URL.
    pub fn database(&self, name: &str) -> String {
        let url = |name| format!("postgres://veilprint@127.0.0.1:{}/{name}", self.port);
        self.execute(&url("postgres"), &format!("CREATE DATABASE {name}"));
        url(name)
    }

    /// Runs SQL through `psql`, and returns the bare rows.
    pub fn execute(&self, url: &str, sql: &str) -> String {
        succeeds(self.command("psql").args(["-X", "-A", "-t", "-c", sql, url])).trim().into()
    }

    fn command(&self, name: &str) -> Command {
        let mut command = Command::new(program(name));
        command.current_dir(self.folder.path()).env("HOME", self.folder.path()).env("LC_ALL", "C");
        if self.as_root {
            command.uid(NOBODY).gid(NOBODY);
        }
        command
    }
}

impl Drop for Postgres {
    fn drop(&mut self) {
        self.stop();
    }
}
