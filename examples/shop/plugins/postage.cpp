// Adds the carrier's price to the postage: 3.90, and 1.50 for each kilogram begun.
#include <cstdio>
#include <stdexcept>

#include "plugin_api.h"

manifest("Postage", "1.0")

event_handler(add_postage) {
    long long cents, grams;
    if (std::sscanf(payload, "[%lld,%lld]", &cents, &grams) != 2) {
        throw std::invalid_argument("it takes cents and grams");
    }
    plugin::result(std::to_string(cents + 390 + (grams + 999) / 1000 * 150));
}

api bool plugin_init(PluginHost* host) {
    sethost(host);
    plugin::hook("postage", add_postage);
    return true;
}

api void plugin_shutdown() {}
