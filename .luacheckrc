std = "lua53"
max_line_length = 100
exclude_files = { "node_modules" }
-- The sandbox's job is to change the standard library.
files["hosts/lua"] = { ignore = { "122" } }
