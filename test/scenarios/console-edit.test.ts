import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import { test } from "node:test";
import { chain, counter, site } from "../runtime/revisions/site.ts";
import { needs } from "../support/needs.ts";
import { until } from "../support/wait.ts";

test(
  "the console edits a tree without seeing its secrets or reaching beyond it",
  needs("mosquitto"),
  async (t) => {
    const heard = [];
    const server = createServer((request, response) => response.end(void heard.push(request.headers)));
    await once(server.listen(0, "127.0.0.1"), "listening");
    t.after(() => server.close());
    const post = `  post:
    type: connector.http
    from: [mark]
    events: [reads]
    url: http://me:hunter2@127.0.0.1:${server.address().port}/
    headers: { x-token: sesame, x-site: "\${SITE}" }
`;
    const files = { "count.ts": counter(), "other.ts": counter(), "other.csv": "epc,a\n" };
    const s = await site(t, (at) => chain(at, "type: ./count.ts", post), { files, env: { SITE: "leeds" } });
    async function send(method, path, body) {
      const init = { method, headers: { "content-type": "application/json" }, body: JSON.stringify(body) };
      return (await fetch(`${s.dock.url}/api/revision${path}`, init)).json();
    }

    const { id, text, source, modules } = await s.dock.get("/api/revision");
    assert.deepEqual([source, modules], ["file", ["./count.ts"]]);
    assert.doesNotMatch(text, /hunter2|sesame|leeds/);
    assert.deepEqual(Object.values((await send("POST", "/check", { text })).changes).flat(), []);

    for (const [edit, line, message] of [
      [text.replace("count.ts", "other.ts"), 3, /Only a push can bring code/],
      [
        text.replace("type: ./count.ts", "type: filter.annotate, file: other.csv"),
        3,
        /Only a push can bring code and files/,
      ],
      [text.replace("out.jsonl", "count.ts"), 4, /Only a push can write/],
      [text.replace("out.jsonl", "../out.jsonl"), 4, /Only a push can write/],
      [`${text}    ca: ops.pub\n`, 11, /Only a push can bring/],
      [text.replace("SITE", "HOME"), 10, /does not use \$\{HOME\}/],
      [text.replace("me:", "you:"), 9, /stands for a secret only where it was/],
      [`# Mine\n${text.replace("[door]", "[dor]")}`, 4, /No actor or group is named "dor"/],
    ]) {
      for (const answer of [
        await send("POST", "/check", { text: edit }),
        await send("PUT", "", { text: edit }),
      ]) {
        assert.match(answer.problems[0].message, message);
        assert.equal(answer.problems[0].line, line);
      }
    }

    const applied = await send("PUT", "", {
      text: `${text}    timeout: 9s\n`,
      base: id,
      probation: 3_600_000,
    });
    assert.deepEqual([applied.state, applied.changes.changed], ["probation", ["post"]]);
    await s.probe();
    const [headers] = await until("a request", () => heard.length > 0 && heard);
    assert.deepEqual(
      [headers["x-token"], headers["x-site"], headers.authorization],
      ["sesame", "leeds", `Basic ${btoa("me:hunter2")}`],
    );
    assert.equal((await send("PUT", "", { text, base: id })).status, 409);

    assert.equal((await send("POST", "/rollback", {})).state, "kept");
    assert.deepEqual((await s.history()).running, { id, source: "file", state: "idle" });
  },
);
