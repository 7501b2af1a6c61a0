use std::io::Cursor;
use std::time::Duration;

use lcdkit_hd44780::{
    BusWidth, DisplayControl, Font, FunctionSet, Geometry, Instruction, Lines, Position, Registers, Rom,
};

use super::layout::{Layout, PITCH};
use super::*;

const STEADY: DisplayControl = DisplayControl { display: true, underline: false, blink: false };

fn glass_with(geometry: Geometry, font: Font, control: DisplayControl, text: &[u8]) -> Glass {
    let mut registers = Registers::new();
    registers.execute(Instruction::FunctionSet(FunctionSet {
        width: BusWidth::Four,
        lines: geometry.lines(),
        font,
    }));
    registers.execute(Instruction::DisplayControl(control));
    text.iter().for_each(|&byte| registers.write(byte));
    Glass::new(registers, geometry, Rom::A00)
}

fn glass(text: &[u8]) -> Glass {
    glass_with(Geometry::new(8, 2).unwrap(), Font::Dots5x8, STEADY, text)
}

fn style(theme: Theme, scale: u8) -> Style {
    Style::new(theme, Scale::new(scale).unwrap())
}

/// A decoded picture, in colours without alpha.
#[derive(Clone, PartialEq)]
struct Image {
    width: usize,
    pixels: Vec<[u8; 3]>,
}

fn png_of(glass: &Glass, backlight: Backlight, style: Style) -> Image {
    let mut bytes = Vec::new();
    Picture::new(glass, backlight, style).write_png(&mut bytes).unwrap();
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(png::Transformations::EXPAND);
    let mut reader = decoder.read_info().unwrap();
    let mut rgba = vec![0; reader.output_buffer_size().unwrap()];
    let width = reader.next_frame(&mut rgba).unwrap().width as usize;
    Image { width, pixels: rgba.chunks(4).map(|pixel| [pixel[0], pixel[1], pixel[2]]).collect() }
}

/// What a viewer shows after each frame, and for how many hundredths of a second.
fn play(animation: &Animation) -> Vec<(Image, u16)> {
    let mut gif = Vec::new();
    animation.write_gif(&mut gif).unwrap();
    let mut options = gif::DecodeOptions::new();
    options.set_color_output(gif::ColorOutput::RGBA);
    let decoder = options.read_info(&gif[..]).unwrap();
    let width = usize::from(decoder.width());
    let mut screen = Image { width, pixels: vec![[0; 3]; width * usize::from(decoder.height())] };
    let show = |frame: gif::Frame<'_>| {
        let [left, top, across] = [frame.left, frame.top, frame.width].map(usize::from);
        for (index, pixel) in frame.buffer.chunks(4).enumerate().filter(|(_, pixel)| pixel[3] != 0) {
            screen.pixels[(top + index / across) * width + left + index % across]
                .copy_from_slice(&pixel[..3]);
        }
        (screen.clone(), frame.delay)
    };
    decoder.into_iter().map(Result::unwrap).map(show).collect()
}

/// The colour of the first pixel of each dot, and whether the glass has that dot lit.
fn dot_colors(glass: &Glass, backlight: Backlight, style: Style) -> Vec<([u8; 3], bool)> {
    let (image, dots) = (png_of(glass, backlight, style), glass.dots(BlinkPhase::Block));
    let layout = Layout::new(&dots, style.theme);
    let pixel = |length: u32| (length * style.scale.pixels() / PITCH) as usize;
    let all = glass.size().positions().flat_map(|cell| layout.dots(cell).map(move |dot| (cell, dot)));
    all.map(|(cell, (x, y, dot))| {
        (image.pixels[pixel(dot.y) * image.width + pixel(dot.x)], dots.is_lit(cell, x, y))
    })
    .collect()
}

fn luma([red, green, blue]: [u8; 3]) -> i32 {
    (3 * i32::from(red) + 6 * i32::from(green) + i32::from(blue)) / 10
}

fn colored(color: [u8; 3]) -> Backlight {
    let mut backlight = Backlight::ON;
    backlight.color = color;
    backlight
}

#[test]
fn every_dot_can_be_read_back_in_any_theme_light_and_scale() {
    let glass = glass(b"Az\xFF#");
    for (theme, scale) in Theme::all().flat_map(|theme| [1, 2, 5].map(|scale| (theme, scale))) {
        for backlight in [Backlight::ON, Backlight::OFF, colored([0, 0, 255]), colored([9, 0, 0])] {
            let dots = dot_colors(&glass, backlight, style(theme, scale));
            let darkness = |color| if theme == Theme::Blue { luma(color) } else { -luma(color) };
            let palest_lit = dots.iter().filter(|dot| dot.1).map(|dot| darkness(dot.0)).min().unwrap();
            let darkest_unlit = dots.iter().filter(|dot| !dot.1).map(|dot| darkness(dot.0)).max().unwrap();
            assert!(palest_lit - darkest_unlit > 35, "{theme} at {scale} under {backlight:?}");
        }
    }
}

#[test]
fn brightness_and_color_show() {
    let block = glass(b"\xFF");
    for theme in Theme::all() {
        // The lamp shines through lit dots on blue glass, and through the others elsewhere.
        let light = |backlight| {
            let dots = dot_colors(&block, backlight, style(theme, 2));
            dots.into_iter().rfind(|dot| dot.1 == (theme == Theme::Blue)).unwrap().0
        };
        let mut dim = Backlight::ON;
        dim.brightness = 60;
        let [off, dim, on] = [Backlight::OFF, dim, Backlight::ON].map(|backlight| luma(light(backlight)));
        assert!(off < dim && dim < on, "{theme}");
        let [red, green, blue] = light(colored([255, 0, 0]));
        assert!(red > green + 30 && red > blue + 30, "{theme}");
        assert_eq!(light(colored([0; 3])), light(Backlight::OFF), "{theme}");
    }
}

#[test]
fn no_style_runs_out_of_colors() {
    let dots = glass(b"\xFFA%&@w").dots(BlinkPhase::Block);
    // Edges fall on the pixels in the same way at every eighth scale.
    for (theme, scale) in Theme::all().flat_map(|theme| (1..=16).map(move |scale| (theme, scale))) {
        let colors =
            Canvas::new(dots.clone(), style(theme, scale)).colors(&Palette::new(theme, Backlight::ON));
        assert!(colors.alpha.len() < 256, "{theme} at {scale}");
    }
}

#[test]
fn svg_and_png_agree_on_the_size_of_every_geometry() {
    for geometry in Geometry::all() {
        let glass = glass_with(geometry, Font::Dots5x8, STEADY, b"");
        let image = png_of(&glass, Backlight::ON, style(Theme::Green, 1));
        let size = format!(r#"width="{}" height="{}""#, image.width, image.pixels.len() / image.width);
        let svg = Picture::new(&glass, Backlight::ON, style(Theme::Green, 1)).to_svg();
        assert!(svg.lines().next().unwrap().contains(&size), "{geometry}");
    }
}

#[test]
fn svg_has_a_square_for_each_lit_dot_and_text_as_text() {
    let glass = glass(b"<a>&");
    let svg = Picture::new(&glass, Backlight::ON, Style::default()).to_svg();
    assert!(svg.contains("<title>&lt;a&gt;&amp;    \n"));
    let lit = svg.lines().find(|line| line.contains(r#"id="lit-"#)).unwrap();
    assert_eq!(lit.matches('M').count(), glass.dots(BlinkPhase::Block).to_string().matches('#').count());
}

#[test]
fn svgs_in_one_page_share_an_id_only_for_the_same_dots() {
    let mut paths = std::collections::HashMap::new();
    for (text, theme) in [(b"a", Theme::Green), (b"b", Theme::Green), (b"a", Theme::Print)] {
        let svg = Picture::new(&glass(text), Backlight::ON, style(theme, 1)).to_svg();
        for (id, outline) in svg.lines().filter_map(|line| line.split_once(" d=")) {
            assert_eq!(paths.entry(id.to_string()).or_insert(outline.to_string()), outline);
        }
    }
    assert_eq!(paths.len(), 5);
}

#[test]
fn each_frame_of_a_gif_is_the_png_of_its_moment() {
    let style = style(Theme::Green, 3);
    let line = |font, text: &[u8]| glass_with(Geometry::LCD_16X1, font, STEADY, text);
    let screens = [
        (0, line(Font::Dots5x8, b""), Backlight::OFF),
        (100, line(Font::Dots5x8, b"\xFF\xFF"), Backlight::OFF),
        (140, line(Font::Dots5x8, b"\xFF. x"), Backlight::OFF),
        (500, line(Font::Dots5x8, b"\xFF. x"), colored([255, 0, 90])),
        (900, line(Font::Dots5x10, b"\xFF\xE7"), colored([255, 0, 90])),
    ];
    assert_eq!(screens[4].1.registers().function_set().lines, Lines::One);
    let mut animation = Animation::new(&screens[0].1, Backlight::OFF, style);
    for (ms, glass, backlight) in &screens {
        animation.show(Duration::from_millis(*ms), glass, *backlight).unwrap();
    }
    let frames = play(&animation);
    assert_eq!(frames.iter().map(|frame| frame.1).collect::<Vec<_>>(), [10, 4, 36, 40, 228]);
    for ((image, _), (ms, glass, backlight)) in frames.iter().zip(&screens) {
        assert!(*image == png_of(glass, *backlight, style), "at {ms} ms");
    }
}

#[test]
fn the_cursor_blinks_at_the_chips_pace() {
    let blinking =
        glass_with(Geometry::LCD_16X2, Font::Dots5x8, DisplayControl { blink: true, ..STEADY }, b"");
    assert_eq!(blinking.cursor(), Some(Position::HOME));
    let delays = |khz| {
        let mut animation = Animation::new(&blinking, Backlight::ON, style(Theme::Print, 1));
        animation.set_oscillator_khz(khz);
        let frames = play(&animation);
        assert!(frames[0].0 != frames[1].0 && frames[0].0 == frames[2].0);
        frames.iter().map(|frame| frame.1).collect::<Vec<_>>()
    };
    assert_eq!(delays(270), [38; 6]);
    assert_eq!(delays(135), [76; 3]);
}

#[test]
fn a_gif_has_a_longest_length_and_its_last_size() {
    let (small, large) = (glass(b"a"), glass_with(Geometry::LCD_20X4, Font::Dots5x8, STEADY, b"b"));
    let style = style(Theme::Print, 1);
    let mut animation = Animation::new(&small, Backlight::ON, style);
    animation.show(Duration::from_secs(300), &large, Backlight::ON).unwrap();
    let refusal = animation.show(Duration::from_millis(300_001), &small, Backlight::ON).unwrap_err();
    assert_eq!(refusal.to_string(), "a GIF plays for 5 minutes at most");
    let frames = play(&animation);
    assert_eq!(frames[0].1, 30_000);
    let first = glass_with(Geometry::LCD_20X4, Font::Dots5x8, STEADY, b"a");
    assert!(frames[0].0 == png_of(&first, Backlight::ON, style));
}

#[test]
fn names_and_scales_are_checked() {
    assert_eq!(" BLUE ".parse(), Ok(Theme::Blue));
    assert_eq!("amber".parse::<Theme>(), Err(ThemeError));
    assert_eq!("64".parse(), Ok(Scale::MAX));
    for scale in ["0", "65", "300", "-1", "1.5", ""] {
        assert_eq!(scale.parse::<Scale>(), Err(ScaleError), "{scale}");
    }
}
