//! A session whose number of dimensions is known only once its problem has been read.

use std::ops::{Deref, DerefMut};

use super::session::{Explored, OpenError, Session};
use crate::config::Source;

pub(crate) enum AnySession {
    Line(Box<Session>),
}

impl AnySession {
    pub(crate) fn open(source: Source) -> Result<Self, OpenError> {
        Ok(Self::Line(Box::new(Session::open(source)?)))
    }

    /// A second session at the same place, without solving again.
    pub(crate) fn fork(&self) -> Self {
        match self {
            Self::Line(session) => Self::Line(Box::new(session.fork())),
        }
    }

    pub(crate) fn line(&self) -> Option<&Session> {
        let Self::Line(session) = self;
        Some(session)
    }

    pub(crate) fn is_plane(&self) -> bool {
        self.line().is_none()
    }
}

impl Deref for AnySession {
    type Target = dyn Explored;

    fn deref(&self) -> &Self::Target {
        match self {
            Self::Line(session) => &**session,
        }
    }
}

impl DerefMut for AnySession {
    fn deref_mut(&mut self) -> &mut Self::Target {
        match self {
            Self::Line(session) => &mut **session,
        }
    }
}
