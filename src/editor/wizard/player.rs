//! Playing, pausing and stepping through a replay.

/// Seconds for one step to slide into place, and to rest there, at normal speed.
const SLIDE: f64 = 1.0;
const REST: f64 = 0.4;

/// Moves through a replay. Positions are as in [`crate::replay::Replay`].
#[derive(Clone, Debug)]
pub struct Player {
    position: f64,
    end: f64,
    motion: PlayerMotion,
    /// Until the person plays or steps, the result is shown.
    started: bool,
    speed: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum PlayerMotion {
    Still,
    /// With the seconds left to rest before the next step.
    Playing(f64),
    SlidingTo(f64),
}

/// What a player can be told.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Playback {
    Toggle,
    Next,
    Back,
    /// Slides one step into place, from just before it.
    Show(usize),
    Seek(f64),
    Speed(f64),
    /// This many seconds have passed.
    Advance(f64),
}

impl Default for Player {
    fn default() -> Self {
        Self { position: 0.0, end: 0.0, motion: PlayerMotion::Still, started: false, speed: 1.0 }
    }
}

impl Player {
    pub fn position(&self) -> f64 {
        self.position
    }

    pub fn speed(&self) -> f64 {
        self.speed
    }

    /// The step that is sliding into place or has arrived.
    pub fn step(&self) -> usize {
        self.position.ceil() as usize
    }

    pub fn has_started(&self) -> bool {
        self.started
    }

    pub fn is_playing(&self) -> bool {
        matches!(self.motion, PlayerMotion::Playing(_))
    }

    pub fn is_moving(&self) -> bool {
        self.motion != PlayerMotion::Still
    }

    /// Shows the result of a new replay with `end` steps.
    pub fn load(&mut self, end: usize) {
        *self = Self { position: end as f64, end: end as f64, speed: self.speed, ..Self::default() };
    }

    pub fn play_from_start(&mut self) {
        self.position = 0.0;
        self.begin(PlayerMotion::Playing(REST));
    }

    pub fn obey(&mut self, playback: Playback) {
        match playback {
            Playback::Toggle if self.is_playing() => self.motion = PlayerMotion::Still,
            Playback::Toggle if self.position >= self.end => self.play_from_start(),
            Playback::Toggle => self.begin(PlayerMotion::Playing(0.0)),
            Playback::Next => {
                self.begin(PlayerMotion::SlidingTo((self.heading().floor() + 1.0).min(self.end)))
            }
            Playback::Back => self.begin(PlayerMotion::SlidingTo((self.heading().ceil() - 1.0).max(0.0))),
            Playback::Show(step) => {
                self.seek(step as f64 - 1.0);
                self.begin(PlayerMotion::SlidingTo((step as f64).min(self.end)));
            }
            Playback::Seek(position) => self.seek(position),
            Playback::Speed(speed) => self.speed = speed,
            Playback::Advance(seconds) => self.advance(seconds),
        }
    }

    pub fn seek(&mut self, position: f64) {
        self.position = position.clamp(0.0, self.end);
        self.begin(PlayerMotion::Still);
    }

    /// Where it will come to rest, so that quick presses of a key add up.
    fn heading(&self) -> f64 {
        if let PlayerMotion::SlidingTo(target) = self.motion { target } else { self.position }
    }

    fn begin(&mut self, motion: PlayerMotion) {
        self.motion = motion;
        self.started = true;
    }

    fn advance(&mut self, seconds: f64) {
        let seconds = seconds * self.speed;
        self.motion = match self.motion {
            PlayerMotion::Playing(rest) if rest > 0.0 => PlayerMotion::Playing(rest - seconds),
            PlayerMotion::Playing(_) => {
                let target = (self.position.floor() + 1.0).min(self.end);
                self.position = (self.position + seconds / SLIDE).min(target);
                match self.position {
                    position if position >= self.end => PlayerMotion::Still,
                    position => PlayerMotion::Playing(if position == target { REST } else { 0.0 }),
                }
            }
            PlayerMotion::SlidingTo(target) => {
                // Further to go is faster, so that it keeps up with the keys.
                let gap = target - self.position;
                let stride = seconds / SLIDE * (gap.abs().ceil().powi(2)).max(1.0);
                self.position =
                    if gap.abs() <= stride { target } else { self.position + stride.copysign(gap) };
                if self.position == target { PlayerMotion::Still } else { self.motion }
            }
            PlayerMotion::Still => PlayerMotion::Still,
        };
    }
}
