//! Turns the table of dialects into the `Dialect` enum and the code that chooses between them.

use crate::module::Module;

/// What a dialect may do besides obeying commands.
pub(crate) trait Behaviour: Default {
    /// Runs after the module has shown what the settings ask for.
    fn power_on(&mut self, _module: &mut Module) {}

    fn key_pressed(&mut self, _number: u8, _module: &mut Module) {}

    fn line_error(&mut self, _module: &mut Module) {}
}

macro_rules! dialects {
    ($($(#[$attribute:meta])* $variant:ident = $id:literal in $folder:ident,)*) => {
        use lcdkit_hd44780::Address;

        use crate::{Event, module::Module};

        /// A serial protocol, named after the product that first spoke it.
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Dialect {
            $($(#[$attribute])* $variant = $id,)*
        }

        impl Dialect {
            /// Every dialect.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub(crate) const fn from_id(id: u8) -> Option<Self> {
                match id {
                    $($id => Some(Self::$variant),)*
                    _ => None,
                }
            }

            // Inlined so that a board's image holds only the fields that it reads.
            #[inline(always)]
            pub(crate) const fn profile(self) -> Profile {
                match self {
                    $(Self::$variant => $folder::PROFILE,)*
                }
            }

            pub(crate) const fn speech(self) -> &'static crate::host::speech::Speech {
                match self {
                    $(Self::$variant => &$folder::host::SPEECH,)*
                }
            }
        }

        /// A dialect's decoder, and what its commands remember.
        #[repr(u8)]
        #[derive(Clone, Debug)]
        pub(crate) enum Interpreter {
            $($variant($folder::Effect, $folder::Decoder),)*
        }

        impl Interpreter {
            #[inline]
            pub(crate) fn new(dialect: Dialect) -> Self {
                match dialect {
                    $(Dialect::$variant => Self::$variant(Default::default(), Default::default()),)*
                }
            }

            #[inline]
            pub(crate) fn receive(&mut self, byte: u8, module: &mut Module, on_event: &mut impl FnMut(Event<'_>)) {
                self.run(byte, module, on_event, &mut |_| {});
            }

            /// `on_evidence` may ask how typical of this dialect each command is. A board never asks, and so has no code for it.
            #[inline]
            fn run(
                &mut self,
                byte: u8,
                module: &mut Module,
                on_event: &mut impl FnMut(Event<'_>),
                on_evidence: &mut impl FnMut(&dyn Fn() -> fit::Evidence),
            ) {
                while !self.step(byte, module, on_event, on_evidence) {}
            }

            /// Says whether the byte is used up.
            #[inline]
            fn step(
                &mut self,
                byte: u8,
                module: &mut Module,
                on_event: &mut impl FnMut(Event<'_>),
                on_evidence: &mut impl FnMut(&dyn Fn() -> fit::Evidence),
            ) -> bool {
                match self {
                    $(Self::$variant(effect, decoder) => {
                        // A function to each dialect: LLVM cannot link an AVR function of more than 4 KiB.
                        #[cfg_attr(target_arch = "avr", inline(never))]
                        fn step(
                            (effect, decoder): (&mut $folder::Effect, &mut $folder::Decoder),
                            byte: u8,
                            module: &mut Module,
                            on_event: &mut impl FnMut(Event<'_>),
                            on_evidence: &mut impl FnMut(&dyn Fn() -> fit::Evidence),
                        ) -> bool {
                            let (command, includes_byte) = match decoder.feed(byte, module) {
                                Decoded::Pending => return true,
                                Decoded::Complete(command) => (command, true),
                                Decoded::EndedBefore(command) => (command, false),
                            };
                            let (character, glyph_address) = match module.registers.address() {
                                Address::Cgram(address) => (None, command.character().map(|_| address)),
                                Address::Ddram(_) => (command.character(), None),
                            };
                            on_event(Event::Command { meaning: &command, character, glyph_address, includes_byte });
                            on_evidence(&|| command.evidence(module));
                            if let Err(warning) = effect.apply(command, module) {
                                on_event(Event::Warning(warning));
                            }
                            includes_byte
                        }
                        step((effect, decoder), byte, module, on_event, on_evidence)
                    })*
                }
            }

            pub(crate) fn power_on(&mut self, module: &mut Module) {
                match self {
                    $(Self::$variant(effect, _) => effect.power_on(module),)*
                }
            }

            pub(crate) fn key_pressed(&mut self, number: u8, module: &mut Module) {
                match self {
                    $(Self::$variant(effect, _) => effect.key_pressed(number, module),)*
                }
            }

            pub(crate) fn line_error(&mut self, module: &mut Module) {
                match self {
                    $(Self::$variant(effect, _) => effect.line_error(module),)*
                }
            }
        }
    };
}

pub(super) use dialects;
