// The report of a run under thermostats. simulation/document.py gathers its data and figures.
#import "style.typ": *
#show: report.with(title: data.name, kind: "Simulation", paper: data.paper)

// A table whose first `names` columns hold users' names, and the rest figures.
#let figures((header, rows), names: 1, whole: true) = block(breakable: not whole, listing(
  header,
  rows.map(row => row.slice(0, names).map(name) + row.slice(names)),
  columns: (1fr,) * names + (72pt,) * (header.len() - names),
  numeric: range(names, header.len()),
))

#block(below: 12pt, text(size: 10.5pt, data.headline))
#block(below: 6pt, tiles(..data.tiles))
#if data.compared.len() > 0 { block(above: 6pt, tiles(..data.compared)) }
#for doubt in data.warnings { block(text(fill: caution, sentence(doubt))) }

= Heating and cooling

#plot("monthly")
#figures(data.monthly, whole: false)

#if data.peaks.len() > 0 [= Peak loads]
#for (kind, table) in data.peaks {
  plot(kind)
  figures(table)
}

= Hottest and coldest rooms

#plot("extremes")
#for table in data.extremes { figures(table) }

#if data.room_errors.at(1).len() > 0 [
  = Rooms in the reduced model

  #block(sticky: true)[These rooms are furthest from the full model, when read #data.how.]
  #figures(data.room_errors, names: 2)
]

= How it was run

#list(
  ..data.notes.map(sentence),
  [Values are means over an hour, and times are standard time. operation.csv has every hour of every room.],
)
