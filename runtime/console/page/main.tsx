import { render } from "preact";
import { App } from "./app.tsx";
import "./style/base.css";
import "./style/parts.css";
import "./style/drawings.css";
import "./style/pages.css";

render(<App />, document.getElementById("console") ?? document.body);
