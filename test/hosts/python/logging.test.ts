import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { makeFolder } from "../../support/folder.ts";
import { bothWays, lines, startPython } from "./support.ts";

bothWays(({ start }) => {
  test("a record keeps its level, and is one message with its traceback", () => {
    const run = start({
      "a.py": `
import logging, sys
logging.getLogger("early").warning("unconfigured")
logging.basicConfig(level=logging.INFO)
log = logging.getLogger(__name__)
log.debug("hidden"); log.info("fine"); log.error("full"); logging.critical("%d%%", 100)
try: 1 / 0
except ZeroDivisionError: log.exception("failed")
logging.basicConfig(level="DEBUG", stream=sys.stdout, format="%(name)s says %(message)s", force=True)
logging.getLogger("door").debug("open")`,
    });
    expect(lines(run)).toEqual([
      "[WARN] a.py: unconfigured",
      "[INFO] a.py: fine",
      "[ERROR] a.py: full",
      "[ERROR] a.py: 100%",
      expect.stringMatching(/^\[ERROR] a.py: failed\nTraceback.*\nZeroDivisionError[^\n]*$/s),
      "[DEBUG] a.py: door says open",
    ]);
  });
});

test("levels, handlers, filters and disable are each plugin's own, in its threads too", async () => {
  const speak = `
def speak(): logging.getLogger("door").info("info"); logging.getLogger("door").warning("warning")
api.on("x", speak)
api.on("thread", lambda: threading.Thread(target=speak).start())`;
  const plugin = (setUp) => `import api, logging, threading\n${setUp}${speak}`;
  const run = startPython({
    "a.py": plugin("logging.basicConfig(level='INFO', format='A %(message)s')"),
    "b.py": plugin("logging.basicConfig(format='B %(message)s')"),
    "c.py": plugin("logging.disable()"),
    "d.py": plugin("logging.getLogger('door').addFilter(lambda record: False)"),
    "e.py": plugin(""),
  });
  const expected = ["A info", "A warning", "B warning", "warning"];
  run.send("x");
  expect(run.said()).toEqual(expected);
  run.send("thread");
  await expect.poll(() => run.said().slice(4).sort()).toEqual(expected);
});

test.each([
  "logging.getLogger('door').addHandler(logging.StreamHandler())",
  "logging.getLogger().addHandler(logging.StreamHandler())",
  "logging.config.dictConfig({'version': 1, 'handlers': {'h': {'class': 'logging.StreamHandler'}}, 'root': {'handlers': ['h']}})",
])("after %s and reloads, each line comes once", (setUp) => {
  const run = startPython({
    "a.py": `import logging.config\n${setUp}\nlogging.getLogger("door").error("line")`,
  });
  run.reload("a");
  run.reload("a");
  expect(run.said()).toEqual(["line", "line", "line"]);
});

test("a plugin's files are closed with it, and not by another's dictConfig or shutdown", () => {
  const run = startPython({
    "a.py": `
import api, logging.handlers
file = logging.FileHandler(__file__ + ".log", "w")
logging.getLogger().addHandler(logging.handlers.MemoryHandler(100, target=file))
api.on("x", lambda: logging.warning("kept"))`,
    "b.py": "import logging.config\nlogging.config.dictConfig({'version': 1})\nlogging.shutdown()",
  });
  run.send("x");
  run.unload("a");
  expect(fs.readFileSync(path.join(run.folder, "plugins/python/a.py.log"), "utf8")).toBe("kept\n");
});

test("a library logs as the plugin that calls it wishes, and keeps what it set up itself", () => {
  const site = makeFolder({
    "chatty.py": `
import logging
log = logging.getLogger("chatty")
log.addHandler(logging.NullHandler())
def work(): log.info("working"); log.warning("tired")`,
  });
  const user = (setUp) =>
    `import logging, sys\nsys.path.append(${JSON.stringify(site)})\nimport chatty\n${setUp}\nchatty.work()`;
  const run = startPython({
    "a.py": user("logging.basicConfig()\nlogging.getLogger('chatty').setLevel('INFO')"),
    "b.py": user("logging.basicConfig()"),
    "c.py": user(""),
  });
  expect(lines(run)).toEqual(["[INFO] a.py: working", "[WARN] a.py: tired", "[WARN] b.py: tired"]);
});

test("a library's thread pool logs for the plugin that gave it the work", async () => {
  const site = makeFolder({
    "pooled.py": `
import concurrent.futures, logging
pool = concurrent.futures.ThreadPoolExecutor(1)
def work(text): logging.getLogger("pooled").info(text)`,
  });
  const user = (name, setUp) =>
    `import logging, sys\nsys.path.append(${JSON.stringify(site)})\nimport pooled\n${setUp}\npooled.pool.submit(pooled.work, "${name}").result()`;
  const run = startPython({
    "a.py": user("for a", ""),
    "b.py": `${user("for b", "logging.basicConfig(level='INFO')")}\npooled.pool.shutdown()`,
  });
  await expect.poll(() => lines(run)).toEqual(["[INFO] b.py: for b"]);
});

test("a record keeps its level behind a wrapper of the stream, and a format that is given", () => {
  const run = startPython({
    "a.py": `
import logging, sys
class Tee:
    def __init__(self, stream): self.stream = stream
    def write(self, text): self.stream.write(text)
    def flush(self): pass
sys.stderr = Tee(sys.stderr)
logging.basicConfig(format="%(message)s")
logging.error("full")`,
    "b.py": `
import logging
logging.basicConfig(format=logging.BASIC_FORMAT)
logging.error("full")`,
  });
  expect(lines(run)).toEqual(["[ERROR] a.py: full", "[ERROR] b.py: ERROR:root:full"]);
});

test("captureWarnings gives a plugin its own hook back", () => {
  const run = startPython({
    "a.py": `
import logging, warnings
warnings.showwarning = print
logging.captureWarnings(True); logging.captureWarnings(False); logging.captureWarnings(False)
print(warnings.showwarning is print)`,
  });
  expect(run.said()).toEqual(["True"]);
});
