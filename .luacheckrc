std = "lua53"
max_line_length = 100
exclude_files = { "node_modules" }
read_globals = { "api" }
-- The sandbox's job is to change the standard library.
files["hosts/lua"] = { ignore = { "122" } }
-- Annotations for editors: functions without bodies, and the global `api`.
files["api"] = { globals = { "api" }, ignore = { "212" } }
