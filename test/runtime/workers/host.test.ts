import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:net";
import { test } from "node:test";
import { usePrefixIndex } from "../../../drivers/epc/identify.ts";
import { decodeEpc } from "../../../drivers/epc/index.ts";
import { ReadpointError } from "../../../drivers/errors.ts";
import { callActor } from "../../../runtime/supervision/host.ts";
import { until } from "../../support/wait.ts";
import { serve } from "../http/support.ts";
import { counter, dock } from "./support.ts";

const SGTIN_64 = "8000200000000001";

test("a module has the whole host", async (t) => {
  usePrefixIndex(new Map([[1, "0037000"]]));
  const { face, ask } = await serve(t);
  const broker = { published: [], listeners: new Map() };
  const mqtt = {
    connected: true,
    publish: async (...args) => void broker.published.push(args),
    subscribe(filter, listener) {
      broker.listeners.set(filter, listener);
      return () => broker.listeners.delete(filter);
    },
  };
  // One worker serves all the cases: it runs each function that it is sent, with the helper that tsx adds.
  const onStart = `host.answer({ name: "run" }, ([text, arg]) => new Function("__name", "return " + text)((named) => named)(host, arg, { decodeEpc }));`;
  const onEvent = `host.table("seen").set("last", tally.seen); host.table("seen").get("other");`;
  const r = await dock(t, await counter({ onStart, onEvent }), { mqtt, mount: face.mount.bind(face) });
  await until("its start", () => r.status("mine").state === "running");
  const inside = (work, arg?) => callActor(r.runtime.wiring, "mine", { name: "run" }, [String(work), arg]);

  await t.test(
    "what it writes for an event is applied in the step that takes the event from the mailbox",
    async () => {
      const table = r.store.table("mine", "seen");
      r.send(2);
      while (r.logged("id").length === 0) {
        assert.deepEqual([table.get("last"), r.status("mine").mailbox], [undefined, 1]);
        await new Promise(setImmediate);
      }
      assert.deepEqual([table.get("last"), r.status("mine").mailbox], [2, 0]);
    },
  );

  await t.test("a table's reads see the writes of the same step", async () => {
    r.store.table("mine", "t").set("a", 1);
    r.store.table("mine", "t").set("c", 3);
    const seen = await inside((host) => {
      const table = host.table("t");
      table.set("b", { n: 2 });
      table.delete("c");
      return [table.get("a"), table.get("b").n, table.get("c"), table.entries().map(([key]) => key)];
    });
    assert.deepEqual(seen, [1, 2, undefined, ["a", "b"]]);
    assert.equal(r.store.table("mine", "t").get("c"), undefined);
  });

  await t.test("an outbox copies what is appended, and shows removals at once", async () => {
    const seen = await inside(async (host) => {
      const outbox = host.outbox();
      const changed = new Promise((resolve) => outbox.onChange(resolve));
      const reused = Buffer.alloc(1);
      for (const byte of [1, 2, 3, 4]) outbox.append(reused.fill(byte));
      await Promise.all([host.committed(), changed]);
      outbox.acknowledge(1);
      outbox.setAside(3, "refused");
      return { left: outbox.peek(0, 9, 99).map(({ payload }) => payload[0]), stats: outbox.stats() };
    });
    assert.deepEqual(seen, { left: [2, 4], stats: r.store.outbox("mine").stats() });
  });

  await t.test(
    "figures, faults and the console show as for any actor, and a flood of lines is cut",
    async () => {
      await inside((host) => {
        host.count("odd", 2);
        host.gauge("level", 7);
        host.filtered({ id: "x" }, "unwanted");
        host.fault("The belt is stuck.");
        console.log("%d boxes", 3);
        for (let line = 0; line < 5000; line++) host.log.debug("chatter", { line });
      });
      const { counters, gauges, fault } = r.status("mine");
      assert.deepEqual(
        [counters.odd, counters.readsFiltered, gauges.level, fault],
        [2, 1, 7, "The belt is stuck."],
      );
      assert.ok(r.logs.some(({ actor, message }) => actor === "mine" && message === "3 boxes"));
      assert.ok(counters.logsDropped > 0);
      assert.equal(r.logs.filter(({ message }) => message === "chatter").length + counters.logsDropped, 5000);
    },
  );

  await t.test("a link's bytes and its end are relayed", async () => {
    const server = createServer((socket) => socket.once("data", (data) => socket.end(`${data}!`)));
    await once(server.listen(0, "127.0.0.1"), "listening");
    const talk = async (host, port) => {
      const link = await host.openLink({ kind: "tcp", host: "127.0.0.1", port }, host.signal);
      let heard = "";
      link.onData((chunk) => {
        heard += chunk.toString("latin1");
      });
      link.write(Buffer.from("hello"));
      await new Promise((resolve) => link.onClose(resolve));
      return heard;
    };
    const { port } = server.address();
    assert.equal(await inside(talk, port).finally(() => server.close()), "hello!");
  });

  await t.test("it subscribes, publishes and unsubscribes", async () => {
    await inside((host) => {
      const cancel = host.mqtt.subscribe("in", ({ payload }) => {
        cancel();
        return host.mqtt.publish("out", `${payload.toString("hex")} ${host.mqtt.connected}`, { qos: 1 });
      });
    });
    broker.listeners.get("in")({ topic: "in", payload: Buffer.of(255), retained: false });
    await until("its answer", () => broker.published.length > 0);
    assert.deepEqual([broker.published, broker.listeners.size], [[["out", "ff true", { qos: 1 }]], 0]);
  });

  await t.test(
    "a mount takes bodies, streams, hears a client leave, and never serves below its role",
    async () => {
      await inside((host) =>
        host.mount({
          prefix: "/mine",
          role: (request) => (request.url.endsWith("/secret") ? "admin" : "read"),
          async handle(request) {
            if (request.method === "POST")
              return new Response((await request.text()).toUpperCase(), { status: 201 });
            const start = (controller) => controller.enqueue(Buffer.from("first"));
            return new Response(new ReadableStream({ start, cancel: () => host.count("left") }));
          },
        }),
      );
      const { status, body } = await ask("/mine", { method: "POST", body: "box" });
      assert.deepEqual([status, body], [201, "BOX"]);
      const reader = (await fetch(`${face.url}/mine`)).body.getReader();
      assert.equal(Buffer.from((await reader.read()).value).toString(), "first");
      await reader.cancel();
      await until("the stream's end", () => r.status("mine").counters.left === 1);
      assert.match((await ask("/mine/secret")).body, /needs the role admin/);
    },
  );

  await t.test("a mount learns the caller's role, and words its refusals", async () => {
    await inside((host) =>
      host.mount({
        prefix: "/worded",
        bodyLimit: 1,
        handle: (_, role) => new Response(role),
        refusal: (status) => new Response("too much", { status }),
      }),
    );
    assert.equal((await ask("/worded")).body, "admin");
    const { status, body } = await ask("/worded", { method: "POST", body: "box" });
    assert.deepEqual([status, body], [413, "too much"]);
  });

  await t.test("an exact mount leaves the paths below it alone", async () => {
    await inside((host) => host.mount({ prefix: "/only", exact: true, handle: () => new Response("here") }));
    assert.equal((await ask("/only")).body, "here");
    assert.equal((await ask("/only/below")).status, 404);
  });

  await t.test("it sees the other actors, calls them and shares their clock and prefix index", async () => {
    r.hosts.door.answer({ name: "refuse" }, () => Promise.reject(new ReadpointError("device", "No.")));
    r.hosts.door.cover({ since: 5, until: Infinity });
    const before = performance.now();
    const { now, ...seen } = await inside(async (host, hex, { decodeEpc }) => {
      host.listenTo(["witness"]);
      return {
        now: host.clock.now(),
        code: await host.call("door", { name: "refuse" }).catch((error) => error.code),
        from: host.actors().find(({ name }) => name === "mine").from,
        coverage: host.coverage("door"),
        path: host.resolve("x"),
        id: decodeEpc(hex).id,
      };
    }, SGTIN_64);
    const [coverage, path] = [{ since: 5, until: Infinity }, `${r.data}/x`];
    assert.deepEqual(seen, { code: "device", from: ["witness"], coverage, path, id: decodeEpc(SGTIN_64).id });
    assert.match(seen.id, /sgtin:0037000/);
    assert.ok(now > before - 1000 && now <= performance.now());
  });

  await t.test("what cannot cross a thread is a clear error", async () => {
    await assert.rejects(
      inside((host) => host.spawn({})),
      /cannot spawn/,
    );
    await assert.rejects(
      inside((host) => host.emit({ type: "misc", data: [host.emit] })),
      /"emit" takes only plain data/,
    );
    await assert.rejects(
      inside((host) => Array.from({ length: 2000 }, (_, n) => host.count(`tag${n}`))),
      /1000 fixed names/,
    );
  });

  assert.deepEqual(r.crashes, []);
});
