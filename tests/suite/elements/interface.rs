// SPDX-License-Identifier: MPL-2.0

//! The public interface, against a committed snapshot. `RETROMEDIA_UPDATE_SNAPSHOT=1` rewrites it.

use std::fmt::Write;

use gst::glib;
use gst::prelude::*;

use crate::support;

fn describe_property(spec: &glib::ParamSpec) -> String {
    let range = if let Some(spec) = spec.downcast_ref::<glib::ParamSpecInt>() {
        format!(" {}..={}", spec.minimum(), spec.maximum())
    } else if let Some(spec) = spec.downcast_ref::<glib::ParamSpecUInt>() {
        format!(" {}..={}", spec.minimum(), spec.maximum())
    } else if let Some(spec) = spec.downcast_ref::<glib::ParamSpecUInt64>() {
        format!(" {}..={}", spec.minimum(), spec.maximum())
    } else if let Some(spec) = spec.downcast_ref::<glib::ParamSpecEnum>() {
        spec.enum_class().values().iter().map(|value| format!(" {}={}", value.nick(), value.value())).collect()
    } else {
        String::new()
    };
    let default = match spec.flags().contains(glib::ParamFlags::WRITABLE) {
        true => spec
            .default_value()
            .transform::<i64>()
            .map_or("default none".into(), |value| format!("default {}", value.get::<i64>().unwrap())),
        false => "read-only".into(),
    };
    format!("{}: {}{range}, {default}", spec.name(), spec.value_type())
}

fn describe_caps(caps: &gst::Caps) -> String {
    caps.iter().map(|structure| format!("    {structure}\n")).collect()
}

#[test]
fn names_ranks_caps_and_properties_are_unchanged() {
    support::init();
    let mut features: Vec<_> = gst::Registry::get().features_by_plugin("retromedia").into_iter().collect();
    features.sort_by_key(|feature| feature.name());

    let mut text = String::new();
    for feature in features {
        writeln!(text, "{}, rank {}", feature.name(), i32::from(feature.rank())).unwrap();
        if let Some(finder) = feature.downcast_ref::<gst::TypeFindFactory>() {
            write!(text, "  extensions {}\n{}", finder.extensions().join(" "), describe_caps(&finder.caps().unwrap()))
                .unwrap();
        } else if let Some(factory) = feature.downcast_ref::<gst::ElementFactory>() {
            writeln!(text, "  class {}", factory.klass()).unwrap();
            let mut templates: Vec<_> = factory.static_pad_templates().into_iter().collect();
            templates.sort_by_key(|template| template.name_template().to_owned());
            for template in templates {
                write!(
                    text,
                    "  pad {}, {:?}\n{}",
                    template.name_template(),
                    template.presence(),
                    describe_caps(&template.caps())
                )
                .unwrap();
            }
            let mut properties: Vec<_> = factory
                .create()
                .build()
                .unwrap()
                .list_properties()
                .into_iter()
                .filter(|spec| spec.owner_type().name().starts_with("GstRetro"))
                .collect();
            properties.sort_by_key(|spec| spec.name());
            for spec in properties.iter() {
                writeln!(text, "  property {}", describe_property(spec)).unwrap();
            }
        }
    }

    let path = support::processes::project().join("tests/interface.txt");
    if std::env::var_os("RETROMEDIA_UPDATE_SNAPSHOT").is_some() {
        std::fs::write(&path, &text).unwrap();
    }
    let snapshot = std::fs::read_to_string(path).unwrap();
    for (expected, got) in snapshot.lines().zip(text.lines()) {
        assert_eq!(got, expected);
    }
    assert_eq!(text.len(), snapshot.len());
}

#[test]
fn properties_read_back() {
    support::init();
    let element = gst::parse::launch("patdemux entry=wave1 note=60 note-length=5 num-loops=-1").unwrap();
    assert_eq!((element.property::<String>("entry"), element.property::<i32>("note")), ("wave1".into(), 60));
    assert_eq!((element.property::<u64>("note-length"), element.property::<i32>("num-loops")), (5, -1));
    element.set_property("entry", None::<&str>);
    assert_eq!(element.property::<Option<String>>("entry"), None);
}
