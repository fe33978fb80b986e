// Preloaded into a child: its date is 30 days stale, and FAKE_TIMESYNC stands in for the folder of systemd-timesyncd.
import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";

const folder = process.env.FAKE_TIMESYNC;
const { existsSync } = fs;
const realNow = Date.now;
// The file that says that a server has answered also puts the date right.
const ahead = () => (existsSync(`${folder}/synchronized`) ? 0 : -30 * 86_400_000);
Date.now = () => realNow() + ahead();

for (const name of ["existsSync", "statSync"]) {
  const real = fs[name];
  fs[name] = (path, ...rest) =>
    real(typeof path === "string" ? path.replace("/run/systemd/timesync", folder) : path, ...rest);
}
syncBuiltinESMExports();
