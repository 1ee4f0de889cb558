//! The threads of one run, which unpack and translate for it.
//!
//! The caller's thread is one of them: it does a task whenever it would else wait for one. So there
//! are never more threads than were asked for, and none sleeps while there is work.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::sync::mpsc::{self, Receiver, TryRecvError};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};

/// As much as a main thread has, so that a text fares the same on every thread.
const STACK_SIZE: usize = 8 << 20;

type Task = Box<dyn FnOnce() + Send>;

/// Threads are started as tasks come, so a run that has none for them pays nothing.
pub(crate) struct Workers {
    count: usize,
    helpers: RefCell<Vec<JoinHandle<()>>>,
    queue: Arc<Queue>,
}

#[derive(Default)]
struct Queue {
    backlog: Mutex<Backlog>,
    has_news: Condvar,
}

#[derive(Default)]
struct Backlog {
    /// Those that no thread has begun, the oldest first.
    tasks: VecDeque<Task>,
    is_abandoned: bool,
}

/// The result of a task, which may yet have to come.
pub(crate) struct Pending<T>(Receiver<T>, Option<T>);

impl Workers {
    /// With a `count` of one, the caller's thread does all the work.
    pub fn new(count: usize) -> Self {
        Self { count: count.max(1), helpers: RefCell::default(), queue: Arc::default() }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn start<T: Send + 'static>(
        &self,
        task: impl FnOnce() -> T + Send + 'static,
    ) -> Pending<T> {
        let (sender, result) = mpsc::sync_channel(1);
        self.queue.lock().tasks.push_back(Box::new(move || drop(sender.send(task()))));
        self.queue.has_news.notify_one();
        let mut helpers = self.helpers.borrow_mut();
        if helpers.len() + 1 < self.count {
            let queue = self.queue.clone();
            // If the system has no more threads to give, the others do this one's share.
            helpers
                .extend(thread::Builder::new().stack_size(STACK_SIZE).spawn(move || queue.serve()));
        }
        Pending(result, None)
    }

    /// Does the oldest task, if more than `spared` have not been begun. Tells whether it did.
    pub fn help(&self, spared: usize) -> bool {
        let mut backlog = self.queue.lock();
        let task = (backlog.tasks.len() > spared).then(|| backlog.tasks.pop_front()).flatten();
        drop(backlog);
        task.map(|task| task()).is_some()
    }

    /// Passes on a panic of the task, which only a host's function can cause.
    pub fn wait_for<T>(&self, mut pending: Pending<T>) -> T {
        while !pending.is_ready() && self.help(0) {}
        pending.1.unwrap_or_else(|| pending.0.recv().expect("a worker's task has panicked"))
    }
}

impl Drop for Workers {
    fn drop(&mut self) {
        self.queue.lock().is_abandoned = true;
        self.queue.has_news.notify_all();
        self.helpers.take().into_iter().for_each(|thread| drop(thread.join()));
    }
}

impl Queue {
    fn lock(&self) -> MutexGuard<'_, Backlog> {
        self.backlog.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn serve(&self) {
        while let Some(task) = self.next() {
            task();
        }
    }

    fn next(&self) -> Option<Task> {
        let is_idle = |backlog: &mut Backlog| backlog.tasks.is_empty() && !backlog.is_abandoned;
        let mut backlog =
            self.has_news.wait_while(self.lock(), is_idle).unwrap_or_else(PoisonError::into_inner);
        if backlog.is_abandoned { None } else { backlog.tasks.pop_front() }
    }
}

impl<T> Pending<T> {
    pub fn is_ready(&mut self) -> bool {
        self.1.is_some()
            || self.0.try_recv().map(|result| self.1 = Some(result)) != Err(TryRecvError::Empty)
    }
}
