// The History tab, which is fetched only when it is wanted.
import { onDemand } from "../loading/on-demand.js";

export const History = onDemand("history/tab.js", "HistoryTab");
