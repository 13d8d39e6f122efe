import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { decodeText } from "../../src/base/text.ts";
import { startHost } from "../support/host.ts";

const PHRASES = {
  "windows-1251": ["да", "я", "Привет", "Дверь открыта", "Двері відчинено", "тест"],
  "koi8-r": ["Привет, мир"],
  gbk: ["门", "你好", "一 你好，世界", "20℃"],
  big5: ["你好，世界"],
  shift_jis: ["円", "表示", "こんにちは", "ソース", "表"],
  "euc-kr": ["안녕하세요"],
  "windows-1250": [
    "Dvořák",
    "Zażółć gęślą jaźń",
    "Łódź",
    "může",
    "Dzień dobry, dziękuję bardzo za pomoc",
  ],
  "windows-1253": ["Καλημέρα κόσμε"],
  "windows-1254": ["kapı açık"],
  "windows-1255": ["שלום עולם"],
};
const SENTENCES = [
  ["windows-1251", "Температура в комнате слишком высокая, включите вентилятор"],
  ["gbk", "房间里的温度太高了，请打开风扇"],
  ["shift_jis", "ドアが開いています。部屋の温度が高すぎます"],
  ["windows-1252", "Grüße – 20 °C, 5 m², 3 €"],
  ["windows-1252", "à côté de « l’été »"],
  ["windows-1252", "¿Qué tal, señor?"],
];
const script = (text, encoding) => iconv.encode(`\nprint("${text}")`, encoding);
const ini = (text, encoding, host = "") =>
  iconv.encode(`[HOST]\n${host}\n[b.config]\nword = ${text}\n`, encoding);
const SAYS_WORD = { "plugins/lua/b.lua": 'print(api.config("word"))' };

test.each(SENTENCES)("a sentence in %s is read right, without a warning: %s", (encoding, text) => {
  const run = startHost({
    "plugins.ini": ini(text, encoding),
    "plugins/lua/a.lua": script(text, encoding),
    ...SAYS_WORD,
  });
  expect([run.said(), run.warnings()]).toEqual([[text, text], []]);
});

test("a few words are read right or doubted, and never garbled in silence", () => {
  const silent = Object.entries(PHRASES).flatMap(([encoding, phrases]) =>
    phrases.filter((phrase) => {
      let doubted = false;
      const text = decodeText(script(phrase, encoding), { onDoubt: () => (doubted = true) });
      return !doubted && !text.includes(phrase);
    }),
  );
  expect(silent).toEqual([]);
});

test("a doubt is a warning with the line and the assumption, once", () => {
  const run = startHost({
    "plugins.ini": ini("Привет", "windows-1251"),
    "plugins/lua/a.lua": script("Привет", "windows-1251"),
    ...SAYS_WORD,
  });
  run.edit({});
  expect(run.warnings()).toEqual(
    ["plugins.ini:4", "plugins/lua/a.lua:2"].map((place) =>
      expect.stringContaining(
        `${place}: this line is not UTF-8, and is taken for Windows-1251, which gives: `,
      ),
    ),
  );
  expect(run.said()).toEqual(["Привет", "Привет"]);
});

test("the option settles it, for the host and for one plugin, and leaves UTF-8 alone", () => {
  const run = startHost({
    "plugins.ini": ini("да", "koi8-r", "encoding = KOI8-R\n[a]\nencoding = shift_jis"),
    "plugins/lua/a.lua": script("表", "shift_jis"),
    ...SAYS_WORD,
    "plugins/lua/c.lua": script("я", "koi8-r"),
    "plugins/lua/d.lua": script("é", "utf-8"),
  });
  expect([run.said(), run.warnings()]).toEqual([["表", "да", "я", "é"], []]);
});

test("an unknown encoding, and a file that is not in the given one, are errors with their line", () => {
  expect(() => startHost({ "plugins.ini": "[HOST]\nencoding = klingon" })).toThrow(
    "plugins.ini:2: encoding must be an encoding such as",
  );
  const run = startHost({
    "plugins.ini": "[HOST]\nencoding = gbk",
    "plugins/lua/a.lua": script("é", "latin1"),
  });
  expect(run.errors()).toEqual([
    expect.stringContaining("a.lua:2: this line is neither UTF-8 nor gbk"),
  ]);
});

test.each([
  ["门 打开 状态", "encoding = gbk"],
  ["状态", "encoding = gbk"],
  ["门已打开 图片状态", ""],
])("%s in GBK has words that are UTF-8 by chance, and is read right with %j", (text, option) => {
  const run = startHost({
    "plugins.ini": `[HOST]\n${option}`,
    "plugins/lua/a.lua": script(text, "gbk"),
    "plugins/lua/b.lua": script("мир", "utf8"),
  });
  expect(run.said()).toEqual([text, "мир"]);
});
