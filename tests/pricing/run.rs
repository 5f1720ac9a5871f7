//! Runs the binary, and reads what it printed.

use assert_cmd::Command;

pub const BINARY: &str = env!("CARGO_BIN_EXE_freebound");

pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

/// `arguments` are separated by spaces; `~` is a space inside one.
pub fn run(arguments: &str, input: impl Into<Vec<u8>>) -> Run {
    let arguments = arguments.split_whitespace().map(|argument| argument.replace('~', " "));
    let output = Command::new(BINARY).args(arguments).write_stdin(input).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run { status: output.status.code().unwrap(), stdout: text(output.stdout), stderr: text(output.stderr) }
}

/// Prices `input` from standard input, as CSV.
pub fn price(input: impl Into<Vec<u8>>) -> Run {
    run("price - --format csv", input)
}

impl Run {
    pub fn header(&self) -> &str {
        self.stdout.lines().next().unwrap()
    }

    pub fn column(&self, name: &str) -> Vec<String> {
        let mut reader = csv::Reader::from_reader(self.stdout.as_bytes());
        let index = reader.headers().unwrap().iter().position(|header| header == name);
        let index = index.unwrap_or_else(|| panic!("no {name} in {}{}", self.stdout, self.stderr));
        reader.records().map(|record| record.unwrap()[index].to_owned()).collect()
    }

    pub fn numbers(&self, name: &str) -> Vec<f64> {
        self.column(name).iter().map(|text| text.parse().unwrap()).collect()
    }

    /// Exit status 2, and an error that has `cause` in it.
    #[track_caller]
    pub fn assert_refused(&self, cause: &str) {
        assert!(
            self.status == 2 && self.stderr.contains(cause),
            "{cause}: status {}, {}",
            self.status,
            self.stderr
        );
    }
}
