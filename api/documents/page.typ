// Lays out what layout.py describes. Every string arrives as data, so none is read as markup.
#let data = json(bytes(sys.inputs.data))
#let frame = data.frame
#let body-width = 174mm
// Libertinus, which is built into typst, supplies the superscripts and Greek that Noto lacks.
#let serif = ("Noto Serif SC", "Libertinus Serif")
#let sans = ("Noto Sans SC", "Libertinus Serif")
#let thin = 0.4pt + black
#let thick = 0.9pt + black
#let shade = luma(243)

#set document(title: frame.title, author: frame.laboratory.replace("\n", " "))
#set text(font: serif, size: 10pt, lang: frame.lang, top-edge: 0.8em, bottom-edge: -0.2em, overhang: false)
#set par(leading: 0.35em, spacing: 0.7em, linebreaks: "simple")
#set block(spacing: 3mm)

// A long word stays whole where it fits, and breaks anywhere where it does not.
#let long-word = regex("[^\s\u{2e80}-\u{ffff}]{14,}")
#let wrapped(s) = {
  let at = 0
  for found in s.matches(long-word) {
    s.slice(at, found.start)
    let letters = found.text.clusters().map(text).join(box())
    if found.text.len() > 40 { letters } else { box(letters, baseline: 0pt) }
    at = found.end
  }
  s.slice(at)
}

// The first line large and any other, which is its translation, smaller.
#let titled(s, size, ..style) = {
  let (first, ..rest) = s.split("\n")
  text(font: sans, size: size, ..style, wrapped(first))
  for line in rest { linebreak(); text(size: calc.max(size * 0.55, 9pt), wrapped(line)) }
}

#let cell(s) = table.cell(
  breakable: s.len() > 300,
  align: if s.len() > 90 { left + horizon } else { center + horizon },
  wrapped(s),
)

#let headings(spec, banks: 1) = {
  let head(s, ..span) = table.cell(..span, fill: shade, text(font: sans, wrapped(s)))
  let (upper, lower, at) = ((), (), 0)
  for (words, span) in spec.groups {
    let below = spec.headings.slice(at, at + span)
    if words == "" { upper += below.map(s => head(s, rowspan: 2)) } else {
      upper.push(head(words, colspan: span))
      lower += below.map(head)
    }
    at += span
  }
  if lower == () { spec.headings.map(head) * banks } else { upper * banks + lower * banks }
}

#let ruled(spec, ..cells) = {
  set text(size: spec.size * 1pt)
  table(
    columns: spec.widths.map(w => w * 1fr), stroke: thin, align: center + horizon,
    inset: (x: 2.5pt, y: 4pt), ..cells,
  )
}

#let long-page(spec, columns) = block(height: 100%, layout(room => {
  let head = ruled(spec, ..headings(spec, banks: spec.banks))
  let height = room.height - measure(head, width: room.width).height - 1pt
  let pitch = height / spec.rows
  let size = calc.min(spec.size * 1pt, pitch * 0.95)
  let used = calc.max(..columns.map(column => column.split("\n").len()))
  set block(spacing: 0pt)
  head
  set text(font: sans, size: size, top-edge: pitch / 2 + size * 0.36, bottom-edge: size * 0.36 - pitch / 2)
  set par(leading: 0pt)
  block(width: 100%, height: used * pitch, {
    for row in range(5, used, step: 5) {
      place(dy: row * pitch, line(length: 100%, stroke: if calc.rem(row, 10) == 0 { thin } else { 0.2pt + gray }))
    }
    let (x, across) = (0pt, spec.headings.len())
    for (at, column) in columns.enumerate() {
      let width = room.width * spec.widths.at(at) / spec.widths.sum()
      let digits = calc.max(..column.split("\n").map(str.len)) * size * 0.555
      place(dx: x, rect(
        width: width, height: used * pitch, inset: (right: calc.max(1pt, (width - digits) / 2), rest: 0pt),
        stroke: (rest: thin, left: if at > 0 and calc.rem(at, across) == 0 { thick } else { thin }),
        align(right, column),
      ))
      x += width
    }
  })
}))

#let drawing(spec) = align(center, block(breakable: false, {
  let at(point) = (point.at(0) * 1mm, (spec.height - point.at(1)) * 1mm)
  block(width: spec.width * 1mm, height: spec.height * 1mm, {
    for (points, closed, style) in spec.lines {
      place(top + left, curve(
        stroke: (
          thickness: if style == "bold" { 1.1pt } else { 0.45pt }, join: "round",
          dash: if style == "dashed" { "dashed" } else { none },
        ),
        fill: if style == "shaded" { luma(222) },
        curve.move(at(points.first())), ..points.slice(1).map(point => curve.line(at(point))),
        ..if closed { (curve.close(mode: "straight"),) },
      ))
    }
    for (x, y) in spec.dots.map(at) {
      place(top + left, dx: x - 0.6mm, dy: y - 0.6mm, circle(radius: 0.6mm, fill: black))
    }
    for (x, y, words, side) in spec.labels {
      let (x, y) = at((x, y))
      let (shift, side) = (left: (0mm, left), center: (50mm, center), right: (100mm, right)).at(side)
      place(top + left, dx: x - shift, dy: y - 10mm,
        box(width: 100mm, height: 20mm, align(side + horizon, text(size: 7.5pt, words))))
    }
  })
  text(size: 9pt, wrapped(spec.caption))
}))

#let label-of(s) = align(left, titled(s, 11pt))
#let on-line(s) = block(width: 100%, stroke: (bottom: thin), inset: (bottom: 3pt), align(center,
  if s == "" { hide("0") } else { wrapped(s) }))

#let signatures(spec) = block(breakable: false, above: 7mm, width: 100%, if spec.approval {
  grid(
    columns: (55mm, 1fr), align: center + horizon, column-gutter: 6mm,
    if "seal" in sys.inputs {
      image(bytes(json(bytes(sys.inputs.seal))), width: 40mm, height: 40mm, fit: "contain")
    } else { text(fill: luma(110), spec.stamp) },
    grid(
      columns: (auto, 1fr), gutter: 3.5mm, align: bottom,
      ..spec.signers.map(((role, name, day)) => (label-of(role), on-line(name))).flatten(),
      label-of(spec.issued.first()), on-line(spec.issued.last()),
    ),
  )
} else {
  grid(
    columns: (auto, 1fr) * 2, gutter: 4mm, align: bottom,
    ..spec.signers.map(((role, name, day)) => (label-of(role), on-line((name + "  " + day).trim()))).flatten(),
  )
})

#let shown(spec, cover) = if spec.type == "heading" {
  block(sticky: true, above: 5mm, below: 2.5mm, text(font: sans, size: 11pt, wrapped(spec.text)))
} else if spec.type == "paragraph" {
  par(text(size: if spec.small { 8.5pt } else { 10pt }, wrapped(spec.text)))
} else if spec.type == "facts" and cover {
  set text(size: 11pt)
  grid(
    columns: (46mm, 1fr), column-gutter: 3mm, row-gutter: if spec.cells.len() > 16 { 2mm } else { 4mm },
    align: bottom, ..spec.cells.chunks(2).map(((name, value)) => (label-of(name), on-line(value))).flatten(),
  )
} else if spec.type == "facts" {
  ruled(spec, fill: (x, y) => if calc.even(x) { shade }, ..spec.cells.map(cell))
} else if spec.type == "table" {
  ruled(spec, table.header(..headings(spec)), ..spec.cells.map(s => cell(if s == "" { " " } else { s })))
} else if spec.type == "drawing" { drawing(spec) } else { signatures(spec) }

#let title-page-content(section) = {
  align(center, {
    block(above: 0pt, inset: (top: 4mm), titled(frame.laboratory, 19pt))
    block(above: 8mm, titled(section.title, 27pt, tracking: if frame.lang == "zh" { 3pt } else { 0pt }))
    block(above: 6mm, text(size: 11pt, frame.number.map(wrapped).join(linebreak())))
  })
  for spec in section.blocks { v(1fr); pad(x: 12mm, shown(spec, true)) }
  v(1fr)
  if frame.contact != () {
    block(width: 100%, stroke: (top: thick), inset: (top: 2.5mm),
      text(size: 9pt, frame.contact.map(wrapped).join(linebreak())))
  }
}

// A crowded title page shrinks to stay on one sheet, unless it would become hard to read.
#let title-page(section, room) = {
  let body = title-page-content(section)
  let factor = (1, 0.94, 0.88, 0.82, 0.76, 0.7).find(factor => (
    measure(body, width: body-width / factor).height * factor < room - 4mm
  ))
  if factor in (1, none) { body } else {
    place(top + left, scale(factor * 100%, origin: top + left,
      block(width: body-width / factor, height: room / factor, body)))
  }
}

#let header(section) = block(width: body-width, {
  set block(spacing: 2mm)
  if not section.cover {
    block(stroke: (bottom: thick), inset: (bottom: 1.5mm), text(size: 8.5pt, grid(
      columns: (1fr, 1fr), align: (left + bottom, right + bottom), column-gutter: 4mm,
      wrapped(frame.laboratory), wrapped(frame.number.first()),
    )))
    align(center, block(above: 3.5mm, titled(section.title, 15pt)))
  }
  if section.running != () {
    align(left, block(above: 3mm, text(size: 9pt, section.running.map(s => box(wrapped(s))).join([#h(5mm) ]))))
  }
})

#let footer(section, number) = block(width: body-width, {
  set block(spacing: 1.5mm)
  for note in section.notes { block(text(size: 8pt, wrapped(note))) }
  block(stroke: (top: thin), inset: (top: 1.5mm), grid(
    columns: (1fr, auto), row-gutter: 1mm, align: horizon,
    text(size: 7pt, (frame.software, ..frame.marks, ..if section.cover { (frame.title,) }).join(" · ")),
    text(size: 8.5pt, frame.page.replace("{n}", str(number)).replace("{m}", str(data.total))),
    grid.cell(colspan: 2, text(size: 7pt, frame.evidence)),
  ))
})

#let watermark = if frame.marks != () {
  rotate(-40deg, text(font: sans, size: 52pt, fill: rgb(200, 30, 30, 38), frame.marks.join("\n")))
}

#for section in data.sections {
  let margins() = (
    x: 18mm, top: 16mm + measure(header(section)).height, bottom: 14mm + measure(footer(section, 1)).height,
  )
  context page(
    paper: "a4",
    margin: margins(),
    header-ascent: 3mm, footer-descent: 3mm,
    header: header(section),
    footer: context footer(section, data.before + here().page()),
    foreground: watermark,
    {
      if "long" in section {
        section.pages.map(columns => long-page(section.long, columns)).join(pagebreak())
      } else {
        if section.cover { title-page(section, 297mm - margins().top - margins().bottom) } else {
          for spec in section.blocks { shown(spec, false) }
        }
        place(context [#metadata(here().page())<last-page>])
      }
    },
  )
}
