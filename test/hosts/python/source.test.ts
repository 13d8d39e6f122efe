import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { startPython } from "./support.ts";

test.each([
  ["# -*- coding: windows-1251 -*-", "cp1251", "Привет, мир"],
  ["#!/usr/bin/env python\r\n# coding=cp1251", "cp1251", "Её"],
  ["# coding: gbk", "gbk", "你好，世界"],
  ["# coding: gb2312", "gbk", "模式"],
  ["# vim: set fileencoding=shift_jis :", "shift_jis", "表示ソフト"],
  ["# coding: cp932", "shift_jis", "こんにちは"],
  ["# coding: cp1251", "utf8", "мир"],
  ["# coding: gbk", "utf8", "你好"],
  ["# coding: latin-1", "utf8", "café"],
])("%j, saved as %s, reads %s in a plugin and in its helper", (line, encoding, text) => {
  const saved = (code) => iconv.encode(`${line}\n${code}\nprint("${text}")`, encoding);
  const run = startPython({ "a.py": saved("import _b"), "_b.py": saved("") });
  expect([run.said(), run.errors(), run.warnings()]).toEqual([[text, text], [], []]);
});
