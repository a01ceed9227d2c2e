// The report of a controller trial. trial_pdf.py gathers its data and figures.
#import "style.typ": *
#show: report.with(title: data.name, kind: "Controller trial", paper: data.paper)

#let named(header, rows) = listing(
  header,
  rows.map(((first, ..values)) => (name(first), ..values)),
  numeric: range(1, header.len()),
)

#block(below: 12pt, text(size: 10.5pt, data.headline))
#listing(data.header, data.rows, numeric: (1, 2, 3))
#block(above: 6pt, small[Every controller runs against the full building. Solving is the time for all of the week's decisions.])
#if data.too_large != "" { text(fill: caution, data.too_large) }

#plot(data.plotted.first())
#plot("power")

== Settings and defaults

#grid(
  columns: (auto, 1fr),
  column-gutter: 12pt,
  row-gutter: 0.9em,
  ..data.settings.map(((label, value)) => (text(fill: muted, label), value)).flatten(),
  text(fill: muted, "Notes"), data.notes.map(sentence).join(" "),
)

#if data.sensors.len() > 1 or data.heaters.len() > 1 [
  = Sensor by sensor, heater by heater

  #for key in data.plotted.slice(1) { plot(key) }
  #named(("Discomfort at sensor", ..data.controllers), data.sensors)
  #named(("Energy of heater", "Limit", ..data.controllers), data.heaters)
  #if data.cut_short {
    small[The ten sensors with most discomfort and the ten heaters that use most are listed. temperatures.csv and power.csv have them all.]
  }
]
