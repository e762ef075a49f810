//! From the names on the command line to the files that are read and written.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::Failure;
use super::streams::is_standard_stream;
use crate::file::{Format, is_same_file};

/// A file to read, and the file to write from it.
pub struct FilePair {
    pub input: PathBuf,
    pub output: PathBuf,
}

/// In a batch a pair stands for its input.
impl AsRef<Path> for FilePair {
    fn as_ref(&self) -> &Path {
        &self.input
    }
}

/// The files that some names lead to, each as a path to read or as a [`FilePair`].
#[derive(Default)]
pub struct Listing<File> {
    pub files: Vec<File>,
    pub warnings: Vec<String>,
    /// There is one for each name that leads to no picture.
    pub errors: Vec<String>,
}

impl Listing<FilePair> {
    /// Takes `names` as IN and OUT, or with a `folder` as any number of inputs to save there. The folder is made.
    pub fn of_pairs(
        names: &[PathBuf],
        folder: Option<&Path>,
        format: Option<Format>,
    ) -> Result<Self, Failure> {
        let usage = |problem: &str| Err(Failure::Usage(format!("{problem} (see --help)")));
        match (names, folder) {
            ([input, output], None) => {
                let files = vec![FilePair { input: input.clone(), output: output.clone() }];
                Ok(Self { files, warnings: Vec::new(), errors: Vec::new() })
            }
            ([_], None) => usage("OUT is missing, or else --into FOLDER"),
            (_, None) => usage("there are more names than IN and OUT, and many files need --into FOLDER"),
            (_, Some(_)) if names.iter().any(|name| is_standard_stream(name)) => {
                usage("standard input has no name to be saved under, so - does not go with --into")
            }
            (_, Some(folder)) => {
                let Listing { files, mut warnings, errors } = Listing::of_inputs(names, Some(folder));
                let pair =
                    |input: PathBuf| FilePair { output: folder.join(output_name(&input, format)), input };
                let files: Vec<_> = files.into_iter().map(pair).collect();
                check_for_clashes(&files)?;
                warnings.extend(files.iter().filter_map(warning_of_replacing));
                if !files.is_empty()
                    && let Err(error) = std::fs::create_dir_all(folder)
                {
                    return Err(Failure::Failed(format!(
                        "cannot make the folder {}: {error}",
                        folder.display()
                    )));
                }
                Ok(Self { files, warnings, errors })
            }
        }
    }
}

impl Listing<PathBuf> {
    /// Lists files, the pictures directly in folders, and what patterns match, each once. The folder
    /// `destination` may lie in one of those folders, and is then passed over without a warning.
    pub fn of_inputs(names: &[PathBuf], destination: Option<&Path>) -> Self {
        let mut listing = Self::default();
        for name in names {
            let paths = expand_pattern(name).unwrap_or_else(|| vec![name.clone()]);
            if paths.is_empty() {
                listing.errors.push(format!("no file matches {}", name.display()));
            }
            for path in paths {
                if is_standard_stream(&path) || !path.is_dir() {
                    listing.files.push(path);
                } else if let Err(error) = listing.add_folder(&path, destination) {
                    listing.errors.push(format!("cannot read the folder {}: {error}", path.display()));
                }
            }
        }
        let mut seen = HashSet::new();
        listing.files.retain(|input| {
            // A link has a name of its own, so only its folder is resolved.
            let folder = Path::new(".").join(input.parent().unwrap_or(input));
            seen.insert(folder.canonicalize().unwrap_or(folder).join(file_name(input)))
        });
        listing
    }

    fn add_folder(&mut self, folder: &Path, destination: Option<&Path>) -> std::io::Result<()> {
        let mut paths =
            folder.read_dir()?.map(|entry| entry.map(|it| it.path())).collect::<Result<Vec<_>, _>>()?;
        paths.retain(|path| !file_name(path).as_os_str().as_encoded_bytes().starts_with(b"."));
        paths.retain(|path| !destination.is_some_and(|into| path.is_dir() && is_same_file(path, into)));
        paths.sort();
        let is_picture = |path: &PathBuf| !path.is_dir() && has_picture_extension(path);
        let (pictures, rest): (Vec<_>, Vec<_>) = paths.into_iter().partition(is_picture);
        if pictures.is_empty() {
            self.errors.push(format!("there is no picture directly in the folder {}", folder.display()));
        } else if let [first, more @ ..] = &rest[..] {
            let first = first.display();
            let more = if more.is_empty() { String::new() } else { format!(" and {} more", more.len()) };
            self.warnings
                .push(format!("passed over {first}{more}: only the pictures directly in a folder are taken"));
        }
        self.files.extend(pictures);
        Ok(())
    }
}

/// The name under which `--into` saves an input: its own, unless it is to have another format.
fn output_name(input: &Path, chosen: Option<Format>) -> PathBuf {
    let name = file_name(input);
    let own = Format::of(name).ok();
    let fallback = if has_extension(name, &["heic", "heif", "hif"]) { Format::Jpeg } else { Format::Png };
    let format = chosen.or(own).unwrap_or(fallback);
    if own == Some(format) {
        name.into()
    } else if has_picture_extension(name) {
        name.with_extension(format.extensions()[0])
    } else {
        name.with_added_extension(format.extensions()[0])
    }
}

/// Refuses a batch in which one picture would be saved over another.
fn check_for_clashes(files: &[FilePair]) -> Result<(), Failure> {
    let refuse = |clash: String| Err(Failure::Usage(format!("{clash}, so nothing was written")));
    let mut inputs_by_name = HashMap::new();
    for FilePair { input, output } in files {
        // Many disks take names that differ only in case for one.
        let name = output.to_str().map_or_else(|| output.clone(), |name| name.to_lowercase().into());
        if let Some(other) = inputs_by_name.insert(name, input) {
            return refuse(format!(
                "{} and {} would both be saved as {}",
                other.display(),
                input.display(),
                output.display()
            ));
        }
        // A file that changes its format in its own folder takes a name that may be another picture's.
        let stays_in_its_folder = || is_same_file(input, &output.with_file_name(file_name(input)));
        if file_name(input) != file_name(output) && output.exists() && stays_in_its_folder() {
            return refuse(format!("{} would be saved over {}", input.display(), output.display()));
        }
    }
    Ok(())
}

/// Warns of a file that has the name which an input gets with its new format. The person never typed that name.
fn warning_of_replacing(FilePair { input, output }: &FilePair) -> Option<String> {
    (file_name(input) != file_name(output) && output.exists()).then(|| {
        format!("{} is there already, and {} is to be saved over it", output.display(), input.display())
    })
}

fn file_name(path: &Path) -> &Path {
    Path::new(path.file_name().unwrap_or_default())
}

fn has_picture_extension(path: &Path) -> bool {
    Format::ALL.iter().any(|format| has_extension(path, format.extensions()))
        || has_extension(path, &Format::READ_ONLY_EXTENSIONS)
}

fn has_extension(path: &Path, known: &[&str]) -> bool {
    path.extension().is_some_and(|extension| known.iter().any(|known| extension.eq_ignore_ascii_case(known)))
}

/// What a name with `*` or `?` stands for, unless a file has that very name. Windows's shells leave that to us.
fn expand_pattern(name: &Path) -> Option<Vec<PathBuf>> {
    let pattern = name.to_str().filter(|text| text.contains(['*', '?']) && !name.exists())?;
    let options = glob::MatchOptions {
        case_sensitive: !cfg!(windows),
        require_literal_leading_dot: true,
        require_literal_separator: true,
    };
    // A bracket is just a character in a name.
    Some(glob::glob_with(&pattern.replace('[', "[[]"), options).ok()?.flatten().collect())
}
