export const LIST = "#/instruments";
export const linkTo = (view, name) => `${LIST}/${view}/${encodeURIComponent(name)}`;
export const routeOf = (name, action) => `/instruments/${encodeURIComponent(name)}/${action}`;
