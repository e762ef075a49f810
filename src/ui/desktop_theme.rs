//! Whether a Linux desktop prefers dark windows, which its window system does not say.

use egui::{Context, Theme};
use zbus::blocking::{Connection, Proxy};
use zbus::zvariant::{OwnedValue, Value};

/// The namespace and the key of the portal's setting.
const SETTING: (&str, &str) = ("org.freedesktop.appearance", "color-scheme");
const PREFERS_DARK: u32 = 1;

/// Follows the desktop portal's setting from now on. With no portal, the window stays light.
pub fn follow(ctx: &Context) {
    let ctx = ctx.clone();
    let _ = std::thread::Builder::new().spawn(move || listen(&ctx));
}

/// Applies the setting, and then each change of it, for as long as the portal is there.
fn listen(ctx: &Context) -> zbus::Result<()> {
    let bus = Connection::session()?;
    let portal = Proxy::new(
        &bus,
        "org.freedesktop.portal.Desktop",
        "/org/freedesktop/portal/desktop",
        "org.freedesktop.portal.Settings",
    )?;
    let apply = |value: &Value<'_>| {
        ctx.options_mut(|options| options.fallback_theme = theme_of(value));
        ctx.request_repaint();
    };
    let changes = portal.receive_signal_with_args("SettingChanged", &[(0, SETTING.0), (1, SETTING.1)])?;
    apply(&*portal.call::<_, _, OwnedValue>("Read", &SETTING)?);
    for change in changes {
        let (_namespace, _key, value): (String, String, OwnedValue) = change.body().deserialize()?;
        apply(&value);
    }
    Ok(())
}

fn theme_of(value: &Value<'_>) -> Theme {
    match value {
        // `Read` wraps its answer once more than the signal does.
        Value::Value(inner) => theme_of(inner),
        Value::U32(PREFERS_DARK) => Theme::Dark,
        _ => Theme::Light,
    }
}
