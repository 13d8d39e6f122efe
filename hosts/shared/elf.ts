// Just enough of the ELF format, in its 64-bit little-endian form, to load a library safely.
import { closeSync, openSync, readSync } from "node:fs";

const MAGIC = "\x7fELF\x02\x01";
const HEADER = {
  bytes: 64,
  programTable: 32,
  sectionTable: 40,
  programCount: 56,
  sectionCount: 60,
};
const PROGRAM = { bytes: 56, offset: 8, fileSize: 32 };
const SECTION = { bytes: 64, type: 4, offset: 24, size: 32, link: 40 };
const SYMBOL = { bytes: 24, info: 4 };
/** Enough for the header and the program table. */
const FIRST_PAGE = 4096;
const SHT_DYNSYM = 11;
const STB_WEAK = 2;
const STB_GNU_UNIQUE = 10;
const STT_OBJECT = 1;
const STT_TLS = 6;

function offsets(start: number, count: number, size: number): number[] {
  return Array.from({ length: count }, (_, index) => start + index * size);
}

export class Elf {
  private constructor(private readonly bytes: Buffer) {}

  /** Undefined for any other kind of file. */
  static from(bytes: Buffer): Elf | undefined {
    const isElf =
      bytes.length >= HEADER.bytes && bytes.toString("latin1", 0, MAGIC.length) === MAGIC;
    return isElf ? new Elf(bytes) : undefined;
  }

  /** Only what the loader maps, and the section table. Debug information can be ten times that. */
  static readMapped(file: string): Elf | undefined {
    const descriptor = openSync(file, "r");
    const read = (start: number, length: number): Buffer => {
      const part = Buffer.alloc(length);
      readSync(descriptor, part, 0, length, start);
      return part;
    };
    try {
      const head = Elf.from(read(0, FIRST_PAGE));
      if (!head) return undefined;
      const ends = head
        .#programs()
        .map((at) => head.#word(at + PROGRAM.offset) + head.#word(at + PROGRAM.fileSize));
      const mapped = read(0, Math.max(...ends));
      mapped.writeBigUInt64LE(BigInt(mapped.length), HEADER.sectionTable);
      const table = read(head.#word(HEADER.sectionTable), head.#sections().length * SECTION.bytes);
      return new Elf(Buffer.concat([mapped, table]));
    } finally {
      closeSync(descriptor);
    }
  }

  /**
   * The loader maps a file that is cut short without complaint, and the process then dies of
   * SIGBUS.
   */
  isComplete(): boolean {
    const fits = (start: number, size: number): boolean => start + size <= this.bytes.length;
    const [programs, sections] = [this.#programs(), this.#sections()];
    return (
      programs.every((at) => fits(at, PROGRAM.bytes)) &&
      sections.every((at) => fits(at, SECTION.bytes)) &&
      programs.every((at) =>
        fits(this.#word(at + PROGRAM.offset), this.#word(at + PROGRAM.fileSize)),
      ) &&
      // The section table is last in the file: zeros there are space that is yet to be filled.
      sections.slice(1).every((at) => this.bytes.readUInt32LE(at + SECTION.type) !== 0)
    );
  }

  /**
   * GCC marks the statics of inline functions and templates as unique in the process. Two plugins,
   * or two versions of one, would share them, and the loader would never unmap the library.
   */
  withoutUniqueSymbols(): Buffer {
    const copy = Buffer.from(this.bytes);
    for (const { at } of this.#symbols()) {
      const info = copy.readUInt8(at + SYMBOL.info);
      if (info >> 4 === STB_GNU_UNIQUE) {
        copy.writeUInt8((STB_WEAK << 4) | (info & 0xf), at + SYMBOL.info);
      }
    }
    return copy;
  }

  isVariable(name: string): boolean {
    const wanted = Buffer.from(`${name}\0`);
    return this.#symbols().some(
      ({ at, nameAt }) =>
        [STT_OBJECT, STT_TLS].includes(this.bytes.readUInt8(at + SYMBOL.info) & 0xf) &&
        wanted.equals(this.bytes.subarray(nameAt, nameAt + wanted.length)),
    );
  }

  #word(at: number): number {
    return Number(this.bytes.readBigUInt64LE(at));
  }

  #programs(): number[] {
    return offsets(
      this.#word(HEADER.programTable),
      this.bytes.readUInt16LE(HEADER.programCount),
      PROGRAM.bytes,
    );
  }

  #sections(): number[] {
    return offsets(
      this.#word(HEADER.sectionTable),
      this.bytes.readUInt16LE(HEADER.sectionCount),
      SECTION.bytes,
    );
  }

  #symbols(): { at: number; nameAt: number }[] {
    const sections = this.#sections();
    const table = sections.find((at) => this.bytes.readUInt32LE(at + SECTION.type) === SHT_DYNSYM);
    const names =
      table === undefined ? undefined : sections[this.bytes.readUInt32LE(table + SECTION.link)];
    if (table === undefined || names === undefined) return [];
    const count = this.#word(table + SECTION.size) / SYMBOL.bytes;
    return offsets(this.#word(table + SECTION.offset), count, SYMBOL.bytes).map((at) => ({
      at,
      nameAt: this.#word(names + SECTION.offset) + this.bytes.readUInt32LE(at),
    }));
  }
}
