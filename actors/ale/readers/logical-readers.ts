// The Logical Reader API. The tree's readers and groups are given, and clients add composites of them.
import { quote } from "../../../drivers/errors.ts";
import { suggest } from "../../../drivers/suggest.ts";
import type { Host } from "../../kit/host.ts";
import type { LogicalReaderApi } from "../engine.ts";
import { AleException, type ExceptionName } from "../exceptions.ts";
import type { LRSpec } from "../model.ts";
import { checkName, checkRoom } from "../names.ts";
import { Records } from "../records.ts";
import type { AleSettings } from "../settings.ts";
import { Routing } from "./routing.ts";
import { thresholdsOf } from "./smoothing.ts";
import type { Sources } from "./sources.ts";

/** The specs, as logical readers see them. */
export interface Users {
  specNaming(reader: string): string | undefined;
  /** What is behind some logical reader has changed. */
  refresh(): void;
}

export class LogicalReaders implements LogicalReaderApi {
  readonly #host: Host;
  readonly #most: number;
  readonly #users: Users;
  readonly #composites: Records<LRSpec>;
  readonly #routing: Routing;

  constructor(host: Host, { maxReaders, maxTags }: AleSettings, users: Users) {
    this.#host = host;
    this.#most = maxReaders;
    this.#users = users;
    this.#composites = new Records(host, "readers");
    this.#routing = new Routing(host, this.#composites.all, maxTags);
  }

  sourcesOf(names: readonly string[]): Sources {
    return this.#routing.sourcesOf(names);
  }

  /** Takes note of readers and groups that have come or gone. */
  followTree(): void {
    if (this.#routing.isStale) this.#reroute();
  }

  checkKnown(names: readonly string[], exception: ExceptionName): void {
    const known = this.#names();
    const unknown = names.find((name) => !known.includes(name));
    if (unknown === undefined) return;
    throw new AleException(
      exception,
      `No logical reader is named ${quote(unknown)}. ${suggest(unknown, known)}`,
    );
  }

  async define(name: string, spec: LRSpec): Promise<void> {
    checkName(name, "Validation");
    if (this.#names().includes(name)) {
      throw new AleException(
        "DuplicateName",
        `A logical reader is already named ${quote(name)}. Choose another.`,
      );
    }
    checkRoom(this.#composites.all.size, this.#most, "logical readers", "maxReaders");
    this.checkKnown(spec.readers, "Validation");
    await this.#save(name, spec);
  }

  async update(name: string, spec: LRSpec): Promise<void> {
    this.#mutable(name);
    this.checkKnown(spec.readers, "Validation");
    await this.#save(name, spec);
  }

  async undefine(name: string): Promise<void> {
    this.#mutable(name);
    const spec = this.#users.specNaming(name);
    const [composite] = [...this.#composites.all].find(([, { readers }]) => readers.includes(name)) ?? [];
    if (spec !== undefined || composite !== undefined) {
      const user = spec === undefined ? `logical reader ${quote(composite)}` : `spec ${quote(spec)}`;
      throw new AleException("InUse", `The ${user} uses ${quote(name)}. Undefine that first.`);
    }
    this.#composites.delete(name);
    this.#reroute();
    await this.#host.committed();
  }

  async getLogicalReaderNames(): Promise<string[]> {
    return this.#names();
  }

  async getLRSpec(name: string): Promise<LRSpec> {
    return structuredClone(this.#specOf(name));
  }

  async addReaders(name: string, readers: string[]): Promise<void> {
    const spec = this.#composite(name);
    this.checkKnown(readers, "Validation");
    await this.#save(name, { ...spec, readers: [...spec.readers, ...readers] });
  }

  async setReaders(name: string, readers: string[]): Promise<void> {
    await this.update(name, { ...this.#composite(name), readers });
  }

  async removeReaders(name: string, readers: string[]): Promise<void> {
    const spec = this.#composite(name);
    await this.#save(name, { ...spec, readers: spec.readers.filter((member) => !readers.includes(member)) });
  }

  async setProperties(name: string, properties: LRSpec["properties"]): Promise<void> {
    await this.#save(name, { ...this.#mutable(name), properties });
  }

  async getPropertyValue(name: string, propertyName: string): Promise<string | undefined> {
    return this.#specOf(name).properties.find((property) => property.name === propertyName)?.value;
  }

  #names(): string[] {
    this.followTree();
    return [...new Set([...this.#routing.tree.keys(), ...this.#composites.all.keys()])];
  }

  #specOf(name: string): LRSpec {
    this.checkKnown([name], "NoSuchName");
    const given = this.#routing.tree.get(name);
    const composite = this.#composites.all.get(name);
    if (composite && !given) return composite;
    const { type, members = [] } = given ?? {};
    return {
      isComposite: !type,
      readers: members,
      properties: type ? [{ name: "ReaderType", value: type }] : [],
    };
  }

  #mutable(name: string): LRSpec {
    const spec = this.#specOf(name);
    if (!this.#routing.tree.has(name)) return spec;
    const remedy = "Change it there, or define a composite that contains it.";
    throw new AleException("ImmutableReader", `${quote(name)} comes from the tree file. ${remedy}`);
  }

  #composite(name: string): LRSpec {
    if (this.#specOf(name).isComposite) return this.#mutable(name);
    const remedy = "Define a composite that contains it.";
    throw new AleException("NonCompositeReader", `${quote(name)} is a device and has no members. ${remedy}`);
  }

  async #save(name: string, { isComposite, readers, properties }: LRSpec): Promise<void> {
    if (!isComposite) {
      const remedy = "Devices come from the tree file, so set isComposite and name its members.";
      throw new AleException("Validation", `${quote(name)} is not a composite. ${remedy}`);
    }
    thresholdsOf(properties);
    const members = [...new Set(readers)];
    if (this.#within(members).has(name)) {
      throw new AleException(
        "ReaderLoop",
        `${quote(name)} would contain itself. Leave out the member that leads to it.`,
      );
    }
    const set = properties.filter(({ value }) => value !== "");
    this.#composites.set(name, { isComposite, readers: members, properties: set });
    this.#reroute();
    await this.#host.committed();
  }

  /** These readers and their members, to any depth. */
  #within(readers: readonly string[]): Set<string> {
    const found = new Set(readers);
    for (const name of found)
      for (const member of this.#composites.all.get(name)?.readers ?? []) found.add(member);
    return found;
  }

  #reroute(): void {
    this.#routing.update();
    this.#users.refresh();
  }
}
