// What `readpoint/testing` exports. Every name here is a promise to users.
export { FakeClock } from "../actors/kit/fake-clock.ts";
export { FakeDevice } from "../actors/kit/fake-device.ts";
export { type Harness, type HarnessOptions, harness, read } from "../actors/kit/harness.ts";
