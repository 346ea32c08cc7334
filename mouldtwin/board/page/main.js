// The planning board. gantt.js, which the report shares, has defined makeGantt and its kin.
import { onGrab } from "./carrying.js";
import { wireChart } from "./chart.js";
import { wireDialogs } from "./dialogs.js";
import { say } from "./dom.js";
import { wireHeader } from "./header.js";
import { wireKeys } from "./keys.js";
import { wireOrders } from "./orders.js";
import { wirePicked } from "./picked.js";
import { wirePlans } from "./plans.js";
import { load, watch } from "./server.js";

wireKeys(); // before the chart's own keys, which it may overrule
wireChart(onGrab);
wireHeader();
wirePicked();
wireOrders();
wirePlans();
wireDialogs();
load().catch((error) => say(error.message, true)).finally(watch);
