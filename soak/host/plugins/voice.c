#include <stdlib.h>

#include "plugin_api.h"

manifest("Voice", "1")

event_handler(speak) { plugin_send_data(atol(payload) % 1001 ? "beat" : "beat.rare", payload); }

api bool plugin_init(PluginHost* host) {
    sethost(host);
    plugin_on(plugin_config("cue", ""), speak);
    return true;
}

api void plugin_shutdown(void) {}
