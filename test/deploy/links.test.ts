import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { ROOT } from "../support/processes.ts";

const guides = readdirSync(`${ROOT}docs`)
  .filter((name) => name.endsWith(".md"))
  .map((name) => `docs/${name}`);

const prose = (page) => readFileSync(join(ROOT, page), "utf8").replace(/^```.*?^```$/gms, "");

/** The links of a page into the project, with paths from its root. */
function linksOf(page) {
  const text = prose(page).replace(/`[^`\n]*`/g, "code");
  return [...text.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].map(([link, path, anchor]) => ({
    link: `${page}: ${link}`,
    file: path ? join(dirname(page), path) : page,
    anchor,
  }));
}

/** As GitHub makes them from headings. */
function anchorsOf(page) {
  return [...prose(page).matchAll(/^#+ (.*)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, "")
      .replaceAll(" ", "-"),
  );
}

const links = ["README.md", ...guides].flatMap(linksOf);

test("no link leads to a missing file or heading", () => {
  const broken = links.filter(
    ({ file, anchor }) => !existsSync(join(ROOT, file)) || (anchor && !anchorsOf(file).includes(anchor)),
  );
  assert.deepEqual(
    broken.map(({ link }) => link),
    [],
  );
});

test("no guide is out of reach of the README", () => {
  const reached = new Set(["README.md"]);
  for (const page of reached) {
    for (const { file } of linksOf(page)) if (guides.includes(file)) reached.add(file);
  }
  assert.deepEqual(
    guides.filter((guide) => !reached.has(guide)),
    [],
  );
});
