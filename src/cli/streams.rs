//! IN and OUT, each of which is a file, or for the name `-` standard input or output.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{self, IsTerminal, Read};
use std::path::Path;
use std::time::SystemTime;

use super::Failure;
use super::console::StandardOutput;
use crate::file::{
    Cause, CodedTiff, FileErrorKind, Format, PageReader, PageWriter, SaveOptions, Series, is_same_file,
};
use crate::raster::Progress;

/// What messages call `-` as IN.
const STANDARD_INPUT: &str = "standard input";

/// Whether a name stands for standard input or output. A file that is really called so is `./-`.
pub fn is_standard_stream(name: &Path) -> bool {
    name.as_os_str() == "-"
}

/// The picture that a subcommand reads.
pub struct InputFile<'a> {
    /// What messages call it.
    pub name: &'a Path,
    /// A pipe can be read only once and cannot seek, so all that came through it is held here.
    piped: Option<Vec<u8>>,
}

impl<'a> InputFile<'a> {
    pub fn new(path: &'a Path) -> Result<Self, Failure> {
        if is_standard_stream(path) {
            if io::stdin().is_terminal() {
                return Err(Failure::Usage(
                    "- as IN needs a picture on standard input, which is a terminal".into(),
                ));
            }
            return Self::read_pipe(io::stdin(), Path::new(STANDARD_INPUT));
        }
        if path.is_file() {
            return Ok(Self { name: path, piped: None });
        }
        Self::read_pipe(File::open(path).map_err(|error| Cause::from(error).opening(path))?, path)
    }

    /// The first bytes are checked before the rest is waited for, since what is no picture may have no end.
    fn read_pipe(mut pipe: impl Read, name: &'a Path) -> Result<Self, Failure> {
        const SIGNATURE_LENGTH: u64 = 64;
        let unreadable = |error| Cause::from(error).opening(name);
        let mut bytes = Vec::new();
        pipe.by_ref().take(SIGNATURE_LENGTH).read_to_end(&mut bytes).map_err(unreadable)?;
        if let Err(error) = PageReader::open_bytes(&bytes, name, &Progress::default())
            && error.kind() == FileErrorKind::NotAPicture
        {
            return Err(error.into());
        }
        pipe.read_to_end(&mut bytes).map_err(unreadable)?;
        Ok(Self { name, piped: Some(bytes) })
    }

    /// Its path, if it is an ordinary file.
    pub fn path(&self) -> Option<&Path> {
        self.piped.is_none().then_some(self.name)
    }

    /// Whether it is this very file, which standard input may have been redirected from.
    pub fn is_file(&self, file: &Path) -> bool {
        let own = if self.name == Path::new(STANDARD_INPUT) { Path::new("/dev/stdin") } else { self.name };
        is_same_file(own, file)
    }

    /// Starts to read its pages from the first.
    pub fn pages<'r>(&'r self, progress: &'r Progress) -> Result<PageReader<'r>, Failure> {
        Ok(match &self.piped {
            Some(bytes) => PageReader::open_bytes(bytes, self.name, progress)?,
            None => PageReader::open(self.name, progress)?,
        })
    }

    /// Opens it for its pages' coded data, if it is a TIFF.
    pub fn coded_tiff(&self) -> Option<CodedTiff<'_>> {
        match &self.piped {
            Some(bytes) => CodedTiff::new(Box::new(io::Cursor::new(&bytes[..]))),
            None => CodedTiff::new(Box::new(io::BufReader::new(File::open(self.name).ok()?))),
        }
    }

    /// How many bytes it has, or 0 if that cannot be found.
    pub fn length(&self) -> u64 {
        match &self.piped {
            Some(bytes) => bytes.len() as u64,
            None => self.name.metadata().map_or(0, |file| file.len()),
        }
    }

    /// All of its bytes.
    pub fn bytes(&self) -> Result<Cow<'_, [u8]>, Failure> {
        Ok(match &self.piped {
            Some(bytes) => bytes.into(),
            None => fs::read(self.name).map_err(|error| Cause::from(error).opening(self.name))?.into(),
        })
    }
}

/// The picture that a subcommand writes.
pub struct OutputFile<'a> {
    /// It is `None` for standard output.
    pub path: Option<&'a Path>,
    pub format: Format,
    /// The modification time that it is to have, if not the present.
    pub modified: Option<SystemTime>,
}

impl<'a> OutputFile<'a> {
    /// The file at `path`, in the format that is `chosen`, or else in the one that its extension names.
    pub fn new(path: &'a Path, chosen: Option<Format>) -> Result<Self, Failure> {
        let usage = |problem: &str| Err(Failure::Usage(problem.into()));
        let path = (!is_standard_stream(path)).then_some(path);
        let format = match (path, chosen) {
            (Some(path), None) => Format::of(path).map_err(|error| Failure::Usage(error.to_string()))?,
            (None, None) => return usage("- as OUT needs --format, such as --format png"),
            (None, Some(_)) if io::stdout().is_terminal() => {
                return usage(
                    "- as OUT would print the picture's bytes on the terminal: send them to a file or a pipe",
                );
            }
            (_, Some(format)) => format,
        };
        Ok(Self { path, format, modified: None })
    }

    /// What messages call it.
    pub fn name(&self) -> &'a Path {
        self.path.unwrap_or(Path::new("standard output"))
    }

    /// Starts to write it. Nothing is replaced or printed until the writer is finished.
    pub fn writer(&self, series: Series, options: &SaveOptions) -> PageWriter<'a> {
        let Some(path) = self.path else {
            // The box has no size, so nothing is leaked.
            let stream = Box::leak(Box::new(StandardOutput));
            return PageWriter::to_stream(stream, self.format, series, options)
                .named(self.name())
                .recoding_jpeg();
        };
        let writer = PageWriter::to_file(path, self.format, series, options).recoding_jpeg();
        match self.modified {
            Some(time) => writer.with_modified(time),
            None => writer,
        }
    }

    /// Gives it these very bytes.
    pub fn write_bytes(&self, bytes: &[u8]) -> Result<(), Failure> {
        Ok(self.writer(Series::Single, &SaveOptions::default()).finish_as_copy(bytes)?)
    }
}
