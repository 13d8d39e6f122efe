/** Ways to look at a list of log records. */
export function transcript(records) {
  const at = (level) => () =>
    records
      .filter((each) => each.plugin === "host" && each.level === level)
      .map((each) => each.message);
  return {
    records,
    /** The messages of one plugin, or of all plugins. */
    said: (plugin = undefined) =>
      records
        .filter((each) => (plugin ? each.plugin === plugin : each.plugin !== "host"))
        .map((each) => each.message),
    errors: at("ERROR"),
    warnings: at("WARN"),
  };
}
