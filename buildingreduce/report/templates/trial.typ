// The report of a controller trial. report/trial/document.py gathers its data and figures.
#import "style.typ": *
#show: report.with(title: data.name, kind: "Controller trial", paper: data.paper)

#let named(header, rows) = block(breakable: false, listing(
  header,
  rows.map(((first, ..values)) => (name(first), ..values)),
  numeric: range(1, header.len()),
))

#block(below: 12pt, text(size: 10.5pt, data.headline))
#listing(data.header, data.rows, numeric: range(1, data.header.len()))
#block(above: 6pt, small[Every controller runs against #data.building. Solving is the time for all of its decisions.])
#for line in data.cautions { block(text(fill: caution, sentence(line))) }

#plot("week")

== Settings and defaults

#grid(
  columns: (auto, 1fr),
  column-gutter: 12pt,
  row-gutter: 0.9em,
  ..(data.settings + (("Notes", data.notes.join(" ")),))
    .map(((label, value)) => (text(fill: muted, label), sentence(value)))
    .flatten()
    .map(cell => grid.cell(breakable: false, cell)),
)

#if data.sensors.len() > 1 or data.heaters.len() > 1 [
  = #data.details

  #for key in data.plotted { plot(key) }
  #named(data.sensor_header, data.sensors)
  #named(data.heater_header, data.heaters)
  #if data.cut_short {
    small[The ten with most discomfort and the ten that use most are listed. temperatures.csv and power.csv have them all.]
  }
]
