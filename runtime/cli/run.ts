import { ReadpointError } from "../../drivers/errors.ts";

export default async function run(file: string): Promise<void> {
  throw new ReadpointError("unsupported", `${file} cannot be run: this build has no runtime.`);
}
