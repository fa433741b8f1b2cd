// SPDX-License-Identifier: MPL-2.0

//! GStreamer needs a type for each element, though ours differ only in a line of a table.

use super::settings::Settings;

/// The implementation that all such elements of one kind share.
pub trait Core {
    type Description;

    /// Called once, on construction.
    fn describe(&self, description: &'static Self::Description);

    fn settings(&self) -> &Settings;
}

/// Defines `$name`, a subclass of `$core` for which `$description` is that line.
///
/// The calling module provides `metadata` and `pad_templates` as functions of the
/// description, and the core's implementation is a [`Core`].
macro_rules! described_subclass {
    ($name:ident extends $core:ty $(, $ancestor:ty)*; $description:expr) => {
        #[derive(Default)]
        pub struct $name;

        const _: () = {
            use gst::glib;
            use gst::subclass::ElementMetadata;
            use once_cell::sync::Lazy;
            use $crate::elements::subclass::Core;

            glib::wrapper! {
                pub struct Element(ObjectSubclass<$name>) @extends $core, $($ancestor,)* gst::Element, gst::Object;
            }

            #[glib::object_subclass]
            impl ObjectSubclass for $name {
                const NAME: &'static str = concat!("GstRetro", stringify!($name));
                const ALLOW_NAME_CONFLICT: bool = true;
                type Type = Element;
                type ParentType = $core;
            }

            impl ObjectImpl for $name {
                fn constructed(&self) {
                    self.obj().upcast_ref::<$core>().imp().describe($description);
                    self.parent_constructed();
                }

                fn properties() -> &'static [glib::ParamSpec] {
                    static PROPERTIES: Lazy<Vec<glib::ParamSpec>> = Lazy::new(|| {
                        $description.properties.iter().copied().map($crate::elements::settings::spec).collect()
                    });
                    &PROPERTIES
                }

                fn set_property(&self, _: usize, value: &glib::Value, spec: &glib::ParamSpec) {
                    self.obj().upcast_ref::<$core>().imp().settings().set(spec, value);
                }

                fn property(&self, _: usize, spec: &glib::ParamSpec) -> glib::Value {
                    self.obj().upcast_ref::<$core>().imp().settings().get(spec)
                }
            }

            impl GstObjectImpl for $name {}

            impl ElementImpl for $name {
                fn metadata() -> Option<&'static ElementMetadata> {
                    static METADATA: Lazy<ElementMetadata> = Lazy::new(|| metadata($description));
                    Some(&METADATA)
                }

                fn pad_templates() -> &'static [gst::PadTemplate] {
                    static TEMPLATES: Lazy<Vec<gst::PadTemplate>> = Lazy::new(|| pad_templates($description));
                    &TEMPLATES
                }
            }
        };
    };
}
pub(super) use described_subclass;
