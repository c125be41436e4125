//! The work that is still to do.
//!
//! Each goal that is asked from outside has an agenda of its own, for the tables that it leads to. So
//! one who wants only a first answer leaves no work to those who ask later. Two agendas become one
//! when a task of one has to wait for a table of the other.

use sparinfer_index::{Account, Budget, Result};
use std::collections::VecDeque;
use std::sync::Arc;

/// The agenda of a table that is complete.
pub(super) const DONE: u32 = u32::MAX;
/// About what a task holds on the heap.
const TASK_BYTES: usize = 160;

pub(super) struct Agendas<Task> {
    all: Vec<Agenda<Task>>,
    /// The one whose task is being done, or [`DONE`] between tasks.
    current: u32,
    /// How many are neither done nor part of another.
    open: usize,
    /// How many tasks are waiting, and the most that have been.
    waiting: usize,
    most_waiting: usize,
    account: Account,
}

struct Agenda<Task> {
    tasks: VecDeque<Task>,
    /// Its own number, that of the agenda that it has joined, or [`DONE`].
    part_of: u32,
    /// How many have joined it. The lighter joins the heavier, which keeps `part_of` chains short.
    weight: u32,
}

impl<Task> Agenda<Task> {
    fn new(part_of: u32) -> Self {
        Self { tasks: VecDeque::new(), part_of, weight: 0 }
    }
}

impl<Task> Agendas<Task> {
    pub fn new(budget: &Arc<Budget>) -> Self {
        let account = Account::new(budget);
        Self { all: Vec::new(), current: DONE, open: 0, waiting: 0, most_waiting: 0, account }
    }

    #[inline]
    fn whole(&self, mut agenda: u32) -> u32 {
        while let Some(own) = self.all.get(agenda as usize).filter(|own| own.part_of != agenda) {
            agenda = own.part_of;
        }
        agenda
    }

    #[inline]
    pub fn is_done(&self, agenda: u32) -> bool {
        self.whole(agenda) == DONE
    }

    pub fn are_all_done(&self) -> bool {
        self.open == 0
    }

    pub fn current_or_new(&mut self) -> Result<u32> {
        if self.current != DONE {
            return Ok(self.current);
        }
        let number = self.all.len() as u32;
        self.all.push(Agenda::new(number));
        self.open += 1;
        self.account.charge(2 * size_of::<Agenda<Task>>()).map(|()| number)
    }

    pub fn enter(&mut self, agenda: u32) {
        self.current = self.whole(agenda);
    }

    /// Takes the newest task, so that first answers come early, or else the oldest, so that
    /// derivations are short. With none left, the agenda is done.
    pub fn start(&mut self, agenda: u32, oldest_first: bool) -> Option<Task> {
        self.enter(agenda);
        let own = &mut self.all[self.current as usize];
        let task = if oldest_first { own.tasks.pop_front() } else { own.tasks.pop_back() };
        if task.is_some() {
            self.waiting -= 1;
        } else {
            *own = Agenda::new(DONE);
            self.open -= 1;
        }
        task
    }

    pub fn stop(&mut self) {
        self.current = DONE;
    }

    #[inline]
    pub fn add(&mut self, task: Task) -> Result<()> {
        self.add_to(self.current, task)
    }

    #[inline]
    pub fn add_to(&mut self, agenda: u32, task: Task) -> Result<()> {
        self.all[agenda as usize].tasks.push_back(task);
        self.waiting += 1;
        if self.waiting <= self.most_waiting {
            return Ok(());
        }
        self.most_waiting = self.waiting;
        self.account.charge(2 * size_of::<Task>() + TASK_BYTES)
    }

    /// Says that the current agenda is not done before another is.
    pub fn wait_for(&mut self, other: u32) {
        let mut pair = [self.current, self.whole(other)];
        if pair[1] == DONE || pair[1] == pair[0] {
            return;
        }
        pair.sort_by_key(|&agenda| self.all[agenda as usize].weight);
        let [light, heavy] = pair;
        let joined = Agenda::new(heavy);
        let Agenda { mut tasks, weight, .. } =
            std::mem::replace(&mut self.all[light as usize], joined);
        let whole = &mut self.all[heavy as usize];
        whole.tasks.append(&mut tasks);
        whole.weight += weight + 1;
        (self.current, self.open) = (heavy, self.open - 1);
    }
}
