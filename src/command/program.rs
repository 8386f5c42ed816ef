//! A child program that cannot hang the study or outlive it.

use crate::base::{Cancel, Parameters, Stop, Value};
use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::PathBuf;
use std::process::{Child, ChildStdin, ChildStdout, Command, ExitStatus, Stdio};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

const STDERR_KEPT: usize = 2000;
const LONGEST_LINE: u64 = 4096;
const POLL: Duration = Duration::from_millis(50);
/// How long a program that has closed its output may take to exit.
const GRACE: Duration = Duration::from_secs(2);

/// It names the folder of the scripts that stand for a study's Python functions.
pub(crate) const PYTHON_VARIABLE: &str = "PYTHON_FUNCTIONS";
/// That folder within an archive.
pub(crate) const PYTHON_FOLDER: &str = "python_functions";

fn json(value: &Value) -> serde_json::Value {
    match value {
        Value::Number(x) if x.fract() == 0.0 && x.abs() < 1e15 => (*x as i64).into(),
        Value::Number(x) => (*x).into(),
        Value::Flag(flag) => (*flag).into(),
        Value::Text(text) => text.as_str().into(),
        Value::List(items) => items.iter().map(json).collect(),
        Value::Table(entries) => {
            entries.iter().map(|(name, value)| (name.clone(), json(value))).collect()
        }
    }
}

/// What the spec says about a program.
#[derive(Clone)]
pub(crate) struct Invocation {
    pub run: String,
    folder: PathBuf,
    timeout: Duration,
    /// The user's own constants, as a JSON object.
    constants: Option<String>,
}

impl Invocation {
    /// The shell command `run`, in the current folder.
    pub fn new(run: String) -> Self {
        Self { run, folder: ".".into(), timeout: Duration::from_secs(300), constants: None }
    }

    pub fn read(
        parameters: &mut Parameters,
        run_help: &'static str,
        timeout_help: &'static str,
    ) -> Self {
        let run = parameters.text("run", run_help);
        if run.trim().is_empty() {
            parameters.refuse("run", "`run` is empty; give the command that starts your program");
        }
        let timeout =
            Duration::from_secs_f64(parameters.number("timeout", 300.0, 0.01..=1e7, timeout_help));
        Self { run, folder: parameters.folder().into(), timeout, constants: None }
    }

    /// Takes each further setting that the command names in braces as a constant, and fills it in.
    /// Call it after the kind has declared its parameters.
    pub fn read_constants(&mut self, parameters: &mut Parameters) {
        let constants = parameters.constants(|name| {
            !["seed", "guarded"].contains(&name) && self.run.contains(&format!("{{{name}}}"))
        });
        let words: Vec<_> =
            constants.iter().map(|(name, value)| (name.clone(), value.plain())).collect();
        match super::filled_in(&self.run, &words) {
            Ok(run) => self.run = run,
            Err(stop) => parameters.refuse("run", stop.to_string()),
        }
        self.constants = Some(json(&Value::Table(constants)).to_string());
    }

    pub fn start(&self, variables: &[(&str, String)]) -> Result<Program, Stop> {
        self.spawn(variables).map_err(|error| {
            Stop::Command(format!(
                "cannot start `{}` in {}: {error}",
                self.run,
                self.folder.display()
            ))
        })
    }

    fn spawn(&self, variables: &[(&str, String)]) -> io::Result<Program> {
        let mut command = shell(&self.run);
        command.current_dir(&self.folder).envs(variables.iter().cloned());
        command.envs(self.constants.iter().map(|all| ("HARNESS_CONSTANTS", all)));
        // The Python package sets it while it runs a study. Otherwise its archived scripts stand in.
        if std::env::var_os(PYTHON_VARIABLE).is_none() && self.run.contains(PYTHON_VARIABLE) {
            command.env(PYTHON_VARIABLE, PYTHON_FOLDER);
        }
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut family = Family::spawn(command)?;
        let started = Instant::now();
        let child = family.child.as_mut().ok_or(io::ErrorKind::BrokenPipe)?;
        let (input, Some(output), Some(mut errors)) =
            (child.stdin.take(), child.stdout.take(), child.stderr.take())
        else {
            return Err(io::ErrorKind::BrokenPipe.into());
        };
        let state = Arc::new(Mutex::new(State {
            family,
            deadline: None,
            timed_out: false,
            cancel: Cancel::default(),
        }));
        let stderr = Arc::new(Mutex::new(VecDeque::new()));
        let watched = Arc::downgrade(&state);
        let kept = stderr.clone();
        thread::Builder::new().spawn(move || {
            while let Some(state) = watched.upgrade() {
                lock(&state).enforce_deadline();
                drop(state);
                thread::sleep(POLL);
            }
        })?;
        let listener = thread::Builder::new().spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(count @ 1..) = errors.read(&mut buffer) {
                let mut kept = lock(&kept);
                kept.extend(&buffer[..count]);
                let excess = kept.len().saturating_sub(STDERR_KEPT);
                kept.drain(..excess);
            }
        })?;
        let output = BufReader::with_capacity(1 << 16, output);
        Ok(Program {
            started,
            input,
            output,
            has_printed: false,
            state,
            stderr,
            listener,
            invocation: self.clone(),
        })
    }
}

pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(not(windows))]
fn shell(line: &str) -> Command {
    let mut command = Command::new("/bin/sh");
    command.args(["-c", line]);
    command
}

/// `cmd` does not undo the usual escaping of arguments. With `/S` it strips only the outer quotes.
#[cfg(windows)]
fn shell(line: &str) -> Command {
    use std::os::windows::process::CommandExt;
    let mut command = Command::new("cmd");
    command.args(["/D", "/S", "/C"]).raw_arg(format!("\"{line}\""));
    command
}

/// A program such as `timeout` leaves the group, so the child's descendants are also sought in /proc.
#[cfg(unix)]
const WARDEN: &str = r#"
trap '' HUP INT TERM TSTP
end_tree() {
    kill -s STOP "$1"
    for list in /proc/"$1"/task/*/children; do
        children=
        read children <"$list"
        for one in $children; do end_tree "$one"; done
    done
    kill -s KILL "$1"
}
root=
while read name id; do
    if [ "$name" = child ]; then root=$id; else kill -s "$name" 0; fi
done
[ -z "$root" ] || end_tree "$root"
kill -s KILL 0
"#;

/// A child and all that it starts.
struct Family {
    /// `None` while another thread waits for it to end.
    child: Option<Child>,
    id: u32,
    /// On Unix, the leader of the child's process group. It sends the group each signal that it reads.
    /// It kills the group when its input closes, which also happens if this program is killed outright.
    warden: Option<Child>,
}

impl Family {
    #[cfg(unix)]
    fn spawn(mut command: Command) -> io::Result<Self> {
        use std::os::unix::process::CommandExt;
        let mut warden = shell(WARDEN)
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .process_group(0)
            .spawn()?;
        match command.process_group(warden.id() as i32).spawn() {
            Ok(child) => {
                let mut family = Self { id: child.id(), child: Some(child), warden: Some(warden) };
                family.signal(&format!("child {}", family.id));
                Ok(family)
            }
            Err(error) => warden.wait().and(Err(error)),
        }
    }

    #[cfg(not(unix))]
    fn spawn(mut command: Command) -> io::Result<Self> {
        let child = command.spawn()?;
        Ok(Self { id: child.id(), child: Some(child), warden: None })
    }

    fn kill(&mut self) {
        // The number of a child that has ended may soon be another program's.
        if self.child.as_mut().is_some_and(|child| matches!(child.try_wait(), Ok(Some(_)))) {
            self.signal("child");
        }
        if let Some(warden) = &mut self.warden {
            // `wait` first closes the warden's input.
            let _ = warden.wait();
        } else if self.child.as_mut().is_none_or(|child| matches!(child.try_wait(), Ok(None))) {
            let _ =
                Command::new("taskkill").args(["/T", "/F", "/PID", &self.id.to_string()]).output();
        }
        if let Some(child) = &mut self.child {
            let _ = child.kill();
            let _ = child.wait();
        }
    }

    fn signal(&mut self, name: &str) {
        if let Some(input) = self.warden.as_mut().and_then(|warden| warden.stdin.as_mut()) {
            let _ = input.write_all(format!("{name}\n").as_bytes());
        }
    }
}

impl Drop for Family {
    fn drop(&mut self) {
        self.kill();
    }
}

struct State {
    family: Family,
    deadline: Option<Instant>,
    timed_out: bool,
    cancel: Cancel,
}

impl State {
    /// Killing the program ends any read or write that waits on it.
    fn enforce_deadline(&mut self) {
        self.timed_out |= self.deadline.is_some_and(|deadline| Instant::now() > deadline);
        if self.timed_out || self.deadline.is_some() && self.cancel.is_requested() {
            self.family.kill();
        }
    }
}

pub(crate) struct Program {
    pub input: Option<ChildStdin>,
    pub output: BufReader<ChildStdout>,
    /// Whether anything has come from it.
    pub has_printed: bool,
    state: Arc<Mutex<State>>,
    stderr: Arc<Mutex<VecDeque<u8>>>,
    listener: thread::JoinHandle<()>,
    invocation: Invocation,
    started: Instant,
}

fn wait_until(patience: Duration, mut done: impl FnMut() -> bool) {
    let start = Instant::now();
    while !done() && start.elapsed() < patience {
        thread::sleep(Duration::from_millis(1));
    }
}

impl Program {
    /// From now on a request on `cancel` ends any wait for the program.
    pub fn heed(&mut self, cancel: &Cancel) {
        lock(&self.state).cancel = cancel.clone();
    }

    fn is_cancelled(&self) -> bool {
        lock(&self.state).cancel.is_requested()
    }

    /// Runs `work`, and kills the program if that takes longer than the timeout.
    pub fn timed<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        lock(&self.state).deadline = Some(Instant::now() + self.invocation.timeout);
        let result = work(self);
        lock(&self.state).deadline = None;
        result
    }

    /// Reads a line into `line`, or as much as a line may hold. False at the end of the output.
    pub fn read_line(&mut self, line: &mut Vec<u8>) -> bool {
        line.clear();
        let has_line =
            matches!(self.output.by_ref().take(LONGEST_LINE).read_until(b'\n', line), Ok(1..));
        self.has_printed |= has_line;
        has_line
    }

    /// Closes the program's input and waits a little for its exit status.
    pub fn finish(&mut self) -> Option<ExitStatus> {
        let mut status = None;
        self.input = None;
        wait_until(GRACE, || {
            let family = &mut lock(&self.state).family;
            status = family.child.as_mut().and_then(|child| child.try_wait().ok()?);
            status.is_some()
        });
        status
    }

    pub fn set_timeout(&mut self, timeout: Duration) {
        self.invocation.timeout = timeout;
    }

    /// Stops the program and all that it started, as Ctrl-Z would, or lets them go on.
    pub fn pause(&mut self, is_paused: bool) {
        lock(&self.state).family.signal(if is_paused { "TSTP" } else { "CONT" });
    }

    /// Waits for the program to end well, and gives the time that it ran. Call it within `timed`.
    pub fn run_to_end(&mut self) -> Result<Duration, Stop> {
        let mut child = lock(&self.state).family.child.take();
        let status = child.as_mut().and_then(|child| child.wait().ok());
        let duration = self.started.elapsed();
        lock(&self.state).family.child = child;
        if !status.is_some_and(|status| status.success()) {
            return Err(self.ended("in failure"));
        }
        // What the program left in the background may have been cut off while it was printing.
        if lock(&self.state).timed_out {
            let complaints = self.complaints();
            return Err(Stop::Command(format!(
                "`{}` ended, but something that it started kept its output open until the timeout; \
                 wait for that, or send its output elsewhere{complaints}",
                self.invocation.run
            )));
        }
        lock(&self.state).family.kill();
        if self.is_cancelled() { Err(Stop::Interrupted) } else { Ok(duration) }
    }

    /// Kills the program. It gives the end of its standard error, as lines to add to a message.
    pub fn complaints(&mut self) -> String {
        lock(&self.state).family.kill();
        wait_until(GRACE, || self.listener.is_finished());
        match String::from_utf8_lossy(lock(&self.stderr).make_contiguous()).trim() {
            "" => String::new(),
            end => format!("\nIts standard error ends:\n{end}"),
        }
    }

    /// The failure of a program whose output ended, `when` it should not have.
    pub fn ended(&mut self, when: &str) -> Stop {
        match self.finish() {
            Some(status) => {
                if status.code().is_none_or(|code| code > 128) {
                    // A cluster signals every process of a job, and ours may come a moment later.
                    wait_until(4 * POLL, || self.is_cancelled());
                }
                self.fault(&format!("ended {when} ({status})"))
            }
            None => self.fault(&format!("closed its output {when}")),
        }
    }

    /// The failure of a program that printed `line` in place of `expected`.
    pub fn nonsense(&mut self, line: &[u8], expected: &str) -> Stop {
        self.fault(&Self::describe_nonsense(line, expected))
    }

    pub fn describe_nonsense(line: &[u8], expected: &str) -> String {
        let shown: String = String::from_utf8_lossy(line).trim().chars().take(60).collect();
        format!("printed {shown:?} in place of {expected}")
    }

    /// Kills the program and says what it did, with the end of its standard error.
    pub fn fault(&mut self, what: &str) -> Stop {
        lock(&self.state).family.kill();
        if self.is_cancelled() {
            return Stop::Interrupted;
        }
        let complaints = self.complaints();
        let Invocation { run, timeout, .. } = &self.invocation;
        let reason = if lock(&self.state).timed_out {
            let advice = match self.has_printed {
                true => "raise `timeout` if it needs longer",
                false => {
                    "nothing came from it, so flush its output (as `python3 -u` does), or raise `timeout` if it needs longer"
                }
            };
            format!("`{run}` was stopped after {} s; {advice}", timeout.as_secs_f64())
        } else {
            format!("`{run}` {what}")
        };
        Stop::Command(reason + &complaints)
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        lock(&self.state).family.kill();
    }
}
