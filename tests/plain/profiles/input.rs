//! What holds for every format: encodings, limits, and errors that say what to send.

use super::{DESKTOP, LAPTOP, PHONE, REPORT, facts, with_edit};
use insta::assert_snapshot;
use serde_json::json;
use vkstage::profiles::{self, ProfileError};

/// Each format's sample, and its first GPU's name.
const SAMPLES: [(&str, &str); 3] =
    [(PHONE, "Pocket GPU"), (REPORT, "Tower GPU"), (DESKTOP, "Desk GPU")];

#[test]
fn files_as_people_save_them_read_alike() {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<_>>()
    };
    for sample in [PHONE, REPORT, LAPTOP] {
        let warned = format!(
            "WARNING: [Loader Message] {{\"skipped\"}}\r\n[mvk-info] x\r\n{sample}\nerror: more\n"
        );
        let files = [
            format!("\u{feff}{sample}").into_bytes(),
            sample.replace('\n', "\r\n").into_bytes(),
            format!("It crashes.\n```\n{sample}```\n").into_bytes(),
            utf16(&format!("\u{feff}{warned}"), u16::to_le_bytes),
            utf16(&format!("\u{feff}{sample}"), u16::to_be_bytes),
            utf16(sample, u16::to_le_bytes),
            warned.into_bytes(),
        ];
        for file in files {
            assert_eq!(facts(file), facts(sample));
        }
    }
}

#[test]
fn a_legacy_code_page_garbles_only_the_name() {
    // "Radeon™" in code page 1252, and two words in 932 with a backslash for a second byte.
    let names: [&[u8]; 3] = [b"Radeon\x99", b"\x95\x5c\x8e\xa6", b"\x8b\x40\x94\x5c"];
    for (sample, name) in SAMPLES {
        for legacy in names {
            let pieces: Vec<_> = sample.split(name).map(str::as_bytes).collect();
            let file = pieces.join(legacy);
            let garbled = profiles::parse(&file).unwrap();
            assert_eq!(facts(file)[0].replacen(garbled.name(), name, 1), facts(sample)[0]);
        }
    }
}

#[test]
fn a_name_cannot_steer_the_terminal() {
    for (sample, name) in SAMPLES {
        let escape = if sample == DESKTOP { "\u{1b}" } else { "\\u001b" };
        let file = sample.replace(name, &format!("A{escape}[2J\u{9b}B\u{202e}C"));
        assert_eq!(profiles::parse(file).unwrap().name(), "A [2J B C");
    }
    let driver = profiles::parse(DESKTOP.replace("= NVIDIA", "= A\u{1b}[2J")).unwrap();
    assert_eq!(driver.driver_name(), Some("A [2J"));
}

#[test]
fn a_name_is_no_longer_than_vulkan_allows() {
    for (sample, name) in SAMPLES {
        let gpu = profiles::parse(sample.replace(name, &"é".repeat(1000))).unwrap();
        assert_eq!(gpu.name(), "é".repeat(127));
    }
}

#[test]
fn utf_16_keeps_names_outside_ascii() {
    // The first has a line feed for one of its bytes, and the second a zero.
    for (sample, name) in SAMPLES {
        let text = format!("\u{feff}{}", sample.replace(name, "上一 GPU™"));
        for bytes in [u16::to_le_bytes, u16::to_be_bytes] {
            let wide = text.encode_utf16().flat_map(bytes);
            let file: Vec<u8> = "My GPU:\n".bytes().chain(wide).collect();
            assert_eq!(profiles::parse(file).unwrap().name(), "上一 GPU™");
        }
    }
}

#[test]
fn the_wrong_file_is_named_for_what_it_is() {
    let requirements =
        with_edit(PHONE, |file| file["capabilities"]["device"]["properties"] = json!({}));
    let many_families =
        with_edit(REPORT, |file| file["queues"] = json!(vec![file["queues"][1].clone(); 65]));
    let many_values =
        with_edit(PHONE, |file| file["capabilities"]["device"]["more"] = json!(vec![0; 40_000]));
    let files = [
        " \n",
        &PHONE[..PHONE.len() / 2],
        &format!("warning\n{}", PHONE.replacen(',', "", 1)),
        &LAPTOP[..LAPTOP.find("Layers").unwrap()],
        &LAPTOP[..LAPTOP.find("apiVersion").unwrap()],
        "bash: vulkaninfo: command not found",
        "zsh: command not found: vulkaninfo",
        "bash: vulkaninfo: Befehl nicht gefunden",
        "vulkaninfo: error while loading shared libraries: libvulkan.so.1: No such file",
        "ERROR: [Loader Message] Code 0 : Found no drivers!\nCannot create Vulkan instance.",
        "vulkaninfo - Summarize Vulkan information in relation to the current environment.",
        "ERROR at ./vulkaninfo/vulkaninfo.h:649:vkCreateInstance failed with ERROR_INCOMPATIBLE_DRIVER",
        r#"{"VkPhysicalDeviceProperties": {}}"#,
        r#"{"properties": {}, "environment": {}, "profiles": []}"#,
        &requirements,
        &PHONE.repeat(2),
        "<!DOCTYPE html>",
        "https://vulkan.gpuinfo.org/displayreport.php?id=1",
        "PK\x03\x04",
        "{}",
        "[1]",
        &"[".repeat(1 << 20),
        &r#"{"a":"#.repeat(1 << 20),
        &" ".repeat((16 << 20) + 1),
        &"GPU0:\napiVersion = 1.0.0\n".repeat(257),
        &many_families,
        &many_values,
        &format!(r#"{{"a":[{}0]}}"#, r#"{"a":0},"#.repeat(1 << 15)),
        &"a:\n".repeat(1 << 16),
    ];
    let errors = files.map(|file| profiles::parse_all(file).unwrap_err().to_string());
    let problems =
        errors.iter().map(|error| error.split_once(". Run `vulkaninfo --show").unwrap().0);
    assert_snapshot!(problems.collect::<Vec<_>>().join("\n"), @"
    the file is empty: Vulkan is broken there, or vulkaninfo crashed or is not installed, and the cause went to standard error; or it was run with --json, which writes a file of its own
    the JSON is truncated; the file was cut short when it was saved or sent
    the file is damaged: expected `,` or `}` at line 4 column 3
    this seems to be a part of vulkaninfo's text that has no GPU's apiVersion in it
    the file is damaged: it has no GPU's apiVersion in it: GPU 0 (Lap GPU) is not described in the file; GPU 1 (Screenless GPU) is not described in the file
    vulkaninfo is not installed there: the shell said `bash: vulkaninfo: command not found`
    vulkaninfo is not installed there: the shell said `zsh: command not found: vulkaninfo`
    vulkaninfo itself did not work there: bash: vulkaninfo: Befehl nicht gefunden. Install or update the GPU's driver
    vulkaninfo itself did not work there: vulkaninfo: error while loading shared libraries: libvulkan.so.1: No such file. Install or update the GPU's driver
    vulkaninfo itself did not work there: ERROR: [Loader Message] Code 0 : Found no drivers!; Cannot create Vulkan instance. Install or update the GPU's driver
    this seems to be the help of an old vulkaninfo, which must be run with no options
    vulkaninfo itself did not work there: vkCreateInstance failed with ERROR_INCOMPATIBLE_DRIVER. Install or update the GPU's driver
    this seems to be a DevSim file, which an old vulkaninfo writes as its JSON
    the file is damaged: it gives no API version
    this seems to be a requirements profile, which says what an app needs
    this seems to be several JSON files joined together
    this seems to be a web page
    this seems to be a link to vulkan.gpuinfo.org
    this seems to be a zip archive, which must be unpacked
    this seems to be JSON of another kind
    this seems to be neither JSON nor vulkaninfo's text
    the JSON is nested far deeper than any description of a GPU
    the JSON is nested far deeper than any description of a GPU
    the file is over 16 MiB, far more than any description of GPUs
    the file is damaged: it lists more than 256 GPUs
    the file is damaged: it lists 65 queue families
    the file is damaged: one GPU has more than 40000 values
    the file has so many tiny lines or values that it could pass the limit of 20 times its size in memory
    the file has so many tiny lines or values that it could pass the limit of 20 times its size in memory
    ");
    assert!(matches!(profiles::read("/dev/zero"), Err(ProfileError::TooLarge)));
    assert!(matches!(profiles::read("absent.json"), Err(ProfileError::Io(_))));
}
