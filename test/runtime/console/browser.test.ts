// The built page in Chromium, against the demo's parts. The tests share one dock, and leave it as they found it.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, describe, test } from "node:test";
import { convertEpc } from "../../../drivers/epc/index.ts";
import { startLlrpShim } from "../../../firmware-shims/llrp/shim.ts";
import { openDock } from "../../../runtime/cli/demo/dock.ts";
import { DESK_TAGS, palletOf } from "../../../runtime/cli/demo/pallets.ts";
import { stderrLog } from "../../../runtime/cli/stderr-log.ts";
import { loadTree } from "../../../runtime/definitions/tree.ts";
import { startGateway } from "../../../runtime/gateway.ts";
import { launchBrowser, openPage } from "../../support/browser.ts";
import { needs } from "../../support/needs.ts";
import { scratch } from "../../support/scratch.ts";
import { item } from "../../support/services.ts";
import { until } from "../../support/wait.ts";

const PHONE = { width: 360, height: 720 };
const pallet = palletOf(1);
const log = stderrLog("error");

const press = (page, name) => page.getByRole("button", { name, exact: true }).click();
const sees = (place, text) => place.getByText(text).first().waitFor();
const panel = (page, name) =>
  page.locator(".panel", { has: page.getByRole("heading", { name, exact: true }) });

async function ownGateway(t, yaml) {
  const file = join(scratch(), "tree.yaml");
  writeFileSync(file, `version: 1\nid: dock-2\n${yaml}`);
  const gateway = await startGateway(await loadTree(file), log);
  t.after(() => gateway.stop());
  return gateway;
}

async function exported(page) {
  const [download] = await Promise.all([page.waitForEvent("download"), press(page, "Export CSV")]);
  return readFileSync(await download.path(), "utf8")
    .trimEnd()
    .split("\r\n");
}

describe("the console", needs("chromium"), () => {
  let browser: Awaited<ReturnType<typeof launchBrowser>>;
  let dock: Awaited<ReturnType<typeof openDock>>;
  const atGateway = (t, place, options?) => openPage(t, browser, `${dock.gateway.url}/#/${place}`, options);
  const atHub = (t, place, options?) => openPage(t, browser, `${dock.hub.url}/#/${place}`, options);
  const runningText = async () => (await (await fetch(`${dock.gateway.url}/api/revision`)).json()).text;

  before(async () => {
    [browser, dock] = await Promise.all([launchBrowser(), openDock(log)]);
    dock.door.setTags(pallet.tags);
  });
  after(() => Promise.all([browser?.close(), dock?.close()]));

  test("tags appear, can be searched and exported, and a trace says who held one back", async (t) => {
    const page = await atGateway(t, "tags");
    await sees(page, "11 in view");
    const row = page.locator("a.tag", { hasText: pallet.tags[1].hex });
    assert.match(await row.innerText(), /sgtin:0614141\.812345\.1\b.*door, 1.*-42 dBm/s);

    await page.getByLabel("Search").fill("4012345");
    await row.waitFor({ state: "detached" });
    const [header, ...lines] = await exported(page);
    assert.equal(header, "\uFEFFid,hex,reader,antenna,rssi,count,firstSeen,lastSeen");
    assert.equal(lines.length, 1);
    assert.match(lines[0], /^urn:epc:id:sgtin:4012345\.011111\.42,30\w+,desk,1,-44,\d+,20/);

    await page.locator("a.tag").click();
    await sees(panel(page, "Tag"), "(01)04012345111118(21)42");
    await sees(panel(page, "Trace").locator("li", { hasText: "ours" }), "not included");
  });

  test("a stopped shim turns its reader red, with the cause on top, and it recovers", async (t) => {
    const page = await atGateway(t, "tree");
    const door = page.locator('[data-box="door"]');
    await sees(door, "reading");
    await page.locator('.wire.lit[data-wire="door ours"]').waitFor({ state: "attached" });

    await dock.door.unplug();
    await door.and(page.locator(".bad")).waitFor();
    const [red, green] = (await door.evaluate((card) => getComputedStyle(card).borderColor)).match(/\d+/g);
    assert.ok(red > 3 * green);
    assert.match(await page.getByRole("alert").innerText(), /^door .*127\.0\.0\.1/);
    await sees(page.getByRole("banner"), "1 problem");

    await dock.door.plugIn();
    await sees(door.and(page.locator(".good")), "reading");
    assert.equal(await page.getByRole("alert").count(), 0);
  });

  test("an actor's page lights its state, and shows its settings, counters and events", async (t) => {
    const page = await atGateway(t, "actors/door");
    await sees(page.locator('.chart [aria-current="true"]'), "reading");
    await sees(panel(page, "Settings"), dock.door.at);
    await sees(panel(page, "Counters"), "reads out a second");
    await sees(panel(page, "Live events"), "sscc:0614141.0000000001");
    await press(page, "waiting");
    await sees(page.locator(".chart svg"), "after backoff");
  });

  test("a reader stops, writes a tag and starts, and a label is printed", async (t) => {
    const page = await atGateway(t, `devices/${DESK_TAGS[1].hex}`);
    const desk = panel(page, "desk");
    await press(desk, "Stop reading");
    await sees(desk, "idle");
    await desk.getByLabel("New EPC").fill("urn:epc:tag:sgtin-96:1.4012345.011111.43");
    await press(desk, "Write");
    await sees(desk, "Written and read back: urn:epc:id:sgtin:4012345.011111.43");
    await press(desk, "Start reading");

    await page.getByLabel("product").fill("Widget");
    await press(page, "Print");
    await sees(page.getByRole("row", { name: "sgtin:0614141.812346.1" }), "printed");
    assert.equal(dock.printer.labels.length, 1);
  });

  test("an ALE spec is defined, polled and subscribed to", async (t) => {
    const page = await atGateway(t, "ale");
    await page.getByLabel("Name").fill("dock/1 #a");
    await page.getByLabel("Logical reader").selectOption("door");
    await page.getByLabel("Duration").fill("1s");
    await page.getByLabel("Only tags that match").fill("urn:epc:pat:sscc-96:*.0614141.*");
    await press(page, "Define");
    await press(page, "Poll");
    await sees(page, "current: 1 tag");
    await sees(page, pallet.id);
    await page.getByLabel("Send reports to").fill("file:///dock.xml");
    await press(page, "Subscribe");
    await press(page, "Unsubscribe");
    await sees(page, "Nobody is sent its reports.");
  });

  test("a bad edit is explained at its field and its line, and cannot be applied", async (t) => {
    const page = await atGateway(t, "edit/smooth");
    await page.getByLabel("lostAfter").fill("soon");
    await page.keyboard.press("Enter");
    await sees(page.locator(".setting", { has: page.getByLabel("lostAfter") }), '"soon" is not a duration');
    assert.ok(await page.getByRole("button", { name: "Apply" }).isDisabled());

    await press(page, "YAML");
    assert.match(await page.locator(".yaml .bad").innerText(), /lostAfter: soon/);
    await page.getByLabel("The actors, as YAML").fill("actors:\n  mine: { type: ./mine.ts }\n");
    await sees(page.getByRole("alert"), "mine.ts");
    await press(page, "Discard");
  });

  test("an edit is shown as a diff, applied and kept, and leaves the rest of the text alone", async (t) => {
    const original = await runningText();
    const page = await atGateway(t, "edit/smooth");
    await page.getByLabel("lostAfter").fill("3s");
    await page.getByRole("link", { name: "+ Add" }).click();
    await page.getByLabel("Name").fill("near");
    await page.getByLabel("Type").selectOption("filter.rssi");
    await press(page, "Add");
    await page.getByRole("checkbox", { name: "desk" }).check();
    await page.getByLabel("min", { exact: true }).fill("-50");
    await page.keyboard.press("Enter");
    await sees(page.locator(".diff .good"), "min: -50");
    await sees(page.locator(".diff .bad"), "lostAfter: 1s");

    await page.getByLabel("Probation").selectOption("5 s");
    await press(page, "Apply");
    await sees(page, "is running on probation");
    await sees(page, "was kept");
    const added = "  near:\n    type: filter.rssi\n    from: [desk]\n    min: -50\n";
    assert.equal(await runningText(), original.replace("lostAfter: 1s", "lostAfter: 3s") + added);
    assert.ok(dock.gateway.actors().some(({ name }) => name === "near"));
  });

  test("the hub shows its fleet, and finds an item by any of its spellings", async (t) => {
    await until("the pallet to be packed", async () => {
      return (await (await fetch(`${dock.hub.url}/api/items/${pallet.tags[1].hex}`)).json()).inside.length;
    });
    const page = await atHub(t, "", { refusals: true });
    await page.getByRole("link", { name: "dock-1" }).click();
    await page.locator('[data-wire="door ours"]').waitFor({ state: "attached" });

    const { hex, id } = pallet.tags[1];
    for (const spelling of [hex, id, convertEpc(id, "elementString"), convertEpc(id, "digitalLink")]) {
      await page.getByRole("link", { name: "Items" }).click();
      await sees(page, "Paste or scan");
      await page.getByRole("textbox").fill(spelling);
      await page.keyboard.press("Enter");
      await sees(panel(page, "Where it is"), "sgln:0614141.00777.0");
      await sees(panel(page, "Timeline"), "receiving");
    }
    await panel(page, "Where it is").getByRole("link", { name: "sscc" }).first().click();
    await sees(panel(page, "Contents"), "8 items");
    await page.getByRole("textbox").fill("no such thing");
    await press(page, "Find");
    await sees(page.getByRole("alert"), "names no item");

    await page.getByRole("link", { name: "Events" }).click();
    await sees(page, "Latest first");
    await page.getByLabel("Item").fill(hex);
    await page.getByLabel("Type").selectOption("AggregationEvent");
    await press(page, "Search");
    await page.getByRole("heading", { name: "1 event", exact: true }).waitFor();
  });

  test("no page logs an error or is wider than a phone", async (t) => {
    const page = await atGateway(t, "", { viewport: PHONE });
    const atEach = [
      [dock.gateway, { tree: "Services", tags: "dBm", devices: "Print a label", ale: "Define a spec" }],
      [dock.gateway, { sync: "Oldest waiting", "edit/labels": "templates", "actors/labels": "paperOut" }],
      [dock.hub, { fleet: "dock-1", events: "receiving", [`items/${pallet.id}`]: "8 items", tree: "ingest" }],
    ];
    for (const [{ url }, places] of atEach) {
      for (const [place, text] of Object.entries(places)) {
        await page.goto(`${url}/#/${place}`);
        await sees(page, text);
        assert.equal(await page.evaluate("document.documentElement.scrollWidth"), PHONE.width, place);
      }
    }
  });

  test("a hidden tab asks for nothing, and holds no stream open", async (t) => {
    const taps = () => dock.gateway.actors().find(({ name }) => name === "_monitor").gauges.taps;
    const page = await atGateway(t, "tags");
    await page.clock.install();
    await page.reload();
    await sees(page, "dBm");
    const hide = (hidden) =>
      page.evaluate(`Object.defineProperty(document, "hidden", { value: ${hidden}, configurable: true });
        document.dispatchEvent(new Event("visibilitychange"))`);
    await hide(true);
    await until("the stream to close", () => taps() === 0);
    // A round that was under way may still ask for its second half, the health.
    await page.evaluate(
      "window.asked = 0; { const real = fetch; fetch = (...all) => (asked += all[0] !== 'api/health', real(...all)) }",
    );
    await page.clock.runFor(60_000);
    assert.equal(await page.evaluate("asked"), 0);
    await hide(false);
    await until("the stream to open", () => taps() === 1);
  });

  test("10,000 tags are listed with a screenful of rows", async (t) => {
    const shim = await startLlrpShim();
    t.after(() => shim.close());
    const { url } = await ownGateway(
      t,
      `http: { listen: "127.0.0.1:0" }\nactors:\n  r: { type: reader.llrp, at: "${shim.at}" }`,
    );
    const page = await openPage(t, browser, `${url}/#/tags`, { refusals: true });
    await page.getByLabel("Also those that left").check();
    await Promise.all([sees(page, "No tag is in view"), shim.whenReading()]);
    shim.report(Array.from({ length: 10_000 }, (_, index) => item(index + 1).hex));
    await until("the last row", async () => {
      await page.locator(".scroller").evaluate((list) => list.scrollTo(0, list.scrollHeight));
      return page.getByText("812345.10000").isVisible();
    });
    assert.ok((await page.locator("a.tag").count()) < 40);
    assert.equal((await exported(page)).length, 10_001);
  });

  test("markup and formulas from a tag or a device stay text", async (t) => {
    const markup = `<img src=x onerror=alert(1)>"'`;
    const formula = `=HYPERLINK("x"),${markup}`;
    const page = await atGateway(t, "tags");
    await page.getByLabel("Also those that left").check();
    await sees(page, "dBm");
    const { wiring } = dock.gateway.runtime;
    const desk = wiring.cells.get("desk");
    const stamp = { source: "desk", time: new Date().toISOString() };
    wiring.emit(desk, { type: "reads", ...stamp, reads: [{ hex: "", id: formula, reader: "desk" }] });
    await page.getByLabel("Search").fill("hyperlink");
    await sees(page, formula);
    assert.match(
      (await exported(page))[1],
      /^"'=HYPERLINK\(""x""\),<img src=x onerror=alert\(1\)>""'",,desk,/,
    );

    await page.goto(`${dock.gateway.url}/#/actors/desk`);
    await until("the status to show", () => {
      wiring.emit(desk, { type: "status", ...stamp, state: "odd", detail: markup });
      return page.getByText(markup).first().isVisible();
    });
    assert.equal(await page.locator("main img").count(), 0);
  });

  test("a token signs in, a weak one is told what it lacks, and a lost gateway is announced", async (t) => {
    const http =
      'http: { listen: "127.0.0.1:0", token: the-admin-token, tokens: [{ token: the-read-token, role: read }] }';
    const gateway = await ownGateway(t, `${http}\nactors:\n  team: { type: supervisor, children: {} }\n`);
    const page = await openPage(t, browser, gateway.url, { refusals: true });
    const signIn = async (token) => {
      await page.getByLabel("Token").fill(token);
      await page.keyboard.press("Enter");
    };
    await sees(page, "Sign in to dock-2");
    await signIn("a-wrong-token");
    await sees(page, "This token is not known here");
    await signIn("the-read-token");
    await page.getByRole("link", { name: "Edit" }).click();
    await sees(page, "needs a token with the role admin");
    await press(page, "Sign out");
    await signIn("the-admin-token");
    await sees(page, "Add an actor");

    await gateway.stop();
    await sees(page.getByRole("banner"), "Disconnected");
    await sees(page, "What you see is from");
  });
});
