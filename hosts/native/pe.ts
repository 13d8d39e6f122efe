// Just enough of the PE format, that of DLLs, to say why one does not load.

const HEADER_OFFSET = 60;
const HEADER = {
  bytes: 24,
  machine: 4,
  sectionCount: 6,
  symbolTable: 12,
  symbolCount: 16,
  optionalSize: 20,
  flags: 22,
};
const SECTION = { bytes: 40, address: 12, size: 16, offset: 20, flags: 36 };
const DIRECTORY = { bytes: 8, exports: 0, imports: 1, relocations: 5 };
const IMPORT = { bytes: 20, lookups: 0, library: 12, addresses: 16 };
const EXPORTS = { nameCount: 24, addresses: 28, names: 32, ordinals: 36 };
const SYMBOL_BYTES = 18;
const PE32_PLUS = 0x20b;
const IS_DLL = 0x2000;
const IS_CODE = 0x20000000;
const MACHINES: Record<number, string> = { 0x14c: "ia32", 0x8664: "x64", 0xaa64: "arm64" };

/** Its members throw a RangeError for a file that is damaged. */
export class Pe {
  private constructor(private readonly bytes: Buffer) {}

  /** Undefined for any other kind of file. */
  static from(bytes: Buffer): Pe | undefined {
    return bytes.toString("latin1", 0, 2) === "MZ" ? new Pe(bytes) : undefined;
  }

  get architecture(): string {
    const machine = this.#u16(this.#header + HEADER.machine);
    return MACHINES[machine] ?? `machine ${machine}`;
  }

  get isLibrary(): boolean {
    return (this.#u16(this.#header + HEADER.flags) & IS_DLL) !== 0;
  }

  /** False for a file that is cut short, or whose end is zeros that are yet to be filled. */
  isComplete(): boolean {
    try {
      const ends = this.#sections().map(
        (at) => this.#u32(at + SECTION.offset) + this.#u32(at + SECTION.size),
      );
      const symbols = this.#u32(this.#header + HEADER.symbolCount);
      const names = this.#u32(this.#header + HEADER.symbolTable) + symbols * SYMBOL_BYTES;
      const relocations = this.#directory(DIRECTORY.relocations);
      // The names of symbols are last, or else the relocations. Both begin with their size.
      if (symbols > 0) ends.push(names + (this.#u32(names) || Infinity));
      return (
        this.bytes.toString("latin1", this.#header, this.#header + 2) === "PE" &&
        ends.every((end) => end <= this.bytes.length) &&
        (relocations === undefined || this.#u32(relocations + 4) !== 0)
      );
    } catch {
      return false;
    }
  }

  /** The DLLs that it needs, each with the names that it takes from there. */
  imports(): { library: string; names: string[] }[] {
    const table = this.#directory(DIRECTORY.imports);
    if (table === undefined) return [];
    const width = this.#isWide ? 8 : 4;
    return this.#until(table, IMPORT.bytes, IMPORT.library).map((at) => {
      const lookups = this.#u32(at + IMPORT.lookups) || this.#u32(at + IMPORT.addresses);
      // The highest bit marks an import by number. A name comes after a hint of two bytes.
      const byName = this.#until(this.#offset(lookups), width, 0).filter(
        (entry) => this.bytes.readInt8(entry + width - 1) >= 0,
      );
      return {
        library: this.#text(this.#u32(at + IMPORT.library)),
        names: byName.map((entry) => this.#text(this.#u32(entry) + 2)),
      };
    });
  }

  /** The address of each name. */
  exports(): Map<string, number> {
    const table = this.#directory(DIRECTORY.exports);
    if (table === undefined) return new Map();
    const list = (field: number): number => this.#offset(this.#u32(table + field));
    return new Map(
      Array.from({ length: this.#u32(table + EXPORTS.nameCount) }, (_, index) => [
        this.#text(this.#u32(list(EXPORTS.names) + 4 * index)),
        this.#u32(list(EXPORTS.addresses) + 4 * this.#u16(list(EXPORTS.ordinals) + 2 * index)),
      ]),
    );
  }

  isVariable(name: string): boolean {
    const address = this.exports().get(name);
    if (address === undefined) return false;
    // An address inside the table of exports leads on to another DLL.
    const table = this.#directoryEntry(DIRECTORY.exports);
    const intoTable = address - this.#u32(table);
    if (intoTable >= 0 && intoTable < this.#u32(table + 4)) return false;
    return (this.#u32(this.#sectionOf(address) + SECTION.flags) & IS_CODE) === 0;
  }

  get #header(): number {
    return this.#u32(HEADER_OFFSET);
  }

  get #isWide(): boolean {
    return this.#u16(this.#header + HEADER.bytes) === PE32_PLUS;
  }

  #u16(at: number): number {
    return this.bytes.readUInt16LE(at);
  }

  #u32(at: number): number {
    return this.bytes.readUInt32LE(at);
  }

  #text(address: number): string {
    const start = this.#offset(address);
    return this.bytes.toString("latin1", start, this.bytes.indexOf(0, start));
  }

  /** The entries of a table that ends where `field` is zero. */
  #until(start: number, size: number, field: number): number[] {
    const entries = [];
    for (let at = start; this.#u32(at + field) !== 0; at += size) entries.push(at);
    return entries;
  }

  #sections(): number[] {
    const start = this.#header + HEADER.bytes + this.#u16(this.#header + HEADER.optionalSize);
    const length = this.#u16(this.#header + HEADER.sectionCount);
    return Array.from({ length }, (_, index) => start + index * SECTION.bytes);
  }

  #sectionOf(address: number): number {
    const section = this.#sections().findLast((at) => this.#u32(at + SECTION.address) <= address);
    if (section === undefined) throw new RangeError("the DLL has an address outside its sections");
    return section;
  }

  /** Where an address in memory is in the file. */
  #offset(address: number): number {
    const section = this.#sectionOf(address);
    return address - this.#u32(section + SECTION.address) + this.#u32(section + SECTION.offset);
  }

  #directoryEntry(index: number): number {
    return this.#header + HEADER.bytes + (this.#isWide ? 112 : 96) + index * DIRECTORY.bytes;
  }

  #directory(index: number): number | undefined {
    const entry = this.#directoryEntry(index);
    return this.#u32(entry + 4) === 0 ? undefined : this.#offset(this.#u32(entry));
  }
}
