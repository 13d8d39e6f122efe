// A simulated thermometer. The sun warms the greenhouse, and the fan cools it.
#include <random>
#include <string>

#include "plugin_api.h"

manifest("Greenhouse sensor", "1.0.0")

static double temperature = 24.5;
static bool fan_is_on = false;
static std::mt19937 generator;

event_handler(measure) {
    std::uniform_real_distribution<double> noise(-0.4, 0.4);
    temperature += fan_is_on ? -0.3 : 0.25;
    plugin::send_data("reading", std::to_string(temperature + noise(generator)));
}

event_handler(switch_fan) {
    fan_is_on = std::string(payload) == "on";
    plugin::info(fan_is_on ? "the fan spins up" : "the fan stops");
}

api bool plugin_init(PluginHost* host) {
    sethost(host);
    fan_is_on = plugin::has("fan") && std::string(plugin::load("fan")) == "on";
    plugin::on("fan", switch_fan);
    plugin::timer(250, measure, true);
    plugin::info("measuring four times a second");
    return true;
}

api void plugin_shutdown() {}
