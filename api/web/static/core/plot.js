// A line plot that follows its box's width, the theme and the language.
import { html, theme, useEffect, useRef } from "./ui.js";

const HEIGHT_PX = 220;
const COLOURS = ["--accent", "--warn", "--good", "--muted"];

export function Plot({ title, data, series, xLabel, yLabel }) {
  const box = useRef();
  const plot = useRef();
  const shade = theme.use();
  useEffect(() => {
    const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(name);
    const stroke = colour("--line");
    const axis = (label) => ({
      label,
      stroke: colour("--ink"),
      grid: { stroke, width: 1 },
      ticks: { stroke },
      values: (_, ticks) => ticks.map((tick) => String(Number(tick.toPrecision(10)))),
    });
    const size = () => ({ width: box.current?.clientWidth ?? 0, height: HEIGHT_PX });
    const options = {
      ...size(),
      scales: { x: { time: false } },
      cursor: { show: false },
      legend: { live: false, show: series.length > 1 },
      axes: [axis(xLabel), { ...axis(yLabel), size: 60 }],
      series: [{}, ...series.map((line, index) => ({ stroke: colour(COLOURS[index % COLOURS.length]), width: 2.5, ...line }))],
    };
    const drawn = (plot.current = new uPlot(options, data, box.current));
    const watcher = new ResizeObserver(() => drawn.setSize(size()));
    watcher.observe(box.current);
    return () => (watcher.disconnect(), drawn.destroy());
  }, [shade, xLabel, yLabel, series.map(({ label }) => label).join()]);
  useEffect(() => void plot.current?.setData(data), [data]);
  return html`<figure class="plot live"><figcaption>${title}</figcaption><div ref=${box} role="img" aria-label=${title}></div></figure>`;
}
