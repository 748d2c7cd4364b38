// Between a JSON schema, the text in its controls, and the body that is sent.

/** A field's schema with its references followed and its "or null" dropped. */
export function resolve(field, root) {
  const inner = field.$ref ? root.$defs[field.$ref.split("/").pop()] : field.anyOf?.find(({ type }) => type !== "null");
  if (!inner) return field;
  const { $ref, anyOf, ...own } = field;
  return resolve({ ...inner, ...own }, root);
}

export const fieldsOf = (schema, root = schema) =>
  Object.entries(schema.properties ?? {}).map(([name, field]) => ({
    ...resolve(field, root),
    name,
    required: schema.required?.includes(name),
  }));

/** A field that depends on another is asked for in its `cases` alone, each of which may retitle it. */
export const fieldsAsked = (fields, values) => fields.flatMap((field) => {
  const variant = field.depends_on ? field.cases[values[field.depends_on] ?? ""] : {};
  return variant ? [{ ...field, ...variant }] : [];
});

/** The service names the field at fault as programs do. A technician knows it by its label. */
export function withLabels(problem, fields) {
  if (!problem?.detail) return problem;
  const field = fields.find(({ name }) => `.${name}`.endsWith(`.${problem.field}`) || problem.field?.endsWith(`.${name}`));
  if (!field?.title_zh) return problem;
  return { detail: `“${field.title}”: ${problem.detail}`, detail_zh: `“${field.title_zh}”：${problem.detail_zh}` };
}

export const isNumeric = (field) => ["number", "integer"].includes(field.type) && !field.enum;
export const isEmpty = (value) => value === undefined || value === null || value === "";

/** Takes a Chinese keyboard's full-width digits. A comma could be either separator, so it is refused. */
export function parseNumber(text) {
  const plain = String(text).normalize("NFKC").trim().replace("。", ".").replace("−", "-");
  return /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(plain) ? Number(plain) : undefined;
}

/** With `strict`, throws a problem for the first field that is missing or no number. */
export function toBody(fields, values, root, strict, prefix = "") {
  const refuse = (field, detail, detail_zh) => {
    if (strict) throw { field: prefix + field.name, detail, detail_zh };
  };
  const body = {};
  for (const field of fields) {
    let value = values[field.name];
    if (isEmpty(value)) {
      if (field.required) refuse(field, "This is needed", "此项必填");
      continue;
    }
    if (field.type === "array") {
      const columns = fieldsOf(resolve(field.items, root), root);
      value = value.map((row, index) => toBody(columns, row, root, strict, `${field.name}[${index}].`));
    } else if (isNumeric(field)) {
      value = parseNumber(value);
      if (value === undefined) refuse(field, "Type a number, such as 1234.5", "请输入数字，如 1234.5");
    }
    body[field.name] = value;
  }
  return body;
}
