// The report of a reduction. document.py gathers its data and figures.
#import "style.typ": *
#import "rooms.typ": *
#import "zones.typ": loads, reasons, thermostats
#show: report.with(title: data.name, kind: "Reduced thermal model", paper: data.paper)

#let has(figure) = figure in inputs.figures
#let verdict = data.verdict

#block(below: 12pt, text(size: 10.5pt, verdict.headline))
#tiles(..verdict.tiles)

#let errors = {
  listing(
    ("Input", "Error", "In plain words", "Largest at"),
    verdict.errors.map(((group, error, ..words)) => (group, strong(error), ..words)),
    columns: (auto, auto, 1fr, auto),
    numeric: (1,),
  )
  block(above: 6pt, small(verdict.measure))
}
#let why = [
  == Which rooms are together, and why
  #if data.zones != none { reasons(data.zones) }
]

#if data.zoned { why } else [
  == Error by input
  #errors
]

== Settings and defaults

#grid(
  columns: (auto, 1fr),
  column-gutter: 12pt,
  row-gutter: 0.75em,
  ..verdict.settings.map(((label, value)) => (text(fill: muted, label), sentence(value))).flatten(),
  ..if verdict.notes != () { (text(fill: muted, "Notes"), verdict.notes.map(sentence).join(parbreak())) },
  ..if verdict.week_notes != () { (text(fill: muted, "Winter week"), verdict.week_notes.join(" ")) },
  ..if verdict.warnings != () {
    (text(fill: caution, "Warnings"), text(fill: caution, verdict.warnings.map(sentence).join(parbreak())))
  },
)

// The week closes page one where there is space, and else follows the step responses.
#block(above: 0pt, below: 0pt, [#metadata(none) <verdict-end>])
#let week = if has("week") { plot("week", caption: if data.several_sensors [The sensor shown is the one with the largest error.]) }
#let week-fits() = {
  let end = locate(<verdict-end>).position()
  end.page == 1 and end.y + inputs.figures.week.height * 1pt + 50pt < page.height - 54pt
}
#context if has("week") and week-fits() [
  == A winter week
  #week
]

#pagebreak(weak: true)
= The building and its reduced network

#plans(data.plan, data.rooms.rows)

#if data.zones != none {
  if not data.zoned { why }
  loads(data.zones)
  thermostats(data.zones)
}

#if has("frequency") [
  = Frequency response

  #if data.zoned {
    remark[For a controller's designer: the linear model alone, from each zone's heater to each zone's sensor.]
    errors
  }
  #plot("frequency", caption: [
    How far the sensors swing when an input swings with a given period. With several inputs or
    sensors, each curve is the largest singular value. The error is the gain of full minus reduced,
    so it counts a shift in time as well as in size.
  ])
]

#if data.steps > 0 [
  = Step responses

  #remark[
    The rise in temperature after one input steps up from a steady state, against time on a
    logarithmic axis. Broad lines are the full model, and dashed ones the reduced.
    #if data.several_sensors [
      The sensors shown are those that respond most, and the one with the largest error.
    ]
  ]
  #for step in range(data.steps) { plot("step " + str(step)) }
]

#context if has("week") and not week-fits() [
  = A winter week
  #week
]

#if has("size") [
  = Error against number of rooms

  #plot("size", caption: [
    #if not data.zoned [The line is a quick estimate for plain lumping.] Single points are measured against the full building.
    #if data.fitted and not data.zoned [
      Automatic clusters are chosen for their error after the fit, so before it they may lie above the line.
    ]
  ])
]

= Reduced rooms

#room-table(data.rooms)

= Updated wall resistances

#if data.walls.rows == () [No walls remain.] else { wall-table(data.walls) }

#if data.ranking != none [
  = Wall ranking

  #plot("ranking", caption: [
    A wall's importance is the product of its diagonal entries in the two edge Gramians, which are
    in SI. The rooms on either side of the least important walls are merged first.
  ])
  #remark(data.ranking.remark)
  #listing(
    ("Rank", "First room", "Second room", "Controllability", "Observability", "Importance", "Wall"),
    data.ranking.rows.map(row => row.map(name.with(longest: 12))),
    columns: (auto, 1fr, 1fr, auto, auto, auto, auto),
    numeric: (0, 3, 4, 5),
  )
]

#block(breakable: false, above: 18pt)[
  = Files beside this report

  #listing(
    ("File", "Content"),
    (
      ("rooms.csv, walls.csv", "The reduced building, with the tables of its heaters and sensors. It is a floorplan, so every command reads it."),
      ("clusters.csv", "The reduced room of each original room."),
      ("members.csv", "Each original room's floor area, and whether it has a thermostat."),
      ("readout.csv", "The weights that give the full building's " + if data.zoned { "rooms" } else { "sensors" } + " from the reduced model's states and inputs."),
      ..if data.zones != none {
        (
          ("zones.csv, comfort.csv", "Each zone's and each room's peak loads, with the thermostats' places and the degree-hours."),
          ("hourly_loads.csv", "Both buildings' heating and cooling, hour by hour."),
        )
      },
      ("wall_changes.csv", "Each reduced wall, and the walls that it replaces."),
      ..if data.ranking != none { (("wall_ranking.csv", "The original walls, least important first."),) },
      ("model.mat, model.npz", [
        The state-space matrices A, B, C and D and those of the readout, in SI, with the names of their signals#if data.step != none [, and Ad and Bd for a step of #data.step].
      ]),
      ("summary.json", "Sizes, errors, settings and notes, for programs."),
    ),
    columns: (auto, 1fr),
  )
]
