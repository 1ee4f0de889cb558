//! Keeps signals from cutting a write short.

pub use platform::*;

#[cfg(unix)]
mod platform {
    use std::ffi::c_int;
    use std::fs;
    use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
    use std::sync::{Arc, LazyLock, Mutex, PoisonError};

    use signal_hook::consts::signal::*;
    use signal_hook::{flag, low_level};

    /// The signals by which a terminal, another process or a limit ends a process.
    const ENDING: [c_int; 11] = [
        SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGABRT, SIGUSR1, SIGUSR2, SIGALRM, SIGVTALRM, SIGPROF,
        SIGXCPU,
    ];

    /// Turns a write past `ulimit -f` from a core dump into an error.
    pub fn survive_file_size_limit() {
        let _ = flag::register(SIGXFSZ, Arc::default());
    }

    /// Runs `work`, and lets a signal end the process only after it.
    pub fn uninterrupted<T>(work: impl FnOnce() -> T) -> T {
        static GATE: LazyLock<Mutex<Gate>> = LazyLock::new(|| Mutex::new(Gate::new()));
        let gate = GATE.lock().unwrap_or_else(PoisonError::into_inner);
        gate.set_open(false);
        let result = work();
        gate.set_open(true);
        result
    }

    /// A handler notes its signal and then looks at the gate, and [`Gate::set_open`] does the
    /// reverse. So on whichever threads they run, one of them sees what the other did.
    struct Gate {
        is_open: Arc<AtomicBool>,
        noted: Arc<AtomicUsize>,
    }

    impl Gate {
        fn new() -> Self {
            let gate = Self { is_open: Arc::new(true.into()), noted: Arc::default() };
            for signal in still_ending() {
                // This fails only for a signal that cannot be caught.
                let _ = flag::register_usize(signal, gate.noted.clone(), signal as usize)
                    .and_then(|_| flag::register_conditional_default(signal, gate.is_open.clone()));
            }
            gate
        }

        fn set_open(&self, is_open: bool) {
            self.is_open.store(is_open, SeqCst);
            if let signal @ 1.. = self.noted.load(SeqCst) {
                let _ = low_level::emulate_default_handler(signal as c_int);
            }
        }
    }

    /// Those of [`ENDING`] that are neither caught nor ignored, as `nohup` and `&` ignore some.
    /// Safe Rust can learn that only from Linux; elsewhere Ctrl-C and `kill` are taken to count.
    fn still_ending() -> Vec<c_int> {
        let status = fs::read("/proc/self/status").unwrap_or_default();
        let status = String::from_utf8_lossy(&status);
        let set = |name: &str| {
            let digits = status.lines().find_map(|line| line.strip_prefix(name))?;
            u128::from_str_radix(digits.trim(), 16).ok()
        };
        let Some((ignored, caught)) = set("SigIgn:").zip(set("SigCgt:")) else {
            return vec![SIGINT, SIGTERM];
        };
        ENDING.into_iter().filter(|signal| (ignored | caught) & (1 << (signal - 1)) == 0).collect()
    }
}

#[cfg(not(unix))]
mod platform {
    pub fn survive_file_size_limit() {}

    pub fn uninterrupted<T>(work: impl FnOnce() -> T) -> T {
        work()
    }
}
