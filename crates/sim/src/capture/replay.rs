//! Samples in, a report out. The first samples are held back until they show how to read the rest.

use lcdkit_hd44780::{BusWidth, DisplayControl, Font, FunctionSet, Instruction, PinMap, Registers};

use super::{
    CaptureError, CheckOptions, Moment, Report, SampleRate,
    clock::Resolution,
    format::Ending,
    i2c::Backpack,
    lines::{Line, Sample},
    start::{Change, Start},
    wiring::Wiring,
};
use crate::{Chip, ChipOptions, Inspector, Pins, Rule, chip::options::execution_ns, finding::Nanos};

/// Enough for hundreds of characters even over I2C, in 2 MB.
const LEAD_SAMPLES: usize = 1 << 17;

/// What lies between the channels and the LCD's pins.
#[derive(Debug)]
enum Port {
    Parallel { captured_data: u8 },
    Backpack(Backpack),
}

impl Port {
    #[inline]
    fn step(&mut self, sample: Sample) -> Option<Change> {
        let (pins, backlight) = match self {
            Self::Parallel { captured_data } => {
                let [rs, rw, e] = [Line::RS, Line::RW, Line::E].map(|line| sample.is_high(line));
                (Pins { rs, rw, e, data: sample.data(), driven: *captured_data }, true)
            }
            Self::Backpack(backpack) => {
                let port = backpack.step(sample)?;
                (Pins::from_backpack(backpack.map, port), port & backpack.map.backlight() != 0)
            }
        };
        Some(Change { at_ns: sample.at_ns, pins, backlight })
    }
}

/// The display, once the lead has shown how to start it.
struct Session {
    port: Port,
    start: Start,
    lcd: Inspector,
    backlight: bool,
    transfers: u64,
}

impl Session {
    #[inline]
    fn play<E>(
        &mut self,
        change: Change,
        observe: &mut impl FnMut(Moment<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        let Change { at_ns, pins, backlight } = change;
        let access = self.lcd.set_pins(at_ns, pins);
        if access.is_none() && backlight == self.backlight {
            return Ok(());
        }
        self.backlight = backlight;
        self.transfers += u64::from(access.is_some());
        observe(Moment { at_ns, access, backlight, lcd: &self.lcd })
    }
}

pub(super) struct Replay<'a, F> {
    options: &'a CheckOptions,
    wiring: &'a Wiring,
    resolution: Resolution,
    last: Option<Sample>,
    lead: Vec<Sample>,
    session: Option<Session>,
    observe: F,
}

impl<'a, E: From<CaptureError>, F: FnMut(Moment<'_>) -> Result<(), E>> Replay<'a, F> {
    pub(super) fn new(
        options: &'a CheckOptions,
        wiring: &'a Wiring,
        rate: Option<SampleRate>,
        observe: F,
    ) -> Self {
        let resolution = Resolution::new(rate);
        Self { options, wiring, resolution, last: None, lead: Vec::new(), session: None, observe }
    }

    #[inline]
    pub(super) fn push(&mut self, sample: Sample) -> Result<(), E> {
        if self.resolution.observe(sample.at_ns)
            && let Some(session) = &mut self.session
        {
            session.lcd.chip_mut().set_resolution_ns(self.resolution.ns());
        }
        if self.last.replace(sample).is_some_and(|last| last.levels == sample.levels) {
            return Ok(());
        }
        let Some(session) = &mut self.session else {
            self.lead.push(sample);
            return if self.lead.len() < LEAD_SAMPLES { Ok(()) } else { self.play_lead() };
        };
        session.port.step(sample).map_or(Ok(()), |change| session.play(change, &mut self.observe))
    }

    /// Starts the session if the lead reaches the LCD. If not, its second half waits for more.
    #[cold]
    fn play_lead(&mut self) -> Result<(), E> {
        let Some((mut session, changes)) = self.start_session() else {
            self.lead.drain(..self.lead.len() / 2);
            return Ok(());
        };
        for &change in &changes[session.start.index + 1..] {
            session.play(change, &mut self.observe)?;
        }
        self.session = Some(session);
        Ok(())
    }

    fn start_session(&self) -> Option<(Session, Vec<Change>)> {
        let mut changes = Vec::new();
        let mut port = if self.is_i2c() {
            changes.push(Change { at_ns: self.lead.first()?.at_ns, pins: Pins::IDLE, backlight: true });
            Port::Backpack(Backpack::find(&self.lead, self.options)?)
        } else {
            let captured = (0..8).filter(|&bit| self.wiring.has(Line::data(bit)));
            Port::Parallel { captured_data: captured.map(|bit| 1 << bit).sum() }
        };
        changes.extend(self.lead.iter().filter_map(|&sample| port.step(sample)));
        let start = Start::infer(&changes, self.options.chip.power_on)?;

        let mut registers = Registers::new();
        if let Some(width) = start.running {
            let lines = self.options.geometry.lines();
            registers.execute(Instruction::FunctionSet(FunctionSet { width, lines, font: Font::Dots5x8 }));
            registers.execute(Instruction::DisplayControl(DisplayControl::ON));
        }
        let Change { pins, backlight, .. } = changes[start.index];
        let chip = Chip::resume(self.chip_options(), registers, pins, start.whole_initialisation);
        let mut lcd = Inspector::new(chip, self.options.geometry, self.options.rom);
        if start.running.is_some() {
            lcd.forget_address();
        }
        Some((Session { port, start, lcd, backlight, transfers: 0 }, changes))
    }

    pub(super) fn finish(mut self, ending: Ending) -> Result<Report, E> {
        if self.session.is_none() {
            self.play_lead()?;
        }
        let (end_ns, resolution_ns) = (self.last.map_or(0, |last| last.at_ns), self.resolution.ns());
        let stop = |place| format!("the file is cut short {place}; the capture stops at {}", Nanos(end_ns));
        let mut report = Report {
            glass: Chip::new(self.options.chip).glass(self.options.geometry, self.options.rom),
            backlight: true,
            findings: crate::Findings::new(),
            summary: "no transfers".into(),
            notes: ending.notes,
            unjudged: self.unjudged(),
            truncated: ending.cut.map(stop),
            resolution_ns,
            end_ns,
        };
        match &self.session {
            Some(session) => self.describe(session, &mut report),
            None if report.truncated.is_some() => {}
            None => return Err(self.no_traffic().into()),
        }
        Ok(report)
    }

    fn describe(&self, session: &Session, report: &mut Report) {
        let lcd = &session.lcd;
        (report.glass, report.findings, report.backlight) = (lcd.glass(), lcd.findings(), session.backlight);
        let bus = match &session.port {
            Port::Parallel { .. } => format!("{} bus", bits(lcd.chip().registers().function_set().width)),
            Port::Backpack(Backpack { address, map, .. }) => {
                format!(
                    "PCF8574 at 0x{address:02X} with D4 to D7 on {}",
                    if *map == PinMap::DataLow { "P0 to P3" } else { "P4 to P7" }
                )
            }
        };
        report.summary = format!(
            "{bus}, {} transfer{} in {}, resolution {} (from the {})",
            session.transfers,
            if session.transfers == 1 { "" } else { "s" },
            Nanos(report.end_ns),
            Nanos(report.resolution_ns),
            if self.resolution.is_stated() { "sample rate" } else { "timestamps" },
        );

        let mut note = |applies: bool, text: &str| report.notes.extend(applies.then(|| text.into()));
        let Start { running, skipped, .. } = session.start;
        if let Some(width) = running {
            let text = format!(
                "the capture begins after the initialisation; assumed the {} bus, {}, the display on and blank, and address 00",
                bits(width),
                if skipped > 0 {
                    "the first strobe being no part of a whole byte"
                } else {
                    "the first strobe beginning a byte"
                },
            );
            note(true, &text);
        } else {
            let plural = if skipped == 1 { "" } else { "s" };
            note(
                skipped > 0,
                &format!(
                    "ignored {skipped} strobe{plural} before the initialisation, taken for floating pins"
                ),
            );
        }
        note(
            !self.is_i2c() && !self.wiring.has(Line::RW),
            "there is no R/W channel; assumed that it is tied low",
        );
        note(
            matches!(&session.port, Port::Backpack(backpack) if !backpack.answers),
            "nothing acknowledged that address; this is what a backpack there would show, so check the address",
        );
        note(lcd.chip().is_mid_byte(), "the capture ends between the halves of a byte");
        note(
            !self.is_i2c()
                && report.unjudged.contains(&Rule::EnablePulse)
                && report.findings.get(Rule::NibbleSync).is_some(),
            "a pulse on E can fall between samples at this rate; capture faster to confirm nibble-sync",
        );
    }

    /// The rules that even the shortest time this capture can show would not certainly break.
    fn unjudged(&self) -> Vec<Rule> {
        let (chip, sample) = (self.chip_options(), self.resolution.ns());
        let limits = chip.supply.limits();
        // A backpack's pulses and set-up times are whole I2C bytes.
        let rules = [
            (Rule::WriteWhileBusy, 2, execution_ns(false, chip.oscillator_khz), false),
            (Rule::EnablePulse, 1, limits.enable_pulse, false),
            (Rule::EnableCycle, 2, limits.enable_cycle, false),
            (Rule::DataSetup, 1, limits.data_setup, false),
            (Rule::AddressSetup, 0, limits.address_setup, false),
            (Rule::DataHold, 0, limits.data_hold, true),
            (Rule::AddressHold, 0, limits.address_hold, true),
        ];
        let too_fine = rules.into_iter().filter(|&(_, fewest_samples, limit, on_i2c)| {
            (on_i2c || !self.is_i2c()) && !chip.is_short(sample.saturating_mul(fewest_samples), limit)
        });
        too_fine.map(|(rule, ..)| rule).collect()
    }

    fn no_traffic(&self) -> CaptureError {
        CaptureError::NoTraffic(match (self.is_i2c(), self.options.address) {
            (false, _) => {
                "E never falls, so nothing reaches the LCD; check the probe on E, the trigger and --pins"
                    .into()
            }
            (true, Some(address)) => {
                format!("nothing strobes an LCD at 0x{address:02X}; check --address and --pin-map")
            }
            (true, None) => "nothing strobes an LCD at a PCF8574's addresses (0x20 to 0x27, 0x38 to 0x3F); \
                check that SCL and SDA are not swapped and that the backpack answers, or give --address"
                .into(),
        })
    }

    fn chip_options(&self) -> ChipOptions {
        ChipOptions { latched: self.is_i2c(), ..self.options.chip.resolution_ns(self.resolution.ns()) }
    }

    fn is_i2c(&self) -> bool {
        self.wiring.has(Line::SCL)
    }
}

fn bits(width: BusWidth) -> &'static str {
    if width == BusWidth::Four { "4-bit" } else { "8-bit" }
}
