// The look that all reports share. A template starts with
//   #import "style.typ": *
//   #show: report.with(title: data.name, kind: "Controller trial")
// Strings from `data` are shown as they are. Never pass one to `eval`.

#let inputs = json(bytes(sys.inputs.content))
#let fonts = json(bytes(sys.inputs.fonts))
#let data = inputs.data

#let ink = rgb("#1d2733")
#let muted = rgb("#5b6673")
#let rule = rgb("#d5dae0")
#let wash = rgb("#f3f5f7")
#let accent = rgb("#14639e")
#let caution = rgb("#b4530a")
#let text-width = 493pt

#let typeface(body) = {
  set text(font: fonts.families, size: 8.5pt, fill: ink, ligatures: false, lang: "en")
  body
}

// A user's name. Words of more than `longest` characters may break, so they cannot overflow.
#let name(value, longest: 24) = {
  // A name that runs right to left must not reorder the list around it.
  let isolated = value.contains(regex("[\p{Arabic}\p{Hebrew}\p{Syriac}\p{Thaana}]"))
  let value = value.replace("\n", " ")
  if isolated { "\u{2068}" }
  if value.len() <= longest { value } else {
    value
      .split(" ")
      .map(word => if word.clusters().len() <= longest { word } else {
        let pieces = word.matches(regex("(?:[^_\p{M}]\p{M}*){1,11}_*|[_\p{M}]"))
        pieces.map(piece => piece.text).join(box())
      })
      .join(" ")
  }
  if isolated { "\u{2069}" }
}

// A sentence that may quote users' names.
#let sentence(value) = value.split(" ").map(word => if word.len() > 48 { name(word) } else { word }).join(" ")

// A figure at its own size: matplotlib's drawing, with its text set on top.
#let drawing(key) = {
  let figure = inputs.figures.at(key)
  box(width: figure.width * 1pt, height: figure.height * 1pt, {
    place(top + left, image(bytes(sys.inputs.at("figure:" + key)), format: "svg", width: 100%))
    set text(top-edge: "baseline", bottom-edge: "baseline")
    for label in figure.labels {
      // Spare width on each side keeps a line whole where a font is wider than reckoned.
      let (side, shift) = (left: (left, 0), center: (center, 20), right: (right, 40)).at(label.align)
      let line = move(dx: -shift * 1pt, box(width: (label.width + 40) * 1pt, align(side, text(
        size: label.size * 1pt,
        weight: if label.bold { "bold" } else { "regular" },
        fill: rgb(label.colour),
        label.text,
      ))))
      if label.angle != 0 { line = rotate(-label.angle * 1deg, origin: top + left, line) }
      place(top + left, dx: label.x * 1pt, dy: label.y * 1pt, line)
    }
  })
}

#let small(body) = text(size: 7.5pt, fill: muted, body)

// A figure and its caption, kept on one page.
#let plot(key, caption: none) = block(breakable: false, above: 10pt, below: 12pt, {
  drawing(key)
  if caption != none { block(above: 5pt, small(caption)) }
})

// A row of headline figures, each (label, value, remark).
#let tiles(..items) = grid(
  columns: (1fr,) * items.pos().len(),
  column-gutter: 6pt,
  fill: wash,
  inset: 8pt,
  ..items.pos().map(((label, value, remark)) => stack(
    spacing: 7pt,
    small(label),
    text(size: 13pt, weight: "bold", fill: accent, value),
    small(remark),
  )),
)

// A table that runs over pages with its header. `numeric` lists the columns set to the right.
#let listing(header, rows, columns: auto, numeric: ()) = {
  set text(size: 7.5pt)
  set par(leading: 0.55em)
  table(
    columns: if columns == auto { (1fr,) + (auto,) * (header.len() - 1) } else { columns },
    align: (x, y) => (if x in numeric { right } else { left }) + (if y == 0 { bottom } else { top }),
    inset: (x: 4pt, y: 4pt),
    stroke: (x, y) => (bottom: if y == 0 { 0.6pt + ink } else { 0.4pt + rule }),
    table.header(..header.map(title => text(weight: "bold", size: 7pt, title))),
    ..rows.flatten().map(cell => {
      if type(cell) == content and cell.func() == table.cell { cell } else { table.cell(breakable: false, cell) }
    }),
  )
}

#let report(title: "", kind: "", paper: "a4", body) = {
  set document(title: kind + ": " + title, date: none)
  show: typeface
  let side = ((if paper == "a4" { 210mm } else { 8.5in }) - text-width) / 2
  set page(
    paper: paper,
    margin: (x: side, top: 46pt, bottom: 54pt),
    footer: context small[buildingreduce · #kind #h(1fr) #counter(page).display("1 / 1", both: true)],
  )
  set par(leading: 0.62em, spacing: 1em)
  set list(indent: 1pt, spacing: 0.8em, marker: text(fill: muted, "•"))
  show heading.where(level: 1): set text(size: 12pt, fill: accent)
  show heading.where(level: 1): set block(above: 18pt, below: 9pt)
  show heading.where(level: 2): set text(size: 9.5pt)
  show heading.where(level: 2): set block(above: 14pt, below: 7pt)
  show raw: set text(font: "DejaVu Sans Mono", size: 1.2em)

  small(upper(kind))
  block(above: 8pt, below: 14pt, text(size: if title.len() > 40 { 13pt } else { 20pt }, weight: "bold", name(title)))
  body
  if fonts.missing != "" { block(above: 14pt, text(fill: caution, fonts.missing)) }
}
