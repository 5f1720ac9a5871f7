//! A session whose number of dimensions is known only once its problem has been read.

use std::ops::{Deref, DerefMut};

use super::plane::Plane;
use super::session::{Explored, OpenError, Session};
use crate::config::Source;

pub(crate) enum AnySession {
    Line(Box<Session>),
    Plane(Box<Session<Plane>>),
}

impl AnySession {
    pub(crate) fn open(source: Source) -> Result<Self, OpenError> {
        Ok(match source.is_plane() {
            true => Self::Plane(Box::new(Session::open(source)?)),
            false => Self::Line(Box::new(Session::open(source)?)),
        })
    }

    /// A second session at the same place, without solving again.
    pub(crate) fn fork(&self) -> Self {
        match self {
            Self::Line(session) => Self::Line(Box::new(session.fork())),
            Self::Plane(session) => Self::Plane(Box::new(session.fork())),
        }
    }

    pub(crate) fn line(&self) -> Option<&Session> {
        if let Self::Line(session) = self { Some(session) } else { None }
    }

    pub(crate) fn plane(&self) -> Option<&Session<Plane>> {
        if let Self::Plane(session) = self { Some(session) } else { None }
    }

    pub(crate) fn is_plane(&self) -> bool {
        self.plane().is_some()
    }
}

impl Deref for AnySession {
    type Target = dyn Explored;

    fn deref(&self) -> &Self::Target {
        match self {
            Self::Line(session) => &**session,
            Self::Plane(session) => &**session,
        }
    }
}

impl DerefMut for AnySession {
    fn deref_mut(&mut self) -> &mut Self::Target {
        match self {
            Self::Line(session) => &mut **session,
            Self::Plane(session) => &mut **session,
        }
    }
}
