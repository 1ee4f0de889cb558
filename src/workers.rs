//! The threads of one run, which unpack and translate for it.

use std::cell::RefCell;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender, TryRecvError};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};

/// As much as a main thread has, so that a text fares the same on every thread.
const STACK_SIZE: usize = 8 << 20;

type Task = Box<dyn FnOnce() + Send>;

/// Threads are started as tasks come, so a run that has none for them pays nothing.
pub(crate) struct Workers {
    count: usize,
    threads: RefCell<Vec<JoinHandle<()>>>,
    tasks: Option<Sender<Task>>,
    queue: Arc<Queue>,
}

struct Queue {
    tasks: Mutex<Receiver<Task>>,
    is_abandoned: AtomicBool,
}

/// The result of a task, which may yet have to come.
pub(crate) struct Pending<T>(Receiver<T>, Option<T>);

impl Workers {
    /// With a `count` of one, the caller's thread does all the work.
    pub fn new(count: usize) -> Self {
        let (tasks, receiver) = mpsc::channel();
        let queue = Arc::new(Queue { tasks: receiver.into(), is_abandoned: false.into() });
        Self { count: count.max(1), threads: RefCell::default(), tasks: Some(tasks), queue }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn start<T: Send + 'static>(
        &self,
        task: impl FnOnce() -> T + Send + 'static,
    ) -> Pending<T> {
        let (sender, result) = mpsc::sync_channel(1);
        let task: Task = Box::new(move || drop(sender.send(task())));
        let mut threads = self.threads.borrow_mut();
        if self.count > 1 && threads.len() < self.count {
            let queue = self.queue.clone();
            // If the system has no more threads to give, the others do this one's share.
            threads
                .extend(thread::Builder::new().stack_size(STACK_SIZE).spawn(move || queue.serve()));
        }
        match self.tasks.as_ref().filter(|_| !threads.is_empty()) {
            Some(tasks) => drop(tasks.send(task)),
            None => task(),
        }
        Pending(result, None)
    }
}

impl Drop for Workers {
    fn drop(&mut self) {
        self.queue.is_abandoned.store(true, Ordering::Relaxed);
        self.tasks = None;
        self.threads.take().into_iter().for_each(|thread| drop(thread.join()));
    }
}

impl Queue {
    fn serve(&self) {
        let next = || self.tasks.lock().unwrap_or_else(PoisonError::into_inner).recv().ok();
        while let Some(task) = next().filter(|_| !self.is_abandoned.load(Ordering::Relaxed)) {
            task();
        }
    }
}

impl<T> Pending<T> {
    pub fn is_ready(&mut self) -> bool {
        self.1.is_some()
            || self.0.try_recv().map(|result| self.1 = Some(result)) != Err(TryRecvError::Empty)
    }

    /// Passes on a panic of the task, which only a host's function can cause.
    pub fn wait(self) -> T {
        self.1.unwrap_or_else(|| self.0.recv().expect("a worker's task has panicked"))
    }
}
