//! Seeded random keys and window sizes.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::text_at;
use crate::bench::explorer::Explorer;
use crate::config;
use crate::debugger::any::AnySession;
use crate::debugger::tests::{bits, plane_bits};
use crate::tui::views::View;

/// Moves, and every key that neither writes a file nor makes the grid grow.
const KEYS: &[&str] = &[
    " ",
    "s",
    "S",
    "n",
    "N",
    "i",
    "I",
    "c",
    "C",
    "7n",
    "9N",
    "13s",
    "5I",
    "r",
    "G",
    "3g",
    "\t",
    "\t",
    "3\t",
    "+",
    "40+",
    "-",
    "99-",
    "<",
    "9>",
    "h",
    "l",
    "999l",
    "j",
    "99k",
    "f",
    "m",
    "z",
    "1v",
    "2v",
    "3v",
    "4v",
    "v",
    "a",
    "?",
    "B",
    "o\n",
    "\u{1b}",
    "bcrossing\n",
    "bworse\n",
    "b\n",
    "bnonfinite\n",
    "D",
    "u",
    "U",
    "H",
    "t",
    "y",
    ":pin\n",
    ":swap\n",
    ":unpin\n",
    ":info\n",
    ":set\n",
    ":set solver.fit_nodes=3\n",
    ":set grid.kind=uniform\n",
    ":set grid.nx=8\n",
    ":zoom -1e300 1e300\n",
    ":zoom 1e9 2e9\n",
    ":zoom 0 1e-300\n",
    ":é漢\t\n",
    ":set \t\u{1b}",
];

fn size() -> impl Strategy<Value = (u16, u16)> {
    prop_oneof![1 => (0..70u16, 0..20u16), 4 => (60..64u16, 18..26u16), 4 => (60..200u16, 18..60u16)]
}

fn open(preset: &str) -> Explorer {
    let is_moving =
        ["[time]", "[option]"].iter().any(|table| config::preset(preset).unwrap().text.contains(table));
    let moving = ["grid.nx=50", "grid.nt=30", "grid.ladder=[[25, 15], [50, 30]]"];
    Explorer::open(preset, if is_moving { &moving } else { &["grid.nx=50", "grid.ladder=[25, 50]"] })
}

fn preset() -> impl Strategy<Value = &'static str> {
    select(config::presets().iter().map(|preset| preset.name).collect::<Vec<_>>())
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..ProptestConfig::with_cases(cases()) })]

    #[test]
    fn any_keys_at_any_size_leave_the_state_of_a_plain_run(
        preset in preset(),
        presses in prop::collection::vec((select(KEYS), size()), 1..40),
    ) {
        let explorer = &mut open(preset);
        for (keys, size) in presses {
            explorer.type_keys(keys);
            let screen = text_at(explorer, size);
            prop_assert!(!explorer.app.theme.ascii || screen.is_ascii(), "{}", screen);
        }
        match &explorer.app.session {
            AnySession::Line(session) => {
                let mut plain = session.setup.solver().unwrap();
                while plain.position() < session.solver().position() {
                    plain.step().unwrap();
                }
                prop_assert_eq!(bits(&plain), bits(session.solver()));
            }
            AnySession::Plane(session) => {
                let mut plain = session.setup.solver().unwrap();
                while plain.position() < session.debugger.solver().position() {
                    plain.step().unwrap();
                }
                prop_assert_eq!(plane_bits(&plain), plane_bits(session.debugger.solver()));
            }
        }
    }

    #[test]
    fn a_position_looks_the_same_however_it_was_reached(
        preset in preset(),
        moves in prop::collection::vec(select(&KEYS[..15]), 1..15),
    ) {
        let (wanderer, direct) = (&mut open(preset), &mut open(preset));
        wanderer.type_keys(&moves.concat());
        let position = |explorer: &Explorer| explorer.app.session.run().timeline().position();
        while position(direct) < position(wanderer) {
            direct.type_keys("i");
        }
        for _ in 1..direct.views() {
            // The second line says how the run got there.
            let [a, b] = [&mut *wanderer, &mut *direct].map(|explorer| {
                let screen = text_at(explorer, (100, 36));
                explorer.type_keys("\t");
                screen.lines().enumerate().filter(|(row, _)| *row != 1).map(|(_, line)| format!("{line}\n")).collect::<String>()
            });
            prop_assert!(a == b, "{}\n{}", a, b);
        }
    }
}

/// `PROPTEST_CASES` asks for a longer search.
fn cases() -> u32 {
    if std::env::var_os("PROPTEST_CASES").is_some() { ProptestConfig::default().cases } else { 48 }
}

#[test]
fn every_small_size_draws() {
    let explorer = &mut open("american-put");
    explorer.type_keys("20n:pin\nl:nonsense\n");
    for _ in View::ALL {
        for (width, height) in (0..64).flat_map(|width| (0..22).map(move |height| (width, height))) {
            assert!(text_at(explorer, (width, height)).lines().count() <= usize::from(height));
        }
        explorer.type_keys("\t");
    }
}
