import { closeSync, existsSync, fsyncSync, openSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { SQLITE_FILE } from "../../actors/hub/store/sqlite.ts";
import { messageOf, ReadpointError } from "../../drivers/errors.ts";
import { copyDatabase } from "../../drivers/sqlite.ts";

export default async function backup(file: string, { data }: { data: string }): Promise<void> {
  const source = join(data, SQLITE_FILE);
  if (!existsSync(source)) {
    throw new ReadpointError(
      "not-found",
      `${source} does not exist. Name the hub's data folder with --data, or use pg_dump for a hub on PostgreSQL.`,
    );
  }
  if (existsSync(file)) {
    throw new ReadpointError("conflict", `${file} exists, and is left as it is. Choose another name.`);
  }
  // A copy that was cut short must never pass for a backup.
  const draft = `${file}.${process.pid}.part`;
  let descriptor: number | undefined;
  try {
    descriptor = openSync(draft, "wx", 0o600);
    await copyDatabase(source, draft);
    fsyncSync(descriptor);
    renameSync(draft, file);
  } catch (error) {
    if (descriptor !== undefined) rmSync(draft);
    throw new ReadpointError(
      "unavailable",
      `${source} was not copied to ${file}: ${messageOf(error)}. Check that the folder exists and has room.`,
    );
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
  console.log(`Wrote ${file}.`);
}
