// The worksheet's styles come with its code, so that the first screen does not pay for them.
document.head.append(
  Object.assign(document.createElement("link"), {
    rel: "stylesheet",
    href: new URL("worksheet.css", import.meta.url).href,
  }),
);
