// Serves the built page from disk, so that none of it stays in memory.
import { createHash } from "node:crypto";
import { readFile } from "node:fs/promises";
import { promisify } from "node:util";
import { gunzip } from "node:zlib";
import { problem } from "../../actors/kit/routes.ts";
import { quote, ReadpointError } from "../../drivers/errors.ts";

const fromSource = import.meta.url.endsWith(".ts");
const FOLDER = new URL(fromSource ? "../../dist/lib/console/" : "console/", import.meta.url);

const FILES: Record<string, [name: string, type: string]> = {
  "/": ["index.html", "text/html"],
  "/console/main.js": ["main.js", "text/javascript"],
  "/console/main.css": ["main.css", "text/css"],
  "/console/icon.svg": ["icon.svg", "image/svg+xml"],
};

const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
].join("; ");

export async function serveFile({ url, method, headers: asked }: Request): Promise<Response> {
  const { pathname } = new URL(url);
  const file = FILES[pathname];
  if (!file)
    return problem(404, "Not Found", `Nothing is served at ${quote(pathname)}. The console is at /.`);
  if (method !== "GET" && method !== "HEAD") {
    const refusal = problem(405, "Method Not Allowed", `${quote(pathname)} takes GET, not ${method}.`);
    refusal.headers.set("allow", "GET, HEAD");
    return refusal;
  }
  const [name, type] = file;
  const packed = await readFile(new URL(`${name}.gz`, FOLDER)).catch((cause) => {
    throw new ReadpointError("unavailable", "The console is not built. Run npm run build.", { cause });
  });
  const etag = `W/"${createHash("sha256").update(packed).digest("base64url")}"`;
  const headers = new Headers({
    "content-type": `${type}; charset=utf-8`,
    "content-security-policy": POLICY,
    "referrer-policy": "no-referrer",
    "cache-control": "no-cache",
    vary: "accept-encoding",
    etag,
  });
  if (asked.get("if-none-match") === etag) return new Response(null, { status: 304, headers });
  if (!/\bgzip\b(?!;q=0(?![.\d]))/.test(asked.get("accept-encoding") ?? "")) {
    return new Response(await promisify(gunzip)(packed), { headers });
  }
  headers.set("content-encoding", "gzip");
  return new Response(packed, { headers });
}
