// The parts of a reduction's report that show rooms by their cluster's colour and tag.
#import "style.typ": *

#let chip(room) = box(
  width: 4pt + 5pt * calc.max(room.tag.len(), 1),
  height: 8.5pt,
  baseline: 1.6pt,
  radius: 2pt,
  fill: rgb(room.colour),
  stroke: 0.4pt + muted,
  align(center + horizon, text(size: 6.5pt, weight: "bold", room.tag)),
)

#let tagged(room, form: "short") = grid(
  columns: (auto, 1fr),
  column-gutter: 4pt,
  move(dy: -1.4pt, box(height: 5pt, chip(room))),
  name(room.at(form), longest: 12),
)

#let remark(words) = if words != "" { block(sticky: true, below: 8pt, small(words)) }

// The same marks as plans/canvas.py draws.
#let marks(plan) = {
  if plan.heaters [#box(polygon(fill: rgb("#c8230f"), (0pt, 6pt), (7pt, 6pt), (3.5pt, 0pt))) Heater #h(8pt)]
  if plan.sensors [#box(circle(fill: rgb("#10304f"), radius: 3pt)) #if plan.thermostats [The best room for the zone's thermostat] else [Sensor]]
}

#let titled(title, note, figure) = block(breakable: false, above: 0pt, below: 8pt, {
  block(below: 4pt, width: 100%, inset: (bottom: 4pt), stroke: (bottom: 0.4pt + rule), {
    if title != "" { strong(name(title)) + h(6pt) }
    small(note)
  })
  if figure != none { drawing(figure) }
})

#let plans(plan, rooms) = {
  let levels = plan.panels.map(panel => titled(panel.title, panel.remark, panel.figure)).join()
  let network = if plan.network { titled("Reduced network", plan.size, "network") }
  let legend = {
    set text(size: 7pt)
    set par(leading: 0.5em)
    if plan.legend {
      grid(
        columns: (1fr, auto) * if plan.beside { 1 } else { 3 },
        column-gutter: (6pt, 18pt, 6pt, 18pt, 6pt),
        row-gutter: 6pt,
        align: (left, right),
        ..rooms.map(room => (tagged(room.room), text(fill: muted, room.count))).flatten(),
      )
    }
  }
  block(sticky: true, below: 14pt, {
    small(plan.caption)
    if plan.heaters or plan.sensors { block(above: 8pt, text(size: 7.5pt, marks(plan))) }
  })
  if plan.beside {
    grid(columns: (300pt, 179pt), column-gutter: 14pt, levels, network + legend)
  } else {
    levels
    block(breakable: false, network + legend)
  }
}

#let titles(header) = header.map(((title, unit)) => {
  title + if unit != "" { linebreak() + text(weight: "regular", fill: muted, unit) }
})

#let room-table(rooms) = {
  let count = rooms.header.len()
  let member((tag, room)) = grid(
    columns: (21pt, 1fr),
    text(weight: "bold", fill: ink, tag), name(room, longest: 18),
  )
  let row(room) = {
    let cells = (tagged(room.room, form: "name"), ..room.values)
    if room.members == () { return cells }
    let members = if room.members.first().first() == "" {
      "Rooms: " + room.members.map(((_, room)) => name(room)).join(", ") + " " + room.more
    } else {
      grid(columns: (1fr,) * 3, column-gutter: 6pt, row-gutter: 0.6em, ..room.members.map(member))
    }
    // One cell for both lines, so that a page does not end between them.
    let both = {
      block(sticky: true, below: 6pt, grid(
        columns: (1fr, 28pt) + (46pt,) * (count - 1),
        column-gutter: 8pt,
        align: (x, _) => if x == 0 { left } else { right },
        ..cells,
      ))
      pad(left: 13pt, text(size: 7pt, fill: muted, members))
    }
    table.cell(colspan: count + 1, breakable: room.members.len() > 30, both)
  }
  remark(rooms.remark)
  listing(
    ("Reduced room", ..titles(rooms.header)),
    rooms.rows.map(row),
    columns: (1fr, 36pt) + (54pt,) * (count - 1),
    numeric: range(1, count + 1),
  )
}

#let wall-table(walls) = {
  let count = walls.header.len()
  remark(walls.remark)
  listing(
    ("First room", "Second room", ..titles(walls.header)),
    walls.rows.map(wall => (..wall.rooms.map(tagged), ..wall.values)),
    columns: (1fr, 1fr) + (52pt,) * count,
    numeric: range(2, count + 2),
  )
}
