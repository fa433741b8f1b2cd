/* SPDX-License-Identifier: MPL-2.0 */

/* Registers the plugin from the static library that `cargo cinstall` builds, and lists its elements. */

#include <gst/gst.h>

GST_PLUGIN_STATIC_DECLARE (retromedia);

int
main (int argc, char **argv)
{
  gst_init (&argc, &argv);
  GST_PLUGIN_STATIC_REGISTER (retromedia);

  GList *features = gst_registry_get_feature_list_by_plugin (gst_registry_get (), "retromedia");
  for (GList *item = features; item != NULL; item = item->next) {
    if (GST_IS_ELEMENT_FACTORY (item->data))
      g_print ("%s\n", GST_OBJECT_NAME (item->data));
  }
  gst_plugin_feature_list_free (features);
  return 0;
}
