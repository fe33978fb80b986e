import { composeCard, type Sources } from "../appliance/compose-card.ts";
import { writeIntoImage } from "../appliance/image-file.ts";

export default async function image(file: string, options: Sources & { json?: boolean }): Promise<void> {
  const { files, id } = await composeCard(options);
  writeIntoImage(file, files);
  const names = [...files.keys()];
  const gateway = id ? `The gateway is ${id}` : "Each board's serial number names its gateway";
  console.log(
    options.json
      ? JSON.stringify({ file, id, files: names })
      : `Wrote ${names.join(", ")} into ${file}.\n${gateway}. Flash the image with Raspberry Pi Imager or dd.`,
  );
}
