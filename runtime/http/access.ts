import { timingSafeEqual } from "node:crypto";
import { digestOf, secretOf } from "../../actors/kit/credentials.ts";
import { type Mount, problem, type Role } from "../../actors/kit/routes.ts";
import { quote } from "../../drivers/errors.ts";
import { type HttpSettings, isLoopback } from "./settings.ts";

const RANKS: Record<Role, number> = { read: 1, write: 2, admin: 3 };
const READING_METHODS = ["GET", "HEAD", "OPTIONS"];

/** Decides from a request's head who may do what. */
export class Access {
  readonly #grants: { digest: Buffer; role: Role }[];

  constructor({ token, tokens }: HttpSettings) {
    const admin = token === undefined ? [] : [{ token, role: "admin" as const }];
    this.#grants = [...admin, ...tokens].map(({ token, role }) => ({ digest: digestOf(token), role }));
  }

  /** The answer to a request that may not go on. Without a token, a path that is not served gets 401 too. */
  refusal(request: Request, mount: Mount | undefined): Response | undefined {
    if (isFromAnotherSite(request)) {
      return problem(
        403,
        "Forbidden",
        "A page of another site sent this request. Open this address directly.",
      );
    }
    if (this.#grants.length === 0) return foreignHost(request);
    if (mount?.open) return undefined;

    const held = this.roleOf(request);
    if (!held) return challenge(request);
    const needed = roleNeeded(request, mount);
    if (RANKS[held] >= RANKS[needed]) return undefined;
    return problem(
      403,
      "Forbidden",
      `This needs a token with the role ${needed}. Yours has the role ${held}.`,
    );
  }

  /** With no token set, everybody may do everything. */
  roleOf(request: Request): Role | undefined {
    if (this.#grants.length === 0) return "admin";
    const digest = digestOf(secretOf(request));
    // Every digest is compared, so the time taken tells nothing.
    return this.#grants.filter((grant) => timingSafeEqual(grant.digest, digest))[0]?.role;
  }
}

export function roleNeeded(request: Request, mount: Mount | undefined): Role {
  return mount?.role?.(request) ?? (READING_METHODS.includes(request.method) ? "read" : "write");
}

function challenge({ headers }: Request): Response {
  const detail = headers.has("authorization")
    ? "This token is not known here. Use one from the http settings."
    : 'This needs a token. Send the header "Authorization: Bearer TOKEN".';
  const response = problem(401, "Unauthorized", detail);
  response.headers.append("www-authenticate", 'Bearer realm="readpoint"');
  // SOAP clients wait to be asked for a password. A browser would put its own dialog over the console.
  if (!headers.get("user-agent")?.startsWith("Mozilla/")) {
    response.headers.append("www-authenticate", 'Basic realm="readpoint"');
  }
  return response;
}

/** A page can point its own name at 127.0.0.1, and so become same-origin. Only the Host header shows it. */
function foreignHost(request: Request): Response | undefined {
  const { hostname } = new URL(request.url);
  if (isLoopback(hostname.replace(/^\[|\]$/g, ""))) return undefined;
  return problem(
    403,
    "Forbidden",
    `Without a token, this server does not answer to the name ${quote(hostname)}. Use localhost, or set http.token.`,
  );
}

function isFromAnotherSite({ headers, method, url }: Request): boolean {
  const site = headers.get("sec-fetch-site");
  // The browser's own word holds even behind a proxy that rewrites Host.
  if (site === "same-origin") return false;
  const origin = headers.get("origin");
  if (origin !== null) return !URL.canParse(origin) || new URL(origin).host !== new URL(url).host;
  const followsLink = method === "GET" && headers.get("sec-fetch-dest") === "document";
  return site !== null && site !== "none" && !followsLink;
}
