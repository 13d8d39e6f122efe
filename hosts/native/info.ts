// Reads what a library says of itself in `plugin_get_info`.
import { ffi } from "../../src/adapter.ts";
import { ABI_VERSION, DEPENDENCY_OPTIONAL, MAX_DEPENDENCIES, types } from "./abi.ts";

export interface Dependency {
  readonly name: string;
  readonly optional: boolean;
}

/**
 * A plugin's `PluginInfo`. It stays in the plugin's memory, where its dependencies may yet grow.
 */
export class PluginInfo {
  readonly name: string;
  readonly version: string;
  readonly priority: number;
  readonly #address: bigint;
  #dependenciesTaken = 0;

  constructor(address: bigint | null) {
    if (address === null) throw new Error("plugin_get_info returned NULL");
    const koffi = ffi();
    // The version comes first: under another one, the other fields may not be what we think.
    const abi = koffi.decode(
      address,
      koffi.offsetof(types().info, "abi_version"),
      "uint32_t",
    ) as number;
    if (abi !== ABI_VERSION) {
      throw new Error(
        `its abi_version is ${abi}, and this host supports ABI version ${ABI_VERSION}`,
      );
    }
    const head = koffi.decode(address, types().infoHead) as {
      name: string | null;
      version: string | null;
      priority: number;
    };
    this.name = head.name ?? "";
    this.version = head.version ?? "";
    this.priority = head.priority;
    this.#address = address;
  }

  /** The next dependency that has not been taken yet. */
  takeDependency(): Dependency | undefined {
    if (this.#dependenciesTaken === MAX_DEPENDENCIES) return undefined;
    const koffi = ffi();
    const { info, dependency } = types();
    const offset = koffi.offsetof(info, "dependencies") + this.#dependenciesTaken * dependency.size;
    const { name, type } = koffi.decode(this.#address, offset, dependency) as {
      name: string | null;
      type: number;
    };
    if (!name) return undefined;
    this.#dependenciesTaken++;
    return { name, optional: type === DEPENDENCY_OPTIONAL };
  }
}
