/** The source of a small native plugin, valid as C and as C++. */
export function cPlugin({ info = undefined, top = "", init = "", shutdown = "" }) {
  const custom = `api const PluginInfo* plugin_get_info(void) { static PluginInfo info = ${info}; return &info; }`;
  return `
    #include <stdio.h>
    #include "plugin_api.h"
    ${info ? custom : 'manifest("Test", "1.0")'}
    ${top}
    api bool plugin_init(PluginHost* host) { sethost(host); ${init} return true; }
    api void plugin_shutdown(void) { ${shutdown} }
  `;
}
