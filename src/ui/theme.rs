//! Every colour, font and measure of the interface.

use std::sync::Arc;

use cosmic_text::skrifa::{FontRef, MetadataProvider};
use egui::{
    Color32, Context, CornerRadius, FontData, FontFamily, FontId, Margin, Shadow, Stroke, Style, TextStyle,
    Ui, vec2,
};
use lucide_icons::Icon;

use crate::file::Theme;

/// Lucide's font, cut down by `.ci/icons` to the icons that the window uses. The whole is a megabyte.
const ICONS: &[u8] = include_bytes!("../../assets/icons.ttf");

/// The rounding of a control's corners, in points.
pub const RADIUS: u8 = 6;
pub const CONTROL_HEIGHT: f32 = 26.0;
/// Marks the true rotation. It must stand out on any picture, in either theme.
pub const TARGET: Color32 = Color32::from_rgb(0xf0, 0x4e, 0x98);
/// A replay's guides.
pub const GUIDE: Color32 = Color32::from_rgb(0xff, 0xc2, 0x33);
/// The circle and the square that ride along in a replay.
pub const FIGURE: Color32 = Color32::from_rgb(0x4d, 0xe1, 0xff);
/// The dark edge of the guides and the figures.
pub const GUIDE_EDGE: Color32 = Color32::from_rgb(0x23, 0x27, 0x33);
/// The chequerboard that shows through transparency.
pub const CHECKS: [Color32; 2] = [Color32::WHITE, Color32::from_gray(0xdc)];
/// The lines of the pixel grid.
pub const GRID: Color32 = Color32::from_rgba_premultiplied(50, 50, 50, 100);

/// The colours that differ between the light theme and the dark one.
#[derive(Clone, Copy)]
pub struct Colours {
    pub panel: Color32,
    /// The area round the picture.
    pub desk: Color32,
    /// The inside of a text field.
    pub field: Color32,
    pub control: Color32,
    pub hover: Color32,
    pub line: Color32,
    pub text: Color32,
    /// Text of less importance.
    pub weak: Color32,
    /// The fill of the main button, which carries white text.
    pub accent: Color32,
    /// The fill of whatever is chosen.
    pub chosen: Color32,
    /// Text on `chosen`.
    pub on_chosen: Color32,
    pub good: Color32,
    pub warning: Color32,
    pub error: Color32,
}

const fn hex(rgb: u32) -> Color32 {
    Color32::from_rgb((rgb >> 16) as u8, (rgb >> 8) as u8, rgb as u8)
}

const LIGHT: Colours = Colours {
    panel: hex(0xf8f9fb),
    desk: hex(0xdde1e9),
    field: hex(0xffffff),
    control: hex(0xe9ebf1),
    hover: hex(0xdcdfe8),
    line: hex(0xcfd4de),
    text: hex(0x1f2430),
    weak: hex(0x5d6678),
    accent: hex(0x4f46e5),
    chosen: hex(0xd9dcff),
    on_chosen: hex(0x3129b0),
    good: hex(0x13773b),
    warning: hex(0x9a5700),
    error: hex(0xc22531),
};

const DARK: Colours = Colours {
    panel: hex(0x23262f),
    desk: hex(0x14161b),
    field: hex(0x181a21),
    control: hex(0x313542),
    hover: hex(0x3e4353),
    line: hex(0x3c4150),
    text: hex(0xe7e9f0),
    weak: hex(0xa1a8ba),
    accent: hex(0x635bf2),
    chosen: hex(0x3d3c86),
    on_chosen: hex(0xe0e1ff),
    good: hex(0x63d391),
    warning: hex(0xf2b859),
    error: hex(0xff8a8f),
};

/// Returns the colours of the theme that `ui` is drawn in.
pub fn colours(ui: &Ui) -> Colours {
    if ui.visuals().dark_mode { DARK } else { LIGHT }
}

pub fn bold(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name("bold".into()))
}

pub fn icon_font(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name("icons".into()))
}

/// Returns an icon as text, for a label or a button.
pub fn icon(icon: Icon, size: f32) -> egui::RichText {
    debug_assert!(has_glyph(icon), "assets/icons.ttf lacks {icon:?}: run .ci/icons");
    egui::RichText::new(icon.unicode()).font(icon_font(size))
}

fn has_glyph(icon: Icon) -> bool {
    FontRef::new(ICONS).is_ok_and(|font| font.charmap().map(icon.unicode()).is_some())
}

/// Returns a panel's frame, with this much room left and right, and above and below.
pub fn panel(ui: &Ui, across: i8, down: i8) -> egui::Frame {
    egui::Frame::new().fill(colours(ui).panel).inner_margin(Margin::symmetric(across, down))
}

/// Gives a new window our fonts, and our style for both themes.
pub fn install(ctx: &Context) {
    let mut fonts = egui::FontDefinitions::default();
    let fallbacks = fonts.families.get(&FontFamily::Monospace).cloned().unwrap_or_default();
    // Icons stand on the baseline, which puts them above the middle of the words beside them.
    let lowered = egui::FontTweak { y_offset_factor: 0.05, ..Default::default() };
    for (name, family, font) in [
        ("regular", FontFamily::Proportional, FontData::from_static(ttf_noto_sans::REGULAR)),
        ("bold", bold(0.0).family, FontData::from_static(ttf_noto_sans::BOLD)),
        ("icons", icon_font(0.0).family, FontData::from_static(ICONS).tweak(lowered)),
    ] {
        fonts.font_data.insert(name.into(), Arc::new(font));
        fonts.families.insert(family, [name.into()].into_iter().chain(fallbacks.clone()).collect());
    }
    ctx.set_fonts(fonts);
    // For a system that does not say which it prefers.
    ctx.options_mut(|options| options.fallback_theme = egui::Theme::Light);
    ctx.style_mut_of(egui::Theme::Light, |style| restyle(style, LIGHT));
    ctx.style_mut_of(egui::Theme::Dark, |style| restyle(style, DARK));
}

/// Switches to the theme that the settings name.
pub fn choose(ctx: &Context, theme: Theme) {
    ctx.set_theme(match theme {
        Theme::System => egui::ThemePreference::System,
        Theme::Light => egui::ThemePreference::Light,
        Theme::Dark => egui::ThemePreference::Dark,
    });
}

/// Gives one of egui's two styles our measures, and `colours`.
fn restyle(style: &mut Style, colours: Colours) {
    style.text_styles = [
        (TextStyle::Small, FontId::proportional(12.0)),
        (TextStyle::Body, FontId::proportional(13.0)),
        (TextStyle::Button, FontId::proportional(13.0)),
        (TextStyle::Heading, bold(16.0)),
        (TextStyle::Monospace, FontId::monospace(12.0)),
    ]
    .into();
    style.interaction.selectable_labels = false;
    style.interaction.tooltip_delay = 0.35;
    let spacing = &mut style.spacing;
    spacing.item_spacing = vec2(8.0, 6.0);
    spacing.button_padding = vec2(9.0, 4.0);
    spacing.interact_size = vec2(44.0, CONTROL_HEIGHT);
    spacing.slider_width = 120.0;
    spacing.slider_rail_height = 5.0;
    spacing.icon_width = 16.0;
    spacing.icon_spacing = 6.0;
    spacing.menu_margin = Margin::same(6);
    spacing.tooltip_width = 320.0;
    spacing.scroll = egui::style::ScrollStyle {
        foreground_color: true,
        dormant_handle_opacity: 0.35,
        ..egui::style::ScrollStyle::thin()
    };

    let visuals = &mut style.visuals;
    visuals.panel_fill = colours.panel;
    visuals.window_fill = colours.panel;
    visuals.extreme_bg_color = colours.field;
    visuals.weak_text_color = Some(colours.weak);
    visuals.warn_fg_color = colours.warning;
    visuals.error_fg_color = colours.error;
    visuals.window_stroke = Stroke::new(1.0, colours.line);
    visuals.window_corner_radius = CornerRadius::same(12);
    visuals.menu_corner_radius = CornerRadius::same(8);
    visuals.popup_shadow =
        Shadow { offset: [0, 4], blur: 16, spread: 0, color: Color32::from_black_alpha(45) };
    visuals.selection.bg_fill = colours.chosen;
    visuals.selection.stroke = Stroke::new(1.5, colours.on_chosen);
    visuals.slider_trailing_fill = true;
    visuals.handle_shape = egui::style::HandleShape::Circle;
    // A blinking caret would keep an idle window drawing.
    visuals.text_cursor.blink = false;
    visuals.text_cursor.stroke = Stroke::new(1.5, colours.text);
    let widgets = &mut visuals.widgets;
    for (widget, fill, outline) in [
        (&mut widgets.noninteractive, colours.panel, colours.line),
        (&mut widgets.inactive, colours.control, Color32::TRANSPARENT),
        (&mut widgets.hovered, colours.hover, Color32::TRANSPARENT),
        (&mut widgets.open, colours.hover, Color32::TRANSPARENT),
        // Also the look of the keyboard's focus.
        (&mut widgets.active, colours.hover, colours.accent),
    ] {
        widget.bg_fill = fill;
        widget.weak_bg_fill = fill;
        widget.expansion = 0.0;
        widget.bg_stroke = Stroke::new(1.0, outline);
        widget.fg_stroke = Stroke::new(1.3, colours.text);
        widget.corner_radius = CornerRadius::same(RADIUS);
    }
}
