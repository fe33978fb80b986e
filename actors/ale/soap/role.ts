import type { Role } from "../../kit/routes.ts";

/** The `soapAction` that our WSDL gives to the methods that change nothing. */
export const READ_ACTION = "urn:readpoint:role:read";

/**
 * Access is judged before the body is read, and only the body names the method. So a call needs `write`
 * unless its head says that it only reads, and `serveSoap` holds it to that.
 */
export function soapRole({ method, url, headers }: Request): Role {
  const onlyReads =
    headers.get("soapaction")?.includes(READ_ACTION) || new URL(url).searchParams.get("role") === "read";
  return method !== "POST" || onlyReads ? "read" : "write";
}
