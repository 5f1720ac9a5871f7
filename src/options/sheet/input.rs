//! A file or a stream, which can be read a second time for what only all its rows together can tell.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

/// So many bytes of a stream are kept for a second reading, which bounds the memory.
const LONGEST_HEAD: usize = 8 << 20;

pub(crate) enum Input {
    File { file: File, size: u64 },
    Stream { stream: Box<dyn Read + Send>, head: Vec<u8>, position: usize },
}

impl Input {
    /// `-` is standard input.
    pub(crate) fn open(path: &Path) -> io::Result<Self> {
        if path == "-" {
            return Ok(Self::stream(io::stdin()));
        }
        let file = File::open(path)?;
        match file.metadata()? {
            found if found.is_dir() => Err(io::ErrorKind::IsADirectory.into()),
            found if found.is_file() => Ok(Self::File { file, size: found.len() }),
            _ => Ok(Self::stream(file)),
        }
    }

    pub(crate) fn stream(stream: impl Read + Send + 'static) -> Self {
        Self::Stream { stream: Box::new(stream), head: Vec::new(), position: 0 }
    }

    pub(crate) fn size(&self) -> Option<u64> {
        if let Self::File { size, .. } = self { Some(*size) } else { None }
    }

    /// Lets `scan` read from the start: all of a file, or the head of a stream. Reading then goes on as before.
    pub(super) fn reread(&mut self, scan: impl FnOnce(&mut dyn Read)) -> io::Result<()> {
        match self {
            Self::File { file, .. } => {
                let position = file.stream_position()?;
                file.rewind()?;
                scan(file);
                file.seek(SeekFrom::Start(position))?;
            }
            Self::Stream { stream, head, .. } => {
                stream.take(LONGEST_HEAD.saturating_sub(head.len()) as u64).read_to_end(head)?;
                // Half a number would be false evidence.
                let last_break = || head[..LONGEST_HEAD].iter().rposition(|byte| b"\r\n".contains(byte));
                let end = if head.len() < LONGEST_HEAD { head.len() } else { last_break().unwrap_or(0) };
                scan(&mut &head[..end]);
            }
        }
        Ok(())
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::File { file, .. } => file.read(buffer),
            Self::Stream { stream, head, position } => {
                let is_replay = *position < head.len();
                let count = if is_replay { (&head[*position..]).read(buffer) } else { stream.read(buffer) }?;
                if !is_replay && head.len() < LONGEST_HEAD {
                    head.extend(&buffer[..count]);
                }
                *position = head.len().min(*position + count);
                Ok(count)
            }
        }
    }
}
