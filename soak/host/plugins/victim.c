#include <stdlib.h>
#include <string.h>

#include "plugin_api.h"

manifest("Victim", "1")

static volatile char fate;

event_handler(doom) { fate = payload[0]; }

event_handler(hear) {
    if (fate == 'c') abort();
    while (fate == 's') {
    }
}

api bool plugin_init(PluginHost* host) {
    const char* hears;
    sethost(host);
    hears = plugin_config("hears", "beat.*");
    /* In the host's own process, nothing could stop it. */
    if (strcmp(hears, "beat.rare") == 0) plugin_on("doom.nativeChild", doom);
    plugin_on(hears, hear);
    return true;
}

api void plugin_shutdown(void) {}
