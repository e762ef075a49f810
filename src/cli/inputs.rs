//! From the names on the command line to the files that are read and written.

use std::collections::{HashMap, HashSet};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::Failure;
use crate::file::{Format, is_same_file};

pub struct Files {
    pub input: PathBuf,
    /// Empty where nothing is written.
    pub output: PathBuf,
}

#[derive(Default)]
pub struct Listing {
    pub files: Vec<Files>,
    pub warnings: Vec<String>,
    /// Of names that lead to no picture.
    pub problems: Vec<String>,
}

impl Listing {
    /// IN and OUT, or with a folder any number of inputs. The folder is made.
    pub fn new(names: &[OsString], folder: Option<&Path>) -> Result<Self, Failure> {
        let usage = |problem: &str| Err(Failure::Usage(format!("{problem} (see --help)")));
        match (names, folder) {
            ([input, output], None) => Ok(Self {
                files: vec![Files { input: input.into(), output: output.into() }],
                ..Self::default()
            }),
            ([], _) => usage("IN is missing"),
            ([_], None) => usage("OUT is missing, or else --into FOLDER"),
            (_, None) => usage("there are more names than IN and OUT, and many files need --into FOLDER"),
            (_, Some(folder)) => Self::of_inputs(names, Some(folder)).saved_in(folder),
        }
    }

    /// Files, the pictures directly in folders, and what patterns match. Each comes once.
    pub fn of_inputs(names: &[OsString], destination: Option<&Path>) -> Self {
        let (mut listing, mut seen) = (Self::default(), HashSet::new());
        for name in names.iter().map(Path::new) {
            let paths = matches(name).unwrap_or_else(|| vec![name.into()]);
            if paths.is_empty() {
                listing.problems.push(format!("no file matches {}", name.display()));
            }
            for path in paths {
                let inputs = if path.is_dir() { listing.pictures_in(&path, destination) } else { vec![path] };
                // A link has a name of its own, so only its folder is resolved.
                let identity = |input: &PathBuf| {
                    let folder = Path::new(".").join(input.parent().unwrap_or(input));
                    folder.canonicalize().unwrap_or(folder).join(input.file_name().unwrap_or_default())
                };
                let new = inputs.into_iter().filter(|input| seen.insert(identity(input)));
                listing.files.extend(new.map(|input| Files { input, output: PathBuf::new() }));
            }
        }
        listing
    }

    fn pictures_in(&mut self, folder: &Path, destination: Option<&Path>) -> Vec<PathBuf> {
        let mut paths: Vec<PathBuf> =
            match folder.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect()) {
                Ok(paths) => paths,
                Err(error) => {
                    self.problems.push(format!("cannot read the folder {}: {error}", folder.display()));
                    return Vec::new();
                }
            };
        let is_hidden =
            |path: &Path| path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
        paths.retain(|path| {
            !is_hidden(path) && !destination.is_some_and(|into| path.is_dir() && is_same_file(path, into))
        });
        paths.sort();
        let is_picture = |path: &PathBuf| {
            !path.is_dir() && (Format::of(path).is_ok() || has_extension(path, &Format::READ_ONLY_EXTENSIONS))
        };
        let (pictures, rest): (Vec<_>, Vec<_>) = paths.into_iter().partition(is_picture);
        if pictures.is_empty() {
            self.problems.push(format!("there is no picture directly in the folder {}", folder.display()));
        } else if let [first, more @ ..] = &rest[..] {
            let more = if more.is_empty() { String::new() } else { format!(" and {} more", more.len()) };
            self.warnings.push(format!(
                "passed over {}{more}: only the pictures directly in a folder are taken",
                first.display()
            ));
        }
        pictures
    }

    fn saved_in(mut self, folder: &Path) -> Result<Self, Failure> {
        let mut taken = HashMap::new();
        for files in &mut self.files {
            let name = Path::new(files.input.file_name().unwrap_or_default());
            let name = match Format::of(name) {
                Ok(_) => name.into(),
                Err(_) if has_extension(name, &["heic", "heif", "hif"]) => name.with_extension("jpg"),
                Err(_) if has_extension(name, &Format::READ_ONLY_EXTENSIONS) => name.with_extension("png"),
                Err(_) => name.with_added_extension("png"),
            };
            files.output = folder.join(&name);
            // Many disks take names that differ only in case for one.
            let key = name.to_str().map_or_else(|| name.clone(), |name| name.to_lowercase().into());
            if let Some(other) = taken.insert(key, files.input.clone()) {
                return Err(Failure::Usage(format!(
                    "{} and {} would both be saved as {}, so nothing was written",
                    other.display(),
                    files.input.display(),
                    files.output.display()
                )));
            }
        }
        // A file that changes its format takes a name that may be another picture's.
        let is_usurper = |files: &&Files| {
            files.input.file_name() != files.output.file_name()
                && files.output.exists()
                && is_same_file(
                    &files.input,
                    &files.output.with_file_name(files.input.file_name().unwrap_or_default()),
                )
        };
        if let Some(Files { input, output }) = self.files.iter().find(is_usurper) {
            return Err(Failure::Usage(format!(
                "{} would be saved over {}, so nothing was written",
                input.display(),
                output.display()
            )));
        }
        if !self.files.is_empty() {
            std::fs::create_dir_all(folder).map_err(|error| {
                Failure::Failed(format!("cannot make the folder {}: {error}", folder.display()))
            })?;
        }
        Ok(self)
    }
}

fn has_extension(path: &Path, known: &[&str]) -> bool {
    path.extension().is_some_and(|extension| known.iter().any(|known| extension.eq_ignore_ascii_case(known)))
}

/// What a name with `*` or `?` stands for, unless a file has that very name. Windows's shells leave that to us.
fn matches(name: &Path) -> Option<Vec<PathBuf>> {
    let pattern = name.to_str().filter(|text| text.contains(['*', '?']) && !name.exists())?;
    let options = glob::MatchOptions {
        case_sensitive: !cfg!(windows),
        require_literal_leading_dot: true,
        require_literal_separator: true,
    };
    // A bracket is just a character in a name.
    Some(glob::glob_with(&pattern.replace('[', "[[]"), options).ok()?.flatten().collect())
}
