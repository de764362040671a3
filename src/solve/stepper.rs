//! A run as a stepper: monitors go in and operations come out, and it never touches a device.
//!
//! So it can be tested alone, and whoever drives it decides how its operations are submitted. The run itself is an
//! `async` function only so that the compiler writes its state machine: there is no runtime, and no other thread.

use std::cell::Cell;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll, Waker};

use super::solution::{BlockField, Solution};
use crate::backend::Rows;
use crate::error::Result;
use crate::physics::FreeStream;
use crate::physics::turbulence::scalars::Scalars;
use crate::scheme::{Discretisation, Monitors, Op, PerimeterFace, Scales};

/// What a run asks of its device. Each is one call of an engine.
pub enum Command<'a> {
    Begin(Box<Discretisation>),
    SetStream(Box<FreeStream>),
    SetTimeLeft(f64),
    Widen,
    /// Sets the finest `State`.
    Upload(Box<Rows<'a>>),
    /// Sets the scalars in each slot of the finest level.
    UploadScalars(Vec<Scalars>),
    /// Answered with the same.
    DownloadScalars,
    Submit(Vec<Op>),
    /// Answered with the monitors of the oldest submission that has not been collected.
    Collect,
    /// Answered with a level's `State`, in SI units.
    Download(usize, Scales),
    /// Ends the operations. Answered with the finest level's perimeter faces.
    End,
}

/// The answer to a command. Whatever the command did not ask for is empty.
#[derive(Default)]
pub struct Reply {
    pub monitors: Vec<Monitors>,
    pub blocks: Vec<BlockField>,
    pub scalars: Vec<Scalars>,
    pub perimeter: Vec<PerimeterFace>,
}

pub enum Turn<'a> {
    Asks(Command<'a>),
    Ends(Box<Result<Solution>>),
}

/// Where a run leaves each command, and finds the reply.
#[derive(Default)]
pub struct Mailbox<'a> {
    command: Cell<Option<Command<'a>>>,
    reply: Cell<Option<Reply>>,
}

impl<'a> Mailbox<'a> {
    pub async fn ask(&self, command: Command<'a>) -> Reply {
        self.command.set(Some(command));
        self.reply.set(None);
        std::future::poll_fn(|_| self.reply.take().map_or(Poll::Pending, Poll::Ready)).await
    }
}

pub struct Stepper<'a> {
    run: Pin<Box<dyn Future<Output = Result<Solution>> + 'a>>,
    mailbox: Rc<Mailbox<'a>>,
}

impl<'a> Stepper<'a> {
    pub fn new<F: Future<Output = Result<Solution>> + 'a>(run: impl FnOnce(Rc<Mailbox<'a>>) -> F) -> Self {
        let mailbox = Rc::<Mailbox>::default();
        Self { run: Box::pin(run(mailbox.clone())), mailbox }
    }

    /// Answers the last command, and runs on to the next. The first call's reply is ignored.
    pub fn step(&mut self, reply: Reply) -> Turn<'a> {
        self.mailbox.reply.set(Some(reply));
        match self.run.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
            Poll::Ready(outcome) => Turn::Ends(outcome.into()),
            Poll::Pending => Turn::Asks(self.mailbox.command.take().expect("a run waits only for a reply")),
        }
    }
}
