//! What the window remembers between runs. `docs/files.md` describes the format.

use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize, de::DeserializeOwned};
use serde_json::{Map, Value};

use super::{FileError, Quality, write_atomically};
use crate::transform::{Canvas, Method, ShearCount, Shears, Supersample};

const VERSION: u64 = 1;
const MOST_RECENT: usize = 10;

/// Where the program keeps things for the user.
#[derive(Clone, Debug)]
pub struct Folders {
    /// Holds the settings file.
    pub settings: PathBuf,
    /// Holds a folder for each window with unsaved work.
    pub recovery: PathBuf,
}

impl Folders {
    /// `None` for a user with no home folder.
    pub fn of_user() -> Option<Self> {
        let folders = directories::ProjectDirs::from("", "", "shearpaint")?;
        let state = folders.state_dir().unwrap_or(folders.data_local_dir());
        Some(Self { settings: folders.config_dir().into(), recovery: state.join("recovery") })
    }

    fn settings_file(&self) -> PathBuf {
        self.settings.join("settings.json")
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Theme {
    #[default]
    System,
    Light,
    Dark,
}

/// The choices that the wizard opens with.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RotationChoices {
    pub method: Method,
    pub supersample: Supersample,
    pub canvas: Canvas,
    pub shears: Shears,
}

impl Default for RotationChoices {
    fn default() -> Self {
        Self {
            method: Method::Paint,
            supersample: Supersample::Off,
            canvas: Canvas::Expand,
            shears: Shears::Fewest,
        }
    }
}

impl RotationChoices {
    /// The choices as the command line's options spell them.
    fn to_json(self) -> Value {
        serde_json::json!({
            "method": stored_method(self.method),
            "supersample": stored_supersample(self.supersample),
            "canvas": self.canvas.name(),
            "shears": stored_shears(self.shears),
        })
    }

    /// A choice that is missing or unknown takes its default.
    fn from_json(stored: &Value) -> Self {
        let usual = Self::default();
        let method = Method::ALL.into_iter().find(|&method| stored["method"] == stored_method(method));
        let supersample =
            Supersample::ALL.into_iter().find(|&it| stored["supersample"] == stored_supersample(it));
        let canvas = Canvas::ALL.into_iter().find(|canvas| stored["canvas"] == canvas.name());
        let mut all_shears = ShearCount::ALL.map(Shears::AtMost).into_iter().chain([Shears::Classic]);
        Self {
            method: method.unwrap_or(usual.method),
            supersample: supersample.unwrap_or(usual.supersample),
            canvas: canvas.unwrap_or(usual.canvas),
            shears: all_shears
                .find(|&shears| stored["shears"] == stored_shears(shears))
                .unwrap_or(usual.shears),
        }
    }
}

fn stored_method(method: Method) -> String {
    method.info().name.to_lowercase()
}

fn stored_supersample(supersample: Supersample) -> u32 {
    100 * supersample.factor()
}

fn stored_shears(shears: Shears) -> Value {
    match shears {
        Shears::Fewest => Value::Null,
        Shears::Classic => "classic".into(),
        Shears::AtMost(count) => count.get().into(),
    }
}

/// All that is kept in the settings file.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Settings {
    /// In points.
    pub window_size: Option<[f32; 2]>,
    pub theme: Theme,
    pub grid: bool,
    pub show_history: bool,
    pub hide_guides: bool,
    pub jpeg_quality: Quality,
    /// The choices of the last rotation that was applied.
    pub rotation: RotationChoices,
    /// The colours and the options of the tools, which know their own format.
    pub tools: Value,
    /// Newest first.
    pub recent: Vec<PathBuf>,
}

impl Settings {
    /// Whatever is missing or damaged takes its default, field by field.
    pub fn load(folders: &Folders) -> Self {
        fn field<T: DeserializeOwned + Default>(fields: &Map<String, Value>, name: &str) -> T {
            fields.get(name).and_then(|value| T::deserialize(value).ok()).unwrap_or_default()
        }
        let fields = stored_fields(folders);
        let window_size: Option<[f32; 2]> = field(&fields, "window_size");
        let mut recent: Vec<PathBuf> = field(&fields, "recent");
        recent.truncate(MOST_RECENT);
        Self {
            window_size: window_size.filter(|sides| sides.iter().all(|side| (100.0..=8192.0).contains(side))),
            theme: field(&fields, "theme"),
            grid: field(&fields, "grid"),
            show_history: field(&fields, "show_history"),
            hide_guides: field(&fields, "hide_guides"),
            jpeg_quality: Quality::new(field(&fields, "jpeg_quality")).unwrap_or_default(),
            rotation: RotationChoices::from_json(&field(&fields, "rotation")),
            tools: field(&fields, "tools"),
            recent,
        }
    }

    /// Writes the fields that differ from `loaded`. The others stay as they are on disk, where
    /// another window or a later version may have set them.
    pub fn store(&self, loaded: &Self, folders: &Folders) -> Result<(), FileError> {
        let mut fields = stored_fields(folders);
        fields.entry("version").or_insert(VERSION.into());
        for ((name, value), (_, before)) in self.fields().into_iter().zip(loaded.fields()) {
            if value != before || !fields.contains_key(name) {
                fields.insert(name.into(), value);
            }
        }
        let path = folders.settings_file();
        let write = || {
            fs::create_dir_all(&folders.settings)?;
            write_atomically(&path, |out| {
                Ok(serde_json::to_writer_pretty(out, &fields).map_err(std::io::Error::from)?)
            })
        };
        write().map_err(|cause| cause.saving(&path))
    }

    fn fields(&self) -> [(&'static str, Value); 9] {
        // JSON cannot hold a name that is not Unicode.
        let recent: Vec<&str> = self.recent.iter().filter_map(|path| path.to_str()).collect();
        [
            ("window_size", serde_json::json!(self.window_size)),
            ("theme", serde_json::json!(self.theme)),
            ("grid", self.grid.into()),
            ("show_history", self.show_history.into()),
            ("hide_guides", self.hide_guides.into()),
            ("jpeg_quality", self.jpeg_quality.get().into()),
            ("rotation", self.rotation.to_json()),
            ("tools", self.tools.clone()),
            ("recent", recent.into()),
        ]
    }

    /// Puts a file first among the recent ones.
    pub fn remember(&mut self, path: &Path) {
        self.recent.retain(|known| known != path);
        self.recent.insert(0, path.into());
        self.recent.truncate(MOST_RECENT);
    }
}

fn stored_fields(folders: &Folders) -> Map<String, Value> {
    let text = fs::read_to_string(folders.settings_file()).unwrap_or_default();
    serde_json::from_str(text.trim_start_matches('\u{feff}')).unwrap_or_default()
}
