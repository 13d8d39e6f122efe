#include <string>

#include "plugin_api.h"

manifest("PLUGIN_NAME", "0.1.0")

event_handler(greet) { plugin::info(std::string("hello, ") + payload); }

api bool plugin_init(PluginHost* host) {
    sethost(host);
    plugin::on("greet", greet);
    plugin::info("PLUGIN_NAME has started; try: send greet world");
    return true;
}

api void plugin_shutdown() {}
